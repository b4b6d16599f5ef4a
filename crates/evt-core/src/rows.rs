//! A sorted sample with its limits and deductibles, and the probability that each row stands for.

use std::borrow::Cow;

use crate::{Error, Result, SortedSample};

/// Every likelihood here depends on three lists alone, not on which entries share a row: all the
/// values, those that were censored, and the deductibles. Each is in decreasing order.
#[derive(Debug, Clone)]
pub(crate) struct Rows {
    sorted: SortedSample,
    censored: Vec<f64>,
    deductibles: Vec<f64>,
    /// [`Rows::share`] and [`Rows::log_variance`] at each count; empty for a complete sample.
    product_limit: Vec<(f64, f64)>,
}

impl Rows {
    pub(crate) fn complete(sorted: SortedSample) -> Self {
        Self {
            sorted,
            censored: Vec::new(),
            deductibles: Vec::new(),
            product_limit: Vec::new(),
        }
    }

    pub(crate) fn new(
        sorted: SortedSample,
        censored: Vec<f64>,
        deductibles: Vec<f64>,
    ) -> Result<Self> {
        if censored.is_empty() && deductibles.is_empty() {
            return Ok(Self::complete(sorted));
        }
        let mismatch = || {
            let cause = "the limits and deductibles do not match the values";
            Error::unsuitable(cause, "fit again from the data")
        };
        let values = sorted.decreasing();
        let is_censored = flags(values, &censored).ok_or_else(mismatch)?;
        let mut product_limit = vec![(1.0, 0.0); values.len() + 1];
        let mut unseen = deductibles.len();
        for row in (0..values.len()).rev() {
            while unseen > 0 && deductibles[unseen - 1] <= values[row] {
                unseen -= 1;
            }
            // Where one row alone is at risk, the plain estimator would leave nothing for the rows
            // whose deductibles lie higher.
            let others = row.checked_sub(unseen).ok_or_else(mismatch)?;
            let others = others.max(usize::from(row > 0)) as f64;
            let (share, variance) = product_limit[row + 1];
            product_limit[row] = match is_censored[row] {
                true => (share, variance),
                false => (
                    share * others / (others + 1.0),
                    variance + 1.0 / (others * (others + 1.0)),
                ),
            };
        }
        Ok(Self {
            sorted,
            censored,
            deductibles,
            product_limit,
        })
    }

    /// The same rows, with every one that equals the largest value censored.
    pub(crate) fn with_maximum_censored(self) -> Result<Self> {
        let values = self.values();
        let pile = values.iter().take_while(|&&value| value == values[0]);
        let lower = self.censored.iter().filter(|&&value| value < values[0]);
        let censored = pile.chain(lower).copied().collect();
        Self::new(self.sorted, censored, self.deductibles)
    }

    pub(crate) fn sorted(&self) -> &SortedSample {
        &self.sorted
    }

    pub(crate) fn values(&self) -> &[f64] {
        self.sorted.decreasing()
    }

    pub(crate) fn censored(&self) -> &[f64] {
        &self.censored
    }

    pub(crate) fn deductibles(&self) -> &[f64] {
        &self.deductibles
    }

    pub(crate) fn len(&self) -> usize {
        self.sorted.len()
    }

    pub(crate) fn is_complete(&self) -> bool {
        self.product_limit.is_empty()
    }

    /// The values that are known exactly.
    pub(crate) fn uncensored(&self) -> Cow<'_, [f64]> {
        if self.censored.is_empty() {
            return Cow::Borrowed(self.values());
        }
        let is_censored = flags(self.values(), &self.censored).unwrap_or_default();
        let exact = self.values().iter().zip(is_censored).filter(|row| !row.1);
        exact.map(|(&value, _)| value).collect()
    }

    /// The probability that the `count` largest rows stand for, by Kaplan and Meier's product.
    pub(crate) fn share(&self, count: usize) -> f64 {
        match self.product_limit.get(count) {
            Some(&(share, _)) => share,
            None => count as f64 / self.len() as f64,
        }
    }

    /// The variance of that share's logarithm, by Greenwood's formula.
    pub(crate) fn log_variance(&self, count: usize) -> f64 {
        match self.product_limit.get(count) {
            Some(&(_, variance)) => variance,
            None => 1.0 / count as f64 - 1.0 / self.len() as f64,
        }
    }

    /// The probability of exceeding `value`.
    pub(crate) fn survival(&self, value: f64) -> f64 {
        self.share(self.sorted.count_above(value))
    }

    /// How many losses reach the lowest deductible for each one that reaches its own.
    pub(crate) fn losses_per_row(&self) -> f64 {
        let unseen = self.deductibles.iter().map(|&deductible| {
            1.0 / self.share(self.values().partition_point(|&value| value >= deductible)) - 1.0
        });
        1.0 + unseen.sum::<f64>() / self.len() as f64
    }

    /// The most rows that stand for no more than `probability`, leaving at least one below them.
    pub(crate) fn rank(&self, probability: f64) -> usize {
        let count = match self.is_complete() {
            true => (self.len() as f64 * (probability + f64::EPSILON)) as usize,
            false => (self.product_limit[1..]).partition_point(|row| row.0 <= probability + 1e-14),
        };
        count.min(self.len() - 1)
    }

    /// The smallest value that is exceeded with no more than `probability`.
    pub(crate) fn exceeded_with(&self, probability: f64) -> f64 {
        self.values()[self.rank(probability)]
    }
}

/// Which of the values are censored: the first of equal ones. `None` unless all are found.
fn flags(values: &[f64], censored: &[f64]) -> Option<Vec<bool>> {
    let mut rest = censored.iter().peekable();
    let flags = values.iter().map(|value| rest.next_if_eq(&value).is_some());
    let flags = flags.collect();
    rest.peek().is_none().then_some(flags)
}
