//! Runs the contest, and fits its winners on all the rows.

use std::{
    mem::take,
    sync::{
        Arc,
        atomic::{AtomicUsize, Ordering},
    },
};

use evt_core::{Progress, Warning, WarningKind, clusters};
use rayon::prelude::*;

use super::candidate::{Candidate, Member, Settings};
use super::describe;
use super::figures::Scene;
use super::importance::{self, Calibration};
use super::method::RiskMethod;
use super::mixture::Mixture;
use super::sample::{Encoder, Sample};
use super::scoring::{Contest, Entry};
use super::year::{self, Calendar};
use crate::{
    error::{Error, Result, require},
    frame::{Coding, Data, Points},
    message::{flag, flag_with, say, value},
    methods::{Scope, contract::Job},
    notice::Notice,
    results::Answer,
    spec::TailChoice,
};

/// Two thirds of the rows must be enough for a flexible model.
const FEWEST_ROWS: usize = 100;

/// The search for terms looks at every covariate many times.
const MOST_COVARIATES: usize = 2_000;

/// The rows among which typical points are sought, and that figures draw.
const ROWS_SHOWN: usize = 5_000;

/// The tail-index model says nothing of the body, so another always keeps this much weight.
const BODY_WEIGHT: f64 = 0.05;

pub(crate) fn fit(job: Job, mut data: Data, answer: &mut Answer) -> Result<RiskMethod> {
    let (seed, ask) = (job.control.seed(), answer.ask.clone());
    require(
        job.spec.threshold.is_none(),
        say![
            "risk with covariates takes no ", flag("threshold"),
            ", as each model has residuals of its own";
            "use ", flag("k"),
        ],
    )?;
    require(
        data.covariates.len() <= MOST_COVARIATES,
        say![
            flag("x"), " names over ", value(MOST_COVARIATES), " covariates";
            "name fewer, or use fepls if they are the points of a curve",
        ],
    )?;
    let scope = Scope::new(&data, answer);
    let mut sample = take_sample(&mut data)?;
    let settings = Settings {
        tail: TailChoice::new(job.spec).settings(ask.confidence),
        confidence: ask.confidence,
        seed,
        progress: job.control.progress("").silent(),
    };
    let constant = Candidate::Constant.fit(&sample, &settings)?;
    heed_cap(&constant, &mut sample, answer);

    let mut contest = Contest::run(
        &sample,
        &settings,
        &job.control.progress("Comparing models"),
    )?;
    let calibration = Calibration::new(&contest, &sample);
    let mixture = refit(
        &mut contest.entries,
        constant,
        &sample,
        &settings,
        &job.control.progress("Fitting"),
    )?;
    let extremal_index = sample
        .is_series
        .then(|| year::extremal_index(&mixture, &sample))
        .flatten();
    let shares = importance::shares(&mixture, &sample, ask.levels[0], seed);

    describe::contest(answer, &contest, sample.is_series);
    describe::mixture(answer, &mixture);
    describe::importance(answer, &data.schema.names(), &shares);
    describe::calibration(answer, &calibration, extremal_index.unwrap_or(1.0));
    if let Some(index) = extremal_index {
        answer.detail("extremal_index", index);
    }
    let method = RiskMethod {
        mixture,
        rows: sample.len(),
        scope,
        extremal_index: extremal_index.unwrap_or(1.0),
        calendar: Calendar::new(&sample),
    };

    let shown = sample.subset(&sample.draw(ROWS_SHOWN, seed));
    let typical = Arc::new(typical_points(
        &data,
        &sample,
        &shown,
        &method.mixture,
        answer,
    ));
    answer.points.get_or_insert_with(|| typical.clone());
    let scene = Scene {
        method: Arc::new(method.clone()),
        response: data.response_axis(),
        shown,
        typical,
        shares,
        calibration,
    };
    answer.draw_with(move |answer| Ok(scene.draw(answer)));
    Ok(method)
}

fn take_sample(data: &mut Data) -> Result<Sample> {
    let (columns, response) = (
        take(&mut data.covariates),
        take(&mut data.responses[0].values),
    );
    if response.len() < FEWEST_ROWS {
        return Err(Error::fit(say![
            "too few rows to compare models on: found ", value(response.len()), ", need at least ",
            value(FEWEST_ROWS);
            "leave out ", flag("x"), ", or use expectile ", flag_with("model", "linear"),
        ]));
    }
    let mut dates = data.schema.covariates().iter().zip(&columns);
    let by_date =
        dates.any(|(one, values)| matches!(one.coding, Coding::Time { .. }) && values.is_sorted());
    Ok(Sample {
        encoder: Encoder::new(&data.schema, &columns),
        is_series: (data.is_series || by_date) && !clusters::is_sorted_by_size(&response),
        columns,
        response,
        limits: data.limits.take(),
        deductibles: data.deductibles.take(),
    })
}

/// A pile at a cap shows in the response alone. Once covariates have smeared it, it would pass for
/// the end of the tail, so it is taken for a limit.
fn heed_cap(constant: &Member, sample: &mut Sample, answer: &mut Answer) {
    let capped = constant
        .warnings()
        .iter()
        .filter(|w| w.kind() == WarningKind::Capped);
    let advise = |warning: &Warning| {
        let message = say![warning.message(); Scope::declare_limit()];
        Notice::new(warning.kind().code(), message)
    };
    answer.record.warnings.extend(capped.map(advise));
    if let Member::Constant(fit) = constant
        && let Some(cap) = fit.cap()
    {
        let limit = |row: usize| {
            if sample.response[row] <= cap {
                sample.limit(row).min(cap)
            } else {
                sample.limit(row)
            }
        };
        sample.limits = Some((0..sample.len()).map(limit).collect());
    }
}

/// Fits each candidate that has weight on all the rows. One that fails now loses its weight.
fn refit(
    entries: &mut [Entry],
    constant: Member,
    sample: &Sample,
    settings: &Settings,
    progress: &Progress,
) -> Result<Mixture> {
    let has_body = |entry: &&mut Entry| entry.candidate != Candidate::TailIndex;
    if let Some(best) = entries.iter_mut().find(has_body) {
        best.weight = best.weight.max(BODY_WEIGHT);
    }
    let (done, total) = (
        AtomicUsize::new(0),
        entries.iter().filter(|e| e.weight > 0.0).count(),
    );
    progress.report(0, total);
    let fit = |entry: &mut Entry| {
        let fit = (entry.weight > 0.0).then(|| match entry.candidate {
            Candidate::Constant => Ok(constant.clone()),
            other => other.fit(sample, settings),
        })?;
        progress.report(done.fetch_add(1, Ordering::Relaxed) + 1, total);
        match fit {
            Ok(member) => return Some((entry.weight, member)),
            Err(error) => (entry.failure, entry.weight) = (Some(error), 0.0),
        }
        None
    };
    let mut members: Vec<(f64, Member)> = entries.par_iter_mut().filter_map(fit).collect();
    progress.check()?;
    if members
        .iter()
        .all(|(_, member)| matches!(member, Member::TailIndex(_)))
    {
        members.push((BODY_WEIGHT, constant));
        entries
            .iter_mut()
            .filter(|e| e.candidate == Candidate::Constant)
            .for_each(|e| e.weight = BODY_WEIGHT);
    }
    let total: f64 = members.iter().map(|member| member.0).sum();
    let weights = members.iter_mut().map(|member| &mut member.0);
    weights
        .chain(entries.iter_mut().map(|entry| &mut entry.weight))
        .for_each(|weight| *weight /= total);
    members.sort_by(|a, b| b.0.total_cmp(&a.0));
    let encoder = sample.encoder.clone();
    Ok(Mixture { encoder, members })
}

fn typical_points(
    data: &Data,
    sample: &Sample,
    shown: &Sample,
    mixture: &Mixture,
    answer: &Answer,
) -> Points {
    if let ([only], [dates]) = (data.schema.covariates(), &sample.columns[..])
        && matches!(only.coding, Coding::Time { .. })
    {
        let (first, last) = evt_core::summary::range(dates);
        let middle = first + ((last - first) / 2.0 / 86_400.0).floor() * 86_400.0;
        let dates = [("first", first), ("middle", middle), ("latest", last)];
        let points = dates.map(|(label, date)| (label.into(), vec![date]));
        return Points::typical(
            data,
            points.into(),
            "the first, middle and last dates".into(),
        );
    }
    let risk = |row: usize| mixture.value(&shown.point(row), answer.ask.levels[0]);
    let risks: Vec<f64> = (0..shown.len()).into_par_iter().map(risk).collect();
    Points::along(
        data,
        |row| shown.coded(row).collect(),
        &risks,
        "the fitted risk",
    )
}
