//! Lagged covariates, in the alignment that a series model takes them.

use evt_core::Matrix;

use crate::{
    error::{Result, require},
    frame::Data,
    message::{flag_with, say},
    notice::Notice,
};

/// The last `lag` values of each covariate. The first serves the next forecast, and the rest wait.
#[derive(Debug, Clone, Default)]
pub(crate) struct Feed(pub(crate) Vec<Vec<f64>>);

impl Feed {
    /// The feed at the end of the data, and for each row the covariates of the row after it.
    pub(crate) fn start(data: &Data) -> Result<(Self, Option<Matrix>)> {
        require(
            data.schema.is_empty() || data.lag > 0,
            say![
                "a forecast can use only what was known before its period, and the covariates of \
                 a row were not";
                "add ", flag_with("lag", "1"),
            ],
        )?;
        let (feed, columns) = Self::shift(&data.covariates, &data.pending, data.response().len());
        let matrix = (!columns.is_empty()).then(|| data.schema.matrix(&columns));
        Ok((feed, matrix.transpose()?))
    }

    /// The same once these unlagged values have come.
    pub(super) fn after(&self, later: &[Vec<f64>]) -> Result<(Self, Option<Matrix>)> {
        let rows = later.first().map_or(0, Vec::len);
        if rows == 0 {
            return Ok((self.clone(), None));
        }
        let (feed, columns) = Self::shift(&self.0, later, rows);
        Ok((feed, Some(Matrix::from_columns(&columns)?)))
    }

    /// Says so if some of these values are missing.
    pub(super) fn gaps(columns: &[Vec<f64>]) -> Option<Notice> {
        let message =
            "a covariate is missing in some of the latest rows, so its last known value stands in";
        let is_incomplete = columns.iter().flatten().any(|value| value.is_nan());
        is_incomplete.then(|| Notice::new("covariate_carried", message))
    }

    /// Joins each column to its continuation, and cuts `rows` values from after its first.
    fn shift(earlier: &[Vec<f64>], later: &[Vec<f64>], rows: usize) -> (Self, Vec<Vec<f64>>) {
        let split = |(earlier, later): (&Vec<f64>, &Vec<f64>)| {
            let known = earlier.iter().chain(later).scan(f64::NAN, |last, &value| {
                *last = if value.is_nan() { *last } else { value };
                Some(*last)
            });
            (
                known.clone().skip(rows).collect(),
                known.skip(1).take(rows).collect(),
            )
        };
        let (waiting, columns) = earlier.iter().zip(later).map(split).unzip();
        (Self(waiting), columns)
    }
}
