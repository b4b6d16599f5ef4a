//! The way from a row of covariates to its features.

use evt_core::summary;

use super::{Feature, Form, Predictor, Reading, feature::Scale};
use crate::covariate::{Covariate, Kind};
use crate::response::Transform;

const DAY: f64 = 86_400.0;

/// The cycles of a date, with their names.
const CYCLES: [(f64, &str); 3] = [
    (365.2425 * DAY, "season"),
    (7.0 * DAY, "day of the week"),
    (DAY, "time of day"),
];

/// A cycle must come round this often to be told from a trend. It is under 2, as the last row of
/// two full rounds falls short of their end.
const FEWEST_ROUNDS: f64 = 1.9;

/// This share of the gaps between times must be shorter than this share of the period. Otherwise
/// the rows meet the cycle at about one phase.
const SHORT_GAPS: f64 = 0.1;
const LONGEST_GAP: f64 = 0.6;

/// The features of the covariates, followed by one for each index.
///
/// An *index* is an earlier fit used as a variable. A curve in it gives a single-index model, and
/// lets the scale or the tail follow the location at the price of one term.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Layout {
    pub(crate) features: Vec<Feature>,
    pub(crate) indices: Vec<Predictor>,
}

impl Layout {
    /// The features of the covariates that vary in `rows`.
    pub(crate) fn new(covariates: &[Covariate], rows: &[usize], transform: Transform) -> Self {
        let mut features = Vec::new();
        for (column, covariate) in covariates.iter().enumerate() {
            let values = || rows.iter().map(|&row| covariate.values[row]);
            // A trend must run on, whatever the scale.
            let is_short = transform == Transform::Log && covariate.kind == Kind::Number;
            let number = || Scale::new(values(), is_short).map(Form::Number);
            let forms: Vec<Form> = match covariate.kind {
                Kind::Number => number().into_iter().collect(),
                Kind::Category(levels) => vec![Form::Levels(levels)],
                Kind::Time => number()
                    .into_iter()
                    .chain(cycles(values().collect()))
                    .collect(),
            };
            let column = Some(column);
            features.extend(forms.into_iter().map(|form| Feature { column, form }));
        }
        let indices = Vec::new();
        Self { features, indices }
    }

    /// Adds an index that took these values, and returns its feature; `None` if they do not vary.
    pub(crate) fn add_index(&mut self, index: Predictor, values: &[f64]) -> Option<&Feature> {
        let form = Form::Number(Scale::new(values.iter().copied(), false)?);
        self.indices.push(index);
        self.features.push(Feature { column: None, form });
        self.features.last()
    }

    /// The place of the first index among the features.
    pub(crate) fn first_index(&self) -> usize {
        self.features.len() - self.indices.len()
    }

    /// Replaces `readings` by those of the row whose covariates `value` gives.
    pub(crate) fn read(&self, value: impl Fn(usize) -> f64, readings: &mut Vec<Reading>) {
        let (plain, derived) = self.features.split_at(self.first_index());
        readings.clear();
        readings.extend(
            plain
                .iter()
                .map(|f| f.read(f.column.map_or(f64::NAN, &value))),
        );
        for (feature, index) in derived.iter().zip(&self.indices) {
            readings.push(feature.read(index.value(readings)));
        }
    }

    /// The covariates behind a feature.
    pub(crate) fn columns(&self, feature: usize) -> Vec<usize> {
        let Some(index) = feature.checked_sub(self.first_index()) else {
            return self.features[feature].column.into_iter().collect();
        };
        let features = self.indices[index].features();
        features.filter_map(|f| self.features[f].column).collect()
    }

    /// What a feature is called, given the names of the covariates.
    pub(crate) fn name(&self, feature: usize, names: &[&str]) -> String {
        let mut columns = self.columns(feature);
        columns.sort_unstable();
        columns.dedup();
        let names: Vec<&str> = columns.iter().map(|&column| names[column]).collect();
        let (names, feature) = (names.join(", "), &self.features[feature]);
        let cycle = CYCLES
            .iter()
            .find(|cycle| feature.form == Form::Cycle(cycle.0));
        match (feature.column, cycle) {
            (None, _) => format!("an index of {names}"),
            (_, Some((_, cycle))) => format!("the {cycle} of {names}"),
            _ => names,
        }
    }
}

/// The cycles that the times go round twice, and do not always meet at one phase.
fn cycles(mut times: Vec<f64>) -> impl Iterator<Item = Form> {
    times.retain(|time| !time.is_nan());
    times.sort_unstable_by(f64::total_cmp);
    times.dedup();
    let (first, last) = summary::range(&times);
    let gaps: Vec<f64> = times.windows(2).map(|pair| pair[1] - pair[0]).collect();
    let short_gap = summary::quantile(&gaps, SHORT_GAPS);
    let periods = CYCLES.into_iter().map(|cycle| cycle.0);
    periods
        .filter(move |period| {
            last - first >= FEWEST_ROUNDS * period && short_gap < LONGEST_GAP * period
        })
        .map(Form::Cycle)
}
