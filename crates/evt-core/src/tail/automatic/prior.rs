//! What is expected of a tail before its values are seen.

use crate::{
    rows::Rows,
    tail::{curve::grown, cut::Cut, grid::Guess},
};

/// The prior of the shape is a mixture, with these weights, centres and widths: bounded tails,
/// light tails, and heavy tails that approach their power law slowly or fast.
const SHAPES: [(f64, f64, f64); 4] = [
    (0.26, -0.4, 0.35),
    (0.31, 0.0, 0.12),
    (0.38, 0.5, 0.3),
    (0.05, 1.5, 0.6),
];

/// The prior of the logarithm of `power × scale`, over its [natural value](Origin::natural_bend).
const SURPRISE: Guess = Guess {
    centre: 0.1,
    spread: 0.42,
};

/// The prior weight of the smallest value, and of zero, as the origin, when the median has 1.
const EDGE_WEIGHT: f64 = 4.0;

/// How far from the median each may lie before that weight is halved, in units of the distance
/// from the median up to the top tenth.
const SMALLEST_RANGE: f64 = 1.5;
const ZERO_RANGE: f64 = 10.0;

/// The weight falls as this power of the distance, so it is nearly whole within that range and
/// nearly gone beyond it.
const RANGE_SHARPNESS: i32 = 6;

/// An origin with less weight than this is left out, since each costs a grid of its own.
const LEAST_WEIGHT: f64 = 0.15;

/// Two origins are one if they lie within this distance, in the same units, with less than this
/// share of the sample between them. In a very heavy tail half of it can lie between two that look
/// close.
const SAME_DISTANCE: f64 = 0.1;
const SAME_SHARE: f64 = 0.25;

/// An origin must lie clear of the threshold. The median gives way to a lower value unless it is
/// exceeded this many times as often, and another origin is left out.
const CENTRE_CLEARANCE: f64 = 1.5;
const EDGE_CLEARANCE: f64 = 1.3;

/// The threshold lies at least this deep, since the natural bend grows without bound near zero.
const LEAST_DEPTH: f64 = 0.2;

/// A point that the tail may be measured from.
#[derive(Debug, Clone, Copy)]
pub(super) struct Origin {
    /// Its distance below the threshold.
    pub(super) reach: f64,
    /// The depth of the threshold among the values above the origin.
    depth: f64,
    pub(super) log_weight: f64,
}

impl Origin {
    /// The median first; then the smallest value, if the sample ends near it; then zero, if the
    /// sample is near that. Only the last depends on where the data lie on the line.
    pub(super) fn candidates(rows: &Rows, cut: Cut) -> Vec<Self> {
        let mass = rows.share(cut.tail_size);
        let at = |origin: f64, weight: f64| Self {
            reach: cut.threshold - origin,
            depth: (rows.survival(origin) / mass).ln().max(LEAST_DEPTH),
            log_weight: weight.ln(),
        };
        let centre = rows.exceeded_with((CENTRE_CLEARANCE * mass).clamp(0.5, 1.0));
        if rows.survival(centre) <= mass || centre >= cut.threshold {
            // With nothing below the threshold to go by, the tail is mirrored.
            return vec![Self {
                reach: rows.values()[cut.tail_size / 2] - cut.threshold,
                depth: std::f64::consts::LN_2,
                log_weight: 0.0,
            }];
        }
        let spread = rows.exceeded_with(rows.survival(centre) / 5.0) - centre;
        let mut origins = vec![(centre, 1.0)];
        let smallest = rows.values()[rows.len() - 1];
        for (origin, range) in [(smallest, SMALLEST_RANGE), (0.0, ZERO_RANGE)] {
            let distance = (centre - origin) / spread;
            let weight = EDGE_WEIGHT / (1.0 + (distance / range).powi(RANGE_SHARPNESS));
            let is_near = |known: &&mut (f64, f64)| {
                let between = (rows.survival(known.0) - rows.survival(origin)).abs();
                (known.0 - origin).abs() < SAME_DISTANCE * spread && between < SAME_SHARE
            };
            match origins.iter_mut().find(is_near) {
                Some(known) => known.1 += weight,
                None if rows.survival(origin) > EDGE_CLEARANCE * mass && weight > LEAST_WEIGHT => {
                    origins.push((origin, weight))
                }
                None => {}
            }
        }
        let total: f64 = origins.iter().map(|origin| origin.1).sum();
        let weighed = origins.into_iter();
        weighed.map(|(origin, w)| at(origin, w / total)).collect()
    }

    /// The `power × scale` of a curve of this shape that would hold all the way down to the origin.
    pub(super) fn natural_bend(&self, shape: f64) -> f64 {
        grown(-shape, self.depth).recip()
    }

    /// The log density of the shape and of the logarithm of `power × scale`.
    pub(super) fn log_prior(&self, shape: f64, bend: f64) -> f64 {
        let parts =
            SHAPES.map(|(weight, centre, spread)| weight * Guess { centre, spread }.density(shape));
        let surprise = (bend / self.natural_bend(shape)).ln();
        (parts.iter().sum::<f64>() * SURPRISE.density(surprise)).ln()
    }
}
