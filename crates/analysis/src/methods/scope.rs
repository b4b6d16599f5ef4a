//! Which losses the estimates of `tail` and `risk` refer to, and how many rows make a year.

use evt_core::summary;
use evt_report::{count, number};
use serde::{Deserialize, Serialize};

use crate::{
    frame::Data,
    message::{Message, flag, say, value},
    results::Answer,
    spec::Ask,
    wording,
};

#[derive(Debug, Clone, Default, Serialize, Deserialize)]
pub(crate) struct Scope {
    /// The rows in a year by their dates, if those were read.
    per_year: Option<f64>,
    /// How many claims reached their limit, if limits were declared.
    censored: Option<usize>,
    /// The losses that are seen, in words, if there are deductibles.
    seen: Option<String>,
}

impl Scope {
    /// What to do about a pile of values at a cap.
    pub(super) fn declare_limit() -> Message {
        say![
            "declare a limit with ",
            flag("limit"),
            " or ",
            flag("limit-column")
        ]
    }

    pub(super) fn new(data: &Data, answer: &mut Answer) -> Self {
        let censored = data.limits.as_ref().map(|limits| {
            let claims = data.response().iter().zip(limits);
            claims.filter(|(claim, limit)| claim >= limit).count()
        });
        if let Some(censored) = censored {
            answer.detail("censored", censored);
        }
        let seen = data.deductibles.as_ref().map(|deductibles| {
            let lowest = summary::range(deductibles).0;
            answer.detail("lowest_deductible", lowest);
            match lowest.is_finite() {
                true => format!(
                    "losses of {} or more, since smaller ones are never seen",
                    wording::amount(lowest)
                ),
                false => "all losses, since some rows have no deductible".into(),
            }
        });
        Self {
            per_year: data.rows_per_year(),
            censored,
            seen,
        }
    }

    pub(super) fn per_year(&self, ask: &Ask) -> Option<f64> {
        ask.per_year.or(self.per_year)
    }

    pub(super) fn describe(&self, answer: &mut Answer) {
        if let Some(censored) = self.censored {
            let message = format!(
                "{} of the claims reached their limit; estimates are of the loss before the limit",
                count(censored)
            );
            answer.fact("Limits", message);
            if censored > 0 {
                answer.condition = " before any limit".into();
            }
        }
        if let Some(losses) = &self.seen {
            let message = format!("levels, chances and costs per claim refer to {losses}");
            answer.fact("Deductibles", message);
        }
        let per_year = self.per_year(&answer.ask);
        if let Some(rows) = per_year.filter(|_| answer.ask.goes_beyond_levels()) {
            answer.detail("per_year", rows);
            if answer.ask.per_year.is_none() {
                let rows = number(rows);
                let message = say![
                    value(rows), " rows, by the dates";
                    flag("per-year"), " overrides that",
                ];
                answer.fact("A year", message);
            }
        }
    }
}
