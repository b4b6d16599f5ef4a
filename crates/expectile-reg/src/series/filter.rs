//! Estimation of a series' mean and scale together.

use evt_core::{Error, Result, Warning, WarningKind, check, summary};

use super::arma::Arma;
use super::auto;
use super::covariates::{Drivers, Observations};
use super::garch::{Criterion, Garch, LARGEST_BETA, SMALLEST_OMEGA};
use super::likelihood::Likelihood;
use super::parameters::SeriesParameters;
use super::settings::Series;
use super::state::State;
use super::volatility::Form;

/// Errors this small beside the series are rounding, not noise.
const SMALLEST_ERROR: f64 = 1e-10;
/// Each covariate needs this many rows.
const ROWS_PER_COVARIATE: usize = 20;
/// An ω below this is at its bound. The Laplace fit rescales ω, so the comparison leaves room.
const OMEGA_AT_BOUND: f64 = 100.0 * SMALLEST_OMEGA;

/// A fitted mean and variance, without the tail step.
#[derive(Debug, Clone)]
pub struct SeriesFilter {
    pub(super) parameters: SeriesParameters,
    pub(super) warnings: Vec<Warning>,
}

impl Series {
    /// Fits the filter alone.
    pub fn fit_filter(&self, series: &[f64]) -> Result<SeriesFilter> {
        SeriesFilter::new(self, Observations::aligned(series, None))
    }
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

    pub(super) fn new(settings: &Series, observations: Observations) -> Result<Self> {
        let fewest = settings
            .fewest_rows()?
            .max(ROWS_PER_COVARIATE * observations.width());
        check::sample("the series", observations.values, fewest)?;
        let mut filter = match &settings.given {
            Some(parameters) => Self {
                parameters: parameters.clone(),
                warnings: Vec::new(),
            },
            None => Self::search(settings, observations)?,
        };
        filter.parameters.check()?;
        check::length(
            "a row of covariates",
            observations.width(),
            filter.parameters.covariate_count(),
        )?;
        filter.warnings.extend(filter.parameters.doubts());
        Ok(filter)
    }

    fn search(settings: &Series, observations: Observations) -> Result<Self> {
        // Searching on standardised data makes every step, and so the result, free of the unit.
        let (series, intercept) = (observations.values, settings.has_intercept());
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

        let Terms {
            orders: (ar_order, ma_order),
            in_mean,
            in_scale,
        } = Terms::new(settings, observations, &standardised)?;
        let mut warnings = if in_scale.width() > 0 {
            &in_scale
        } else {
            &in_mean
        }
        .foresight(&standardised);
        let robust = settings.garch.0 > 0 && settings.likelihood == Likelihood::Student;
        let staleness = (robust || settings.automatic)
            .then(|| auto::staleness(series))
            .flatten();
        let stale = staleness.is_some();
        warnings.extend(staleness);
        let (mean, mean_converged, scale) = if ar_order + ma_order + in_mean.width() == 0 {
            (
                vec![0.0],
                true,
                Scale::fit(settings, standardised, &in_scale, stale)?,
            )
        } else {
            let arma = Arma {
                series: &standardised,
                weights: None,
                drivers: &in_mean,
                ar_order,
                ma_order,
                intercept,
            };
            let mut mean = arma.fit();
            let mut scale = Scale::fit(settings, arma.errors(&mean.point), &in_scale, stale)?;
            if settings.garch.0 > 0 {
                // One weighted step makes the mean as efficient as iterating would.
                let weights = scale.into_weights(observations);
                mean = Arma {
                    weights: Some(&weights),
                    ..arma
                }
                .refine(&mean.point);
                drop(weights);
                scale = Scale::fit(settings, arma.errors(&mean.point), &in_scale, stale)?;
            }
            (mean.point, mean.converged, scale)
        };

        for (part, converged) in [("mean", mean_converged), ("variance", scale.converged)] {
            if !converged {
                let message =
                    format!("the search for the {part} did not converge; try a lower order");
                warnings.push(Warning::new(WarningKind::NotConverged, message));
            }
        }
        let mut parameters = scale.parameters;
        let trends = parameters.omega < OMEGA_AT_BOUND
            || parameters.beta.iter().sum::<f64>() >= LARGEST_BETA;
        if trends && !settings.automatic {
            let message = "omega or beta is at its bound: the variance trends and does not revert";
            warnings.push(Warning::new(WarningKind::OnBoundary, message));
        }
        let (ar, rest) = mean[1..].split_at(ar_order);
        let (ma, slopes) = rest.split_at(ma_order);
        parameters.intercept = unit * mean[0] + centre * (1.0 - ar.iter().sum::<f64>());
        (parameters.ar, parameters.ma) = (ar.to_vec(), ma.to_vec());
        parameters.mean_effects = in_mean.effects(slopes, unit);
        parameters.omega *= (unit * scale.unit).powi(2);
        if let Some(threshold) = &mut parameters.threshold {
            threshold.omega *= unit * scale.unit;
        }
        Ok(Self {
            parameters,
            warnings,
        })
    }
}

/// The orders of the mean, and the covariates of each part. They enter the parts that move.
struct Terms {
    orders: (usize, usize),
    in_mean: Drivers,
    in_scale: Drivers,
}

impl Terms {
    fn new(settings: &Series, observations: Observations, centred: &[f64]) -> Result<Self> {
        let (has_arma, has_garch) = (settings.arma != (0, 0), settings.garch.0 > 0);
        if observations.width() > 0 && !has_arma && !has_garch {
            let cause = "the constant model has no part that covariates could move";
            return Err(Error::unsuitable(
                cause,
                "use an ARMA or GARCH model, or a regression",
            ));
        }
        let drivers = |wanted: bool, logarithms: bool| match wanted {
            true => Drivers::new(observations, logarithms),
            false => Ok(Drivers::default()),
        };
        let chooses = settings.automatic && !has_arma;
        let mut in_mean = drivers(has_arma || chooses, false)?;
        if chooses && !auto::moves_the_mean(centred, &in_mean) {
            in_mean = Drivers::default();
        }
        Ok(Self {
            orders: if chooses {
                auto::mean_orders(centred)
            } else {
                settings.arma
            },
            in_mean,
            in_scale: drivers(has_garch, true)?,
        })
    }
}

/// A scale fitted to errors that were divided by `unit`.
struct Scale {
    errors: Vec<f64>,
    unit: f64,
    parameters: SeriesParameters,
    converged: bool,
}

impl Scale {
    fn fit(
        settings: &Series,
        mut errors: Vec<f64>,
        drivers: &Drivers,
        stale: bool,
    ) -> Result<Self> {
        let unit = standardise(&mut errors);
        if unit.is_nan() || unit < SMALLEST_ERROR {
            let cause = "the model's mean predicts the series exactly";
            return Err(Error::unsuitable(cause, "use a series that has noise"));
        }
        let (parameters, converged) = match settings.garch.0 {
            0 => (SeriesParameters::default(), true),
            _ if settings.automatic => auto::scale(&errors, drivers, stale),
            _ => Self::garch(settings, &errors, drivers),
        };
        Ok(Self {
            errors,
            unit,
            parameters,
            converged,
        })
    }

    fn garch(settings: &Series, errors: &[f64], drivers: &Drivers) -> (SeriesParameters, bool) {
        let garch = Garch {
            errors,
            drivers,
            form: if settings.leverage {
                Form::Leverage
            } else {
                Form::Symmetric
            },
            orders: settings.garch,
            criterion: Criterion::Likelihood(settings.likelihood),
        };
        let minimum = garch.fit();
        let (point, width) = (&minimum.point, garch.width());
        let (alpha, rest) = point[1..width].split_at(settings.garch.0);
        let (beta, gamma) = rest.split_at(settings.garch.1);
        let parameters = SeriesParameters {
            omega: point[0],
            alpha: alpha.to_vec(),
            beta: beta.to_vec(),
            gamma: gamma.first().copied(),
            scale_effects: drivers.effects(garch.slopes(point), 1.0),
            degrees_of_freedom: point
                .get(width + drivers.width())
                .map(|inverse| inverse.recip()),
            ..SeriesParameters::default()
        };
        (parameters, minimum.converged)
    }

    /// One over each error's conditional variance.
    fn into_weights(self, observations: Observations) -> Vec<f64> {
        let errors = observations.with_values(&self.errors);
        let mut state = State::new(&self.parameters, errors);
        errors
            .iter()
            .map(|(error, row)| state.observe(error, row).scale().powi(-2))
            .collect()
    }
}

/// Divides by the root mean square, and returns it.
fn standardise(values: &mut [f64]) -> f64 {
    let unit = (values.iter().map(|v| v * v).sum::<f64>() / values.len() as f64).sqrt();
    let factor = unit.recip();
    values.iter_mut().for_each(|value| *value *= factor);
    unit
}
