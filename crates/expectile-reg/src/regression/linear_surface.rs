//! A linear model at given coefficients, and their sampling error.

use evt_core::linalg::dot;
use evt_core::{Matrix, Result, summary};

use super::design::{WhitenedSample, Whitening};
use super::fitted::Fitted;
use super::problem::Problem;
use super::scores::Scores;
use crate::leverage::{Gradients, Leverage, mapped_variances};
use crate::risk::{LocationScale, Uncertainty};

/// The function of the scale that is linear.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Link {
    Identity,
    Log,
}

impl Link {
    pub(super) fn scale(self, linear: f64) -> f64 {
        if self == Self::Log {
            linear.exp()
        } else {
            linear
        }
    }

    /// The derivative of `ln σ` in the linear function.
    pub(super) fn slope(self, scale: f64) -> f64 {
        if self == Self::Log {
            1.0
        } else {
            scale.recip()
        }
    }
}

#[derive(Debug, Clone)]
pub(super) struct LinearSurface {
    location: Vec<f64>,
    scale: Vec<f64>,
    link: Link,
    pub(super) errors: Option<LinearErrors>,
}

/// The sampling error of the whitened coefficients.
#[derive(Debug, Clone)]
pub(super) struct LinearErrors {
    pub(super) whitening: Whitening,
    pub(super) location: Leverage,
    pub(super) log_scale: Leverage,
    pub(super) correlation: f64,
}

impl LinearSurface {
    pub(super) fn new(location: &[f64], scale: &[f64], link: Link) -> Self {
        Self {
            location: location.to_vec(),
            scale: scale.to_vec(),
            link,
            errors: None,
        }
    }

    fn values(&self, point: &[f64]) -> (f64, f64) {
        let linear = |coefficients: &[f64]| coefficients[0] + dot(&coefficients[1..], point);
        (linear(&self.location), self.link.scale(linear(&self.scale)))
    }

    pub(super) fn fitted(&self, covariates: &Matrix) -> Fitted {
        let (location, scale) = covariates.rows().map(|row| self.values(row)).unzip();
        Fitted { location, scale }
    }

    /// Adds the sampling error that the coefficients have if they were fitted to this sample, and
    /// gives their standard errors: those of the location, then those of the scale.
    pub(super) fn assess(
        &mut self,
        problem: &Problem,
        sample: &WhitenedSample,
        fitted: &Fitted,
        residuals: &[f64],
    ) -> Result<Vec<f64>> {
        let scores = Scores::new(
            &sample.response,
            fitted,
            problem.censoring(),
            self.link == Link::Identity,
        )?;
        let [mut location, mut log_scale] = [sample.width(); 2].map(Gradients::new);
        let mut count = 0.0;
        for ((row, &scale), errors) in sample.rows().zip(&fitted.scale).zip(scores.errors()) {
            if errors.is_some() {
                location.add(scale.recip(), row);
                log_scale.add(self.link.slope(scale), row);
                count += 1.0;
            }
        }
        let scale_variance = if problem.settings.constant_scale {
            0.0
        } else {
            scores.moments.log_scale
        };
        let errors = LinearErrors {
            whitening: problem.whitening.clone(),
            location: location.leverage(scores.moments.location),
            log_scale: log_scale.leverage(scale_variance),
            correlation: scores.moments.correlation,
        };
        // The search's error along the scale itself gives way to that of the noise's mean and mean
        // absolute deviation, to which the coefficients are then rescaled.
        let [of_mean, of_deviation] = moment_variances(residuals);
        let added_shift = of_mean - scores.moments.location / count;
        let added_stretch = of_deviation - scale_variance / count;
        let standard_errors = self.standard_errors(&errors, added_shift, added_stretch);
        self.errors = Some(errors);
        Ok(standard_errors)
    }

    /// With these variances added to a shift and a stretch that all rows share.
    fn standard_errors(&self, errors: &LinearErrors, shift: f64, stretch: f64) -> Vec<f64> {
        let size = self.scale.len();
        let variances = |leverage: &Leverage| {
            let raw = |whitened: &[f64]| errors.whitening.raw_coefficients(whitened);
            mapped_variances(size, |i, j| leverage.covariance(i, j), raw)
        };
        let (mut location, mut scale) = (variances(&errors.location), variances(&errors.log_scale));
        if self.link == Link::Log {
            scale[0] += stretch;
        } else {
            for (j, coefficient) in self.scale.iter().enumerate() {
                location[j] += shift * coefficient * coefficient;
                scale[j] += stretch * coefficient * coefficient;
            }
        }
        let variances = location.into_iter().chain(scale);
        variances.map(|variance| variance.max(0.0).sqrt()).collect()
    }

    pub(super) fn at(&self, point: &[f64]) -> Result<LocationScale> {
        let (location, scale) = self.values(point);
        let place = LocationScale::new(location, scale)?;
        let Some(errors) = &self.errors else {
            return Ok(place);
        };
        let (per_scale, slope) = (scale.recip(), self.link.slope(scale));
        let uncertainty = errors.whitening.with_row(point, |row| {
            let location = errors.location.at_entries(|i| per_scale * row[i]);
            let log_scale = errors.log_scale.at_entries(|i| slope * row[i]);
            Uncertainty::new(location, log_scale, errors.correlation)
        });
        Ok(place.with_uncertainty(uncertainty))
    }
}

/// The sampling variances of the mean and of the mean absolute deviation about it.
fn moment_variances(residuals: &[f64]) -> [f64; 2] {
    let (count, mean) = (residuals.len() as f64, summary::mean(residuals));
    let centred = || residuals.iter().map(|residual| residual - mean);
    // A shift of the mean lengthens the deviations on one side and shortens those on the other.
    let imbalance = centred().map(f64::signum).sum::<f64>() / count;
    let deviation = centred().map(f64::abs).sum::<f64>() / count;
    let influence = |r: f64| r.abs() - deviation - imbalance * r;
    let squares = centred().fold([0.0; 2], |[a, b], r| [a + r * r, b + influence(r).powi(2)]);
    squares.map(|total| total / (count * count))
}
