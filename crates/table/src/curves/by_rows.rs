//! Blocks of a fixed number of returns.

use super::{CurvePairs, no_curves};
use crate::note::counted;
use crate::{Note, Result, Table, Times};

pub(super) fn cut(
    table: &Table,
    columns: [usize; 2],
    rows: usize,
    gap: usize,
) -> Result<CurvePairs> {
    if rows < 2 {
        return Err(no_curves("a curve needs at least 2 rows"));
    }
    let mut losses = table.select(&columns);
    losses.log_losses(&[0, 1])?;
    losses.drop_incomplete()?;

    let blocks = losses.row_count() / rows;
    let stride = gap.saturating_add(2);
    let starts: Vec<usize> = (0..blocks.saturating_sub(1))
        .step_by(stride)
        .map(|block| block * rows)
        .collect();
    if starts.is_empty() {
        let returns = counted(losses.row_count(), "return");
        return Err(no_curves(&format!(
            "{returns} do not fill two blocks of {rows}"
        )));
    }
    let curve = |&start: &usize| {
        losses.column(0)[start..][..rows]
            .iter()
            .map(|loss| 0.0 - loss)
    };
    let response = |&start: &usize| {
        losses.column(1)[start + rows..][..rows]
            .iter()
            .fold(0.0, |most, loss| loss.abs().max(most))
    };
    let dropped = losses
        .row_count()
        .div_ceil(rows)
        .saturating_sub(starts.len().saturating_mul(stride));

    let mut notes = losses.notes().to_vec();
    notes.push(Note::new(
        "dropped_blocks",
        format!("dropped {} at the end", counted(dropped, "block")),
    ));
    Ok(CurvePairs {
        grid: (1..=rows).map(|row| row as f64).collect(),
        values: starts.iter().flat_map(curve).collect(),
        responses: starts.iter().map(response).collect(),
        times: losses
            .times()
            .map(|times| Times::new(starts.iter().map(|&row| times.instants[row]).collect())),
        dropped,
        notes,
    })
}
