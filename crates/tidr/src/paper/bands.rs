//! A tall matrix laid out for projection on a few directions.
//!
//! A general matrix product spends longer packing its operands than multiplying them when there
//! are only one or two directions. Here the packing is done once.

use multiversion::multiversion;
use nalgebra::DMatrix;

/// Rows whose sums stay in registers.
const BAND: usize = 32;

#[derive(Debug, Clone, Copy)]
#[repr(align(64))]
struct Strip([f64; BAND]);

/// For each band of rows, a strip of each column in turn, so that memory is read in order.
#[derive(Debug, Clone)]
pub(super) struct Bands {
    rows: usize,
    strips: Vec<Strip>,
}

impl Bands {
    pub(super) fn new(columns: &[&[f64]]) -> Self {
        let rows = columns[0].len();
        let mut strips = vec![Strip([0.0; BAND]); rows.div_ceil(BAND) * columns.len()];
        for (j, column) in columns.iter().enumerate() {
            for (band, values) in strips.chunks_mut(columns.len()).zip(column.chunks(BAND)) {
                band[j].0[..values.len()].copy_from_slice(values);
            }
        }
        Self { rows, strips }
    }

    /// Sets `projection` to the product with `directions`, one column after the other.
    pub(super) fn project(&self, directions: &DMatrix<f64>, projection: &mut Vec<f64>) {
        projection.resize(self.rows * directions.ncols(), 0.0);
        multiply(self, directions, projection);
    }
}

#[multiversion(targets("x86_64+avx512f", "x86_64+avx2"))]
fn multiply(bands: &Bands, directions: &DMatrix<f64>, product: &mut [f64]) {
    let (rows, width) = (bands.rows, directions.nrows());
    for (band, first) in bands
        .strips
        .chunks_exact(width)
        .zip((0..rows).step_by(BAND))
    {
        for (j, direction) in directions.as_slice().chunks_exact(width).enumerate() {
            let mut sums = [0.0; BAND];
            for (weight, strip) in direction.iter().zip(band) {
                // Otherwise the compiler vectorises across the columns, with slow gathers.
                let Strip(values) = std::hint::black_box(strip);
                for (sum, value) in sums.iter_mut().zip(values) {
                    *sum += weight * value;
                }
            }
            let rest = &mut product[j * rows + first..(j + 1) * rows];
            match rest.first_chunk_mut() {
                Some(whole) => *whole = sums,
                None => rest.copy_from_slice(&sums[..rows - first]),
            }
        }
    }
}
