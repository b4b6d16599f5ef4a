//! Finds returns that no market made: splits, changes of unit, and prices that were carried forward.

use super::summary::median;
use crate::Note;
use crate::error::quoted;
use crate::place::Places;
use crate::times::{DAY, Times};

/// How many returns on each side show what is usual at a time.
const NEIGHBOURS: usize = 60;

/// The log-losses of one column.
pub(crate) struct Losses<'a> {
    pub(crate) name: &'a str,
    pub(crate) values: &'a [f64],
    pub(crate) places: &'a Places,
    pub(crate) times: Option<&'a Times>,
}

impl Losses<'_> {
    pub(crate) fn check(&self) -> impl Iterator<Item = Note> + use<> {
        [self.jumps(), self.stale_runs(), self.filled_weekends()]
            .into_iter()
            .flatten()
    }

    fn dated(&self, row: usize) -> String {
        self.times
            .map_or_else(String::new, |times| format!(" ({})", times.label(row)))
    }

    pub(crate) fn jumps(&self) -> Option<Note> {
        /// Just short of ln 1.5, the smallest common split.
        const SMALLEST: f64 = 0.39;
        let large = (0..self.values.len()).filter(|&row| self.values[row].abs() > SMALLEST);
        let rows: Vec<usize> = large
            .take(1000)
            .filter(|&row| self.is_artificial(row))
            .collect();
        let &first = rows.first()?;
        let loss = self.values[first];
        let message = format!(
            "the price in column {} is {} by {:.1} on {}{}, as by a split, a change of unit or a typo; \
             use adjusted prices or correct it, since it was read as a return",
            quoted(self.name),
            if loss > 0.0 { "divided" } else { "multiplied" },
            loss.abs().exp(),
            self.places.get(first),
            self.dated(first),
        );
        let others = if rows.len() > 1 {
            format!("; see also {}", self.places.list(rows[1..].iter().copied()))
        } else {
            String::new()
        };
        Some(Note::suspect(message + &others))
    }

    /// A crash may be as large as a split. But a split is a whole ratio and an ordinary day's move,
    /// and comes out of a calm market.
    fn is_artificial(&self, row: usize) -> bool {
        let around = row.saturating_sub(NEIGHBOURS)..self.values.len().min(row + NEIGHBOURS);
        let sizes = around
            .map(|other| (other, self.values[other].abs()))
            .filter(|&(_, size)| size > 0.0);
        let deviation = 1.48 * median(sizes.clone().map(|(_, size)| size));
        let size = self.values[row].abs();
        // The row beside a wrong price undoes it.
        let is_calm = sizes
            .filter(|(other, _)| other.abs_diff(row) > 1)
            .all(|(_, other)| other < size / 2.5);
        let is_near =
            |&(ratio, most): &(f64, f64)| (size - ratio.ln()).abs() < (3.0 * deviation).min(most);
        let is_split = is_calm && [(1.5, 0.015), (2.0, 0.03), (2.5, 0.03)].iter().any(is_near);
        size > 10.0 * deviation && (size > 2.8_f64.ln() || is_split)
    }

    /// Coarse ticks and thin trade also leave a price unchanged, so a run is judged by how often
    /// that happens around it.
    fn stale_runs(&self) -> Option<Note> {
        const SHORTEST: usize = 10;
        let mut runs = Vec::new();
        let mut start = 0;
        for run in self.values.split(|&loss| loss != 0.0) {
            let end = start + run.len();
            if run.len() >= SHORTEST {
                let reach = NEIGHBOURS.max(run.len());
                let unchanged = |rows: &[f64]| {
                    (rows.iter().filter(|&&loss| loss == 0.0).count() + 1) as f64
                        / (rows.len().max(NEIGHBOURS) + 1) as f64
                };
                let before = unchanged(&self.values[start.saturating_sub(reach)..start]);
                let after = unchanged(&self.values[end..self.values.len().min(end + reach)]);
                let chance = (2.0 * before.max(after)).min(1.0).powf(run.len() as f64)
                    * self.values.len() as f64;
                // A short run far back in a long series moves no estimate.
                let matters =
                    200 * run.len() >= self.values.len() || self.values.len() - end < NEIGHBOURS;
                if chance < 1e-6 && matters {
                    runs.push(start..end);
                }
            }
            start = end + 1;
        }
        let longest = runs.iter().max_by_key(|run| run.len())?;
        let message = format!(
            "the price in column {} does not change on the {} rows from {}{} to {}{}{}; delete or empty them if they \
             were carried forward, since returns of zero make the risk look small",
            quoted(self.name),
            longest.len(),
            self.places.get(longest.start),
            self.dated(longest.start),
            self.places.get(longest.end - 1),
            self.dated(longest.end - 1),
            if runs.len() > 1 {
                format!(", the longest of {} such runs", runs.len())
            } else {
                String::new()
            },
        );
        Some(Note::suspect(message))
    }

    fn filled_weekends(&self) -> Option<Note> {
        let instants = &self.times?.instants;
        // 1 January 1970 was a Thursday.
        let is_weekend =
            |row: &usize| matches!(instants[*row].div_euclid(DAY).rem_euclid(7), 2 | 3);
        let rows = 1..self.values.len().min(2_000);
        let is_unchanged = |row: &usize| self.values[*row] == 0.0;
        let weekends = rows.clone().filter(is_weekend);
        let is_filled = weekends.clone().count() >= 20
            && weekends.clone().all(|row| is_unchanged(&row))
            && 2 * rows.clone().filter(is_unchanged).count() < rows.len();
        let message = || {
            format!(
                "the price in column {} never changes on a Saturday or Sunday (first on {}); delete those rows if they \
                 were filled in, since returns of zero make the risk look small",
                quoted(self.name),
                self.places.list(weekends.clone().take(1)),
            )
        };
        is_filled.then(|| Note::suspect(message()))
    }
}
