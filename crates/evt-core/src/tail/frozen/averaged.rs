//! The averaged extrapolation: the median and percentiles of a measure over plausible tails.
//!
//! A bias correction from point estimates treats the bend of the tail as known, and its intervals
//! fail wherever those estimates are off. Here the bend's uncertainty goes into the interval.

use super::{
    bent::BentTail,
    posterior::{self, Posterior},
    spacings::Spacings,
};
use crate::{
    Error, Estimate, Level, Measure, Result, SortedSample, summary,
    tail::{
        curve::Curve,
        cut::{SMALLEST_TAIL_SIZE, spread_ties},
        lattice::{self, DRAWS, WIDEST_SCORE},
        settings::Tail,
    },
};

/// The largest tail holds this many times `n^⅔` values, so that its share vanishes as the sample
/// grows.
const LARGEST_FACTOR: f64 = 3.0;

/// It holds at most one in so many of the rows, and of the positive ones, to stay clear of the
/// body.
const ROWS_DIVISOR: usize = 3;
const POSITIVE_DIVISOR: usize = 2;

/// Origins that differ by less than this share of the way up to the top tenth would fit alike.
const SAME_ORIGIN: f64 = 0.1;

#[derive(Debug, Clone)]
pub(in crate::tail) struct Averaged {
    pub(super) tail_size: usize,
    pub(super) threshold: f64,
    /// Each tail with the origin that it is measured from.
    pub(super) draws: Vec<(f64, BentTail)>,
    pub(super) confidence: Level,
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
        let top = spread_ties(sample.decreasing(), largest + 1, 0.0);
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
            let scores = lattice::scores(point);
            // Given the bend, 1/γ has a gamma law of shape k.
            let index_error = lattice::gamma(k, scores.scale);
            let mass_error = (scores.mass * (1.0 / k - 1.0 / n).sqrt()).exp();
            let origin = shape.origin / threshold;
            let tail = BentTail {
                tail_index: shape.tail_index / index_error,
                bend: shape.bend,
                rate: shape.rate,
                mass: ((k + 0.5) / n * mass_error).min(1.0),
                body_mean: (body_mean + scores.body * body_error - origin) / (1.0 - origin),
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
        let values = self.values(of_tail, level.tail());
        lattice::assuming_a_mean(values, measure.name(), self.confidence, |v| {
            self.summarise(v)
        })
    }

    /// The draws, in the family that every fit shares.
    pub(super) fn curves(&self) -> impl ExactSizeIterator<Item = Curve> {
        self.draws.iter().map(|(origin, tail)| Curve {
            threshold: self.threshold,
            mass: tail.mass,
            reach: self.threshold - origin,
            power: tail.rate / tail.tail_index,
            scale: tail.tail_index / (1.0 - tail.bend),
            shape: tail.rate,
        })
    }

    /// The draw of median power, with the sample's own mass.
    pub(super) fn typical_curve(&self, sample_size: usize) -> Curve {
        let mut curves: Vec<Curve> = self.curves().collect();
        let middle = curves.len() / 2;
        let by_power = |a: &Curve, b: &Curve| a.power.total_cmp(&b.power);
        Curve {
            mass: self.tail_size as f64 / sample_size as f64,
            ..*curves.select_nth_unstable_by(middle, by_power).1
        }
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

fn largest_tail_size(sample: &SortedSample) -> usize {
    let n = sample.len();
    let growing = (LARGEST_FACTOR * (n as f64).cbrt().powi(2)).round() as usize;
    growing
        .min(n / ROWS_DIVISOR)
        .min(sample.positive().len() / POSITIVE_DIVISOR)
        .max(SMALLEST_TAIL_SIZE)
}

/// Where a power law may be measured from: zero, the smallest value of a positive sample, and the
/// median. The last two make a shifted law as easy as the original.
fn origins(sample: &SortedSample) -> Vec<f64> {
    let (values, n) = (sample.decreasing(), sample.len());
    let mut origins = vec![0.0];
    for candidate in [values[n - 1].max(0.0), values[n / 2]] {
        let resolution = SAME_ORIGIN * (values[n / 10] - candidate);
        if origins
            .iter()
            .all(|origin: &f64| (origin - candidate).abs() > resolution)
        {
            origins.push(candidate);
        }
    }
    origins
}
