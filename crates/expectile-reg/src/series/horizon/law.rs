//! The whole law of a total loss.

use evt_core::{
    Level, Result, Tail,
    law::{Bracket, Law, Tabulated},
    summary,
};

use super::{
    EXCEEDANCES, Horizon, Noise, SCENARIO_THINNING, Scenario, SeriesModel, margins, path_count,
    smooth_quantile,
};

/// The paths are those of a forecast at this level, the usual one, so that the two agree.
const LEVEL: f64 = 0.995;

/// They show the errors of quantiles down to this chance, which leaves each scenario 130 beyond it.
const RAREST_SHOWN: f64 = 0.002;

impl Horizon {
    /// The [`Law`] of the total, for its chances, layers and draws. [`simulate`](Self::simulate)
    /// resolves one level more finely.
    ///
    /// Beyond what the paths show it is a [`Tail`] fitted to them, and its limits widen as those of
    /// one period do.
    pub fn law(&self, model: &SeriesModel) -> Result<Bracket> {
        let fitted = Scenario::fitted(model, Noise::new(&model.tail))?;
        let count = path_count(Level::new(LEVEL)?, EXCEEDANCES)?;
        let totals = self.totals(&fitted, count, self.seed)?;
        let (values, confidence) = (totals.decreasing(), model.tail.confidence());
        let (mean, deviation) = (summary::mean(values), summary::standard_deviation(values));
        let far = Tail::new().fit(values)?;

        let shown = |level: Level| Level::new(level.get().clamp(RAREST_SHOWN, 1.0 - RAREST_SHOWN));
        let levels: Vec<Level> = Tabulated::levels().map(shown).collect::<Result<_>>()?;
        let quantiles = |scenario: &Scenario| {
            let totals = self.totals(scenario, count / SCENARIO_THINNING, self.seed)?;
            Ok(Vec::from_iter(
                levels.iter().map(|&level| smooth_quantile(&totals, level)),
            ))
        };
        let scenarios = fitted.with_errors(model)?;
        let scenarios: Vec<_> = scenarios.iter().map(quantiles).collect::<Result<_>>()?;

        // The margins of one period's noise, as shares of it.
        let shares = |level: Level| {
            let noise = model.tail.quantile(level)?;
            let limits = noise.limits().unwrap_or([f64::NEG_INFINITY, f64::INFINITY]);
            Result::Ok(limits.map(|limit| (limit / noise.value() - 1.0).abs()))
        };
        let mut nodes = levels.iter().copied().enumerate();
        let band = |level: Level| {
            let (node, shown) = nodes.next().unwrap_or((0, level));
            let edge = totals.quantile(shown);
            let own: Vec<f64> = scenarios.iter().map(|quantiles| quantiles[node]).collect();
            let reach = (edge - mean).abs().max(deviation);
            let [below, above] = margins(&own, reach, confidence);
            if level <= shown {
                let value = totals.quantile(level);
                return Ok([value - below, value, value + above]);
            }
            let (value, here, there) = (
                far.law().exceeded_with(level.tail()),
                shares(level)?,
                shares(shown)?,
            );
            let margin = |own: f64, side: usize| {
                (value - mean) * (own / reach + (here[side] - there[side]).max(0.0))
            };
            Ok([value - margin(below, 0), value, value + margin(above, 1)])
        };
        let law = Bracket::tabulate(band, confidence, model.tail.sample_size())?;
        Ok(law.with_warnings(model.doubt()))
    }
}
