//! What every kind of workbook offers.

use std::ops::ControlFlow;

use crate::Result;
use crate::record::Typed;

/// Is given a 0-based row and column, and the cell there.
pub(super) type Visit<'a> = dyn FnMut(u32, usize, Typed<'_>) -> Result<ControlFlow<()>> + 'a;

pub(super) trait Book {
    /// The name of each sheet, and whether it is a visible one of cells.
    fn sheets(&self) -> Vec<(String, bool)>;

    /// Visits the cells that hold anything, row by row.
    fn cells(&mut self, sheet: &str, visit: &mut Visit<'_>) -> Result<()>;
}
