//! The coefficients of a series model, and the filter that they define.

use evt_core::{Error, Result, Warning, WarningKind, check};

use super::garch::initial_variance;
use super::recursion::{Recursion, roots_beyond};
use crate::LocationScale;

/// A root this near the unit circle cannot be told from one on it.
const UNIT_ROOT_MARGIN: f64 = 1.001;

/// The coefficients of a [`Series`](super::Series) model, in the units of the data.
///
/// The default is noise of mean zero and variance one; set the fields that you need.
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct SeriesParameters {
    /// The intercept `c` of the mean.
    pub intercept: f64,
    /// The coefficients φ of past values.
    pub ar: Vec<f64>,
    /// The coefficients θ of past errors.
    pub ma: Vec<f64>,
    /// The intercept ω of the variance: the whole variance, when there is no α.
    pub omega: f64,
    /// The coefficients α of past squared errors.
    pub alpha: Vec<f64>,
    /// The coefficients β of past variances.
    pub beta: Vec<f64>,
}

impl Default for SeriesParameters {
    fn default() -> Self {
        Self {
            intercept: 0.0,
            ar: vec![],
            ma: vec![],
            omega: 1.0,
            alpha: vec![],
            beta: vec![],
        }
    }
}

impl SeriesParameters {
    /// Every coefficient by name: `intercept`, `ar1`…, `ma1`…, `omega`, `alpha1`…, `beta1`….
    pub fn coefficients(&self) -> Vec<(String, f64)> {
        let lags = |name: &str, values: &[f64]| -> Vec<(String, f64)> {
            values
                .iter()
                .zip(1..)
                .map(|(&value, lag)| (format!("{name}{lag}"), value))
                .collect()
        };
        let single = |name: &str, value: f64| vec![(name.to_owned(), value)];
        let mean = [
            single("intercept", self.intercept),
            lags("ar", &self.ar),
            lags("ma", &self.ma),
        ];
        let variance = [
            single("omega", self.omega),
            lags("alpha", &self.alpha),
            lags("beta", &self.beta),
        ];
        [mean.concat(), variance.concat()].concat()
    }

    pub(super) fn check(&self) -> Result<()> {
        let all = [self.mean_coefficients(), self.variance_coefficients()].concat();
        check::finite("the list of coefficients", &all)?;
        check::positive("omega", self.omega)?;
        if let Some(&negative) = self
            .alpha
            .iter()
            .chain(&self.beta)
            .find(|&&value| value < 0.0)
        {
            return Err(Error::out_of_range(
                "a coefficient of the variance",
                negative,
                "zero or more",
            ));
        }
        let memory: f64 = self.beta.iter().sum();
        if memory >= 1.0 {
            return Err(Error::out_of_range(
                "the sum of the betas",
                memory,
                "below 1",
            ));
        }
        if !self.invertible_beyond(1.0) {
            let cause = "the moving average is not invertible, so its errors cannot be recovered";
            return Err(Error::unsuitable(
                cause,
                "use coefficients with all roots outside the unit circle",
            ));
        }
        Ok(())
    }

    /// What is doubtful about the model, however its coefficients were found.
    pub(super) fn doubts(&self) -> Vec<Warning> {
        let mut warnings = Vec::new();
        let mut warn = |kind, message: String| warnings.push(Warning::new(kind, message));
        if !roots_beyond(self.ar.iter().copied(), UNIT_ROOT_MARGIN) {
            let message = "the autoregression has a unit root or worse; model changes, not levels";
            warn(WarningKind::NotStationary, message.into());
        }
        if !self.invertible_beyond(UNIT_ROOT_MARGIN) {
            let message = "the moving average is on the edge of invertibility; try a lower order";
            warn(WarningKind::OnBoundary, message.into());
        }
        let persistence: f64 = self.alpha.iter().chain(&self.beta).sum();
        if persistence >= 1.0 {
            let message = format!(
                "alpha and beta sum to {persistence:.4}, so the variance has no long-run level; \
                 the one-step forecast is still defined"
            );
            warn(WarningKind::NotStationary, message);
        }
        for (name, values) in [("alpha", &self.alpha), ("beta", &self.beta)] {
            if let Some(lag) = values.iter().position(|&value| value == 0.0) {
                let message = format!(
                    "{name}{} is at its bound of zero; a lower order fits as well",
                    lag + 1
                );
                warn(WarningKind::OnBoundary, message);
            }
        }
        warnings
    }

    fn invertible_beyond(&self, radius: f64) -> bool {
        roots_beyond(self.ma.iter().map(|ma| -ma), radius)
    }

    fn mean_coefficients(&self) -> Vec<f64> {
        [&[self.intercept][..], &self.ar, &self.ma].concat()
    }

    fn variance_coefficients(&self) -> Vec<f64> {
        [&[self.omega][..], &self.alpha, &self.beta].concat()
    }

    /// The filter before the first value of `series`, started from that series' beginning.
    pub(super) fn start(&self, series: &[f64]) -> State {
        let mean = Recursion::mean(&self.mean_coefficients(), self.ar.len(), series[0]);
        let mut rehearsal = mean.clone();
        let initial = initial_variance(series.iter().map(|&value| rehearsal.observe(value)));
        State {
            mean,
            variance: Recursion::variance(&self.variance_coefficients(), self.alpha.len(), initial),
        }
    }
}

/// A running filter.
#[derive(Debug, Clone)]
pub(super) struct State {
    pub(super) mean: Recursion,
    pub(super) variance: Recursion,
}

impl State {
    pub(super) fn forecast(&self) -> LocationScale {
        LocationScale::unchecked(self.mean.value(), self.variance.value().sqrt())
    }

    /// Takes in the next value, and gives the forecast that had been made of it.
    pub(super) fn observe(&mut self, value: f64) -> LocationScale {
        let (location, variance) = (self.mean.value(), self.variance.value());
        self.mean.push(value, value - location);
        self.variance.push((value - location).powi(2), variance);
        LocationScale::unchecked(location, variance.sqrt())
    }
}
