//! The averaged model, and its law at any point.

use std::sync::OnceLock;

use evt_core::{
    Error, Estimate, Level, Rate, Result, check,
    law::{Bracket, Year},
};
use flexreg::Effect;

use crate::{
    candidate::Member,
    mixture::{Mixture, Noises},
    point_law::PointLaw,
    schema::Schema,
    suspects,
    years::Years,
};

/// The law of the response at any point. It holds sorted residuals, but none of the rows.
#[derive(Debug, Clone)]
pub struct RiskModel {
    pub(crate) mixture: Mixture,
    pub(crate) years: Years,
    pub(crate) rows: usize,
    /// The covariates that no fitted row lacked.
    pub(crate) complete: Vec<usize>,
    pub(crate) confidence: Level,
    /// What all the points share, which is worked out when first wanted.
    noises: OnceLock<Noises>,
}

impl RiskModel {
    pub(crate) fn new(
        mixture: Mixture,
        years: Years,
        rows: usize,
        complete: Vec<usize>,
        confidence: Level,
    ) -> Self {
        Self {
            mixture,
            years,
            rows,
            complete,
            confidence,
            noises: OnceLock::new(),
        }
    }

    /// The same model, with intervals of another confidence.
    #[must_use]
    pub fn with_confidence(self, confidence: Level) -> Self {
        let mixture = self.mixture.with_confidence(confidence);
        Self::new(mixture, self.years, self.rows, self.complete, confidence)
    }

    /// The [`Law`](crate::Law) of one row at a point. Outside the range of the covariates, its
    /// estimates have a warning.
    pub fn law(&self, point: &[f64]) -> Result<PointLaw<'_>> {
        let covariates = self.schema().covariates();
        check::length("the point", point.len(), covariates.len())?;
        let empty = self
            .complete
            .iter()
            .filter(|&&column| point[column].is_nan());
        let empty = suspects::empty(empty.map(|&column| &*covariates[column].name));
        let point = self.mixture.point(point.to_vec());
        let noises = self.noises.get_or_init(|| self.mixture.noises());
        let bands = self.mixture.bands(&point, noises, self.confidence);
        let warnings = self.mixture.outside_range(&point).into_iter().chain(empty);
        Ok(PointLaw::new(
            bands,
            self.confidence,
            self.rows,
            warnings.collect(),
        ))
    }

    /// The same, tabulated.
    pub fn curve(&self, point: &[f64]) -> Result<Bracket> {
        self.law(point)?.whole().cloned()
    }

    /// A [year](Years) of the rows of a point's class. `rate` is that of the whole table, in place
    /// of the one that its dates give.
    pub fn year(&self, point: &[f64], rate: Option<Rate>) -> Result<Year<'static>> {
        let undated = || Error::unsuitable("the rows have no dates", "state their rate");
        let rate = rate.or(self.years.rate()).ok_or_else(undated)?;
        self.years
            .at(point, rate, self.curve(point)?, |point| self.curve(point))
    }

    /// What a year holds.
    pub fn years(&self) -> &Years {
        &self.years
    }

    /// What each value of a point stands for.
    pub fn schema(&self) -> &Schema {
        let Mixture {
            levels, encoder, ..
        } = &self.mixture;
        levels
            .as_ref()
            .map_or(&encoder.schema, |levels| &levels.schema)
    }

    /// The tail index of the rows as a whole, and the number of residuals that it rests on. They
    /// are those of the heaviest model that has one.
    pub fn tail_index(&self) -> Option<(Estimate, usize)> {
        self.mixture.leading_tail()?.tail_index()
    }

    /// The terms of the heaviest flexible model.
    pub fn effects(&self) -> Vec<Effect> {
        let effects = self
            .mixture
            .members
            .iter()
            .find_map(|(_, member)| match member {
                Member::Flexible(fit) => Some(fit.effects()),
                _ => None,
            });
        effects.unwrap_or_default()
    }
}
