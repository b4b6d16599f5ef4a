//! Which losses the estimates of `tail` and `risk` refer to.

use evt_core::{Observations, Warning};
use evt_report::count;

use crate::{
    message::{flag, say},
    notice::Notice,
    results::{Answer, Findings},
    wording,
};

#[derive(Debug, Clone, Default)]
pub(crate) struct Scope {
    /// How many claims reached their limit, if limits were declared.
    pub(crate) censored: Option<usize>,
    /// The losses that are seen, in words, if there are deductibles.
    pub(crate) seen: Option<String>,
}

impl Scope {
    pub(super) fn new(observations: &Observations, findings: &mut Findings) -> Self {
        let claims = observations.claims();
        let censored = claims.limit_values().map(|_| claims.censored_count());
        if let Some(censored) = censored {
            findings.detail("censored", censored);
        }
        let seen = observations.lowest_deductible().map(|lowest| {
            findings.detail("lowest_deductible", lowest);
            match lowest.is_finite() {
                true => format!(
                    "losses of {} or more, since smaller ones are never seen",
                    wording::amount(lowest)
                ),
                false => "all losses, since some rows have no deductible".into(),
            }
        });
        Self { censored, seen }
    }

    /// The warning of a pile of values at a cap, with what to do about it.
    pub(super) fn advise(capped: &Warning) -> Notice {
        let advice = say![
            "declare a limit with ",
            flag("limit"),
            " or ",
            flag("limit-column")
        ];
        Notice::new(capped.kind().code(), say![capped.message(); advice])
    }

    pub(super) fn describe(&self, answer: &mut Answer) {
        if let Some(censored) = self.censored {
            let message = format!(
                "{} of the claims reached their limit; estimates are of the loss before the limit",
                count(censored)
            );
            answer.findings.fact("Limits", message);
            if censored > 0 {
                answer.condition = " before any limit".into();
            }
        }
        if let Some(losses) = &self.seen {
            let message = format!("levels, chances and costs per claim refer to {losses}");
            answer.findings.fact("Deductibles", message);
        }
    }
}
