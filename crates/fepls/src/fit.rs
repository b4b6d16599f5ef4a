//! The whole fit: direction, held-out skill and risk model.

use evt_core::{Error, Estimate, Level, Result, Warning, check, linalg};
use fda::Curves;
use rayon::prelude::*;

use crate::{
    Direction, Fepls, FeplsModel, RiskModel, Skill,
    sample::{FOLDS, RankedSample, SMALLEST_TAIL},
    search::Search,
    skill::Concordance,
};

/// Fewer rows leave a fold without an event.
const FEWEST_ROWS: usize = 50;
/// The direction, its skill and the risk model.
const STAGES: usize = 3;
/// The exponents τ of the model check.
const CHECK_EXPONENTS: [f64; 4] = [-2.0, -1.0, 0.0, 1.0];

/// A direction, its skill on held-out curves, and the risk given its score.
#[derive(Debug, Clone)]
pub struct FeplsFit {
    direction: Direction,
    skill: Skill,
    model_check: Vec<(f64, f64)>,
    model: FeplsModel,
    warnings: Vec<Warning>,
}

impl Fepls {
    /// Fits the direction and the risk given its score. Rows are held out in consecutive blocks,
    /// so keep a time series in order.
    ///
    /// # Errors
    /// With fewer than 50 rows, a response that is constant or not finite, identical curves, a
    /// setting out of range, or too few positive responses.
    pub fn fit(&self, curves: &Curves, response: &[f64]) -> Result<FeplsFit> {
        check::length("the response", response.len(), curves.count())?;
        check::sample("the response", response, FEWEST_ROWS)?;
        let sample = RankedSample::new(self, curves, response)?;
        let threshold = sample.threshold(SMALLEST_TAIL);
        if threshold <= 0.0 {
            return Err(Error::ThresholdNotPositive { threshold });
        }
        let search = Search::new(&sample);
        let chosen = search.best()?;
        let direction = Direction::new(&sample, search.tuning(chosen))?;
        let loadings = curves.grid().loadings(direction.values())?;
        self.progress.report(1, STAGES);

        let scores = Scores::new(&sample, &search, chosen, direction.origin(), &loadings)?;
        let concordance = |scores: &[f64]| {
            let rows = |fold| {
                sample
                    .fold(fold)
                    .map(|row| (scores[row], search.is_event(row)))
            };
            (0..FOLDS).map(|fold| Concordance::new(rows(fold))).sum()
        };
        let events = (0..sample.size())
            .filter(|&row| search.is_event(row))
            .count();
        let skill = Skill::new(
            concordance(&scores.nested),
            concordance(&scores.in_sample),
            events,
        );

        self.progress.report(2, STAGES);
        self.progress.check()?;
        let scores = if self.cross_fitted {
            scores.cross_fitted
        } else {
            scores.in_sample
        };
        let risk = RiskModel::new(&scores, response, self.smoother, self.bandwidth)?;
        let model = FeplsModel::new(
            &loadings,
            direction.origin(),
            risk.confidence(self.confidence),
        )?;
        self.progress.report(STAGES, STAGES);
        Ok(FeplsFit {
            model_check: model_check(&sample, &direction),
            warnings: skill.warning().into_iter().collect(),
            direction,
            skill,
            model,
        })
    }
}

impl FeplsFit {
    /// The quantile of the response given the score of this curve.
    pub fn quantile(&self, curve: &[f64], level: Level) -> Result<Estimate> {
        self.model.quantile(curve, level)
    }

    /// The score `⟨curve − origin, β⟩`.
    pub fn score(&self, curve: &[f64]) -> Result<f64> {
        self.model.score(curve)
    }

    /// The direction and its tuning.
    pub fn direction(&self) -> &Direction {
        &self.direction
    }

    /// The skill on held-out curves.
    pub fn skill(&self) -> Skill {
        self.skill
    }

    /// The risk given the score, with the scores that it was fitted on.
    pub fn risk_model(&self) -> &RiskModel {
        self.model.risk_model()
    }

    /// The part of the fit that predicts, which can be saved as plain numbers.
    pub fn model(&self) -> &FeplsModel {
        &self.model
    }

    /// `(τ, cosine)` between the direction and its twin with weights `y^τ`, for τ = −2, −1, 0, 1.
    /// If one direction drives the tail, all are near 1 (Remark 4). An exponent that the responses
    /// do not allow is left out.
    pub fn model_check(&self) -> &[(f64, f64)] {
        &self.model_check
    }

    /// The doubts about the fit.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }
}

/// Each row's score on three directions.
#[derive(Default)]
struct Scores {
    /// The final direction.
    in_sample: Vec<f64>,
    /// The final tuning, fitted without the row's fold. One tuning keeps the folds on one scale,
    /// which the risk model needs.
    cross_fitted: Vec<f64>,
    /// Tuned as well as fitted without the row's fold, which an honest skill needs.
    nested: Vec<f64>,
}

impl Scores {
    fn new(
        sample: &RankedSample<'_>,
        search: &Search<'_>,
        chosen: usize,
        origin: &[f64],
        final_loadings: &[f64],
    ) -> Result<Self> {
        let nested_choices = search.best_without_each_fold()?;
        let score_fold = |fold: usize| {
            let loadings = search.loadings_without(&[fold])?;
            let directions = [
                final_loadings,
                &loadings[chosen],
                &loadings[nested_choices[fold]],
            ];
            let curves = sample.fold(fold).map(|row| sample.curves.values().row(row));
            Ok(curves
                .map(|curve| directions.map(|d| linalg::dot_from(curve, origin, d)))
                .collect())
        };
        let folds: Result<Vec<Vec<_>>> = (0..FOLDS).into_par_iter().map(score_fold).collect();
        let mut scores = Self::default();
        for [in_sample, cross_fitted, nested] in folds?.into_iter().flatten() {
            scores.in_sample.push(in_sample);
            scores.cross_fitted.push(cross_fitted);
            scores.nested.push(nested);
        }
        Ok(scores)
    }
}

fn model_check(sample: &RankedSample<'_>, direction: &Direction) -> Vec<(f64, f64)> {
    let grid = sample.curves.grid();
    let cosine = |exponent: f64| {
        let twin = Fepls::paper().weight_exponent(exponent);
        let twin = twin.tail_size(direction.tail_size());
        let sample = RankedSample::new(&twin, sample.curves, sample.response)?;
        let mut training = sample.without(&[]);
        training.origin = direction.origin().to_vec();
        let rough = training.directions(&[direction.tail_size()])?.concat();
        grid.cosine(
            &grid.smoothed(&rough, direction.smoothing())?,
            direction.values(),
        )
    };
    let pair = |exponent| Some((exponent, cosine(exponent).ok()?));
    CHECK_EXPONENTS.into_par_iter().filter_map(pair).collect()
}
