//! The benchmark that assumes no model.

use evt_core::{Error, Matrix, Result, Tail, TailFit, check, summary};

/// By default one row in this many is a neighbour, so that more data give a longer tail.
const ROWS_PER_NEIGHBOUR: usize = 10;
/// The paper's number of neighbours, below which the default never goes.
const PAPER_NEIGHBOURS: usize = 100;
/// The paper's k among them.
const PAPER_TAIL_SIZE: usize = 20;

/// The tail of the responses whose covariates are nearest to a point.
///
/// It needs no model, and pays with a small sample and a bias from neighbours that are not near.
#[derive(Debug, Clone)]
pub struct NearestNeighbours {
    published: bool,
    neighbours: Option<usize>,
    tail: Tail,
}

impl NearestNeighbours {
    /// The nearest tenth of the rows, and at least 100, with each covariate in standard deviations.
    pub fn new() -> Self {
        Self {
            published: false,
            neighbours: None,
            tail: Tail::new(),
        }
    }

    /// Benchmark B1 of the paper: 100 neighbours in the covariates' own units, and `k = 20`.
    pub fn paper() -> Self {
        Self {
            published: true,
            neighbours: Some(PAPER_NEIGHBOURS),
            tail: Tail::paper().tail_size(PAPER_TAIL_SIZE),
        }
    }

    /// Sets the number of neighbours.
    #[must_use]
    pub fn neighbours(self, count: usize) -> Self {
        Self {
            neighbours: Some(count),
            ..self
        }
    }

    /// Replaces the settings of the tail step.
    #[must_use]
    pub fn tail(self, tail: Tail) -> Self {
        Self { tail, ..self }
    }

    /// Fits the tail of the response near `point`. Of rows equally far, the earlier ones are taken.
    pub fn fit_at(&self, covariates: &Matrix, response: &[f64], point: &[f64]) -> Result<TailFit> {
        check::length("the response", response.len(), covariates.row_count())?;
        check::finite("the response", response)?;
        check::length("the point", point.len(), covariates.column_count())?;
        check::finite("the point", point)?;
        let usual = (response.len() / ROWS_PER_NEIGHBOUR).max(PAPER_NEIGHBOURS);
        let count = self.neighbours.unwrap_or(usual);
        if count == 0 || count > response.len() {
            let allowed = format!("from 1 to the number of rows, {}", response.len());
            return Err(Error::out_of_range(
                "the number of neighbours",
                count as f64,
                allowed,
            ));
        }
        let unit = |column: usize| {
            let values = covariates.column(column);
            check::varies(&format!("covariate {}", covariates.name(column)), &values)?;
            Ok(if self.published {
                1.0
            } else {
                summary::standard_deviation(&values)
            })
        };
        let units = (0..point.len()).map(unit).collect::<Result<Vec<f64>>>()?;
        let distance = |row: &[f64]| -> f64 {
            row.iter()
                .zip(point)
                .zip(&units)
                .map(|((x, p), unit)| ((x - p) / unit).powi(2))
                .sum()
        };
        let mut rows: Vec<(f64, usize)> = covariates.rows().map(distance).zip(0..).collect();
        rows.select_nth_unstable_by(count - 1, |a, b| a.0.total_cmp(&b.0).then(a.1.cmp(&b.1)));
        let nearest: Vec<f64> = rows[..count].iter().map(|row| response[row.1]).collect();
        self.tail.fit(&nearest)
    }
}

impl Default for NearestNeighbours {
    fn default() -> Self {
        Self::new()
    }
}
