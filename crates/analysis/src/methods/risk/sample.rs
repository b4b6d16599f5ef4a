//! The rows that candidates are fitted on, and the points that they are asked about.

use evt_core::{Claims, Matrix, Result, random::Stream, summary};
use flexreg::Covariate;
use serde::{Deserialize, Serialize};

use crate::frame::{Coding, Schema};

/// A point in both of the forms that candidates take.
pub(super) struct Point {
    /// A value per covariate, with NaN for one that is missing or unseen.
    pub(super) coded: Vec<f64>,
    /// The terms of a linear model, with no gaps.
    pub(super) terms: Vec<f64>,
}

/// Makes points of coded rows.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub(super) struct Encoder {
    pub(super) schema: Schema,
    /// What stands in for a missing number or date: its median.
    fills: Vec<f64>,
}

impl Encoder {
    pub(super) fn new(schema: &Schema, columns: &[Vec<f64>]) -> Self {
        let fill = |column: &Vec<f64>| {
            let present: Vec<f64> = column.iter().copied().filter(|v| !v.is_nan()).collect();
            if present.is_empty() {
                0.0
            } else {
                summary::median(&present)
            }
        };
        Self {
            schema: schema.clone(),
            fills: columns.iter().map(fill).collect(),
        }
    }

    pub(super) fn point(&self, row: impl IntoIterator<Item = f64>) -> Point {
        let (mut coded, mut filled, mut terms) = (Vec::new(), Vec::new(), Vec::new());
        for ((value, covariate), &fill) in row
            .into_iter()
            .zip(self.schema.covariates())
            .zip(&self.fills)
        {
            let is_category = matches!(covariate.coding, Coding::Category(_));
            coded.push(if is_category && value < 0.0 {
                f64::NAN
            } else {
                value
            });
            filled.push(if value.is_nan() && !is_category {
                fill
            } else {
                value
            });
        }
        self.schema.expand(filled, &mut terms);
        Point { coded, terms }
    }
}

/// Rows of a response and its coded covariates.
pub(super) struct Sample {
    pub(super) encoder: Encoder,
    pub(super) columns: Vec<Vec<f64>>,
    pub(super) response: Vec<f64>,
    pub(super) limits: Option<Vec<f64>>,
    pub(super) deductibles: Option<Vec<f64>>,
    pub(super) is_series: bool,
}

impl Sample {
    pub(super) fn len(&self) -> usize {
        self.response.len()
    }

    pub(super) fn coded(&self, row: usize) -> impl Iterator<Item = f64> {
        self.columns.iter().map(move |column| column[row])
    }

    pub(super) fn point(&self, row: usize) -> Point {
        self.encoder.point(self.coded(row))
    }

    pub(super) fn limit(&self, row: usize) -> f64 {
        self.limits
            .as_ref()
            .map_or(f64::INFINITY, |limits| limits[row])
    }

    /// Whether any value is cut off at a limit, or was seen only because it passed a deductible
    /// above the lowest.
    pub(super) fn is_incomplete(&self) -> bool {
        let varies = |deductibles: &Vec<f64>| deductibles.windows(2).any(|d| d[0] != d[1]);
        (0..self.len()).any(|row| self.response[row] >= self.limit(row))
            || self.deductibles.as_ref().is_some_and(varies)
    }

    /// The rows, or `most` of them drawn at random, in their order.
    pub(super) fn draw(&self, most: usize, seed: u64) -> Vec<usize> {
        let mut rows: Vec<usize> = (0..self.len()).collect();
        if rows.len() > most {
            Stream::new(seed, 0).shuffle(&mut rows);
            rows.truncate(most);
            rows.sort_unstable();
            rows.shrink_to_fit();
        }
        rows
    }

    pub(super) fn subset(&self, rows: &[usize]) -> Self {
        let pick = |values: &Vec<f64>| rows.iter().map(|&row| values[row]).collect();
        Self {
            encoder: self.encoder.clone(),
            columns: self.columns.iter().map(pick).collect(),
            response: pick(&self.response),
            limits: self.limits.as_ref().map(pick),
            deductibles: self.deductibles.as_ref().map(pick),
            is_series: self.is_series,
        }
    }

    pub(super) fn covariates(&self) -> Vec<Covariate<'_>> {
        let columns = self.encoder.schema.covariates().iter().zip(&self.columns);
        let covariates = columns.map(|(covariate, values)| match &covariate.coding {
            Coding::Number => Covariate::number(&covariate.name, values),
            Coding::Category(classes) => {
                Covariate::category(&covariate.name, values, classes.len())
            }
            Coding::Time { .. } => Covariate::time(&covariate.name, values),
        });
        covariates.collect()
    }

    /// The terms and the response of at most this many rows.
    pub(super) fn matrix(&self, most: usize, seed: u64) -> Result<(Matrix, Vec<f64>)> {
        let (rows, names) = (self.draw(most, seed), self.encoder.schema.terms());
        let mut terms = Vec::with_capacity(rows.len() * names.len());
        rows.iter()
            .for_each(|&row| terms.extend(self.point(row).terms));
        let matrix = Matrix::from_row_major(terms, rows.len(), names.len())?.with_names(names)?;
        Ok((matrix, rows.iter().map(|&row| self.response[row]).collect()))
    }

    pub(super) fn claims(&self) -> Result<Claims> {
        let mut claims = Claims::new(&self.response)?;
        if let Some(limits) = &self.limits {
            claims = claims.limits(limits)?;
        }
        match &self.deductibles {
            Some(deductibles) => claims.deductibles(deductibles),
            None => Ok(claims),
        }
    }
}
