//! What is done to the response columns.

use std::ops::Range;

use evt_report::Axis;
use evt_table::Table;

use crate::{error::Result, wording::Unit};

#[derive(Debug, Clone, Copy)]
pub(crate) struct Transform {
    pub(crate) prices: bool,
    pub(crate) lower_tail: bool,
}

impl Transform {
    pub(crate) fn apply(self, table: &mut Table, columns: Range<usize>) -> Result<()> {
        if self.prices {
            table.log_losses(&columns.clone().collect::<Vec<_>>())?;
        }
        if self.lower_tail {
            columns.for_each(|column| table.negate(column));
        }
        Ok(())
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
        self.unit().axis(self.name(column))
    }
}
