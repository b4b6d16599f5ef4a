//! Where rows lie in time.

use evt_report::Axis;
use evt_table::Times;

/// Where the rows lie in time: on their dates, or failing those at 1, 2, 3, …
#[derive(Debug, Clone, Default)]
pub(crate) struct Timeline(Option<Times>);

impl Timeline {
    pub(crate) fn new(times: Option<&Times>) -> Self {
        Self(times.cloned())
    }

    /// Without its first rows.
    pub(crate) fn after(self, rows: usize) -> Self {
        Self(self.0.map(|times| times.after(rows)))
    }

    pub(crate) fn date(&self, row: usize) -> Option<String> {
        self.known(row).map(|times| times.label(row))
    }

    pub(crate) fn seconds(&self, row: usize) -> Option<f64> {
        self.known(row).map(|times| times.seconds(row))
    }

    /// The dates of so many rows, with NaN for one that has none.
    pub(crate) fn all_seconds(&self, rows: usize) -> Option<Vec<f64>> {
        let seconds = (0..rows).map(|row| self.seconds(row).unwrap_or(f64::NAN));
        self.0.is_some().then(|| seconds.collect())
    }

    /// How many of so many rows have a date. They come first.
    pub(crate) fn dated(&self, rows: usize) -> usize {
        let last = self
            .0
            .as_ref()
            .and_then(|times| (0..rows).rfind(|&row| times.is_known(row)));
        last.map_or(0, |last| last + 1)
    }

    /// How many different dates those have.
    pub(crate) fn distinct(&self, rows: usize) -> usize {
        let is_new = |&row: &usize| row == 0 || self.seconds(row - 1) < self.seconds(row);
        (0..self.dated(rows)).filter(is_new).count()
    }

    fn known(&self, row: usize) -> Option<&Times> {
        self.0.as_ref().filter(|times| times.is_known(row))
    }

    pub(crate) fn position(&self, row: usize) -> f64 {
        self.seconds(row).unwrap_or((row + 1) as f64)
    }

    pub(crate) fn axis(&self) -> Axis {
        if self.0.is_some() {
            Axis::dates("Date")
        } else {
            Axis::linear("Observation")
        }
    }
}
