//! The law at one point, worked out only as far as it is asked about.

use std::cell::OnceCell;

use evt_core::{
    Estimate, Level, Measure, Result, Warning,
    law::{Bracket, Distribution, Functional, Law, Tabulated, doubting_rarity},
};

use crate::mixture::Bands;

/// The [`Law`] of one row at a point.
///
/// A quantile costs two nodes of the curve. Anything else tabulates all of it, once.
pub struct PointLaw<'a> {
    bands: Bands<'a>,
    confidence: Level,
    rows: usize,
    warnings: Vec<Warning>,
    whole: OnceCell<Bracket>,
}

impl<'a> PointLaw<'a> {
    pub(crate) fn new(
        bands: Bands<'a>,
        confidence: Level,
        rows: usize,
        warnings: Vec<Warning>,
    ) -> Self {
        Self {
            bands,
            confidence,
            rows,
            warnings,
            whole: OnceCell::new(),
        }
    }

    /// The whole curve, which no longer needs the model.
    pub fn whole(&self) -> Result<&Bracket> {
        if let Some(whole) = self.whole.get() {
            return Ok(whole);
        }
        let mut nodes = 0..;
        let at = |level| self.bands.at(nodes.next().unwrap_or(0), level);
        let whole = Bracket::tabulate(at, self.confidence, self.rows)?;
        Ok(self
            .whole
            .get_or_init(|| whole.with_warnings(self.warnings.clone())))
    }
}

/// Stands in where no model has an answer, which [`Law::infer`] reports.
struct Unknown;

impl Distribution for Unknown {
    fn exceeded_with(&self, _: f64) -> f64 {
        f64::NAN
    }

    fn survival(&self, _: f64) -> f64 {
        f64::NAN
    }

    fn area(&self, _: f64, _: f64) -> f64 {
        f64::NAN
    }

    fn mean(&self) -> f64 {
        f64::NAN
    }
}

impl Law for PointLaw<'_> {
    fn best(&self) -> &dyn Distribution {
        self.whole().map_or(&Unknown, Law::best)
    }

    fn infer(&self, quantity: Functional) -> Result<Estimate> {
        self.whole()?.infer(quantity)
    }

    fn sample_size(&self) -> usize {
        self.rows
    }

    fn estimate(&self, measure: Measure, level: Level) -> Result<Estimate> {
        let nodes = Tabulated::around(level)
            .filter(|_| measure == Measure::Quantile && !self.bands.may_fall(level));
        let Some((nodes, share)) = nodes else {
            return self.whole()?.estimate(measure, level);
        };
        let [left, right] = nodes.map(|(node, level)| self.bands.at(node, level));
        let (left, right) = (left?, right?);
        let [lower, value, upper] = [0, 1, 2].map(|side| match right[side].is_finite() {
            true => left[side] + share * (right[side] - left[side]),
            false => right[side],
        });
        let estimate = Estimate::new(value)?.with_interval(lower, upper, self.confidence);
        let estimate = (self.warnings.iter().cloned()).fold(estimate, Estimate::with_warning);
        Ok(doubting_rarity(estimate, level.tail(), self.rows))
    }
}
