//! A few points that stand for the fitted rows, for a user who names none.

use risk::{Coding, Covariate};

use super::{data::Data, points::Points};

const TYPICAL: [(&str, f64); 3] = [("low", 0.1), ("median", 0.5), ("high", 0.9)];

/// The levels of a lone category that get a point.
const MOST_LEVELS: usize = 12;

/// The covariates that are moved in turn. Each point holds them all, so the cost is quadratic.
const MOST_MOVED: usize = 50;

impl Points {
    /// Points at which `score`, a summary of each row, is low, middling and high. `coded` gives the
    /// covariates of a row.
    pub(crate) fn along(
        data: &Data,
        coded: impl Fn(usize) -> Vec<f64>,
        score: &[f64],
        score_name: &str,
    ) -> Self {
        let covariates = data.schema.covariates();
        if covariates.len() == 1 {
            let column = (0..score.len()).map(|row| coded(row)[0]).collect();
            return Self::one_at_a_time(data, &[column]);
        }
        let centres = data
            .schema
            .centres_along(score, TYPICAL.map(|(_, share)| share), coded);
        let points = TYPICAL
            .iter()
            .map(|(label, _)| label.to_string())
            .zip(centres);
        let origin =
            format!("the mean covariates where {score_name} is at its 10%, 50% and 90% quantiles");
        Self::typical(data, points.collect(), origin)
    }

    /// The medians, and each covariate in turn moved to a low and a high value. A lone category
    /// gets a point for each level.
    pub(crate) fn one_at_a_time(data: &Data, columns: &[Vec<f64>]) -> Self {
        let covariates = data.schema.covariates();
        if let [
            Covariate {
                coding: Coding::Category(classes),
                ..
            },
        ] = covariates
        {
            let points = (0..).zip(classes).take(MOST_LEVELS);
            let points = points.map(|(code, class)| (class.label.clone(), vec![f64::from(code)]));
            return Self::typical(
                data,
                points.collect(),
                "the levels, from the commonest down".into(),
            );
        }
        let quantiles = |(covariate, column): (&Covariate, &Vec<f64>)| {
            covariate.quantiles(column, TYPICAL.map(|(_, share)| share))
        };
        let quantiles: Vec<_> = covariates.iter().zip(columns).map(quantiles).collect();
        let medians: Vec<_> = quantiles.iter().map(|quantiles| quantiles[1]).collect();
        let moved = |column: usize, to: usize| {
            let mut point = medians.clone();
            point[column] = quantiles[column][to];
            let label = match covariates {
                [_] => TYPICAL[to].0.into(),
                _ => format!("{} {}", TYPICAL[to].0, covariates[column].name),
            };
            (label, point)
        };
        let mut points: Vec<_> = (0..medians.len().min(MOST_MOVED))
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

    /// Labelled points, each a coded row.
    pub(crate) fn typical(
        data: &Data,
        mut points: Vec<(String, Vec<f64>)>,
        mut origin: String,
    ) -> Self {
        if let Some(latest) = data.latest() {
            points.push(("latest".into(), latest));
            origin += "; latest forecasts the row after the last";
        }
        let (labels, rows): (Vec<_>, Vec<_>) = points.into_iter().unzip();
        let column = |column| rows.iter().map(|row| row[column]).collect();
        let featured = labels
            .iter()
            .rposition(|label| label == "latest" || label == "median");
        Self {
            schema: data.schema.clone(),
            columns: (0..data.schema.covariates().len()).map(column).collect(),
            featured: featured.unwrap_or(0),
            labels,
            origin,
            ..Self::default()
        }
    }
}
