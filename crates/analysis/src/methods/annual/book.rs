//! The sizes of the claims of a book of stated rows.

use evt_core::{
    Claims, Tail,
    law::{Bracket, Law},
};
use evt_report::count;
use rayon::prelude::*;
use risk::{Covariates, Risk};

use crate::{
    error::Result,
    frame::{Data, Points},
    methods::Job,
    results::Findings,
};

/// The law of a claim that comes from any of the points with equal chances.
pub(super) fn sizes(
    job: Job,
    tail: Tail,
    data: Data,
    claims: Claims,
    points: &Points,
    findings: &mut Findings,
) -> Result<impl Law + use<>> {
    let fit = Risk::new()
        .tail(tail)
        .confidence(job.confidence)
        .seed(job.control.seed())
        .progress(job.control.progress("Comparing models"))
        .fit(
            Covariates::coded(data.schema, data.covariates),
            claims.into(),
        )?;
    let law = |point| fit.model().curve(&Vec::from_iter(points.coded(point)));
    let laws: Vec<_> = (0..points.count())
        .into_par_iter()
        .map(law)
        .collect::<evt_core::Result<_>>()?;

    findings.remark(&points.remarks);
    findings.warn(&fit.warnings);
    // One point's doubt of each kind stands for the others'.
    findings.warn(
        laws.iter()
            .map(Bracket::warnings)
            .find(|some| !some.is_empty())
            .into_iter()
            .flatten(),
    );
    findings
        .record
        .warnings
        .extend((0..points.count()).find_map(|point| points.unseen_levels(point).next()));
    let fact = format!(
        "each claim comes from any of the {} stated rows, with equal chances",
        count(points.count())
    );
    findings.fact("Book", fact);
    findings.detail("book_rows", points.count());
    Ok(Bracket::pooled(laws)?)
}
