//! Estimation of a series' mean and variance together.

use evt_core::{Error, Result, Warning, WarningKind, summary};

use super::arma::Arma;
use super::garch::{Garch, LARGEST_BETA, SMALLEST_OMEGA};
use super::newton::Minimum;
use super::{Series, SeriesParameters};

/// Errors this small beside the series are rounding, not noise.
const SMALLEST_ERROR: f64 = 1e-10;

/// A fitted mean and variance, without the tail step.
#[derive(Debug, Clone)]
pub struct SeriesFilter {
    pub(super) parameters: SeriesParameters,
    pub(super) warnings: Vec<Warning>,
}

impl SeriesFilter {
    /// The coefficients.
    pub fn parameters(&self) -> &SeriesParameters {
        &self.parameters
    }

    /// Says if the search did not converge, ended on a boundary, or found no stationary model.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }

    pub(super) fn new(settings: &Series, series: &[f64]) -> Result<Self> {
        let mut filter = match &settings.given {
            Some(parameters) => Self {
                parameters: parameters.clone(),
                warnings: Vec::new(),
            },
            None => Self::search(settings, series)?,
        };
        filter.parameters.check()?;
        filter.warnings.extend(filter.parameters.doubts());
        Ok(filter)
    }

    fn search(settings: &Series, series: &[f64]) -> Result<Self> {
        // Searching on standardised data makes every step, and so the result, free of the unit.
        let intercept = settings.has_intercept();
        let centre = if intercept {
            summary::mean(series)
        } else {
            0.0
        };
        let mut standardised: Vec<f64> = series.iter().map(|value| value - centre).collect();
        let unit = standardise(&mut standardised);
        if !(unit * unit).is_normal() {
            let cause = "the series is too large or too small to be squared";
            return Err(Error::unsuitable(cause, "change its unit"));
        }

        let (ar_order, ma_order) = settings.arma;
        let (mean, variance) = if ar_order + ma_order == 0 {
            (fixed(0.0), Variance::fit(settings, standardised)?)
        } else {
            let arma = Arma {
                series: &standardised,
                weights: None,
                ar_order,
                ma_order,
                intercept,
            };
            let mut mean = arma.fit();
            let mut variance = Variance::fit(settings, arma.errors(&mean.point))?;
            if settings.garch.0 > 0 {
                // One weighted step makes the mean as efficient as iterating would.
                let weights = variance.into_weights(settings);
                mean = Arma {
                    weights: Some(&weights),
                    ..arma
                }
                .refine(&mean.point);
                drop(weights);
                variance = Variance::fit(settings, arma.errors(&mean.point))?;
            }
            (mean, variance)
        };

        let (ar, ma) = mean.point[1..].split_at(ar_order);
        let (omega, lags) = (variance.minimum.point[0], &variance.minimum.point[1..]);
        let (alpha, beta) = lags.split_at(settings.garch.0);
        let mut warnings = Vec::new();
        for (part, minimum) in [("mean", &mean), ("variance", &variance.minimum)] {
            if !minimum.converged {
                let message =
                    format!("the search for the {part} did not converge; try a lower order");
                warnings.push(Warning::new(WarningKind::NotConverged, message));
            }
        }
        // The Laplace fit rescales ω, so the comparison leaves room.
        if omega < 100.0 * SMALLEST_OMEGA || beta.iter().sum::<f64>() >= LARGEST_BETA {
            let message = "omega or beta is at its bound: the variance trends and does not revert";
            warnings.push(Warning::new(WarningKind::OnBoundary, message));
        }
        let parameters = SeriesParameters {
            intercept: unit * mean.point[0] + centre * (1.0 - ar.iter().sum::<f64>()),
            ar: ar.to_vec(),
            ma: ma.to_vec(),
            omega: omega * (unit * variance.unit).powi(2),
            alpha: alpha.to_vec(),
            beta: beta.to_vec(),
        };
        Ok(Self {
            parameters,
            warnings,
        })
    }
}

/// A variance fitted to errors that were divided by `unit`.
struct Variance {
    errors: Vec<f64>,
    unit: f64,
    minimum: Minimum,
}

impl Variance {
    fn fit(settings: &Series, mut errors: Vec<f64>) -> Result<Self> {
        let unit = standardise(&mut errors);
        if unit.is_nan() || unit < SMALLEST_ERROR {
            let cause = "the model's mean predicts the series exactly";
            return Err(Error::unsuitable(cause, "use a series that has noise"));
        }
        let minimum = match settings.garch.0 {
            0 => fixed(1.0),
            _ => Garch::new(&errors, settings.garch, settings.likelihood).fit(),
        };
        Ok(Self {
            errors,
            unit,
            minimum,
        })
    }

    fn into_weights(self, settings: &Series) -> Vec<f64> {
        let garch = Garch::new(&self.errors, settings.garch, settings.likelihood);
        garch
            .variances(&self.minimum.point)
            .map(f64::recip)
            .collect()
    }
}

/// A part of the model that is one constant, known without a search.
fn fixed(constant: f64) -> Minimum {
    Minimum {
        point: vec![constant],
        value: 0.0,
        converged: true,
    }
}

/// Divides by the root mean square, and returns it.
fn standardise(values: &mut [f64]) -> f64 {
    let unit = (values.iter().map(|v| v * v).sum::<f64>() / values.len() as f64).sqrt();
    let factor = unit.recip();
    values.iter_mut().for_each(|value| *value *= factor);
    unit
}
