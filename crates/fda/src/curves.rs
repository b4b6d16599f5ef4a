//! A sample of curves.

use evt_core::{Error, Matrix, Result, check, linalg};

use crate::Grid;

/// One curve per observation, all on the same grid.
#[derive(Debug, Clone, PartialEq)]
pub struct Curves {
    grid: Grid,
    values: Matrix,
}

impl Curves {
    /// Curves with a row of `values` per observation and a column per node of `grid`.
    pub fn new(grid: Grid, values: Matrix) -> Result<Self> {
        check::length("each curve", values.column_count(), grid.size())?;
        Ok(Self { grid, values })
    }

    /// Curves on evenly spaced nodes.
    pub fn uniform(values: Matrix) -> Result<Self> {
        Self::new(Grid::uniform(values.column_count())?, values)
    }

    /// Observations that hold one of these curves and then the matching one of `other`.
    pub fn join(&self, other: &Self) -> Result<Self> {
        check::length("the second list of curves", other.count(), self.count())?;
        let grid = self.grid.clone().join(other.grid.clone());
        let mut values = Vec::with_capacity(self.count() * grid.size());
        for (first, second) in self.values.rows().zip(other.values.rows()) {
            values.extend_from_slice(first);
            values.extend_from_slice(second);
        }
        let values = Matrix::from_row_major(values, self.count(), grid.size())?;
        Self::new(grid, values)
    }

    /// A copy of the observations at these 0-based rows.
    pub fn select(&self, rows: &[usize]) -> Result<Self> {
        if let Some(&row) = rows.iter().find(|&&row| row >= self.count()) {
            let allowed = format!("below the number of curves, {}", self.count());
            return Err(Error::out_of_range("the row", row as f64, allowed));
        }
        let rows: Vec<&[f64]> = rows.iter().map(|&row| self.values.row(row)).collect();
        Self::new(self.grid.clone(), Matrix::from_rows(&rows)?)
    }

    /// The number of observations, n.
    pub fn count(&self) -> usize {
        self.values.row_count()
    }

    /// The grid.
    pub fn grid(&self) -> &Grid {
        &self.grid
    }

    /// The values, a row per observation.
    pub fn values(&self) -> &Matrix {
        &self.values
    }

    /// The mean curve.
    pub fn mean(&self) -> Vec<f64> {
        let share = (self.count() as f64).recip();
        let mut mean = vec![0.0; self.grid.size()];
        for curve in self.values.rows() {
            linalg::add_scaled(&mut mean, share, curve);
        }
        mean
    }

    /// `⟨Xᵢ, direction⟩` for each observation.
    pub fn scores(&self, direction: &[f64]) -> Result<Vec<f64>> {
        let loadings = self.grid.loadings(direction)?;
        let score = |curve| linalg::dot(curve, &loadings);
        let scores: Vec<f64> = self.values.rows().map(score).collect();
        check::finite("the list of scores", &scores)?;
        Ok(scores)
    }

    /// Refuses curves that are all the same.
    pub fn check_varies(&self) -> Result<()> {
        let first = self.values.row(0);
        if self.values.rows().all(|curve| curve == first) {
            let cause = "all the curves are the same";
            return Err(Error::unsuitable(cause, "use curves that differ"));
        }
        Ok(())
    }
}
