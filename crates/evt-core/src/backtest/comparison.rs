//! Which of several forecasters did best, and whether that is more than luck.

use statrs::function::beta::beta_reg;

use super::shortfall::{check_shortfalls, fz0};
use super::test::{Test, forecast_errors, pinball};
use crate::linalg::dot;
use crate::{Error, Level, Result, check, summary};

/// With fewer exceedances expected than this, the scores say who was luckiest and nothing more.
const FEWEST_EXPECTED: f64 = 5.0;

/// A proper score: the true forecast has the lowest mean.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "serde", serde(rename_all = "snake_case"))]
#[non_exhaustive]
pub enum Score {
    /// Of a quantile `v` and a positive shortfall `e` together (Fissler and Ziegel 2016; Patton,
    /// Ziegel and Chen 2019): `((y − v)₊/(1 − τ) + v)/e + ln e − 1`. Its differences have no
    /// unit, so calm and turbulent spells count alike.
    Fz0,
    /// Of a quantile alone: `|τ − 1{y ≤ v}| |y − v|`.
    Pinball,
}

/// One model's forecasts, for a [`Comparison`].
#[derive(Debug, Clone, Copy)]
pub struct Forecaster<'a> {
    quantiles: &'a [f64],
    shortfalls: Option<&'a [f64]>,
}

impl<'a> Forecaster<'a> {
    /// From its quantile forecasts.
    pub fn new(quantiles: &'a [f64]) -> Self {
        Self {
            quantiles,
            shortfalls: None,
        }
    }

    /// Adds its shortfall forecasts.
    #[must_use]
    pub fn shortfalls(self, shortfalls: &'a [f64]) -> Self {
        Self {
            shortfalls: Some(shortfalls),
            ..self
        }
    }

    fn suits_fz0(&self) -> bool {
        self.shortfalls.is_some() && self.quantiles.iter().all(|&quantile| quantile > 0.0)
    }

    /// The score of each forecast. Without shortfalls it is always the pinball loss.
    pub fn scores(&self, outcomes: &[f64], score: Score, level: Level) -> Result<Vec<f64>> {
        let errors = forecast_errors(outcomes, self.quantiles)?;
        let Some(shortfalls) = self.shortfalls.filter(|_| score == Score::Fz0) else {
            return Ok(errors
                .into_iter()
                .map(|error| pinball(error, level))
                .collect());
        };
        check_shortfalls(self.quantiles, shortfalls)?;
        check::positive("the smallest shortfall", summary::range(shortfalls).0)?;
        Ok((0..outcomes.len())
            .map(|t| fz0(outcomes[t], self.quantiles[t], shortfalls[t], level))
            .collect())
    }
}

/// Several forecasters of the same outcomes, each set against the one with the best score.
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub struct Comparison {
    score: Score,
    means: Vec<f64>,
    best: usize,
    has_enough_data: bool,
    tests: Vec<Option<Test>>,
}

impl Comparison {
    /// Compares two or more forecasters at `level`: by [`Score::Fz0`] if all have shortfalls and
    /// positive quantiles, and otherwise by [`Score::Pinball`].
    pub fn new(outcomes: &[f64], forecasters: &[Forecaster], level: Level) -> Result<Self> {
        if forecasters.len() < 2 {
            return Err(Error::too_few(
                "forecasters",
                forecasters.len(),
                2,
                "add one to compare with",
            ));
        }
        let score = if forecasters.iter().all(Forecaster::suits_fz0) {
            Score::Fz0
        } else {
            Score::Pinball
        };
        let scores: Vec<Vec<f64>> = forecasters
            .iter()
            .map(|one| one.scores(outcomes, score, level))
            .collect::<Result<_>>()?;
        let means: Vec<f64> = scores.iter().map(|scores| summary::mean(scores)).collect();
        check::finite("the list of mean scores", &means)?;
        let best =
            (0..means.len()).fold(0, |best, i| if means[i] < means[best] { i } else { best });

        let expected = outcomes.len() as f64 * level.tail().min(level.get());
        let against_best = |other: usize| {
            let differences: Vec<f64> = scores[other]
                .iter()
                .zip(&scores[best])
                .map(|(a, b)| a - b)
                .collect();
            let is_rare = |t: usize, one: usize| {
                (outcomes[t] > forecasters[one].quantiles[t]) == (level.get() >= 0.5)
            };
            let seen = (0..outcomes.len())
                .filter(|&t| is_rare(t, other) || is_rare(t, best))
                .count();
            (expected >= FEWEST_EXPECTED)
                .then(|| guarded_test(&differences, seen as f64 / expected))?
        };
        Ok(Self {
            score,
            tests: (0..means.len()).map(against_best).collect(),
            means,
            best,
            has_enough_data: expected >= FEWEST_EXPECTED,
        })
    }

    /// The score that was used.
    pub fn score(&self) -> Score {
        self.score
    }

    /// Each forecaster's mean score: lower is better.
    pub fn means(&self) -> &[f64] {
        &self.means
    }

    /// The position of the lowest mean.
    pub fn best(&self) -> usize {
        self.best
    }

    /// Whether five or more exceedances are expected. With fewer there is no test.
    pub fn has_enough_data(&self) -> bool {
        self.has_enough_data
    }

    /// Each forecaster's two-sided Diebold–Mariano test against the best. There is none for the
    /// best itself, for one with the same scores, or without [enough data](Self::has_enough_data).
    pub fn tests(&self) -> &[Option<Test>] {
        &self.tests
    }

    /// Whether this forecaster is worse than the best, allowing for the best having been picked
    /// from the data: the risk of error is shared among all the pairs.
    pub fn is_beaten(&self, forecaster: usize, confidence: Level) -> bool {
        let pairs = self.means.len() * (self.means.len() - 1) / 2;
        let test = self.tests.get(forecaster).copied().flatten();
        test.is_some_and(|test| test.p_value * (pairs as f64) < confidence.tail())
    }
}

impl Test {
    /// The textbook test of Diebold and Mariano (1995) that differences of scores have mean zero,
    /// with Bartlett weights on `lags` autocovariances and the correction of Harvey, Leybourne and
    /// Newbold (1997). For far quantiles use [`Comparison`], which allows for their skewness.
    pub fn diebold_mariano(differences: &[f64], lags: usize) -> Result<Self> {
        check::sample(
            "the difference of the scores",
            differences,
            lags.saturating_add(2),
        )?;
        let (n, span, centred) = (
            differences.len() as f64,
            lags as f64 + 1.0,
            standardised(differences),
        );
        let weighted = |lag: usize| (1.0 - lag as f64 / span) * dot(&centred, &centred[lag..]) / n;
        let variance = weighted(0) + 2.0 * (1..=lags).map(weighted).sum::<f64>();
        let correction = (n + 1.0 - 2.0 * span + span * (span - 1.0) / n) / n;
        let mean = summary::mean(differences) / summary::standard_deviation(differences);
        let statistic = mean * (n * correction / variance).sqrt();
        check::finite("the statistic", &[statistic])?;
        let p_value = student_p_value(statistic, n - 1.0);
        Ok(Self::new(statistic, p_value, Some(p_value)))
    }
}

/// A lower forecast wins a little on most days and loses much on a few. When those few fail to
/// come, the mean difference is flattering and its spread is too small as well. So the statistic
/// is shrunk by Hall's (1992) correction for skewness, and by the `share` of the expected
/// exceedances that came.
fn guarded_test(differences: &[f64], share: f64) -> Option<Test> {
    let n = differences.len() as f64;
    let test = Test::diebold_mariano(differences, n.cbrt() as usize).ok()?;
    let skewness = standardised(differences)
        .iter()
        .map(|d| d.powi(3))
        .sum::<f64>()
        / n
        / n.sqrt();
    let t = test.statistic;
    let corrected =
        t + skewness * (t * t / 3.0 + 1.0 / 6.0) + skewness * skewness * t.powi(3) / 27.0;
    // With no exceedance the differences are a constant, up to rounding, and `t` is meaningless.
    let guarded = corrected.min(t * share.min(1.0).sqrt()).max(0.0);
    Some(Test::new(
        t,
        student_p_value(guarded, n - 1.0),
        Some(test.p_value),
    ))
}

fn standardised(values: &[f64]) -> Vec<f64> {
    let (mean, deviation) = (summary::mean(values), summary::standard_deviation(values));
    values
        .iter()
        .map(|value| (value - mean) / deviation)
        .collect()
}

/// Two-sided.
fn student_p_value(statistic: f64, freedom: f64) -> f64 {
    beta_reg(
        0.5 * freedom,
        0.5,
        freedom / (freedom + statistic * statistic),
    )
}
