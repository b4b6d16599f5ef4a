//! What a fit of maxima answers.

use std::sync::Arc;

use evt_core::{
    Estimate, Level, Rate,
    law::{Law, Year},
};
use risk::YearlyModel;

use super::figures::Scene;
use crate::{
    control::Control,
    error::{Result, require},
    frame::Years,
    message::{flag, say},
    methods::{
        contract::{Input, Method},
        oracle::{Laws, Oracle},
    },
    results::{Answer, Quantity, Row},
};

#[derive(Debug, Clone)]
pub(crate) struct MaximaMethod {
    pub(crate) model: Arc<YearlyModel>,
    pub(crate) has_covariates: bool,
}

impl Laws for MaximaMethod {
    fn law(&self, point: &[f64]) -> evt_core::Result<Box<dyn Law + '_>> {
        Ok(Box::new(self.model.law(point)?))
    }

    fn year<'a>(&'a self, _: &[f64], law: &'a dyn Law, rate: Rate) -> evt_core::Result<Year<'a>> {
        Ok(Year::new(law, rate))
    }

    fn rate(&self) -> Option<Rate> {
        Rate::known(1.0).ok()
    }

    /// A year's maximum says nothing of the year's other rows.
    fn offers(&self, quantity: Quantity) -> bool {
        matches!(quantity, Quantity::ReturnPeriod(_))
    }

    fn ratio(
        &self,
        point: &[f64],
        other: &[f64],
        value: f64,
    ) -> Option<evt_core::Result<Estimate>> {
        Some((self.model.law(point)).and_then(|law| law.ratio(&self.model.law(other)?, value)))
    }

    fn change(
        &self,
        point: &[f64],
        other: &[f64],
        years: f64,
    ) -> Option<evt_core::Result<Estimate>> {
        Some((self.model.law(point)).and_then(|law| law.change(&self.model.law(other)?, years)))
    }
}

impl Method for MaximaMethod {
    fn name(&self) -> (&'static str, &'static str) {
        match self.has_covariates {
            true => (
                "maxima",
                "the law of a year's extreme, given the covariates",
            ),
            false => (
                "tail",
                "the law of a year's extreme, the same in every year",
            ),
        }
    }

    fn input(&self) -> Input {
        if self.has_covariates {
            Input::Points
        } else {
            Input::Nothing
        }
    }

    fn has_law(&self) -> bool {
        true
    }

    fn compares(&self) -> bool {
        self.has_covariates
    }

    fn with_confidence(&self, confidence: Level) -> Self {
        let model = YearlyModel::clone(&self.model)
            .with_confidence(confidence)
            .into();
        Self { model, ..*self }
    }

    fn answer(self: Arc<Self>, answer: &mut Answer, control: &Control) -> Result<()> {
        require(
            answer.ask.per_year.is_none(),
            say![flag("per-year"), " cannot go with a model of yearly maxima"; "leave it out"],
        )?;
        answer.title = if answer.findings.transform.low {
            "Yearly minima"
        } else {
            "Yearly maxima"
        };
        let oracle = Oracle::consulted(self.clone(), answer, control)?;
        let meaning = "one row; a year passes its T-year level with probability 1/T";
        answer.findings.fact("A year", meaning);
        if self.has_covariates {
            answer
                .at_coded_points(move |number, point, rows| oracle.rows(Some(number), point, rows));
            return Ok(());
        }
        if answer.findings.draw.is_none() {
            // A saved model has no years to draw.
            let scene = Scene {
                model: self.model.clone(),
                years: Years::empty(0),
            };
            answer.findings.draw_with(move |answer| scene.draw(answer));
        }
        let law = self.model.law(&[])?;
        oracle.rows(None, &[], &mut answer.rows);
        answer
            .rows
            .push(Row::new(None, Quantity::TailIndex, law.tail_index()));
        let endpoint = law
            .endpoint()
            .map(|found| Row::new(None, Quantity::Endpoint, Ok(found)));
        answer.rows.extend(endpoint);
        Ok(())
    }
}
