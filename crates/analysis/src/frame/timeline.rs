//! Where rows lie in time.

use evt_report::Axis;
use evt_table::Times;

/// Where the rows lie in time: on their dates, or failing those at 1, 2, 3, …
#[derive(Debug, Default)]
pub(crate) struct Timeline(Option<Times>);

impl Timeline {
    pub(crate) fn new(times: Option<&Times>) -> Self {
        Self(times.cloned())
    }

    pub(crate) fn date(&self, row: usize) -> Option<String> {
        self.0.as_ref().map(|times| times.label(row))
    }

    pub(crate) fn seconds(&self, row: usize) -> Option<f64> {
        self.0.as_ref().map(|times| times.seconds(row))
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
