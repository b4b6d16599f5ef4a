//! Tail dimension reduction (Gardes, 2018).
//!
//! If the basis carries all that the covariates say about the tail, then within a window the
//! exceedances are spread evenly along every further direction.

use evt_core::{Error, Result, linalg, summary};
use multiversion::multiversion;
use nalgebra::DMatrix;

use super::{
    hill::Tuning,
    sample::RescaledSample,
    search::Cost,
    windows::{self, BATCH, WORD, Windows},
};

/// Each further direction doubles the number of cells.
const MOST_FURTHER_DIRECTIONS: usize = 8;

pub(super) fn check(width: usize, dimension: usize) -> Result<()> {
    let further = width - dimension;
    if further > MOST_FURTHER_DIRECTIONS {
        return Err(Error::unsuitable(
            format!("TDR would split each window into 2^{further} cells"),
            format!(
                "use at most {MOST_FURTHER_DIRECTIONS} more covariates than directions, or \
                 another reduction"
            ),
        ));
    }
    Ok(())
}

/// The sum over cells of the squared mean discrepancy.
#[derive(Debug, Clone, Default)]
pub(super) struct TdrCost {
    windows: Windows,
    /// For each further direction, the rows below each window's median.
    halves: Vec<Windows>,
    cells: Vec<u64>,
}

impl Cost for TdrCost {
    fn cost(&mut self, sample: &RescaledSample, basis: &DMatrix<f64>, projection: &[f64]) -> f64 {
        let rows = sample.rows();
        let tuning = sample.tuning(basis.ncols());
        let further = sample.project(&complement(basis));
        let axes: Vec<Axis> = further
            .chunks(rows)
            .map(|v| Axis::new(v, projection))
            .collect();
        self.halves.resize_with(axes.len(), Windows::default);

        let mut totals = vec![0.0; 1 << axes.len()];
        let mut usable = 0;
        for centres in sample.centres.chunks(BATCH) {
            let centre = |index: usize, j: usize| projection[j * rows + centres[index]];
            for (axis, half) in axes.iter().zip(&mut self.halves) {
                half.around(
                    &axis.projection,
                    rows,
                    centres.len(),
                    centre,
                    tuning.bandwidth,
                );
                let median = |(index, &row): (usize, &usize)| {
                    half.remove(index, axis.ranks[row]);
                    axis.median(half.set(index))
                };
                let medians: Vec<f64> = centres.iter().enumerate().map(median).collect();
                half.under(axis.values, &medians);
            }
            self.windows
                .around(projection, rows, centres.len(), centre, tuning.bandwidth);
            for (index, &row) in centres.iter().enumerate() {
                self.windows.remove(index, row);
                let responses = &sample.responses.values;
                usable += usize::from(add_discrepancies(
                    self,
                    index,
                    responses,
                    tuning,
                    &mut totals,
                ));
            }
        }
        if usable == 0 {
            return f64::MAX;
        }
        totals
            .iter()
            .map(|total| (total / usable as f64).powi(2))
            .sum()
    }
}

/// Adds each cell's exceedance share over α, less 1. Returns whether the window was large enough.
#[multiversion(targets("x86_64+avx512f+avx512vpopcntdq+popcnt", "x86_64+avx2+popcnt"))]
fn add_discrepancies(
    scratch: &mut TdrCost,
    index: usize,
    responses: &[f64],
    tuning: Tuning,
    totals: &mut [f64],
) -> bool {
    let window = scratch.windows.set(index);
    let tail_size = tuning.tail_size(windows::size(window));
    let Some(threshold_row) = tail_size.and_then(|size| windows::member(window, size)) else {
        return false;
    };
    let exceeding = responses.partition_point(|&value| value > responses[threshold_row]);

    let cells = &mut scratch.cells;
    cells.clear();
    cells.extend_from_slice(window);
    for half in &scratch.halves {
        let length = cells.len();
        cells.extend_from_within(..);
        let (lower, upper) = cells.split_at_mut(length);
        for (lower, upper) in lower
            .chunks_mut(window.len())
            .zip(upper.chunks_mut(window.len()))
        {
            for ((lower, upper), below) in lower.iter_mut().zip(upper).zip(half.set(index)) {
                *lower &= below;
                *upper &= !below;
            }
        }
    }
    for (total, cell) in totals.iter_mut().zip(cells.chunks(window.len())) {
        let members = windows::size(cell);
        let partial = cell[exceeding / WORD] & ((1 << (exceeding % WORD)) - 1);
        let above = windows::size(&cell[..exceeding / WORD]) + partial.count_ones() as usize;
        if members > 0 {
            *total += above as f64 / (tuning.tail_fraction * members as f64) - 1.0;
        }
    }
    true
}

/// The rows sorted along one further direction, where a window's median is its middle member.
struct Axis<'a> {
    values: &'a [f64],
    order: Vec<usize>,
    ranks: Vec<usize>,
    projection: Vec<f64>,
}

impl<'a> Axis<'a> {
    fn new(values: &'a [f64], projection: &[f64]) -> Self {
        let order = summary::decreasing_order(values);
        let mut ranks = vec![0; order.len()];
        for (rank, &row) in order.iter().enumerate() {
            ranks[row] = rank;
        }
        let mut sorted = Vec::with_capacity(projection.len());
        for coordinate in projection.chunks(values.len()) {
            sorted.extend(order.iter().map(|&row| coordinate[row]));
        }
        Self {
            values,
            order,
            ranks,
            projection: sorted,
        }
    }

    /// The upper median; any value will do for an empty window, which is left out.
    fn median(&self, set: &[u64]) -> f64 {
        let middle = windows::member(set, windows::size(set).saturating_sub(1) / 2);
        self.values[self.order[middle.unwrap_or(0)]]
    }
}

/// The directions that complete an orthonormal basis.
fn complement(basis: &DMatrix<f64>) -> DMatrix<f64> {
    let (width, dimension) = basis.shape();
    let further = linalg::complement(basis.as_slice(), width);
    DMatrix::from_vec(width, width - dimension, further)
}

#[cfg(test)]
mod tests {
    use evt_core::random::Stream;
    use sim::tidr::Design;

    use super::*;
    use crate::{Tidr, subspace};

    /// The criterion straight from its definition.
    fn plain_cost(sample: &RescaledSample, basis: &DMatrix<f64>) -> f64 {
        let tuning = sample.tuning(basis.ncols());
        let along = &sample.covariates * basis;
        let further = &sample.covariates * complement(basis);
        let mut totals = vec![0.0; 1 << further.ncols()];
        for &centre in &sample.centres {
            let near = |&i: &usize| (along.row(i) - along.row(centre)).amax() <= tuning.bandwidth;
            let window: Vec<usize> = (0..sample.rows())
                .filter(near)
                .filter(|&i| i != centre)
                .collect();
            let mut cells = vec![0; window.len()];
            for (bit, axis) in further.column_iter().enumerate() {
                let values: Vec<f64> = window.iter().map(|&i| axis[i]).collect();
                let median = summary::median(&values);
                for (cell, &value) in cells.iter_mut().zip(&values) {
                    *cell |= usize::from(value >= median) << bit;
                }
            }
            let top = &cells[..tuning.tail_size(window.len()).unwrap()];
            for (cell, total) in totals.iter_mut().enumerate() {
                let count = |rows: &[usize]| rows.iter().filter(|&&c| c == cell).count() as f64;
                *total += count(top) / count(&cells) / tuning.tail_fraction - 1.0;
            }
        }
        totals
            .iter()
            .map(|total| (total / sample.centres.len() as f64).powi(2))
            .sum()
    }

    #[test]
    fn the_criterion_equals_its_definition() {
        let mut stream = Stream::new(1, 0);
        let (x, y) = Design::published(1, 4)
            .unwrap()
            .sample(1_000, &mut stream)
            .unwrap();
        let sample = RescaledSample::new(
            &Tidr::paper(),
            &crate::domain::Domain::of(&x).unwrap(),
            &x,
            &y,
        )
        .unwrap();
        for dimension in [1, 2] {
            let random = DMatrix::from_fn(4, dimension, |_, _| stream.normal());
            let basis = subspace::orthonormalise(random).unwrap();
            assert!(basis.tr_mul(&complement(&basis)).amax() < 1e-14);
            let fast = TdrCost::default().cost(&sample, &basis, &sample.project(&basis));
            assert!((fast / plain_cost(&sample, &basis) - 1.0).abs() < 1e-10);
        }
    }
}
