//! Years that are equally likely to be the true one, given the data.
//!
//! | Doubt about | Is drawn as |
//! | --- | --- |
//! | the shape of the tail | the tail's own draws |
//! | how many claims fall in the tail, and in each slice of the body | independent gamma factors, each as precise as the number of claims seen there |
//! | how much the years vary, and what that adds to the error of their mean | the contagion's posterior, and a common factor |
//! | inflation | a factor on every size |
//!
//! Counting slice by slice keeps the error right under deductibles, where the small claims are
//! poorly known and the large ones well. A [book](crate::book) brings its own errors of the sizes,
//! and the common factor then carries the whole error of the count.

use evt_core::{random::Stream, summary};

use crate::{
    count::Mixing,
    frequency::Frequency,
    intensity::Intensity,
    losses::{Losses, Resolution},
    model::Record,
};

/// The tail's 509 draws lie on a Korobov lattice. These further powers of its generator spread the
/// other main errors evenly against them, and against each other.
const STRIDES: [usize; 4] = [75, 127, 405, 344];

/// A knot is a claim's own value, but for the rounding of a sum of widths.
const ROUNDING: f64 = 1e-12;

/// The likeliest year.
pub(crate) fn best(record: &Record, frequency: &Frequency) -> Losses {
    if let Some(book) = &record.book {
        return Losses::new(frequency.best(), &book.sizes);
    }
    let (count, law, threshold) = (
        frequency.best(),
        record.tail.law(),
        record.tail.threshold().max(0.0),
    );
    let tail = Intensity::new(law, count.mean, threshold, f64::INFINITY);
    let body = Intensity::new(law, count.mean, 0.0, threshold);
    Losses {
        intensity: body.reweighted(tail.claims(), tail, |_, _| 1.0),
        mixing: count.mixing,
        resolution: Resolution::FINE,
    }
}

pub(crate) fn draw(record: &Record, frequency: &Frequency) -> Vec<Losses> {
    let (fit, threshold) = (&record.tail, record.tail.threshold().max(0.0));
    let (body, mass) = (
        Intensity::new(fit.law(), 1.0, 0.0, threshold),
        fit.law().survival(threshold),
    );
    let values = fit.sample().decreasing();
    let seen_above =
        |amount: f64| values.partition_point(|&value| value > amount * (1.0 + ROUNDING)) as f64;
    let tails = fit.draws();

    // One fixed stream, so that a fit needs no seed.
    let mut stream = Stream::new(0, 0);
    let price_error = record.drift.map_or(0.0, |drift| drift.error) * record.mean_age;
    let scenario = |draw: usize| {
        let level = |stride: usize| ((draw * stride + tails.len() / 2) % tails.len()) as f64 + 0.5;
        let [contagion, others @ ..] = STRIDES.map(|stride| level(stride) / tails.len() as f64);
        let [common, in_tail, price] = others.map(summary::normal_quantile);
        let (sizes, count_variance) = match &record.book {
            Some(book) => (
                Intensity::new(&book.at(in_tail), 1.0, 0.0, f64::INFINITY),
                (values.len() as f64).recip(),
            ),
            None => {
                let in_tail = mass * Mixing(seen_above(threshold).max(1.0).recip()).factor(in_tail);
                let claims = in_tail / tails[draw].survival(threshold);
                let tail = Intensity::new(&tails[draw], claims, threshold, f64::INFINITY);
                let sizes = body.reweighted(mass, tail, |from, to| {
                    match seen_above(from) - seen_above(to) {
                        0.0 => 1.0,
                        seen => stream.gamma(seen) / seen,
                    }
                });
                (sizes, 0.0)
            }
        };
        let candidate = frequency.at(contagion);
        let mean = candidate.count.mean
            * (common * (candidate.extra_variance + count_variance).sqrt()).exp();
        Losses {
            intensity: sizes.scaled(mean, (price * price_error).exp()),
            mixing: candidate.count.mixing,
            resolution: Resolution::COARSE,
        }
    };
    (0..tails.len()).map(scenario).collect()
}
