//! Runs the contest, and fits its winners on all the rows.

use evt_core::{Error, Level, Observations, Result, TailFit, Warning, WarningKind};
use rayon::prelude::*;

use crate::{
    calibration::Calibration,
    candidate::{Candidate, Member},
    cases::{self, Cases, Encoder, Point},
    contest::{self, Contest, Entry, Standing, Steps},
    correction::Correction,
    covariate::Covariate,
    importance,
    levels::Levels,
    mixture::{Averaging, Mixture},
    model::RiskModel,
    schema::{Covariates, Schema},
    settings::Risk,
    suspects,
    trees::Trees,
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
        let (schema, mut columns, mut observations) = in_time_order(covariates, observations)?;
        let has_date = schema.covariates().iter().any(Covariate::is_time);
        let mut whole = settings.tail.fit_observations(&observations)?;
        let mut warnings = Vec::from_iter(cap_warning(&whole));
        if let Some(cap) = whole.cap() {
            observations = capped(observations, cap)?;
        }
        let mut census = Census::new(&schema, &columns, &observations)?;
        let complete = (0..columns.len()).filter(|&at| !columns[at].iter().any(|v| v.is_nan()));
        let complete = complete.collect();
        let kept = cases::draw(observations.values().len(), ROWS_KEPT, self.seed);
        let responses = observations.pick(&kept).values().to_vec();
        let of_kept = |column: &Vec<f64>| kept.iter().map(|&row| column[row]).collect();
        let rows = Covariates::coded(schema.clone(), columns.iter().map(of_kept).collect());
        warnings.extend(suspects::leaks(&rows, &responses));

        let (mut levels, schema, codes) = Levels::pool(schema, &mut columns);
        let is_dated = has_date || observations.dates().is_some();
        let mut cases = Cases {
            encoder: Encoder::new(schema, &columns),
            is_series: (is_dated && observations.is_series()) || whole.counts_clusters(),
            trees: None,
            columns,
            observations,
        };
        let (sample, is_freed) = sample(&mut cases, &mut levels, codes, settings)?;
        if is_freed {
            whole = settings.tail.fit_observations(&cases.observations)?;
        }

        let steps = Steps::new(&self.progress, cases.len());
        let mut contest = Contest::run(&sample, Averaging::of(cases.response()), settings, &steps)?;
        let (calibration, correction) = (
            Calibration::new(&contest, &sample),
            Correction::new(&contest, &sample),
        );
        if !has_date && cases.observations.is_series() {
            warnings.extend(contest.trend(&sample));
        }
        let mixture = Mixture {
            members: refit(
                &mut contest.entries,
                whole,
                [&cases, &sample],
                settings,
                &steps,
            )?,
            levels: Some(levels),
            encoder: cases.encoder.clone(),
            averaging: contest.averaging,
            correction,
        };
        let doubts = mixture.leading_tail().map_or(&[][..], Member::warnings);
        warnings.extend(
            doubts
                .iter()
                .filter(|w| w.kind() != WarningKind::Capped)
                .cloned(),
        );

        // The rough score is quick enough for every row of a large table.
        let point = |row: usize| {
            let point = cases.point(row);
            let score = (sample.trees.as_ref())
                .filter(|_| mixture.has_trees())
                .map(|(trees, _)| trees.rough_score(&point.coded));
            Point { score, ..point }
        };
        census = census.with_unseen(&cases.observations, |row, deductible| {
            contest::chance_above(deductible, mixture.values(&point(row)))
        });
        if cases.is_series {
            let quantile = |row: usize, level: Level| mixture.values(&point(row))(level);
            census = census.with_clusters(&cases.observations, quantile);
        }

        let level = Level::new(REFERENCE_LEVEL)?;
        let risk = |row: usize| mixture.values(&mixture.point(rows.point(row)))(level);
        Ok(RiskFit {
            ranking: contest.entries.iter().map(Entry::standing).collect(),
            held_out: contest.rows.len(),
            is_series: cases.is_series,
            calibration,
            level,
            importance: importance::shares(&mixture, &rows, level, self.seed),
            risks: (0..kept.len()).into_par_iter().map(risk).collect(),
            responses,
            rows,
            warnings,
            model: RiskModel::new(
                mixture,
                census.finish(),
                cases.len(),
                complete,
                self.confidence,
            ),
        })
    }
}

/// The rows of the contest, with the trees that were grown on them, and whether all the rows have
/// been freed of effects of their levels.
fn sample(
    cases: &mut Cases,
    levels: &mut Levels,
    codes: Vec<Vec<f32>>,
    settings: &Risk,
) -> Result<(Cases, bool)> {
    let rows = cases::draw(cases.len(), contest::MOST_ROWS, settings.seed);
    let mut sample = cases.subset(&rows);
    let (trees, scores) = Trees::grow(&sample, settings.seed, &settings.progress)?;
    let score = |row: usize| match rows.binary_search(&row) {
        Ok(place) => scores[place],
        Err(_) => trees.rough_score(&Vec::from_iter(cases.coded(row))),
    };
    let freed = levels.learn(cases, &codes, &rows, score)?;
    let is_freed = freed.is_some();
    if let Some(freed) = freed {
        (sample.observations, cases.observations) = (freed.pick(&rows), freed);
    }
    sample.trees = Some((trees.into(), scores));
    Ok((sample, is_freed))
}

/// Checks the rows, and puts them in the order of their dates, or else of a covariate that is one.
fn in_time_order(
    covariates: Covariates,
    mut observations: Observations,
) -> Result<(Schema, Vec<Vec<f64>>, Observations)> {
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
        let (what, remedy) = (
            "rows to compare models on",
            "fit the tail alone, or a linear model",
        );
        return Err(Error::too_few(what, rows, Risk::FEWEST_ROWS, remedy));
    }
    schema.check(&columns, rows)?;
    let date = schema.covariates().iter().position(Covariate::is_time);
    if let (Some(date), None) = (date, observations.dates()) {
        observations = observations.dated(columns[date].clone())?;
    }
    let observations = observations.in_time_order(&mut columns);
    Ok((schema, columns, observations))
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

/// Fits each candidate that has weight on all the rows, and the trees on their sample. One that fails now loses its weight.
fn refit(
    entries: &mut [Entry],
    whole: TailFit,
    [cases, sample]: [&Cases; 2],
    settings: &Risk,
    steps: &Steps,
) -> Result<Vec<(f64, Member)>> {
    let has_body = |entry: &&mut Entry| entry.candidate != Candidate::TailIndex;
    if let Some(best) = entries.iter_mut().find(has_body) {
        best.weight = best.weight.max(BODY_WEIGHT);
    }
    let constant = Member::Constant(whole.into());
    let fit = |entry: &mut Entry| {
        let fit = (entry.weight > 0.0).then(|| match entry.candidate {
            Candidate::Constant => Ok(constant.clone()),
            Candidate::Trees => Candidate::Trees.fit(sample, settings),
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
    Ok(members)
}
