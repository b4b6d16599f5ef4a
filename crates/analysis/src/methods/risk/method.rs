//! The averaged model, and its estimates at points.

use std::sync::Arc;

use evt_core::{
    Level, Rate,
    law::{Law, Year},
};
use risk::RiskModel;

use crate::{
    control::Control,
    error::Result,
    methods::{
        Scope,
        contract::{Input, Method},
        oracle::{Laws, Oracle},
    },
    results::{Answer, Quantity, Row},
};

#[derive(Debug, Clone)]
pub(crate) struct RiskMethod {
    pub(crate) model: Arc<RiskModel>,
    pub(crate) scope: Scope,
    /// The rows in a year by the exposure, in place of those by the dates.
    pub(crate) exposed: Option<Rate>,
}

impl Laws for RiskMethod {
    fn law(&self, point: &[f64]) -> evt_core::Result<Box<dyn Law + '_>> {
        Ok(Box::new(self.model.law(point)?))
    }

    fn year<'a>(
        &'a self,
        point: &[f64],
        law: &'a dyn Law,
        rate: Rate,
    ) -> evt_core::Result<Year<'a>> {
        (self.model.years()).at(point, rate, law, |point| self.model.curve(point))
    }

    fn rate(&self) -> Option<Rate> {
        self.exposed.or(self.model.years().rate())
    }

    fn has_classes(&self) -> bool {
        self.model.years().has_classes()
    }
}

impl Method for RiskMethod {
    fn name(&self) -> (&'static str, &'static str) {
        (
            "risk",
            "an average of the models of the covariates that do best on held-out rows",
        )
    }

    fn input(&self) -> Input {
        Input::Points
    }

    fn has_law(&self) -> bool {
        true
    }

    fn compares(&self) -> bool {
        true
    }

    fn with_confidence(&self, confidence: Level) -> Self {
        Self {
            model: RiskModel::clone(&self.model)
                .with_confidence(confidence)
                .into(),
            scope: self.scope.clone(),
            exposed: self.exposed,
        }
    }

    fn answer(self: Arc<Self>, answer: &mut Answer, control: &Control) -> Result<()> {
        answer.title = "Risk given the covariates";
        self.scope.describe(answer);
        let index = self.model.tail_index();
        answer
            .rows
            .extend(index.map(|(index, _)| Row::new(None, Quantity::TailIndex, Ok(index))));
        let oracle = Oracle::consulted(self, answer, control)?;
        answer.at_coded_points(move |number, point, rows| oracle.rows(Some(number), point, rows));
        Ok(())
    }
}
