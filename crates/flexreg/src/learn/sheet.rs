//! The features of the rows that a predictor is learnt from.

use crate::covariate::Covariate;
use crate::surface::{Axis, BINS, Feature, Form, Layout, Predictor, Reading, Term};

/// Curves and surfaces are screened on this many cells of a number.
const CELLS: usize = 32;

/// The highest frequency of a curve.
const CURVE_FREQUENCY: u8 = 16;

pub(crate) struct Sheet {
    pub(super) rows: usize,
    /// A step leaves at least this share of the weight on each side.
    pub(super) least_share: f64,
    pub(super) columns: Vec<Column>,
}

/// One feature, row by row and cell by cell.
pub(super) struct Column {
    pub(super) feature: Feature,
    pub(super) axis: Axis,
    pub(super) readings: Vec<Reading>,
    /// The cell of each row. The last cell holds the missing values.
    pub(super) cells: Vec<u8>,
    /// The mean reading of each cell.
    pub(super) centres: Vec<Reading>,
    /// Each function of the axis at those centres.
    pub(super) functions: Vec<Vec<f64>>,
}

impl Sheet {
    pub(crate) fn new(layout: &Layout, covariates: &[Covariate], rows: &[usize]) -> Self {
        let mut columns = vec![Vec::new(); layout.features.len()];
        columns.iter_mut().for_each(|c| c.reserve_exact(rows.len()));
        let mut readings = Vec::new();
        for &row in rows {
            layout.read(|column| covariates[column].values[row], &mut readings);
            for (column, &reading) in columns.iter_mut().zip(&readings) {
                column.push(reading);
            }
        }
        let mut sheet = Self {
            rows: rows.len(),
            least_share: 0.0,
            columns: Vec::new(),
        };
        for (feature, readings) in layout.features.iter().zip(columns) {
            sheet.push(feature, readings);
        }
        sheet
    }

    pub(crate) fn with_least_side(self, least_share: f64) -> Self {
        Self {
            least_share,
            ..self
        }
    }

    /// The value of a predictor at each row.
    pub(crate) fn values(&self, predictor: &Predictor) -> Vec<f64> {
        let readings = |row: usize| {
            self.columns
                .iter()
                .map(|c| c.readings[row])
                .collect::<Vec<_>>()
        };
        (0..self.rows)
            .map(|row| predictor.value(&readings(row)))
            .collect()
    }

    pub(crate) fn push(&mut self, feature: &Feature, readings: Vec<Reading>) {
        let at = self.columns.len();
        let (axis, count, bins_per_cell) = match feature.form {
            Form::Levels(levels) => (Axis::Levels(at, levels as u8), levels, 1),
            Form::Number(_) => (Axis::Cosines(at, 0), CELLS, BINS / CELLS),
            Form::Cycle(_) => (Axis::Harmonics(at, 0), CELLS, BINS / CELLS),
        };
        let axis = axis.up_to(CURVE_FREQUENCY);
        let cell = |reading: &Reading| (usize::from(reading.bin) / bins_per_cell).min(count) as u8;
        let cells: Vec<u8> = readings.iter().map(cell).collect();

        let mut centres = vec![Reading::MISSING; count + 1];
        let mut sizes = vec![0.0; count + 1];
        for (reading, &cell) in readings.iter().zip(&cells) {
            let (centre, size) = (&mut centres[cell as usize], &mut sizes[cell as usize]);
            *size += 1.0;
            centre.line += (reading.line - centre.line) / *size;
            centre.log += (reading.log - centre.log) / *size;
            centre.position += (reading.position - centre.position) / *size;
            centre.bin = reading.bin;
        }
        let functions = transposed(centres.len(), axis.len(), |cell, values| {
            axis.expand(centres[cell], values);
        });
        self.columns.push(Column {
            feature: feature.clone(),
            axis,
            readings,
            cells,
            centres,
            functions,
        });
    }

    /// The columns of a term.
    pub(super) fn expand(&self, term: &Term) -> Vec<Vec<f64>> {
        transposed(self.rows, term.width(), |row, values| {
            term.expand(|feature| self.columns[feature].readings[row], values);
        })
    }
}

/// The columns of the table whose rows `append` writes.
fn transposed(rows: usize, width: usize, append: impl Fn(usize, &mut Vec<f64>)) -> Vec<Vec<f64>> {
    const BAND: usize = 64;
    let mut columns: Vec<Vec<f64>> = (0..width).map(|_| Vec::with_capacity(rows)).collect();
    let mut band = Vec::new();
    for start in (0..rows).step_by(BAND) {
        band.clear();
        (start..rows.min(start + BAND)).for_each(|row| append(row, &mut band));
        for (at, column) in columns.iter_mut().enumerate() {
            column.extend(band.chunks_exact(width).map(|row| row[at]));
        }
    }
    columns
}
