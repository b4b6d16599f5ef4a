//! The bootstrap of a series.

use evt_core::{Estimate, Level, Measure, Result};

use super::covariates::Observations;
use super::settings::Series;
use super::state::State;
use crate::Bootstrap;

impl Bootstrap {
    /// Fits a series and gives a forecast of each target for its next value.
    pub fn series(
        &self,
        settings: &Series,
        series: &[f64],
        targets: &[(Measure, Level)],
    ) -> Result<Vec<Estimate>> {
        let fit = settings.fit(series)?;
        let estimates = targets
            .iter()
            .map(|&(measure, level)| fit.estimate(measure, level));
        let (observed, burn_in) = (Observations::aligned(series, None), fit.burn_in());
        let refit = |noise: Vec<f64>| {
            // The observed burn-in starts the simulation, so that it has the same length and start.
            let mut state = State::new(fit.parameters(), observed);
            let mut simulated = series[..burn_in].to_vec();
            state.residuals(observed.slice(0..burn_in));
            for noise in noise {
                let value = state.forecast().response(noise);
                state.observe(value, &[]);
                simulated.push(value);
            }
            let parameters = settings.fit_filter(&simulated)?.parameters;
            let simulated = observed.with_values(&simulated);
            let residuals = State::new(&parameters, simulated).residuals(simulated);
            let tail = settings.tail.fit(&residuals[burn_in..])?;
            let mut state = State::new(&parameters, observed);
            state.residuals(observed);
            let value = |&(measure, level)| {
                tail.value(measure, level)
                    .map_or(f64::NAN, |noise| state.forecast().response(noise))
            };
            Ok(targets.iter().map(value).collect())
        };
        self.intervals(
            estimates.collect::<Result<_>>()?,
            &fit.residuals()[burn_in..],
            refit,
        )
    }
}
