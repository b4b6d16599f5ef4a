//! The search for a linear location with a linear or log-linear scale.

use evt_core::linalg::{Gram, add_scaled, dot};
use evt_core::{Error, Result, summary};

use super::design::{WhitenedSample, winsorised};
use super::fitted::Fitted;
use super::linear_surface::Link;
use super::parameters::RegressionParameters;
use super::problem::{Found, Problem, check_noise};
use super::scores::{Schedule, Scores, noise_moments};

/// A linear scale that falls below this share of its mean at some row is heading for zero.
const SMALLEST_RELATIVE_SCALE: f64 = 0.02;
/// In one step a row's scale falls by at most this share of itself, so a linear one stays positive.
const LARGEST_FALL: f64 = 0.5;
/// And it rises by at most this many times itself, since the step is only right to first order.
const LARGEST_RISE: f64 = 2.0;

/// The paper's estimator (Section 3.1): least squares of the response and then of the absolute
/// residuals, and both again with weights `1/σ²`.
pub(super) fn two_stage(problem: &Problem, sample: &WhitenedSample) -> Result<Found> {
    let absolute_residuals = |location: &[f64]| -> Vec<f64> {
        sample
            .rows()
            .zip(sample.response.iter())
            .map(|(row, y)| (y - dot(row, location)).abs())
            .collect()
    };
    let mut location = sample.regress(&sample.response);
    let sizes = absolute_residuals(&location);
    check_noise(summary::mean(&sizes), &sample.response)?;
    let mut scale = vec![0.0; sample.width()];
    scale[0] = 1.0;
    if !problem.settings.constant_scale {
        let first_scale = sample.predict(&sample.regress(&sizes));
        let weights: Vec<f64> = first_scale.iter().map(|scale| scale.powi(-2)).collect();
        let mut gram = Gram::new(sample.width());
        sample
            .rows()
            .zip(&weights)
            .for_each(|(row, &weight)| gram.add(weight, row));
        let weighted = |values: &[f64]| {
            let mut right = vec![0.0; sample.width()];
            for ((row, weight), value) in sample.rows().zip(&weights).zip(values) {
                add_scaled(&mut right, weight * value, row);
            }
            gram.solve(&right).ok_or_else(singular)
        };
        location = weighted(&sample.response)?;
        scale = problem
            .whitening
            .raw_coefficients(&weighted(&absolute_residuals(&location))?);
        // The paper divides by the intercept. A negative one would turn the residuals upside down.
        let intercept = scale[0].abs();
        scale
            .iter_mut()
            .for_each(|coefficient| *coefficient /= intercept);
    }
    let location = problem.whitening.raw_coefficients(&location);
    Ok(Found {
        parameters: RegressionParameters::Linear { location, scale },
        converged: true,
    })
}

/// The default estimator: Newton steps on the working errors, with a linear scale if one will do.
pub(super) fn reweighted(problem: &Problem, sample: &WhitenedSample) -> Result<Found> {
    let linear = iterate(problem, sample, Link::Identity);
    match linear {
        Ok(Some(found)) => Ok(found),
        _ => iterate(problem, sample, Link::Log)?.ok_or_else(singular),
    }
}

/// Gives `None` if the scale does not stay positive.
fn iterate(problem: &Problem, sample: &WhitenedSample, link: Link) -> Result<Option<Found>> {
    let start = winsorised(&sample.response);
    let mut location = sample.regress(&start);
    let mean_size = |values: &[f64], location: &[f64]| {
        sample
            .rows()
            .zip(values)
            .map(|(row, y)| (y - dot(row, location)).abs())
            .sum::<f64>()
            / sample.len() as f64
    };
    check_noise(
        mean_size(&sample.response, &sample.regress(&sample.response)),
        &sample.response,
    )?;
    let mut scale = vec![0.0; sample.width()];
    scale[0] = mean_size(&start, &location);
    if link == Link::Log {
        scale[0] = scale[0].ln();
    }
    drop(start);

    let fit = |location: &[f64], scale: &[f64]| Fitted {
        location: sample.predict(location),
        scale: sample
            .rows()
            .map(|row| link.scale(dot(row, scale)))
            .collect(),
    };
    let (mut fitted, mut size) = (fit(&location, &scale), f64::INFINITY);
    for count in 0..Schedule::MAX_STEPS {
        problem.settings.progress.check()?;
        let step = Step::new(problem, sample, &fitted, link)?;
        let changes = sample
            .rows()
            .zip(&fitted.scale)
            .map(|(row, &now)| dot(row, &step.scale) * link.slope(now));
        let largest_change = changes.fold(0.0, |largest: f64, change| {
            largest
                .max(-change / LARGEST_FALL)
                .max(change / LARGEST_RISE)
        });
        let length = Schedule::damping(count).min(largest_change.recip());
        add_scaled(&mut location, length, &step.location);
        add_scaled(&mut scale, length, &step.scale);
        (fitted, size) = (fit(&location, &scale), step.size);
        let smallest = summary::range(&fitted.scale).0;
        if link == Link::Identity && smallest < SMALLEST_RELATIVE_SCALE * scale[0] {
            return Ok(None);
        }
        if size < Schedule::SETTLED {
            break;
        }
    }

    // Rescale to noise of mean absolute deviation one and, where that stays linear, of mean zero.
    let (mean, deviation) = noise_moments(&fitted, &sample.response, problem.censoring());
    let raw = |whitened: &[f64]| problem.whitening.raw_coefficients(whitened);
    let parameters = if link == Link::Identity {
        add_scaled(&mut location, mean, &scale);
        scale
            .iter_mut()
            .for_each(|coefficient| *coefficient *= deviation);
        RegressionParameters::Linear {
            location: raw(&location),
            scale: raw(&scale),
        }
    } else {
        scale[0] += deviation.ln();
        RegressionParameters::LogLinear {
            location: raw(&location),
            log_scale: raw(&scale),
        }
    };
    Ok(Some(Found {
        parameters,
        converged: size < Schedule::ACCEPTABLE,
    }))
}

/// One Newton step in the whitened coefficients.
struct Step {
    location: Vec<f64>,
    scale: Vec<f64>,
    size: f64,
}

impl Step {
    fn new(
        problem: &Problem,
        sample: &WhitenedSample,
        fitted: &Fitted,
        link: Link,
    ) -> Result<Self> {
        let scores = Scores::new(
            &sample.response,
            fitted,
            problem.censoring(),
            link == Link::Identity,
        )?;
        let width = sample.width();
        let [mut location_gram, mut log_gram] = [width; 2].map(Gram::new);
        let [mut location_right, mut scale_right] = [width; 2].map(|width| vec![0.0; width]);
        for ((row, &scale), errors) in sample.rows().zip(&fitted.scale).zip(scores.errors()) {
            let Some([shift, stretch]) = errors else {
                continue;
            };
            location_gram.add(scale.powi(-2), row);
            add_scaled(&mut location_right, shift / scale, row);
            add_scaled(&mut scale_right, stretch * link.slope(scale), row);
            if link == Link::Log {
                log_gram.add(1.0, row);
            }
        }
        let location = location_gram.solve(&location_right).ok_or_else(singular)?;
        let scale = match link {
            _ if problem.settings.constant_scale => vec![0.0; width],
            Link::Identity => location_gram.solve(&scale_right).ok_or_else(singular)?,
            Link::Log => log_gram.solve(&scale_right).ok_or_else(singular)?,
        };
        let size = dot(&location, &location_right) / scores.moments.location
            + dot(&scale, &scale_right) / scores.moments.log_scale;
        Ok(Self {
            location,
            scale,
            size,
        })
    }
}

fn singular() -> Error {
    Error::unsuitable(
        "the rows that carry weight do not determine a linear location and scale",
        "leave out a covariate whose rows are nearly all tied or censored",
    )
}
