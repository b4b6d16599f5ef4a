//! The default extrapolation: the median and percentiles of a measure over plausible tails.
//!
//! A bias correction from point estimates treats the bend of the tail as known, and its intervals
//! fail wherever those estimates are off. Here the bend's uncertainty goes into the interval.

use std::sync::LazyLock;

use super::{
    SMALLEST_TAIL_SIZE, Tail,
    bent::BentTail,
    posterior::{self, Posterior},
    spacings::Spacings,
};
use crate::{Error, Estimate, Level, Measure, Result, SortedSample, Warning, WarningKind, summary};

/// The tails are the points of a Korobov lattice, so a fit needs no seed: a prime count, and the
/// first powers of 151 modulo it.
const DRAWS: usize = 509;
const LATTICE: [usize; 3] = [151, 405, 75];

/// The lattice resolves percentiles out to this normal score; wider intervals are scaled from it.
const WIDEST_SCORE: f64 = 2.6;

static NORMAL_SCORES: LazyLock<[f64; DRAWS]> = LazyLock::new(|| {
    std::array::from_fn(|rank| summary::normal_quantile((rank as f64 + 0.5) / DRAWS as f64))
});

#[derive(Debug, Clone)]
pub(super) struct Averaged {
    pub(super) tail_size: usize,
    threshold: f64,
    /// Each tail with the origin that it is measured from.
    draws: Vec<(f64, BentTail)>,
    confidence: Level,
}

impl Averaged {
    pub(super) fn fit(settings: Tail, sample: &SortedSample) -> Result<Self> {
        let largest = settings
            .tail_size
            .unwrap_or_else(|| largest_tail_size(sample));
        sample.threshold(largest)?;
        if largest < SMALLEST_TAIL_SIZE {
            let allowed = format!("at least {SMALLEST_TAIL_SIZE}");
            return Err(Error::out_of_range(
                "the tail size k",
                largest as f64,
                allowed,
            ));
        }
        let top = spread_ties(sample.decreasing(), largest + 1);
        let origins: Vec<Spacings> = origins(sample)
            .into_iter()
            .map(|at| Spacings::new(&top, at))
            .collect();
        let tail_size = settings
            .tail_size
            .unwrap_or_else(|| posterior::choose_tail_size(&origins, largest));
        let shapes = Posterior::new(&origins, tail_size).shapes(DRAWS);

        let (k, n, threshold) = (tail_size as f64, sample.len() as f64, top[tail_size]);
        let body = || {
            sample.decreasing()[tail_size..]
                .iter()
                .map(|v| v / threshold)
        };
        let body_mean = body().sum::<f64>() / (n - k);
        let body_squares = body().map(|v| (v - body_mean).powi(2)).sum::<f64>();
        let body_error = (body_squares / ((n - k) * (n - k - 1.0))).sqrt().max(0.0);
        let draws = shapes.iter().enumerate().map(|(point, shape)| {
            let [index_score, mass_score, body_score] =
                LATTICE.map(|stride| NORMAL_SCORES[(point * stride + DRAWS / 2) % DRAWS]);
            // Given the bend, 1/γ has a gamma law of shape k (Wilson and Hilferty's form of it).
            let index_error = (1.0 - 1.0 / (9.0 * k) + index_score / (3.0 * k.sqrt())).powi(3);
            let mass_error = (mass_score * (1.0 / k - 1.0 / n).sqrt()).exp();
            let origin = shape.origin / threshold;
            let tail = BentTail {
                tail_index: shape.tail_index / index_error,
                bend: shape.bend,
                rate: shape.rate,
                mass: ((k + 0.5) / n * mass_error).min(1.0),
                body_mean: (body_mean + body_score * body_error - origin) / (1.0 - origin),
            };
            (shape.origin, tail)
        });
        Ok(Self {
            tail_size,
            threshold,
            draws: draws.collect(),
            confidence: settings.confidence,
        })
    }

    pub(super) fn estimate(&self, measure: Measure, level: Level) -> Result<Estimate> {
        let of_tail = match measure {
            Measure::Quantile => {
                return self.summarise(&self.values(BentTail::quantile, level.tail()));
            }
            Measure::Expectile => BentTail::expectile,
            Measure::Shortfall => BentTail::shortfall,
        };
        // To ask for these is to assume that the mean exists; say so when that is in doubt.
        let mut values = self.values(of_tail, level.tail());
        values.retain(|value| value.is_finite());
        let estimate = self.summarise(&values)?;
        let infinite = 1.0 - values.len() as f64 / self.draws.len() as f64;
        if infinite <= self.confidence.tail() / 2.0 {
            return Ok(estimate);
        }
        let message = format!(
            "the {} assumes a tail index below 1, and the data leave a {:.0}% chance that it is not",
            measure.name(),
            100.0 * infinite
        );
        Ok(estimate.with_warning(Warning::new(WarningKind::MeanInDoubt, message)))
    }

    pub(super) fn tail_index_estimate(&self) -> Result<Estimate> {
        let indices: Vec<f64> = self.draws.iter().map(|(_, tail)| tail.tail_index).collect();
        self.summarise(&indices)
    }

    /// The value exceeded with probability `tail`.
    pub(super) fn quantile(&self, tail: f64) -> f64 {
        summary::median(&self.values(BentTail::quantile, tail))
    }

    fn values(&self, measure: fn(&BentTail, f64) -> f64, tail: f64) -> Vec<f64> {
        let in_units = |(origin, draw): &(f64, BentTail)| {
            origin + (self.threshold - origin) * measure(draw, tail)
        };
        self.draws.iter().map(in_units).collect()
    }

    fn summarise(&self, values: &[f64]) -> Result<Estimate> {
        let (centre, score) = (summary::median(values), self.confidence.critical_value());
        let outside = summary::normal_survival(score.min(WIDEST_SCORE));
        let stretch = (score / WIDEST_SCORE).max(1.0);
        let limit = |probability: f64| {
            centre * (summary::quantile(values, probability) / centre).powf(stretch)
        };
        Ok(Estimate::new(centre)?.with_interval(
            limit(outside),
            limit(1.0 - outside),
            self.confidence,
        ))
    }
}

/// `3 n^⅔`, so that the tail's share vanishes as the sample grows, but well clear of the body.
fn largest_tail_size(sample: &SortedSample) -> usize {
    let n = sample.len();
    let growing = (3.0 * (n as f64).cbrt().powi(2)).round() as usize;
    growing
        .min(n / 3)
        .min(sample.positive().len() / 2)
        .max(SMALLEST_TAIL_SIZE)
}

/// Where a power law may be measured from: zero, the smallest value of a positive sample, and the
/// median. The last two make a shifted law as easy as the original.
fn origins(sample: &SortedSample) -> Vec<f64> {
    let (values, n) = (sample.decreasing(), sample.len());
    let mut origins = vec![0.0];
    for candidate in [values[n - 1].max(0.0), values[n / 2]] {
        let resolution = 0.1 * (values[n / 10] - candidate);
        if origins
            .iter()
            .all(|origin: &f64| (origin - candidate).abs() > resolution)
        {
            origins.push(candidate);
        }
    }
    origins
}

/// The first `count` values, with each run of equal ones spread evenly over its rounding cell.
/// Left tied, rounded data would show spacings of zero and read as a tail that is not there.
fn spread_ties(decreasing: &[f64], count: usize) -> Vec<f64> {
    let mut spread = Vec::with_capacity(count);
    let mut runs = decreasing.chunk_by(|a, b| a == b).peekable();
    let mut above = f64::INFINITY;
    while let Some(run) = runs.next().filter(|_| spread.len() < count) {
        let below = runs.peek().map_or(0.0, |next| next[0].max(0.0));
        let cell = (above - run[0]).min(run[0] - below);
        let offset = |place: usize| 0.5 - (place as f64 + 0.5) / run.len() as f64;
        spread.extend((0..run.len()).map(|place| run[0] + cell * offset(place)));
        above = run[0];
    }
    spread.truncate(count);
    spread
}
