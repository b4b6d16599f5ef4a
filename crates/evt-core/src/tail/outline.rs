//! A fitted tail without its sample.

use std::sync::{Arc, OnceLock};

use super::{
    body::Body,
    curve::Curve,
    fit::{TailFit, between},
    lattice,
    law::TailLaw,
};
use crate::{
    Error, Estimate, Level, Rate, Result, SortedSample,
    law::{Distribution, Functional, Law, Year},
    rows::Rows,
    summary,
};

/// The body is kept as the means of at most this many slices, each of several values at least, so
/// that it holds none of them.
const MOST_SLICES: usize = 128;
const FEWEST_OF_A_SLICE: usize = 4;

/// The law of a [`TailFit`], in a size that does not grow with the sample, and with none of its
/// values. Beyond the threshold it is the fit's own [law](TailFit::law).
#[derive(Debug, Clone)]
pub struct TailOutline {
    pub(super) parts: Parts,
    best: TailLaw,
    draws: OnceLock<Vec<TailLaw>>,
}

#[derive(Debug, Clone)]
pub(super) struct Parts {
    pub(super) central: Curve,
    pub(super) draws: Vec<Curve>,
    /// From the threshold down.
    pub(super) slices: Vec<f64>,
    /// The number of independent rows that the body is worth.
    pub(super) body_worth: f64,
    pub(super) rows: usize,
    /// The extremal index, and the standard error of its logarithm.
    pub(super) clusters: (f64, f64),
    pub(super) confidence: Level,
}

impl TailFit {
    /// Its outline, unless it is of maxima, or has limits or deductibles.
    pub fn outline(&self) -> Result<TailOutline> {
        let body = &self.rows.values()[self.tail_size()..];
        if body.is_empty() || !self.rows.is_complete() {
            let cause = "only a complete sample with values below its threshold has an outline";
            return Err(Error::unsuitable(cause, "keep the fit"));
        }
        let count = (body.len() / FEWEST_OF_A_SLICE).clamp(1, MOST_SLICES);
        let edge = |slice: usize| slice * body.len() / count;
        let slices = (0..count).map(|slice| summary::mean(&body[edge(slice)..edge(slice + 1)]));
        let inflation = self.dependence.map_or(1.0, |found| found.inflation.mass);
        TailOutline::new(Parts {
            central: self.model.central(&self.rows),
            draws: self.model.draws(&self.rows),
            slices: slices.collect(),
            body_worth: body.len() as f64 / inflation,
            rows: self.rows.len(),
            clusters: (self.clusters()).map_or((1.0, 0.0), |c| (c.extremal_index, c.log_error)),
            confidence: self.settings.confidence,
        })
    }
}

impl TailOutline {
    pub(super) fn new(parts: Parts) -> Result<Self> {
        Ok(Self {
            best: law_of(parts.central, parts.slices.iter().copied())?,
            parts,
            draws: OnceLock::new(),
        })
    }

    /// The same, with intervals of another confidence.
    #[must_use]
    pub fn with_confidence(mut self, confidence: Level) -> Self {
        self.parts.confidence = confidence;
        self
    }

    /// A year of rows at this rate, in which each cluster counts once.
    pub fn year(&self, rows: Rate) -> Year<'_> {
        let (extremal_index, log_error) = self.parts.clusters;
        Year::new(self, rows).clustered(extremal_index, log_error)
    }

    /// Each draw of the tail, over a body whose every share is moved by its binomial error.
    fn draws(&self) -> &[TailLaw] {
        let Parts {
            slices, body_worth, ..
        } = &self.parts;
        let moved = |slice: usize, score: f64| {
            let share = (slice as f64 + 0.5) / slices.len() as f64;
            let moved = share + score * (share * (1.0 - share) / body_worth).sqrt();
            let place = (moved * slices.len() as f64 - 0.5).max(0.0);
            let at = |slice: usize| slices[slice.min(slices.len() - 1)];
            at(place as usize) + place.fract() * (at(place as usize + 1) - at(place as usize))
        };
        let law = |(draw, &curve): (usize, &Curve)| {
            let body = (0..slices.len()).map(|slice| moved(slice, lattice::scores(draw).body));
            law_of(curve, body).unwrap_or_else(|_| self.best.with_curve(curve))
        };
        self.draws
            .get_or_init(|| self.parts.draws.iter().enumerate().map(law).collect())
    }
}

fn law_of(curve: Curve, body: impl Iterator<Item = f64>) -> Result<TailLaw> {
    // One value stands for the tail.
    let body = body.map(|value| value.min(curve.threshold));
    let values: Vec<f64> = body.chain([curve.threshold.next_up()]).collect();
    let rows = Arc::new(Rows::complete(SortedSample::new(&values)?));
    Ok(TailLaw::new(
        curve,
        Some(Body::new(rows, curve.threshold, 1).into()),
    ))
}

impl Law for TailOutline {
    fn best(&self) -> &dyn Distribution {
        &self.best
    }

    fn infer(&self, quantity: Functional) -> Result<Estimate> {
        let (value, confidence) = (quantity(&self.best), self.parts.confidence);
        let draws = self.draws().iter().map(|law| quantity(law));
        lattice::assuming_a_mean(draws.collect(), "measure", confidence, |draws| {
            between(value, lattice::limits(draws, confidence), confidence)
        })
    }

    fn sample_size(&self) -> usize {
        self.parts.rows
    }
}
