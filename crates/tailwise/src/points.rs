//! The values of the covariates at which risk is estimated.

use std::path::Path;

use anyhow::{Context, Result};
use evt_core::{Error, Matrix, summary};
use evt_report::number;
use evt_table::Reader;

use crate::{
    data::{Data, file_name},
    estimates::Notice,
};

const TYPICAL: [(&str, f64); 3] = [("low", 0.1), ("median", 0.5), ("high", 0.9)];

#[derive(Debug, Default)]
pub(crate) struct Points {
    pub(crate) names: Vec<String>,
    /// One point after another. NaN is a missing value, which fails that point alone.
    values: Vec<f64>,
    /// Empty for points from a file, which go by their numbers.
    labels: Vec<String>,
    /// The point that the summary leads with.
    pub(crate) featured: usize,
    /// Where the points come from.
    pub(crate) origin: String,
    pub(crate) notes: Vec<Notice>,
}

impl Points {
    /// The rows of a file, whose columns are found by name.
    pub(crate) fn read(reader: &Reader, path: &Path, names: &[String]) -> Result<Self> {
        let read = || {
            let source = reader.open(path)?;
            let positions: Vec<_> = names
                .iter()
                .map(|name| source.named(name))
                .collect::<Result<_, _>>()?;
            source.read(&positions)
        };
        let table = read().with_context(|| format!("in the points of {}", file_name(path)))?;
        let cell = |index: usize| table.column(index % names.len())[index / names.len()];
        Ok(Self {
            names: names.to_vec(),
            values: (0..table.row_count() * names.len()).map(cell).collect(),
            origin: format!("the rows of {}, numbered from 0", file_name(path)),
            notes: Notice::from_notes(table.notes()),
            ..Self::default()
        })
    }

    /// Points at which `score`, a summary of each row, is low, middling and high.
    ///
    /// Each is the mean of the rows around that quantile of the score. Quantiles of the covariates
    /// taken one by one could lie far from any row, or all have the same score.
    pub(crate) fn along(data: &Data, covariates: &Matrix, score: &[f64], score_name: &str) -> Self {
        if covariates.column_count() == 1 {
            return Self::one_at_a_time(data, covariates);
        }
        let order = summary::decreasing_order(score);
        let rank = |probability: f64| (1.0 - probability) * order.len() as f64;
        let mean_near = |probability: f64| {
            let rows = &order
                [rank(probability + 0.025) as usize..rank(probability - 0.025).ceil() as usize];
            let total = |column| {
                rows.iter()
                    .map(|&row| covariates.row(row)[column])
                    .sum::<f64>()
            };
            (0..covariates.column_count())
                .map(|column| total(column) / rows.len() as f64)
                .collect()
        };
        let points = TYPICAL.map(|(label, probability)| (label.into(), mean_near(probability)));
        let origin =
            format!("the mean covariates where {score_name} is at its 10%, 50% and 90% quantiles");
        Self::typical(data, points.into(), origin)
    }

    /// The medians, and each covariate in turn moved to a low and a high value.
    pub(crate) fn one_at_a_time(data: &Data, covariates: &Matrix) -> Self {
        let quantiles = |column| {
            let values = covariates.column(column);
            TYPICAL.map(|(_, probability)| summary::quantile(&values, probability))
        };
        let quantiles: Vec<_> = (0..covariates.column_count()).map(quantiles).collect();
        let medians: Vec<_> = quantiles.iter().map(|quantiles| quantiles[1]).collect();
        let moved = |column: usize, to: usize| {
            let mut point = medians.clone();
            point[column] = quantiles[column][to];
            let name = if medians.len() > 1 {
                covariates.name(column)
            } else {
                String::new()
            };
            (format!("{} {name}", TYPICAL[to].0).trim_end().into(), point)
        };
        let mut points: Vec<_> = (0..medians.len())
            .flat_map(|column| [moved(column, 0), moved(column, 2)])
            .collect();
        points.insert(
            usize::from(medians.len() == 1),
            ("median".into(), medians.clone()),
        );
        Self::typical(
            data,
            points,
            "low and high are the 10% and 90% quantiles".into(),
        )
    }

    fn typical(data: &Data, mut points: Vec<(String, Vec<f64>)>, mut origin: String) -> Self {
        if let Some(latest) = &data.latest {
            points.push(("latest".into(), latest.clone()));
            origin += "; latest forecasts the row after the last";
        }
        let (labels, rows): (Vec<_>, Vec<_>) = points.into_iter().unzip();
        Self {
            names: data.covariate_names.clone(),
            values: rows.concat(),
            featured: labels
                .iter()
                .rposition(|label| label == "latest" || label == "median")
                .unwrap_or(0),
            labels,
            origin,
            notes: Vec::new(),
        }
    }

    pub(crate) fn count(&self) -> usize {
        self.values.len() / self.names.len()
    }

    pub(crate) fn row(&self, point: usize) -> &[f64] {
        &self.values[point * self.names.len()..][..self.names.len()]
    }

    /// The point's values, if it has them all.
    pub(crate) fn get(&self, point: usize) -> evt_core::Result<&[f64]> {
        match self.row(point).iter().position(|value| value.is_nan()) {
            Some(column) => Err(Error::unsuitable(
                format!("{} is missing", self.names[column]),
                "fill it in",
            )),
            None => Ok(self.row(point)),
        }
    }

    /// Whether the points were chosen for the user, who then needs to be told their values.
    pub(crate) fn are_typical(&self) -> bool {
        !self.labels.is_empty()
    }

    pub(crate) fn label(&self, point: usize) -> String {
        self.labels
            .get(point)
            .cloned()
            .unwrap_or_else(|| point.to_string())
    }

    /// The point within a sentence, such as `the median point (VIX = 17.80)`.
    pub(crate) fn phrase(&self, point: usize) -> String {
        let name = self.labels.get(point).map_or_else(
            || format!("point {point}"),
            |label| format!("the {label} point"),
        );
        match (&self.names[..], self.row(point)) {
            ([covariate], [value]) if !value.is_nan() => {
                format!("{name} ({covariate} = {})", number(*value))
            }
            _ => name,
        }
    }
}
