//! Categories of any size.
//!
//! The candidates see a category with its rare levels pooled. Before they are fitted, the response
//! of each row is freed of its level's own [effect](crate::credibility), which a forecast gets back.

use evt_core::{Observations, Result, summary};
use rayon::prelude::*;

use crate::{
    cases::Cases,
    covariate::Covariate,
    credibility::{Credibility, Evidence},
    scale::Scale,
    schema::Schema,
};

/// The candidates resist a few wild rows, so they can miss even a large effect of a smaller level.
const ENOUGH_ROWS: f64 = 50.0;

/// A category's effects are not worth keeping unless one is this many spreads of a row.
const LEAST_EFFECT: f64 = 0.1;

/// The share of the standard deviation of a normal law that its mean distance from its centre is.
const MEAN_DISTANCE: f64 = 0.8;

#[derive(Debug, Clone)]
pub(crate) struct Levels {
    /// The covariates with all their levels.
    pub(crate) schema: Schema,
    pub(crate) categories: Vec<Category>,
    /// An effect multiplies the distance from this value by its exponential. Without one, it adds.
    pub(crate) origin: Option<f64>,
}

#[derive(Debug, Clone)]
pub(crate) struct Category {
    pub(crate) column: usize,
    /// The code that the candidates know each level by.
    pub(crate) hosts: Vec<u8>,
    /// Each level's effect and its variance, and lastly those of an unknown one. Empty if none counts.
    pub(crate) effects: Vec<(f64, f64)>,
}

/// What its levels do to the response of a point.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Shift {
    origin: Option<f64>,
    pub(crate) effect: f64,
    pub(crate) variance: f64,
}

impl Shift {
    pub(crate) fn apply(self, value: f64) -> f64 {
        self.by(self.effect, value)
    }

    /// The value as an effect of this size would move it.
    pub(crate) fn by(self, effect: f64, value: f64) -> f64 {
        match self.origin {
            _ if effect == 0.0 => value,
            Some(origin) => origin + (value - origin) * effect.exp(),
            None => value + effect,
        }
    }
}

impl Levels {
    /// Pools the rare levels of these columns. Returns the schema that they then have, and each
    /// category's column as it was.
    pub(crate) fn pool(schema: Schema, columns: &mut [Vec<f64>]) -> (Self, Schema, Vec<Vec<f32>>) {
        let (mut categories, mut codes) = (Vec::new(), Vec::new());
        let pool = |(column, (covariate, values)): (usize, (&Covariate, &mut Vec<f64>))| {
            let (pooled, hosts) = covariate.pooled(values.iter().filter(|v| **v >= 0.0).count());
            if !hosts.is_empty() {
                let category = Category {
                    column,
                    hosts,
                    effects: Vec::new(),
                };
                codes.push(values.iter().map(|&code| code as f32).collect());
                values
                    .iter_mut()
                    .for_each(|code| *code = category.host(*code));
                categories.push(category);
            }
            pooled
        };
        let pooled = schema
            .covariates()
            .iter()
            .zip(columns)
            .enumerate()
            .map(pool)
            .collect();
        (
            Self {
                schema,
                categories,
                origin: None,
            },
            pooled,
            codes,
        )
    }

    /// Learns the effects from the rows' own `codes`, and returns the observations without them.
    /// `score` forecasts a row on the [`Scale`], up to a constant and without having seen it.
    ///
    /// A row loses the effect that the *other* rows of its level give, so that what is left is as
    /// uncertain as a new row is.
    pub(crate) fn learn(
        &mut self,
        cases: &Cases,
        codes: &[Vec<f32>],
        sample: &[usize],
        score: impl Fn(usize) -> f64 + Sync,
    ) -> Result<Option<Observations>> {
        let sparse = Vec::from_iter(
            self.categories
                .iter()
                .map(|one| one.sparse(&self.schema, cases)),
        );
        if !sparse.iter().flatten().any(|&is_sparse| is_sparse) {
            return Ok(None);
        }
        let (values, scale) = (cases.response(), Scale::of(cases.response()));
        let miss = |row: usize| scale.apply(values[row]) - score(row);
        let usual = Vec::from_iter(sample.iter().map(|&row| miss(row)));
        let centre = summary::mean(&usual);
        let distances = Vec::from_iter(usual.iter().map(|miss| (miss - centre).abs()));
        let mut spread = summary::mean(&distances) / MEAN_DISTANCE;
        if !spread.is_normal() {
            return Ok(None);
        }
        let level = |at: usize, row: usize| {
            Some(codes[at][row])
                .filter(|&code| code >= 0.0)
                .map(|code| code as usize)
                .filter(|&code| sparse[at][code])
        };
        let is_needed = |row: usize| (0..codes.len()).any(|at| level(at, row).is_some());
        let misses = (0..cases.len()).into_par_iter().map(|row| {
            if is_needed(row) {
                miss(row) - centre
            } else {
                0.0
            }
        });
        let (misses, mut own_effects) = (misses.collect::<Vec<_>>(), vec![0.0; cases.len()]);

        for (at, category) in self.categories.iter_mut().enumerate() {
            let mut rows = vec![Vec::new(); category.hosts.len() + 1];
            for row in 0..cases.len() {
                level(at, row)
                    .into_iter()
                    .for_each(|level| rows[level].push(row));
            }
            let left = |rows: &Vec<usize>| {
                Vec::from_iter(rows.iter().map(|&row| misses[row] - own_effects[row]))
            };
            let mut residuals = Vec::from_iter(rows.iter().map(left));
            spread = spread_within(&residuals, spread);
            residuals
                .iter_mut()
                .flatten()
                .for_each(|miss| *miss /= spread);
            let evidence = Vec::from_iter(residuals.iter_mut().map(|own| Evidence::new(own)));
            let credibility = Credibility::new(&evidence);
            let effects = Vec::from_iter(evidence.iter().map(|&level| credibility.effect(level)));
            if effects.iter().all(|effect| effect.0.abs() < LEAST_EFFECT) {
                continue;
            }
            for ((rows, residuals), level) in rows.iter().zip(&residuals).zip(&evidence) {
                for (&row, &residual) in rows.iter().zip(residuals) {
                    own_effects[row] += spread * credibility.effect(level.without(residual)).0;
                }
            }
            let size = spread * scale.unit();
            let kept = effects
                .iter()
                .enumerate()
                .map(|(level, &(effect, variance))| match sparse[at].get(level) {
                    Some(false) => (0.0, 0.0),
                    _ => (size * effect, size * size * variance),
                });
            category.effects = kept.collect();
        }
        if self
            .categories
            .iter()
            .all(|category| category.effects.is_empty())
        {
            return Ok(None);
        }
        // A row with no deductible has one of minus infinity.
        let lowest = (cases.observations.lowest_deductible()).map_or(0.0, |lowest| lowest.max(0.0));
        self.origin = scale.is_logarithmic().then_some(lowest);
        let shift = Shift {
            origin: self.origin,
            ..Shift::default()
        };
        let freed = |row: usize, value: f64| shift.by(-own_effects[row] * scale.unit(), value);
        cases.observations.map(freed).map(Some)
    }

    /// Gives a point's rare levels the codes of their pools, and returns their effects.
    pub(crate) fn read(&self, point: &mut [f64]) -> Shift {
        let mut shift = Shift {
            origin: self.origin,
            ..Shift::default()
        };
        for category in &self.categories {
            let code = &mut point[category.column];
            let level = if *code < 0.0 {
                category.hosts.len()
            } else {
                *code as usize
            };
            if let Some((effect, variance)) = category.effects.get(level).filter(|_| !code.is_nan())
            {
                (shift.effect, shift.variance) = (shift.effect + effect, shift.variance + variance);
            }
            *code = category.host(*code);
        }
        shift
    }

    /// Whether the levels of a covariate have effects of their own.
    pub(crate) fn uses(&self, column: usize) -> bool {
        (self.categories.iter()).any(|one| one.column == column && !one.effects.is_empty())
    }
}

impl Category {
    fn host(&self, code: f64) -> f64 {
        let host = self.hosts.get(code as usize).filter(|_| code >= 0.0);
        host.map_or(f64::NAN, |&host| host.into())
    }

    /// Whether each level is pooled, or too small to be left to the candidates.
    fn sparse(&self, schema: &Schema, cases: &Cases) -> Vec<bool> {
        let [own, pooled] =
            [schema, &cases.encoder.schema].map(|all| all.covariates()[self.column].classes());
        let is_sparse = |(class, &host): (&crate::Class, &u8)| {
            pooled[usize::from(host)].label != class.label
                || class.share * (cases.len() as f64) < ENOUGH_ROWS
        };
        own.iter().zip(&self.hosts).map(is_sparse).collect()
    }
}

/// The spread of a row about its level's mean. That of `all` the rows counts as [`ENOUGH_ROWS`].
fn spread_within(levels: &[Vec<f64>], all: f64) -> f64 {
    let (mut total, mut count) = (ENOUGH_ROWS * all, ENOUGH_ROWS);
    for level in levels.iter().filter(|level| level.len() > 1) {
        let (mean, rows) = (summary::mean(level), level.len() as f64);
        let distances: f64 = level.iter().map(|miss| (miss - mean).abs()).sum();
        total += distances * (rows / (rows - 1.0)).sqrt() / MEAN_DISTANCE;
        count += rows;
    }
    total / count
}
