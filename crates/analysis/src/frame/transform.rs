//! What is done to the response columns.

use std::ops::Range;

use evt_report::Axis;
use evt_table::Table;

use crate::{error::Result, wording::Unit};

#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Transform {
    pub(crate) prices: bool,
    pub(crate) lower_tail: bool,
    /// Whether the values are negated for the fit alone, so that questions and answers keep their sign.
    pub(crate) low: bool,
}

impl Transform {
    pub(crate) fn apply(self, table: &mut Table, columns: Range<usize>) -> Result<()> {
        if self.prices {
            table.log_losses(&columns.clone().collect::<Vec<_>>())?;
        }
        if self.lower_tail || self.low {
            columns.for_each(|column| table.negate(column));
        }
        Ok(())
    }

    /// The factor between a fitted value and the one that the user sees.
    pub(crate) fn sign(self) -> f64 {
        if self.low { -1.0 } else { 1.0 }
    }

    /// How the values stand in the fit, for a figure that shows them so.
    pub(crate) fn as_fitted(self) -> Self {
        Self {
            lower_tail: self.lower_tail || self.low,
            low: false,
            ..self
        }
    }

    pub(crate) fn unit(self) -> Unit {
        if self.prices {
            Unit::Percent
        } else {
            Unit::Plain
        }
    }

    /// What a column has become, such as `USD log-loss`.
    pub(crate) fn name(self, column: &str) -> String {
        match (self.prices, self.lower_tail) {
            (true, false) => format!("{column} log-loss"),
            (true, true) => format!("{column} log-gain"),
            (false, true) => format!("negated {column}"),
            (false, false) => column.into(),
        }
    }

    pub(crate) fn axis(self, column: &str) -> Axis {
        self.unit().axis(self.as_fitted().name(column))
    }
}
