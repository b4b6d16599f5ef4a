//! Fits one sample, and records what its estimates are estimates of.

use evt_core::{Claims, TailFit, WarningKind, random::Stream};
use evt_report::count;

use super::method::TailMethod;
use crate::{
    error::{Result, require},
    frame::Data,
    message::{flag, flag_with, say},
    methods::{Scope, contract::Job},
    results::Answer,
    spec::TailChoice,
};

pub(crate) fn fit(job: Job, data: Data, answer: &mut Answer) -> Result<TailMethod> {
    let spec = job.spec;
    let settings = TailChoice::new(spec).settings(answer.ask.confidence);
    // Undated rows may be in time order too, and the fit can tell when they are sorted by size.
    let settings = settings.maxima(spec.maxima).series(true);
    let is_bounded = data.limits.is_some() || data.deductibles.is_some();
    require(
        !settings.is_power_law() || !(is_bounded || spec.maxima),
        say![
            flag_with("tail", "heavy"), " and ", flag("paper"),
            " take no limits, deductibles or maxima";
            "use ", flag_with("tail", "auto"), " or gpd",
        ],
    )?;
    let fit = match is_bounded || data.timeline.seconds(0).is_some() {
        true => settings.fit_claims(&claims(&data)?)?,
        false => settings.fit(data.response())?,
    };

    // The method speaks of a cap itself, so that a model saved without that warning gets it too.
    answer.warn((fit.warnings().iter()).filter(|warning| warning.kind() != WarningKind::Capped));
    if spec.maxima {
        answer.record.k = Some(fit.tail_size());
        answer.record.tail_index = Some(fit.tail_index().value());
        let size = count(fit.tail_size());
        answer.fact(
            "Tail",
            format!("a generalised extreme value law on all {size} yearly maxima"),
        );
        return Ok(TailMethod::new(fit, Scope::default()));
    }
    answer.assume_independent(data.is_series && !settings.is_automatic());
    answer.describe_tail(&fit, "values", data.transform.unit());
    describe_clusters(&fit, answer);
    Ok(TailMethod::new(fit, Scope::new(&data, answer)))
}

/// Rows that share a date have no order in time, and are often listed by size, which would pass for
/// clusters. So they are put in an order that is arbitrary, and the same on every run.
fn claims(data: &Data) -> Result<Claims> {
    let mut order: Vec<usize> = (0..data.response().len()).collect();
    let (date, mut stream) = (|row| data.timeline.seconds(row), Stream::new(0, 0));
    for rows in order.chunk_by_mut(|&a, &b| date(a).is_some() && date(a) == date(b)) {
        stream.shuffle(rows);
    }
    let ordered = |column: &[f64]| order.iter().map(|&row| column[row]).collect::<Vec<_>>();
    let mut claims = Claims::new(&ordered(data.response()))?;
    if let Some(limits) = &data.limits {
        claims = claims.limits(&ordered(limits))?;
    }
    if let Some(deductibles) = &data.deductibles {
        claims = claims.deductibles(&ordered(deductibles))?;
    }
    Ok(claims)
}

fn describe_clusters(fit: &TailFit, answer: &mut Answer) {
    let Some(index) = fit.extremal_index() else {
        return;
    };
    answer.detail("extremal_index", index);
    if fit.allows_for_clusters() {
        let size = 1.0 / index;
        let message = format!(
            "extremal index {index:.2}, or {size:.1} extremes to a cluster; intervals and return levels allow for that"
        );
        answer.fact("Clusters", message);
    }
}
