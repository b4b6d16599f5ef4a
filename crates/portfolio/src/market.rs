//! The positions' fits, which every book on the same prices shares.

use std::sync::atomic::{AtomicUsize, Ordering};

use evt_core::{Error, Progress, Result, Warning, WarningKind};
use rayon::prelude::*;

use crate::{
    gaps::{self, Gaps},
    history::History,
    volatility::Volatility,
};

/// Fewer periods leave the tail of a book's history too few values.
const FEWEST_PERIODS: usize = 100;
/// A position that is known for fewer periods than about a quarter's is mostly a guess.
const SHORT_HISTORY: usize = 60;
/// A warning names no more positions than this.
const MOST_NAMED: usize = 5;

/// A [`History`] with its gaps filled, and the volatility of each column.
#[derive(Debug, Clone)]
pub struct Market {
    pub(crate) history: History,
    pub(crate) volatilities: Vec<Volatility>,
    gaps: Vec<Gaps>,
}

impl Market {
    /// Fits every column, in parallel. It adds as much memory as the history takes.
    pub fn fit(mut history: History, progress: &Progress) -> Result<Self> {
        let (periods, columns) = (history.periods(), history.names.len());
        if periods < FEWEST_PERIODS {
            return Err(Error::too_few(
                "returns",
                periods,
                FEWEST_PERIODS,
                "supply a longer history",
            ));
        }
        let (gaps, done) = (gaps::fill(&mut history)?, AtomicUsize::new(0));
        let fit = |losses: &Vec<f64>| {
            progress.check()?;
            let volatility = Volatility::new(losses, periods);
            progress.report(done.fetch_add(1, Ordering::Relaxed) + 1, columns);
            Ok(volatility)
        };
        let volatilities = history.losses.par_iter().map(fit).collect::<Result<_>>()?;
        Ok(Self {
            history,
            volatilities,
            gaps,
        })
    }

    /// The history, in which every loss is now known or filled.
    pub fn history(&self) -> &History {
        &self.history
    }

    /// What each column lacked.
    pub fn gaps(&self) -> &[Gaps] {
        &self.gaps
    }

    /// The losses of a column, per unit held.
    ///
    /// # Panics
    /// Past the last column, as indexing a slice does.
    pub fn losses(&self, column: usize) -> &[f64] {
        &self.history.losses[column]
    }

    pub(crate) fn check_column(&self, column: usize) -> Result<()> {
        let allowed = || format!("below {}", self.gaps.len());
        match column < self.gaps.len() {
            true => Ok(()),
            false => Err(Error::out_of_range("the column", column as f64, allowed())),
        }
    }

    /// The doubts about a book's prices.
    pub(crate) fn doubts(&self, holdings: &[(usize, f64)]) -> Vec<Warning> {
        let periods = self.history.periods();
        let stale = self.share(holdings, |gaps| gaps.is_stale).map(|which| {
            let message = format!(
                "stale or delisted: {which}; a price that has stopped is taken to move as it did before, and one that seldom moves may hide risk"
            );
            Warning::new(WarningKind::Stale, message)
        });
        let is_short = |gaps: &Gaps| periods - gaps.filled < SHORT_HISTORY;
        let short = self.share(holdings, is_short).map(|which| {
            let message = format!(
                "fewer than {SHORT_HISTORY} returns are known of {which}; the intervals do not count the error of filling in the rest"
            );
            Warning::new(WarningKind::FewTailPoints, message)
        });
        stale.into_iter().chain(short).collect()
    }

    /// Such as `GE, RRC (12.5% of the book's gross amount)`, with the largest first.
    fn share(&self, holdings: &[(usize, f64)], test: impl Fn(&Gaps) -> bool) -> Option<String> {
        let gross = |part: &[(usize, f64)]| part.iter().map(|held| held.1.abs()).sum::<f64>();
        let mut found: Vec<_> = holdings
            .iter()
            .copied()
            .filter(|held| test(&self.gaps[held.0]))
            .collect();
        found.sort_by(|a, b| b.1.abs().total_cmp(&a.1.abs()));
        let names = found
            .iter()
            .take(MOST_NAMED)
            .map(|held| self.history.names[held.0].as_str());
        let mut names = names.collect::<Vec<_>>().join(", ");
        if found.len() > MOST_NAMED {
            names += &format!(" and {} more", found.len() - MOST_NAMED);
        }
        let percent = 100.0 * gross(&found) / gross(holdings);
        (!found.is_empty()).then(|| format!("{names} ({percent:.1}% of the book's gross amount)"))
    }
}
