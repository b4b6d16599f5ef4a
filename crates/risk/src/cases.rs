//! The rows that candidates are fitted on, and the points that they are asked about.

use std::sync::Arc;

use evt_core::{Matrix, Observations, Result, random::Stream, summary};

use crate::{covariate::Coding, levels::Shift, schema::Schema, trees::Trees};

/// A point in each of the forms that candidates take.
pub(crate) struct Point {
    /// A value per covariate, with NaN for one that is missing or unseen.
    pub(crate) coded: Vec<f64>,
    /// The terms of a linear model, with no gaps.
    pub(crate) terms: Vec<f64>,
    /// That of the trees that did not see it, if it is a fitted row.
    pub(crate) score: Option<f64>,
    /// What its rare levels add to the candidates' forecasts.
    pub(crate) shift: Shift,
}

/// Makes points of coded rows.
#[derive(Debug, Clone)]
pub(crate) struct Encoder {
    pub(crate) schema: Schema,
    /// What stands in for a missing number or date: its median.
    pub(crate) fills: Vec<f64>,
}

impl Encoder {
    pub(crate) fn new(schema: Schema, columns: &[Vec<f64>]) -> Self {
        let fill = |column: &Vec<f64>| {
            let present: Vec<f64> = column.iter().copied().filter(|v| !v.is_nan()).collect();
            if present.is_empty() {
                0.0
            } else {
                summary::median(&present)
            }
        };
        let fills = columns.iter().map(fill).collect();
        Self { schema, fills }
    }

    pub(crate) fn point(&self, row: impl IntoIterator<Item = f64>) -> Point {
        let (mut coded, mut terms) = (Vec::new(), Vec::new());
        let covariates = self.schema.covariates().iter().zip(&self.fills);
        for (value, (covariate, &fill)) in row.into_iter().zip(covariates) {
            let is_category = matches!(covariate.coding, Coding::Category(_));
            coded.push(if is_category && value < 0.0 {
                f64::NAN
            } else {
                value
            });
            covariate.expand(
                if value.is_nan() && !is_category {
                    fill
                } else {
                    value
                },
                &mut terms,
            );
        }
        Point {
            coded,
            terms,
            score: None,
            shift: Shift::default(),
        }
    }
}

/// Observations with their coded covariates.
pub(crate) struct Cases {
    pub(crate) encoder: Encoder,
    pub(crate) columns: Vec<Vec<f64>>,
    pub(crate) observations: Observations,
    /// Whether neighbouring rows may depend on each other.
    pub(crate) is_series: bool,
    /// Trees that were grown on these rows or on more, and the held-out score of each row.
    pub(crate) trees: Option<(Arc<Trees>, Vec<f64>)>,
}

impl Cases {
    pub(crate) fn len(&self) -> usize {
        self.response().len()
    }

    pub(crate) fn response(&self) -> &[f64] {
        self.observations.values()
    }

    pub(crate) fn coded(&self, row: usize) -> impl Iterator<Item = f64> {
        self.columns.iter().map(move |column| column[row])
    }

    pub(crate) fn point(&self, row: usize) -> Point {
        Point {
            score: self.trees.as_ref().map(|(_, scores)| scores[row]),
            ..self.encoder.point(self.coded(row))
        }
    }

    pub(crate) fn subset(&self, rows: &[usize]) -> Self {
        let pick = |values: &Vec<f64>| rows.iter().map(|&row| values[row]).collect();
        Self {
            encoder: self.encoder.clone(),
            columns: self.columns.iter().map(pick).collect(),
            observations: self.observations.pick(rows),
            is_series: self.is_series,
            trees: (self.trees.as_ref()).map(|(trees, scores)| (trees.clone(), pick(scores))),
        }
    }

    pub(crate) fn covariates(&self) -> Vec<flexreg::Covariate<'_>> {
        use flexreg::Covariate;
        let columns = self.encoder.schema.covariates().iter().zip(&self.columns);
        let covariates = columns.map(|(one, values)| match &one.coding {
            Coding::Number => Covariate::number(&one.name, values),
            Coding::Category(classes) => {
                Covariate::category(&one.name, values, classes.len().max(1))
            }
            Coding::Time { .. } => Covariate::time(&one.name, values),
        });
        covariates.collect()
    }

    /// The terms and the response of at most this many rows.
    pub(crate) fn matrix(&self, most: usize, seed: u64) -> Result<(Matrix, Vec<f64>)> {
        let (rows, names) = (draw(self.len(), most, seed), self.encoder.schema.terms());
        let mut terms = Vec::with_capacity(rows.len() * names.len());
        for &row in &rows {
            terms.extend(self.point(row).terms);
        }
        let matrix = Matrix::from_row_major(terms, rows.len(), names.len())?.with_names(names)?;
        Ok((
            matrix,
            rows.iter().map(|&row| self.response()[row]).collect(),
        ))
    }
}

/// So many rows, or `most` of them drawn at random, in their order.
pub(crate) fn draw(count: usize, most: usize, seed: u64) -> Vec<usize> {
    let mut rows = Vec::from_iter(0..count);
    if count > most {
        Stream::new(seed, 0).shuffle(&mut rows);
        rows.truncate(most);
        rows.sort_unstable();
        rows.shrink_to_fit();
    }
    rows
}
