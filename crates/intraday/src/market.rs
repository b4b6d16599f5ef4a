//! When a series is quoted: its step, its session, and the blocks of the week in which it trades.

use std::collections::BTreeMap;
use std::ops::{Range, RangeInclusive};

use crate::error::{Error, MOST_STEPS};
use crate::returns::{LONGEST_BRIDGE, log_return};

// In microseconds.
pub(crate) const SECOND: i64 = 1_000_000;
pub(crate) const DAY: i64 = 86_400 * SECOND;
const WEEK: i64 = 7 * DAY;

/// Divides time into numbered blocks of equal length.
#[derive(Clone, Copy)]
pub(crate) struct Calendar {
    pub(crate) span: i64,
}

impl Calendar {
    /// Monday, 5 January 1970.
    const ORIGIN: i64 = 4 * DAY;

    pub(crate) fn block(self, instant: i64) -> i64 {
        (instant - Self::ORIGIN).div_euclid(self.span)
    }

    pub(crate) fn start(self, block: i64) -> i64 {
        Self::ORIGIN + block * self.span
    }

    /// Blocks that do not tile a week have no weekly pattern, and all share one place.
    fn place_in_week(self, block: i64) -> i64 {
        if WEEK % self.span == 0 {
            block.rem_euclid(WEEK / self.span)
        } else {
            0
        }
    }
}

/// One series of prices, seen block by block.
pub(crate) struct Market<'a> {
    calendar: Calendar,
    instants: &'a [i64],
    prices: &'a [f64],
    pub(crate) step: i64,
    /// The rows of each block that has a quote.
    pub(crate) blocks: BTreeMap<i64, Range<usize>>,
    /// The steps of a block at which the series is usually quoted.
    pub(crate) session: Vec<usize>,
    /// The places in the week at which a block is usually usable. Empty if that is unknown.
    open_places: Vec<i64>,
}

impl<'a> Market<'a> {
    pub(crate) fn new(
        series: usize,
        instants: &'a [i64],
        prices: &'a [f64],
        calendar: Calendar,
        period: &RangeInclusive<i64>,
    ) -> Result<Self, Error> {
        let mut blocks = BTreeMap::new();
        let mut intervals = BTreeMap::new();
        let mut previous = None;
        for row in (0..prices.len()).filter(|&row| !prices[row].is_nan()) {
            let block = calendar.block(instants[row]);
            if period.contains(&block) {
                blocks.entry(block).or_insert(row..row).end = row + 1;
                if let Some(before) = previous
                    .replace(instants[row])
                    .filter(|&before| before < instants[row])
                {
                    *intervals.entry(instants[row] - before).or_insert(0_usize) += 1;
                }
            }
        }
        let step = intervals
            .into_iter()
            .rev()
            .max_by_key(|&(_, count)| count)
            .map(|(step, _)| step);
        let step = step
            .filter(|&step| step <= calendar.span / 2)
            .ok_or(Error::Sparse(series))?;
        if calendar.span / step >= MOST_STEPS {
            return Err(Error::Dense(series));
        }
        let mut market = Self {
            calendar,
            instants,
            prices,
            step,
            blocks,
            session: Vec::new(),
            open_places: Vec::new(),
        };
        market.session = market.usual_steps();
        // In less than two weeks, a closure cannot be told from an outage.
        if (period.end() - period.start() + 1) * calendar.span >= 2 * WEEK {
            market.open_places = market.usual_places();
        }
        Ok(market)
    }

    fn steps_per_block(&self) -> usize {
        ((self.calendar.span - 1) / self.step + 1) as usize
    }

    fn quoted_rows(&self, block: i64) -> impl Iterator<Item = usize> {
        let rows = self.blocks.get(&block).cloned().unwrap_or_default();
        rows.filter(|&row| !self.prices[row].is_nan())
    }

    /// The last price in each step of the block that has one.
    fn quotes(&self, block: i64) -> Vec<(usize, f64)> {
        let mut quotes: Vec<(usize, f64)> = Vec::new();
        for row in self.quoted_rows(block) {
            let step = ((self.instants[row] - self.calendar.start(block)) / self.step) as usize;
            quotes.pop_if(|last| last.0 == step);
            quotes.push((step, self.prices[row]));
        }
        quotes
    }

    /// The quotes inside the session, by their position in it.
    fn session_quotes(&self, block: i64) -> Vec<(usize, f64)> {
        let in_session = |(step, price)| Some((self.session.binary_search(&step).ok()?, price));
        self.quotes(block)
            .into_iter()
            .filter_map(in_session)
            .collect()
    }

    fn usual_steps(&self) -> Vec<usize> {
        let mut counts = vec![0_usize; self.steps_per_block()];
        for &block in self.blocks.keys() {
            self.quotes(block)
                .into_iter()
                .for_each(|(step, _)| counts[step] += 1);
        }
        let most = counts.iter().copied().max().unwrap_or(0);
        (0..counts.len())
            .filter(|&step| 4 * counts[step] >= 3 * most)
            .collect()
    }

    fn usual_places(&self) -> Vec<i64> {
        let mut counts = BTreeMap::new();
        for &block in self.blocks.keys().filter(|&&block| self.is_usable(block)) {
            *counts
                .entry(self.calendar.place_in_week(block))
                .or_insert(0_usize) += 1;
        }
        let most = counts.values().copied().max().unwrap_or(0);
        counts
            .into_iter()
            .filter(|&(_, count)| 4 * count >= most)
            .map(|(place, _)| place)
            .collect()
    }

    pub(crate) fn is_usable(&self, block: i64) -> bool {
        let quotes = self.session_quotes(block);
        let quarter = self.session.len().div_ceil(4);
        let (mut longest_gap, mut next) = (0, 0);
        for position in quotes
            .iter()
            .map(|&(position, _)| position)
            .chain([self.session.len()])
        {
            longest_gap = longest_gap.max(position - next);
            next = position + 1;
        }
        quotes.len() >= quarter.max(2) && longest_gap <= quarter
    }

    /// The first block after this one in which the market is usually open.
    pub(crate) fn next_open(&self, block: i64) -> i64 {
        if self.open_places.is_empty() {
            return block + 1;
        }
        let is_open = |next: &i64| {
            self.open_places
                .binary_search(&self.calendar.place_in_week(*next))
                .is_ok()
        };
        (block + 1..=block + (WEEK / self.calendar.span).max(1))
            .find(is_open)
            .unwrap_or(block + 1)
    }

    /// The steps at which a curve has a return. After a closure, the first price only opens it.
    pub(crate) fn grid(&self) -> &[usize] {
        let runs_on = self.session.first() == Some(&0)
            && self.session.last() == Some(&(self.steps_per_block() - 1));
        &self.session[usize::from(!runs_on)..]
    }

    /// The last row with a price before the block, unless a long gap lies between them.
    fn row_before(&self, block: i64) -> Option<usize> {
        let row = self.blocks.get(&(block - 1))?.end - 1;
        self.is_bridged(self.instants[row], self.calendar.start(block))
            .then_some(row)
    }

    fn is_bridged(&self, from: i64, to: i64) -> bool {
        (to - from) / self.step <= LONGEST_BRIDGE as i64 + 1
    }

    /// Appends the returns of a usable block, and says how many of them are shares of a longer move.
    pub(crate) fn append_curve(&self, block: i64, values: &mut Vec<f64>) -> usize {
        let length = self.grid().len();
        let has_first_return = length == self.session.len();
        // Each price, with the number of returns that are complete once it is known.
        let before = self
            .row_before(block)
            .filter(|_| has_first_return)
            .map(|row| (0, self.prices[row]));
        let within = self.session_quotes(block).into_iter();
        let within =
            within.map(|(position, price)| (position + usize::from(has_first_return), price));
        let mut marks: Vec<(usize, f64)> = before.into_iter().chain(within).collect();
        // The first and the last move reach to the ends of the session.
        let last = marks.len() - 1;
        (marks[0].0, marks[last].0) = (0, length);

        let mut shared = 0;
        for pair in marks.windows(2) {
            let steps = pair[1].0 - pair[0].0;
            values.extend(std::iter::repeat_n(
                log_return(pair[0].1, pair[1].1) / steps as f64,
                steps,
            ));
            shared += if steps > 1 { steps } else { 0 };
        }
        shared
    }

    /// The largest absolute return that ends in the block, if the block is usable.
    pub(crate) fn largest_move(&self, block: i64) -> Option<f64> {
        if !self.is_usable(block) {
            return None;
        }
        let rows: Vec<usize> = self
            .row_before(block)
            .into_iter()
            .chain(self.quoted_rows(block))
            .collect();
        rows.windows(2)
            .filter(|pair| self.is_bridged(self.instants[pair[0]], self.instants[pair[1]]))
            .map(|pair| log_return(self.prices[pair[0]], self.prices[pair[1]]).abs())
            .reduce(f64::max)
    }
}
