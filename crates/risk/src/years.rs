//! What a year holds at any point: how many losses, when in the year, and in what clusters.

use std::{collections::HashMap, sync::OnceLock};

use evt_core::{
    Clusters, Error, Level, Observations, Rate, Result, check, clusters,
    law::{Bracket, Law, Year},
    summary,
};
use rayon::prelude::*;

use crate::{calendar::Calendar, classes::Classes, schema::Schema};

/// Clusters are measured in at most this many of the last rows, which bounds the time.
const MOST_ROWS: usize = 200_000;

/// They are measured among the largest `2√n` rows, as for one sample, and at most this share.
const LARGEST_SHARE: f64 = 0.1;

/// The count of a table's rows by class and season. With a model of those rows it makes [`Years`].
#[derive(Debug)]
pub struct Census {
    years: Years,
    /// Empty if there are no categories.
    class_of_row: Vec<u32>,
    shortness: Vec<f64>,
}

impl Census {
    /// From coded columns and their observations, [in time order](Observations::in_time_order).
    /// If those have no dates, the first covariate that is a date serves.
    pub fn new(schema: &Schema, columns: &[Vec<f64>], observations: &Observations) -> Result<Self> {
        let rows = observations.values().len();
        schema.check(columns, rows)?;
        let dated = schema.covariates().iter().position(|one| one.is_time());
        let dates = observations.dates().or(dated.map(|at| &columns[at][..]));
        let (classes, class_of_row) = Classes::new(schema, columns, rows);
        Ok(Self {
            shortness: dates.map_or(Vec::new(), |dates| classes.shortness(&class_of_row, dates)),
            class_of_row,
            years: Years {
                covariates: columns.len(),
                rate: dates.and_then(Rate::of_dates),
                classes,
                calendar: dated.and_then(|at| Calendar::new(at, &columns[at])),
                clusters: None,
            },
        })
    }

    /// Counts the losses that stayed below their own deductibles. `survival` gives a row's chance
    /// of exceeding a value, among the losses that reach the lowest one.
    #[must_use]
    pub fn with_unseen(
        mut self,
        observations: &Observations,
        survival: impl Fn(usize, f64) -> f64 + Sync,
    ) -> Self {
        let deductibles = observations
            .claims()
            .deductible_values()
            .unwrap_or_default();
        let (lowest, rarest) = (
            observations.lowest_deductible(),
            1.0 / deductibles.len() as f64,
        );
        let higher = deductibles
            .par_iter()
            .enumerate()
            .filter(|&(_, &own)| Some(own) > lowest);
        let unseen = higher.map(|(row, &own)| (row, survival(row, own).max(rarest).recip() - 1.0));
        for (row, losses) in unseen.collect::<Vec<_>>() {
            self.years
                .classes
                .add_unseen(self.class_of_row.get(row), losses);
        }
        self
    }

    /// Measures how the rows that exceed their own high quantile cluster, within each class, so that
    /// a season is not a cluster and nor is one storm at several sites.
    #[must_use]
    pub fn with_clusters(
        mut self,
        observations: &Observations,
        quantile: impl Fn(usize, Level) -> f64 + Sync,
    ) -> Self {
        let values = observations.values();
        let mut rows = Vec::from_iter(values.len().saturating_sub(MOST_ROWS)..values.len());
        rows.sort_by_key(|&row| self.class_of_row.get(row));
        // Sites that share their dates share their luck, so each date counts at one of them.
        if let Some(dates) = observations.dates() {
            let mut owners = HashMap::new();
            rows.retain(|&row| {
                let class = self.class_of_row.get(row);
                *owners.entry(dates[row].to_bits()).or_insert(class) == class
            });
        }
        let share = (2.0 / (rows.len() as f64).sqrt()).min(LARGEST_SHARE);
        let (true, Ok(level)) = (observations.is_series(), Level::new(1.0 - share)) else {
            return self;
        };
        let exceeds = |row: usize| f64::from(values[row] > quantile(row, level));
        let exceeded: Vec<f64> = rows.into_par_iter().map(exceeds).collect();
        self.years.clusters = Clusters::new(&exceeded, 0.5).ok().map(|found| {
            match clusters::variance_inflation(&exceeded) > 1.0 {
                true => (found.extremal_index(), found.log_error()),
                false => (1.0, 0.0),
            }
        });
        self
    }

    /// The same from each row's standardised residual.
    #[must_use]
    pub fn with_residuals(self, residuals: &Observations) -> Self {
        let quantile = OnceLock::new();
        self.with_clusters(residuals, |_, level| {
            *quantile.get_or_init(|| summary::quantile(residuals.values(), level.get()))
        })
    }

    /// What a year holds.
    pub fn finish(mut self) -> Years {
        self.years.classes.settle(&self.shortness);
        self.years
    }
}

/// What a year holds at any point of the covariates.
///
/// Its rows are those of the point's *class*: they share its level of each category, and come at
/// that class's own rate. Their dates run through the point's calendar year, and their other
/// covariates are the point's.
#[derive(Debug, Clone)]
pub struct Years {
    pub(crate) covariates: usize,
    pub(crate) rate: Option<Rate>,
    pub(crate) classes: Classes,
    pub(crate) calendar: Option<Calendar>,
    /// The extremal index, and the standard error of its logarithm.
    pub(crate) clusters: Option<(f64, f64)>,
}

impl Years {
    /// The rows of the whole table in a year, by its dates.
    pub fn rate(&self) -> Option<Rate> {
        self.rate
    }

    /// Whether categories divide the rows into classes.
    pub fn has_classes(&self) -> bool {
        !self.classes.columns.is_empty()
    }

    /// One over the mean size of a cluster of exceedances, if the rows are a series. It is 1 unless
    /// they cluster by more than chance.
    pub fn extremal_index(&self) -> Option<f64> {
        self.clusters.map(|(index, _)| index)
    }

    /// The year of a point, if the whole table has `rate` rows in one. `law` is that at the point,
    /// and `elsewhere` gives it at another date.
    pub fn at<'a>(
        &self,
        point: &[f64],
        rate: Rate,
        law: impl Law + 'a,
        elsewhere: impl Fn(&[f64]) -> Result<Bracket>,
    ) -> Result<Year<'a>> {
        check::length("the point", point.len(), self.covariates)?;
        let (share, log_error) = self.classes.share(point);
        let rate = rate.scaled(share, log_error);
        let year = match self.calendar.as_ref().and_then(|c| c.points_of_year(point)) {
            Some(points) => {
                let laws = points.iter().map(|point| elsewhere(point));
                let pooled = Bracket::pooled(laws.collect::<Result<_, Error>>()?)?;
                Year::new(
                    pooled.with_warnings(elsewhere(point)?.warnings().to_vec()),
                    rate,
                )
            }
            None => Year::new(law, rate),
        };
        let (index, log_error) = self.clusters.unwrap_or((1.0, 0.0));
        Ok(year.clustered(index, log_error))
    }
}
