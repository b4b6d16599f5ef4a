//! What a fitted tail answers.

use std::sync::Arc;

use evt_core::{
    Level, Rate, TailFit, WarningKind,
    law::{Law, Year},
};

use crate::{
    control::Control,
    error::{Result, require},
    figures,
    message::{flag, say},
    methods::{
        Scope,
        contract::{Input, Method},
        oracle::{Laws, Oracle},
    },
    notice::Notice,
    results::{Answer, Figures, Quantity, Row},
};

pub(crate) const TITLE: &str = "Tail risk";

#[derive(Debug)]
pub(crate) struct TailMethod {
    pub(crate) fit: TailFit,
    pub(crate) scope: Scope,
    pub(crate) rate: Option<Rate>,
}

impl TailMethod {
    fn is_of_maxima(&self) -> bool {
        self.fit.settings().is_of_maxima()
    }

    fn cap_warning(&self) -> Option<Notice> {
        let mut warnings = self.fit.warnings().iter();
        let capped = warnings.find(|warning| warning.kind() == WarningKind::Capped)?;
        let of_maxima = say![capped.message(); "check how they were measured"];
        Some(match self.is_of_maxima() {
            true => Notice::new(capped.kind().code(), of_maxima),
            false => Scope::advise(capped),
        })
    }

    fn draw(&self, rate: Option<Rate>, answer: &Answer) -> Figures {
        let (fit, ask) = (&self.fit, &answer.ask);
        let by_year =
            self.is_of_maxima() || !ask.return_periods.is_empty() || !ask.exceeds.is_empty();
        let main = match rate.filter(|_| by_year) {
            Some(rate) => figures::return_levels(fit, rate, answer),
            None => figures::by_rarity(fit, fit.sample().decreasing(), answer, |level| {
                fit.quantile(level)
            }),
        };
        Figures {
            results: vec![main],
            diagnostics: figures::tail_diagnostics(fit, &answer.findings.response_name()),
        }
    }
}

impl Laws for TailMethod {
    fn law(&self, _: &[f64]) -> evt_core::Result<Box<dyn Law + '_>> {
        Ok(Box::new(&self.fit))
    }

    fn year<'a>(&'a self, _: &[f64], _: &dyn Law, rate: Rate) -> evt_core::Result<Year<'a>> {
        Ok(self.fit.year(rate))
    }

    fn rate(&self) -> Option<Rate> {
        self.rate
    }

    /// A year's maximum says nothing of the year's other rows.
    fn offers(&self, quantity: Quantity) -> bool {
        !self.is_of_maxima() || matches!(quantity, Quantity::ReturnPeriod(_))
    }
}

impl Method for TailMethod {
    fn name(&self) -> (&'static str, &'static str) {
        (
            "tail",
            "the long-run law of one row, whatever came before it",
        )
    }

    fn input(&self) -> Input {
        Input::Nothing
    }

    fn has_law(&self) -> bool {
        true
    }

    fn with_confidence(&self, confidence: Level) -> Self {
        Self {
            fit: self.fit.clone().with_confidence(confidence),
            scope: self.scope.clone(),
            rate: self.rate,
        }
    }

    fn answer(self: Arc<Self>, answer: &mut Answer, control: &Control) -> Result<()> {
        require(
            !self.is_of_maxima() || answer.ask.per_year.is_none(),
            say![flag("per-year"), " cannot go with a model of yearly maxima"; "leave it out"],
        )?;
        answer.title = TITLE;
        answer.findings.record.warnings.extend(self.cap_warning());
        self.scope.describe(answer);
        if self.fit.censored_count() > 0 {
            answer.condition = " before any limit".into();
        }
        let oracle = Oracle::consulted(self.clone(), answer, control)?;
        oracle.rows(None, &[], &mut answer.rows);
        answer.rows.push(Row::tail_index(&self.fit));
        let endpoint = self.fit.endpoint();
        answer
            .rows
            .extend(endpoint.map(|found| Row::new(None, Quantity::Endpoint, Ok(found))));
        answer
            .findings
            .draw_with(move |answer| Ok(self.draw(oracle.rate, answer)));
        Ok(())
    }
}
