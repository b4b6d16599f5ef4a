//! The covariates of a table, with and without their values.

use std::collections::BTreeMap;

use evt_core::{Matrix, Result, check, summary};

use crate::covariate::{Coding, Covariate};

/// The share of the rows, on each side of a quantile, that are averaged to stand for it.
const NEAR: f64 = 0.025;

/// What each covariate of a table is.
#[derive(Debug, Clone, Default)]
pub struct Schema(Vec<Covariate>);

impl FromIterator<Covariate> for Schema {
    fn from_iter<I: IntoIterator<Item = Covariate>>(covariates: I) -> Self {
        Self(covariates.into_iter().collect())
    }
}

impl Schema {
    /// The covariates, in the order of a point.
    pub fn covariates(&self) -> &[Covariate] {
        &self.0
    }

    /// Whether there are none.
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// Whether none is a category or a date.
    pub fn is_numeric(&self) -> bool {
        self.0
            .iter()
            .all(|one| matches!(one.coding, Coding::Number))
    }

    /// Their names.
    pub fn names(&self) -> Vec<String> {
        self.0.iter().map(|one| one.name.clone()).collect()
    }

    /// The names of the terms of a linear model, such as `region=North` or `date.trend`.
    pub fn terms(&self) -> Vec<String> {
        self.0.iter().flat_map(Covariate::terms).collect()
    }

    /// Appends the terms of a point. A missing or unknown level is the average one.
    pub fn expand(&self, point: impl IntoIterator<Item = f64>, terms: &mut Vec<f64>) {
        for (covariate, value) in self.0.iter().zip(point) {
            covariate.expand(value, terms);
        }
    }

    /// The point that has these terms.
    ///
    /// # Panics
    /// If they are too few.
    pub fn contract(&self, mut terms: &[f64]) -> Vec<f64> {
        let coded = |covariate: &Covariate| {
            let (own, others) = terms.split_at(covariate.width());
            terms = others;
            covariate.contract(own)
        };
        self.0.iter().map(coded).collect()
    }

    /// The terms of coded columns, which must have no missing number or date.
    pub fn matrix(&self, columns: &[Vec<f64>]) -> Result<Matrix> {
        let (terms, rows) = (self.terms(), columns.first().map_or(0, Vec::len));
        self.check(columns, rows)?;
        if self.is_numeric() {
            return Matrix::from_columns(columns)?.with_names(terms);
        }
        let mut values = Vec::with_capacity(rows * terms.len());
        for row in 0..rows {
            self.expand(columns.iter().map(|column| column[row]), &mut values);
        }
        Matrix::from_row_major(values, rows, terms.len())?.with_names(terms)
    }

    /// The [centre](Covariate::centre) of the rows around each of these quantiles of a `score`.
    /// Quantiles of the covariates taken one by one could lie far from any row, or all have the same
    /// score. `point` gives the coded values of a row.
    pub fn centres_along<const N: usize>(
        &self,
        score: &[f64],
        shares: [f64; N],
        point: impl Fn(usize) -> Vec<f64>,
    ) -> [Vec<f64>; N] {
        let order = summary::decreasing_order(score);
        let rank = |share: f64| (1.0 - share.clamp(0.0, 1.0)) * order.len() as f64;
        shares.map(|share| {
            let near = &order[rank(share + NEAR) as usize..rank(share - NEAR).ceil() as usize];
            let rows: Vec<_> = near.iter().map(|&row| point(row)).collect();
            let centre =
                |(at, one): (usize, &Covariate)| one.centre(rows.iter().map(|row| row[at]));
            self.0.iter().enumerate().map(centre).collect()
        })
    }

    /// Refuses columns that are not one for each covariate, of so many rows.
    pub(crate) fn check(&self, columns: &[Vec<f64>], rows: usize) -> Result<()> {
        check::length("the list of columns", columns.len(), self.0.len())?;
        let mut named = self.0.iter().zip(columns);
        named.try_for_each(|(one, column)| check::length(&one.name, column.len(), rows))
    }
}

/// Named columns of covariates. NaN marks a missing value, which does not cost the row.
#[derive(Debug, Clone, Default)]
pub struct Covariates {
    pub(crate) schema: Schema,
    pub(crate) columns: Vec<Vec<f64>>,
}

impl Covariates {
    /// No columns as yet.
    pub fn new() -> Self {
        Self::default()
    }

    /// From a column for each covariate, coded as it says.
    pub fn coded(schema: Schema, columns: Vec<Vec<f64>>) -> Self {
        Self { schema, columns }
    }

    /// Adds a quantity.
    #[must_use]
    pub fn number(self, name: &str, values: Vec<f64>) -> Self {
        self.with(Covariate::number(name), values)
    }

    /// Adds a category, from each row's label.
    ///
    /// # Errors
    /// As for [`Covariate::category`].
    pub fn category(self, name: &str, labels: &[impl AsRef<str>]) -> Result<Self> {
        let mut counts = BTreeMap::new();
        for label in labels {
            *counts.entry(label.as_ref()).or_default() += 1;
        }
        let covariate = Covariate::category(name, counts)?;
        let codes = covariate.codes(labels);
        Ok(self.with(covariate, codes))
    }

    /// Adds dates, in seconds since 1970.
    #[must_use]
    pub fn time(self, name: &str, seconds: Vec<f64>) -> Self {
        self.with(Covariate::time(name, &seconds), seconds)
    }

    /// What each column is.
    pub fn schema(&self) -> &Schema {
        &self.schema
    }

    /// The coded values of each.
    pub fn columns(&self) -> &[Vec<f64>] {
        &self.columns
    }

    /// The point of one row.
    ///
    /// # Panics
    /// If there is no such row.
    pub fn point(&self, row: usize) -> Vec<f64> {
        self.columns.iter().map(|column| column[row]).collect()
    }

    fn with(mut self, covariate: Covariate, values: Vec<f64>) -> Self {
        self.schema.0.push(covariate);
        self.columns.push(values);
        self
    }
}
