//! Curves with their responses, and what was left out on the way.

use std::time::Duration;

/// Curves on a common grid, each with its response. There may be none.
#[derive(Clone, Debug, Default)]
pub struct Pairs {
    pub(crate) grid: Vec<f64>,
    pub(crate) values: Vec<f64>,
    pub(crate) responses: Vec<f64>,
    pub(crate) starts: Vec<i64>,
    pub(crate) session: Option<Session>,
    pub(crate) dropped: Dropped,
    pub(crate) spread: usize,
}

/// When the series of the curves is usually quoted.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Session {
    /// The most common time between two quotes.
    pub step: Duration,
    /// The first step of a block that is usually quoted.
    pub first: usize,
    /// The last.
    pub last: usize,
}

/// How many blocks with prices are in no pair, those that the gap skips aside.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Dropped {
    /// Outside the period that the two series share.
    pub outside: usize,
    /// With too few prices for a curve.
    pub sparse: usize,
    /// With too few prices in the next block for a response.
    pub unanswered: usize,
}

impl Dropped {
    /// For any of the reasons.
    pub fn total(self) -> usize {
        self.outside + self.sparse + self.unanswered
    }
}

impl Pairs {
    /// Where each return of a curve ends, in steps or rows from the start of its block.
    pub fn grid(&self) -> &[f64] {
        &self.grid
    }

    /// The curves, one after another.
    pub fn values(&self) -> &[f64] {
        &self.values
    }

    /// The largest absolute return in the block after each curve.
    pub fn responses(&self) -> &[f64] {
        &self.responses
    }

    /// Where the block of each curve starts: an instant on the clock, or else a row.
    pub fn starts(&self) -> &[i64] {
        &self.starts
    }

    /// The session, for blocks on the clock.
    pub fn session(&self) -> Option<Session> {
        self.session
    }

    /// The blocks that are in no pair.
    pub fn dropped(&self) -> Dropped {
        self.dropped
    }

    /// How many of the values are even shares of a move across missing prices.
    pub fn spread(&self) -> usize {
        self.spread
    }

    /// The same pairs with absolute returns in the curves.
    #[must_use]
    pub fn absolute(mut self) -> Self {
        self.values
            .iter_mut()
            .for_each(|value| *value = value.abs());
        self
    }
}
