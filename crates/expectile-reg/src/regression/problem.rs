//! Settings and covariates that have passed their checks.

use evt_core::{Error, Matrix, Result, check, summary};

use super::design::{WhitenedSample, Whitening};
use super::parameters::RegressionParameters;
use super::settings::Regression;

/// With fewer residuals there is too small a tail.
const FEWEST_ROWS: usize = 50;
/// Each covariate needs this many rows, or the filter would fit the noise.
const ROWS_PER_COVARIATE: usize = 10;
/// Residuals this small beside the response are rounding, not noise.
const SMALLEST_NOISE: f64 = 1e-12;

/// The outcome of a search.
pub(super) struct Found {
    pub(super) parameters: RegressionParameters,
    pub(super) converged: bool,
}

/// Checked settings and covariates, which serve any number of responses.
pub(super) struct Problem<'a> {
    pub(super) settings: &'a Regression,
    pub(super) covariates: &'a Matrix,
    pub(super) whitening: Whitening,
    whitened_rows: Vec<f64>,
    any_censored: bool,
}

impl<'a> Problem<'a> {
    pub(super) fn new(
        settings: &'a Regression,
        covariates: &'a Matrix,
        response: &[f64],
    ) -> Result<Self> {
        let width = covariates.column_count();
        check::length("the response", response.len(), covariates.row_count())?;
        let fewest = FEWEST_ROWS.max(ROWS_PER_COVARIATE * width);
        check::sample("the response", response, fewest)?;
        if !summary::standard_deviation(response).powi(4).is_normal() {
            let cause = "the response is too large or too small to be squared";
            return Err(Error::unsuitable(cause, "change its unit"));
        }
        settings.check(width)?;
        let mut any_censored = false;
        if let Some(point) = settings.censored_at {
            let smallest = summary::range(response).0;
            if !point.is_finite() || point > smallest {
                let allowed = format!("a number no larger than the smallest response, {smallest}");
                return Err(Error::out_of_range("the censoring point", point, allowed));
            }
            let seen = response.iter().filter(|&&y| y > point).count();
            if seen < fewest {
                return Err(Error::too_few(
                    "uncensored rows",
                    seen,
                    fewest,
                    "supply more data",
                ));
            }
            any_censored = seen < response.len();
        }
        let whitening = Whitening::new(covariates)?;
        let mut whitened_rows = vec![0.0; response.len() * (width + 1)];
        for (point, row) in covariates.rows().zip(whitened_rows.chunks_mut(width + 1)) {
            whitening.fill_row(point, row);
        }
        Ok(Self {
            settings,
            covariates,
            whitening,
            whitened_rows,
            any_censored,
        })
    }

    /// The censoring point, if any row is at it.
    pub(super) fn censoring(&self) -> Option<f64> {
        self.settings.censored_at.filter(|_| self.any_censored)
    }

    pub(super) fn sample<'b>(&'b self, response: &'b [f64]) -> WhitenedSample<'b> {
        WhitenedSample::new(&self.whitened_rows, response)
    }
}

/// Refuses a fit whose mean absolute residual is rounding error.
pub(super) fn check_noise(mean_size: f64, response: &[f64]) -> Result<()> {
    let magnitude = response.iter().map(|y| y.abs()).sum::<f64>() / response.len() as f64;
    if mean_size > SMALLEST_NOISE * magnitude {
        return Ok(());
    }
    let cause =
        "the covariates determine the response exactly, so there is no noise to have a tail";
    Err(Error::unsuitable(
        cause,
        "leave out any covariate that is computed from the response",
    ))
}
