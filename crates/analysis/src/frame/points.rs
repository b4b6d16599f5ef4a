//! The values of the covariates at which risk is estimated.

use evt_core::Error;
use evt_table::Kind;

use risk::{Coding, Schema};

use super::{clock::Clock, inputs::NewRows, schema};
use crate::notice::{Notice, Remarks};

#[derive(Debug, Default)]
pub(crate) struct Points {
    pub(crate) schema: Schema,
    /// A coded column per covariate. NaN is a missing value, which fails that point alone.
    pub(super) columns: Vec<Vec<f64>>,
    /// How the user's own table held each column, which names its unseen levels.
    pub(super) kinds: Vec<Kind>,
    /// Empty for the user's own points, which go by their numbers.
    pub(super) labels: Vec<String>,
    /// Each point's row in the user's table, if that was split into groups.
    pub(super) numbers: Vec<usize>,
    /// The point that the summary leads with.
    pub(crate) featured: usize,
    /// Where the points come from.
    pub(crate) origin: String,
    pub(crate) remarks: Remarks,
}

impl Points {
    pub(crate) fn new(NewRows { table, source }: NewRows, schema: &Schema, clock: Clock) -> Self {
        let kinds: Vec<_> = (0..table.names().len())
            .map(|column| table.kind(column).clone())
            .collect();
        let mut remarks = Remarks::from_notes(table.notes());
        let mismatch = clock.mismatch(&remarks);
        remarks.warnings.extend(mismatch);
        let numbers = table.origins().to_vec();
        let mut columns = table.into_columns();
        schema::recode(schema, &kinds, &mut columns);
        Self {
            schema: schema.clone(),
            columns,
            kinds,
            numbers,
            origin: format!("the rows of {source}, numbered from 0"),
            remarks,
            ..Self::default()
        }
    }

    pub(crate) fn count(&self) -> usize {
        self.columns.first().map_or(0, Vec::len)
    }

    /// What the user knows a point by.
    pub(crate) fn number(&self, point: usize) -> usize {
        self.numbers.get(point).copied().unwrap_or(point)
    }

    /// The point's coded values. An unseen level is negative.
    pub(crate) fn coded(&self, point: usize) -> impl Iterator<Item = f64> + Clone {
        self.columns.iter().map(move |column| column[point])
    }

    /// The point's terms, with NaN for a number that it lacks.
    pub(crate) fn terms(&self, point: usize) -> Vec<f64> {
        let mut terms = Vec::new();
        self.schema.expand(self.coded(point), &mut terms);
        terms
    }

    /// A warning for each level of the point that the fitted rows did not have.
    pub(crate) fn unseen_levels(&self, point: usize) -> impl Iterator<Item = Notice> {
        let cells = self
            .schema
            .covariates()
            .iter()
            .zip(&self.kinds)
            .zip(self.coded(point));
        cells.filter_map(
            move |((covariate, kind), code)| match (&covariate.coding, kind) {
                (Coding::Category(_), Kind::Category(levels)) if code < 0.0 => {
                    let (name, level) = (&covariate.name, &levels[(-1.0 - code) as usize]);
                    let message = format!(
                        "no fitted row has {name} = {level}, so it is taken as an average level"
                    );
                    Some(Notice {
                        point: Some(point),
                        ..Notice::new("unseen_level", message)
                    })
                }
                _ => None,
            },
        )
    }

    /// Whether the points were chosen for the user, who then needs to be told their values.
    pub(crate) fn are_typical(&self) -> bool {
        !self.labels.is_empty()
    }

    pub(crate) fn label(&self, point: usize) -> String {
        self.labels
            .get(point)
            .cloned()
            .unwrap_or_else(|| self.number(point).to_string())
    }

    /// The point within a sentence, such as `the median point (VIX = 17.80)`.
    pub(crate) fn phrase(&self, point: usize) -> String {
        let label = self.labels.get(point);
        let name = label.map_or_else(
            || format!("point {}", self.number(point)),
            |label| format!("the {label} point"),
        );
        match (self.schema.covariates(), self.coded(point).next()) {
            ([covariate], Some(value)) if !value.is_nan() => {
                format!(
                    "{name} ({} = {})",
                    covariate.name,
                    schema::show(covariate, value)
                )
            }
            _ => name,
        }
    }
}

/// Replaces `terms` by those of a coded point, if it has all its values.
pub(crate) fn expand(
    schema: &Schema,
    mut point: impl Iterator<Item = f64> + Clone,
    terms: &mut Vec<f64>,
) -> evt_core::Result<()> {
    terms.clear();
    schema.expand(point.clone(), terms);
    match point.position(f64::is_nan) {
        Some(column) => {
            let name = &schema.covariates()[column].name;
            Err(Error::unsuitable(
                format!("{name} is missing"),
                "fill it in",
            ))
        }
        None => Ok(()),
    }
}
