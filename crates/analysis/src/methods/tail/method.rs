//! What a fitted tail answers.

use std::sync::Arc;

use evt_core::{Estimate, Level, TailFit, WarningKind};
use serde::{Deserialize, Serialize};

use super::questions;
use crate::{
    control::Control,
    error::{Result, require},
    figures,
    message::{flag, say},
    methods::{
        Scope,
        contract::{Input, Method},
        layers,
    },
    notice::Notice,
    results::{Answer, Figures, Quantity, Row},
    spec::Ask,
};

pub(crate) const TITLE: &str = "Tail risk";

#[derive(Debug, Serialize, Deserialize)]
pub(crate) struct TailMethod {
    fit: TailFit,
    scope: Scope,
}

impl TailMethod {
    pub(crate) fn new(fit: TailFit, scope: Scope) -> Self {
        Self { fit, scope }
    }

    fn per_year(&self, ask: &Ask) -> Option<f64> {
        match self.fit.settings().is_of_maxima() {
            true => Some(1.0),
            false => self.scope.per_year(ask),
        }
    }

    fn cap_warning(&self) -> Option<Notice> {
        let mut warnings = self.fit.warnings().iter();
        let warning = warnings.find(|warning| warning.kind() == WarningKind::Capped)?;
        let advice = match self.fit.settings().is_of_maxima() {
            true => "check how they were measured".into(),
            false => Scope::declare_limit(),
        };
        Some(Notice::new(
            warning.kind().code(),
            say![warning.message(); advice],
        ))
    }

    fn draw(&self, answer: &Answer) -> Result<Figures> {
        let (fit, ask) = (&self.fit, &answer.ask);
        let by_year = fit.settings().is_of_maxima()
            || !ask.return_periods.is_empty()
            || !ask.exceeds.is_empty();
        let main = match self.per_year(ask).filter(|_| by_year) {
            Some(per_year) => figures::return_levels(fit, per_year, answer)?,
            None => figures::by_rarity(fit, fit.sample().decreasing(), answer, |level| {
                fit.quantile(level)
            }),
        };
        Ok(Figures {
            results: vec![main],
            diagnostics: figures::tail_diagnostics(fit, &answer.response_name()),
        })
    }
}

impl Method for TailMethod {
    fn input(&self) -> Input {
        Input::Nothing
    }

    fn goes_beyond_levels(&self) -> bool {
        true
    }

    fn with_confidence(&self, confidence: Level) -> Self {
        let fit = self.fit.clone().with_confidence(confidence);
        Self::new(fit, self.scope.clone())
    }

    fn answer(self: Arc<Self>, answer: &mut Answer, _: &Control) -> Result<()> {
        let (fit, per_year) = (&self.fit, self.per_year(&answer.ask));
        let is_of_maxima = fit.settings().is_of_maxima();
        require(
            !is_of_maxima || answer.ask.per_year.is_none(),
            say![flag("per-year"), " cannot go with a model of yearly maxima"; "leave it out"],
        )?;
        answer.title = TITLE;
        answer.record.warnings.extend(self.cap_warning());
        self.scope.describe(answer);
        if fit.censored_count() > 0 {
            answer.condition = " before any limit".into();
        }

        answer.rows = questions::rows(fit, &answer.ask, per_year)?;
        let value = |_, quantity: Quantity| match quantity {
            Quantity::Exceedance(value) => fit.exceedance_probability(value).ok(),
            _ => {
                let row = answer.rows.iter().find(|row| row.quantity == quantity)?;
                row.estimate().map(Estimate::value)
            }
        };
        let is_yearly = per_year.is_some() && !is_of_maxima;
        let table = layers::table(answer, &[String::new()], is_yearly, value);
        answer.tables.extend(table);
        let risks = Row::risks(&answer.ask.targets(), |measure, level| {
            fit.estimate(measure, level)
        });
        answer.rows.extend(risks);
        answer.rows.push(Row::tail_index(fit));
        answer.rows.extend(
            fit.endpoint()
                .map(|found| Row::new(None, Quantity::Endpoint, Ok(found))),
        );
        answer.draw_with(move |answer| self.draw(answer));
        Ok(())
    }
}
