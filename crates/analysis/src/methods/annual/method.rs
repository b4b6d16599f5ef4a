//! What a fitted year answers.

use std::sync::Arc;

use annual::{AnnualModel, Law, Programme};
use evt_core::Level;
use evt_report::count;

use super::{figures, tables};
use crate::{
    control::Control,
    error::{Result, require},
    message::{flag, say},
    methods::contract::{Input, Method},
    results::{Answer, Part, Quantity, Row},
    spec::{Ask, Layer},
};

#[derive(Debug)]
pub(crate) struct AnnualMethod(pub(crate) AnnualModel);

impl AnnualMethod {
    /// The measures of one part. `layer` names a programme of one, and is `None` for several.
    fn rows(&self, part: Part, programme: &Programme, layer: Option<Layer>, ask: &Ask) -> Vec<Row> {
        let share = match part {
            Part::Gross => annual::Part::Gross,
            Part::Ceded => annual::Part::Ceded(programme),
            Part::Net => annual::Part::Net(programme),
        };
        let row = |target, found| {
            Row::new(
                None,
                Quantity::Total {
                    target,
                    part,
                    layer,
                },
                found,
            )
        };
        let total = self.0.total(share);
        let at = |(measure, level)| {
            let total = total.as_ref().map_err(Clone::clone);
            row(
                Some((measure, level)),
                total.and_then(|total| total.estimate(measure, level)),
            )
        };
        let mean = row(None, self.0.mean(share));
        ask.targets().into_iter().map(at).chain([mean]).collect()
    }
}

impl Method for AnnualMethod {
    fn name(&self) -> (&'static str, &'static str) {
        (
            "annual",
            "the total of a year's claims, from their count and their sizes",
        )
    }

    fn input(&self) -> Input {
        Input::Nothing
    }

    fn has_law(&self) -> bool {
        true
    }

    fn has_totals(&self) -> bool {
        true
    }

    fn with_confidence(&self, confidence: Level) -> Self {
        Self(self.0.clone().with_confidence(confidence))
    }

    fn answer(self: Arc<Self>, answer: &mut Answer, control: &Control) -> Result<()> {
        let (model, ask) = (&self.0, answer.ask.clone());
        require(
            ask.return_periods.is_empty() && ask.exceeds.is_empty() && ask.per_year.is_none(),
            say![
                "a model of a year's total takes no ", flag("return-period"), ", ", flag("exceeds"), " or ", flag("per-year");
                "the 1-in-200 year is at a ", flag("level"), " of 0.995",
            ],
        )?;
        let treaties = ask.terms.treaties(&ask.layers)?;
        let programme = Programme::new(treaties.clone())?;
        answer.title = "A year's losses";
        answer.condition = format!(" in {}", model.priced_year());
        if model.tail().censored_count() > 0 {
            answer.condition += " before any limit";
        }

        answer.rows = self.rows(Part::Gross, &programme, None, &ask);
        for (&layer, treaty) in ask.layers.iter().zip(&treaties) {
            control.check()?;
            let alone = Programme::new([*treaty])?;
            answer.rows.push(Row::new(
                None,
                Quantity::Premium(layer),
                model.premium(treaty),
            ));
            for part in [Part::Ceded, Part::Net] {
                answer
                    .rows
                    .extend(self.rows(part, &alone, Some(layer), &ask));
            }
        }
        if treaties.len() > 1 {
            for part in [Part::Ceded, Part::Net] {
                answer.rows.extend(self.rows(part, &programme, None, &ask));
            }
            if annual::Part::Net(&programme).is_simulated() {
                let fact = "their measures, but for the means, are simulated and good to about 1%";
                answer.findings.fact("All layers", fact);
            }
        }
        answer
            .rows
            .extend((!model.has_other_sizes()).then(|| Row::tail_index(model.tail())));

        tables::describe(model, &treaties, &mut answer.findings);
        if let Some(years) = answer.draws_asked {
            answer.draws = Some(tables::simulated(model, &treaties, years, control)?);
            answer.findings.detail("draws", years);
            answer.findings.fact(
                "Draws",
                format!("{} years from the fitted law", count(years)),
            );
        }
        answer
            .findings
            .draw_with(move |answer| figures::draw(&self.0, &programme, answer));
        Ok(())
    }
}
