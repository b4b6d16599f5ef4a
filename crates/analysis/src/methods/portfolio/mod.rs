//! The risk of books of positions.

mod fitting;
mod report;

use std::sync::Arc;

use evt_core::{Estimate, Level, Measure};
use expectile_reg::Horizon;
use portfolio::BookModel;
use rayon::prelude::*;
use serde_json::{Value, json};

pub(crate) use fitting::fit;

use super::contract::{Input, Method};
use crate::{
    control::Control,
    error::Result,
    results::{Answer, Quantity, Row},
};

/// The measures that are taken apart.
const ALLOCATED: [Measure; 2] = [Measure::Quantile, Measure::Shortfall];

#[derive(Debug, Clone)]
pub(crate) struct PortfolioMethod {
    pub(crate) books: Arc<[(String, BookModel)]>,
    /// The date of the last prices.
    pub(crate) last_date: Option<String>,
}

/// The contributions to one measure of one book.
struct Allocation {
    measure: Measure,
    level: Level,
    parts: Vec<Estimate>,
}

impl Method for PortfolioMethod {
    fn name(&self) -> (&'static str, &'static str) {
        (
            "portfolio",
            "each book's own history, corrected by its positions' volatilities and correlations",
        )
    }

    fn input(&self) -> Input {
        Input::Nothing
    }

    fn has_horizon(&self) -> bool {
        true
    }

    fn with_confidence(&self, confidence: Level) -> Self {
        let renewed = |(name, book): &(String, BookModel)| {
            (name.clone(), book.clone().with_confidence(confidence))
        };
        Self {
            books: self.books.iter().map(renewed).collect(),
            last_date: self.last_date.clone(),
        }
    }

    fn answer(self: Arc<Self>, answer: &mut Answer, control: &Control) -> Result<()> {
        let periods = answer.ask.horizon;
        let span = if periods == 1 {
            "period".into()
        } else {
            format!("{periods} periods")
        };
        answer.title = "Portfolio risk";
        answer.condition = format!(
            " over the {span} after {}",
            self.last_date.as_deref().unwrap_or("the last row")
        );
        let horizon = Horizon::new(periods)?
            .seed(control.seed())
            .progress(control.progress("Simulating").silent());
        let ask = |(name, book): &(String, BookModel)| {
            let (mut rows, mut allocations) = (Vec::new(), Vec::new());
            for &level in &answer.ask.levels {
                control.check()?;
                let forecast = book.forecast_over(&horizon, level)?;
                let targets = [Measure::Quantile, Measure::Expectile, Measure::Shortfall]
                    .map(|measure| (measure, level));
                rows.extend(Row::risks(&targets, |measure, _| forecast.total(measure)));
                // A measure without a total has said why in its row.
                let allocate = |measure| {
                    Some(Allocation {
                        measure,
                        level,
                        parts: forecast.contributions(measure).ok()?,
                    })
                };
                allocations.extend(ALLOCATED.into_iter().filter_map(allocate));
            }
            rows.iter_mut()
                .for_each(|row| row.response = Some(name.clone()));
            Ok((rows, allocations))
        };
        let answers: Vec<_> = self.books.par_iter().map(ask).collect::<Result<_>>()?;
        let (stresses, mut entries, mut tables) =
            (std::mem::take(&mut answer.rows), Vec::new(), Vec::new());
        for (index, ((name, book), (rows, allocations))) in
            self.books.iter().zip(answers).enumerate()
        {
            answer.rows.extend(rows);
            entries.extend(
                allocations
                    .iter()
                    .flat_map(|allocation| allocation.entries(name, book)),
            );
            if index < report::MOST_BOOKS {
                tables.extend(report::contributors(
                    name,
                    book,
                    &allocations,
                    answer.ask.confidence,
                ));
            }
        }
        answer.rows.extend(stresses);
        answer.findings.tables.splice(..0, tables);
        answer.findings.detail("horizon", periods);
        answer.findings.detail("contributions", entries);
        if answer
            .rows
            .iter()
            .any(|row| row.quantity == Quantity::Stress)
            && periods > 1
        {
            answer.findings.fact(
                "Stress",
                "the shock is that of one period, whatever the horizon",
            );
        }
        Ok(())
    }
}

impl Allocation {
    fn entries(&self, name: &str, book: &BookModel) -> Vec<Value> {
        let entry = |(position, part): (&portfolio::Position, &Estimate)| {
            let [lower, upper] = part.limits().unwrap_or([f64::NAN; 2]);
            json!({
                "response": name, "position": position.name, "measure": self.measure.name(),
                "level": self.level.get(), "value": part.value(), "lower": lower, "upper": upper,
            })
        };
        book.positions()
            .iter()
            .zip(&self.parts)
            .map(entry)
            .collect()
    }
}
