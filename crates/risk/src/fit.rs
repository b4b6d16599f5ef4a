//! Runs the contest, and fits its winners on all the rows.

use evt_core::{Error, Level, Observations, Result, TailFit, Warning, WarningKind};
use rayon::prelude::*;

use crate::{
    calibration::Calibration,
    candidate::{Candidate, Member},
    cases::{Cases, Encoder},
    contest::{self, Contest, Entry, Standing, Steps},
    importance,
    mixture::Mixture,
    model::RiskModel,
    schema::Covariates,
    settings::Risk,
    years::Census,
};

/// Enough rows to find typical points among, and to draw.
const ROWS_KEPT: usize = 5_000;

/// The tail-index model says nothing of the body, so another always keeps this much weight.
const BODY_WEIGHT: f64 = 0.05;

/// The rows are ranked, and the covariates weighed, by the quantile at this level: the usual one
/// for capital. It is fixed, so that what is asked of a model changes nothing in it.
const REFERENCE_LEVEL: f64 = 0.995;

/// A [`RiskModel`], with what was learnt on the way to it.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct RiskFit {
    model: RiskModel,
    /// Each candidate from the best score down, and then those that could not be fitted.
    pub ranking: Vec<Standing>,
    /// How many rows were held out to score them.
    pub held_out: usize,
    /// Whether the rows were taken as a series, and so held out in blocks.
    pub is_series: bool,
    /// How often those rows exceeded their forecasts.
    pub calibration: Calibration,
    /// The level of the quantile that `importance` and `risks` are about.
    pub level: Level,
    /// Each covariate's share of the mean move in that quantile when it alone takes another row's
    /// value. All are zero if nothing moves it.
    pub importance: Vec<f64>,
    /// The covariates of up to 5,000 of the rows.
    pub rows: Covariates,
    /// The response of each of those.
    pub responses: Vec<f64>,
    /// Its fitted quantile.
    pub risks: Vec<f64>,
    /// The doubts about the fit as a whole.
    pub warnings: Vec<Warning>,
}

impl RiskFit {
    /// The part that answers questions, and can be stored.
    pub fn model(&self) -> &RiskModel {
        &self.model
    }
}

impl Risk {
    /// The fewest rows that can be fitted: two thirds must be enough for a flexible model.
    pub const FEWEST_ROWS: usize = 100;

    /// Compares the models, and averages the best.
    ///
    /// The estimates are of the loss before any limit, among those that reach the lowest
    /// deductible. Dated rows are a series. So are rows
    /// [in sequence](Observations::in_sequence) whose extremes cluster by more than chance.
    pub fn fit(&self, covariates: Covariates, observations: Observations) -> Result<RiskFit> {
        let settings = &self.clone().tail(self.tail.confidence(self.confidence));
        let mut cases = cases(covariates, observations)?;
        let whole = settings.tail.fit_observations(&cases.observations)?;
        cases.is_series |= whole.counts_clusters();
        let mut warnings = Vec::from_iter(cap_warning(&whole));
        if let Some(cap) = whole.cap() {
            cases.observations = capped(cases.observations, cap)?;
        }

        let steps = Steps::new(&self.progress, cases.len());
        let mut contest = Contest::run(&cases, settings, &steps)?;
        let calibration = Calibration::new(&contest, &cases);
        let mixture = refit(&mut contest.entries, whole, &cases, settings, &steps)?;
        let doubts = mixture
            .leading_tail()
            .map_or(&[][..], Member::warnings)
            .iter();
        warnings.extend(doubts.filter(|w| w.kind() != WarningKind::Capped).cloned());

        let mut census = Census::new(&cases.encoder.schema, &cases.columns, &cases.observations)?;
        census = census.with_unseen(&cases.observations, |row, deductible| {
            contest::chance_above(deductible, mixture.values(&cases.point(row)))
        });
        let quantile = |row: usize, level: Level| mixture.values(&cases.point(row))(level);
        if cases.is_series {
            census = census.with_clusters(&cases.observations, quantile);
        }

        let level = Level::new(REFERENCE_LEVEL)?;
        let rows = cases.draw(ROWS_KEPT, self.seed);
        let kept = cases.subset(&rows);
        Ok(RiskFit {
            ranking: contest.entries.iter().map(Entry::standing).collect(),
            held_out: contest.rows.len(),
            is_series: cases.is_series,
            calibration,
            level,
            importance: importance::shares(&mixture, &cases, level, self.seed),
            responses: kept.response().to_vec(),
            risks: rows.par_iter().map(|&row| quantile(row, level)).collect(),
            rows: Covariates::coded(kept.encoder.schema, kept.columns),
            warnings,
            model: RiskModel::new(mixture, census.finish(), cases.len(), self.confidence),
        })
    }
}

fn cases(covariates: Covariates, observations: Observations) -> Result<Cases> {
    let (
        Covariates {
            schema,
            mut columns,
        },
        rows,
    ) = (covariates, observations.values().len());
    if schema.is_empty() {
        return Err(Error::too_few("covariates", 0, 1, "fit the tail alone"));
    }
    if rows < Risk::FEWEST_ROWS {
        let remedy = "fit the tail alone, or a linear model";
        return Err(Error::too_few(
            "rows to compare models on",
            rows,
            Risk::FEWEST_ROWS,
            remedy,
        ));
    }
    schema.check(&columns, rows)?;
    let observations = observations.in_time_order(&mut columns);
    let mut covariates = schema.covariates().iter().zip(&columns);
    let by_date = covariates.any(|(one, values)| one.is_time() && values.is_sorted());
    let is_dated = by_date || observations.dates().is_some();
    let observations = match by_date && observations.dates().is_none() {
        true => observations.in_sequence(),
        false => observations,
    };
    Ok(Cases {
        encoder: Encoder::new(schema, &columns),
        is_series: is_dated && observations.is_series(),
        columns,
        observations,
    })
}

fn cap_warning(whole: &TailFit) -> Option<Warning> {
    let mut warnings = whole.warnings().iter();
    warnings.find(|w| w.kind() == WarningKind::Capped).cloned()
}

/// A pile at a cap shows in the response alone. Once covariates have smeared it, it would pass for
/// the end of the tail, so it is taken for a limit.
fn capped(observations: Observations, cap: f64) -> Result<Observations> {
    let limit = |(row, &value): (usize, &f64)| match value <= cap {
        true => observations.limit(row).min(cap),
        false => observations.limit(row),
    };
    let limits: Vec<f64> = observations
        .values()
        .iter()
        .enumerate()
        .map(limit)
        .collect();
    observations.limits(&limits)
}

/// Fits each candidate that has weight on all the rows. One that fails now loses its weight.
fn refit(
    entries: &mut [Entry],
    whole: TailFit,
    cases: &Cases,
    settings: &Risk,
    steps: &Steps,
) -> Result<Mixture> {
    let has_body = |entry: &&mut Entry| entry.candidate != Candidate::TailIndex;
    if let Some(best) = entries.iter_mut().find(has_body) {
        best.weight = best.weight.max(BODY_WEIGHT);
    }
    let constant = Member::Constant(whole.into());
    let fit = |entry: &mut Entry| {
        let fit = (entry.weight > 0.0).then(|| match entry.candidate {
            Candidate::Constant => Ok(constant.clone()),
            other => other.fit(cases, settings),
        });
        steps.advance();
        match fit? {
            Ok(member) => return Some((entry.weight, member)),
            Err(error) => (entry.failure, entry.weight) = (Some(error), 0.0),
        }
        None
    };
    let mut members: Vec<(f64, Member)> = entries.par_iter_mut().filter_map(fit).collect();
    settings.progress.check()?;
    if members
        .iter()
        .all(|(_, member)| matches!(member, Member::TailIndex(_)))
    {
        members.push((BODY_WEIGHT, constant));
        let constants = entries
            .iter_mut()
            .filter(|e| e.candidate == Candidate::Constant);
        constants.for_each(|entry| entry.weight = BODY_WEIGHT);
    }
    let total: f64 = members.iter().map(|member| member.0).sum();
    let weights = members.iter_mut().map(|member| &mut member.0);
    weights
        .chain(entries.iter_mut().map(|entry| &mut entry.weight))
        .for_each(|weight| *weight /= total);
    members.sort_by(|a, b| b.0.total_cmp(&a.0));
    let encoder = cases.encoder.clone();
    Ok(Mixture { encoder, members })
}
