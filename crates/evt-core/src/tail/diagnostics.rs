//! What the plots that check a fit are drawn from. All of it allows for limits and deductibles.

use super::{fit::TailFit, settings::Tail, textbook::Textbook};
use crate::{Estimate, Layer, Result, check};

impl TailFit {
    /// Each row from the largest down, with the probability of exceeding it and whether it is
    /// censored: the points of a return-level or quantile plot.
    pub fn observations(&self) -> impl Iterator<Item = (f64, f64, bool)> {
        self.rows.values().iter().enumerate().map(|(row, &value)| {
            let (above, including) = (self.rows.share(row), self.rows.share(row + 1));
            (value, (above + including) / 2.0, above == including)
        })
    }

    /// The mean excess over `threshold`: the sample's, with a normal interval, and the fitted law's.
    ///
    /// If the largest value is censored, or the law has no mean, both count no further than that
    /// value.
    pub fn mean_excess(&self, threshold: f64) -> Result<(Estimate, f64)> {
        check::finite("the threshold", &[threshold])?;
        let (rows, largest) = (&self.rows, self.rows.values()[0]);
        let count = rows.sorted().count_above(threshold);
        let moment = |power: i32| {
            let weight =
                |row: usize| rows.share(row + 1) - if row > 0 { rows.share(row) } else { 0.0 };
            let terms =
                (0..count).map(|row| weight(row) * (rows.values()[row] - threshold).powi(power));
            terms.sum::<f64>() / rows.share(count)
        };
        let (mean, confidence) = (moment(1), self.settings.confidence);
        let variance = (moment(2) - mean * mean).max(0.0) / (count as f64 - 1.0);
        let margin = confidence.critical_value() * variance.sqrt();
        let observed = Estimate::new(mean)?.with_interval(mean - margin, mean + margin, confidence);

        let is_cut_off = rows.share(0) > 0.0 || self.law().tail_index() >= 1.0;
        let above = Layer::new(threshold, if is_cut_off { largest } else { f64::INFINITY })?;
        Ok((
            observed,
            self.law().layer(above) / self.law().survival(threshold),
        ))
    }

    /// The tail index of the [textbook fit](Tail::gpd) to the `tail_size` largest rows. Where it
    /// stays level as that size changes, a generalised Pareto law holds.
    pub fn textbook_index(&self, tail_size: usize) -> Result<Estimate> {
        let settings = Tail::gpd().tail_size(tail_size);
        let fit = Textbook::fit(settings, &self.rows, &self.rows.uncensored())?;
        let limits = fit.limits(&self.rows, false, self.settings.confidence, &|curve| {
            curve.shape
        });
        self.between(fit.curves.central.shape, limits)
    }
}
