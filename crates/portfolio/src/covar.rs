//! A firm's quantile when the market is beyond its own.
//!
//! The firm's move is `β m + s √(1 + θ u²) ε`, where `m` is the market's move and `u` is that over
//! its volatility. The remainder has a volatility `s` and a tail of its own, and with `θ` it widens
//! on wild days. The multivariate Student law is of this form.

use evt_core::{
    Level, Result, Tail, TailFit,
    law::{Distribution, Tabulated},
    linalg, roots, summary,
};

use crate::volatility::Volatility;

/// `θ` is averaged over these by their likelihood. Student's law with `ν` degrees of freedom has `1/(ν − 2)`.
const WIDENINGS: [f64; 12] = [
    0.0, 0.02, 0.05, 0.08, 0.12, 0.17, 0.23, 0.3, 0.4, 0.55, 0.75, 1.0,
];
/// The market's tail is integrated at this many points, evenly spaced in the log of their chance.
const NODES: usize = 64;
/// They reach this many times rarer than the chance that both are beyond their quantiles.
const REACH: f64 = 30.0;
/// The quantile is found to one part in 2 to this power of its first bounds.
const HALVINGS: usize = 40;

/// What the market leaves unexplained of a firm's moves.
#[derive(Debug, Clone)]
pub(crate) struct Remainder {
    /// `s` in the next period.
    pub(crate) scale: f64,
    /// `θ`, and its standard error.
    pub(crate) widening: (f64, f64),
    /// The law of `ε`.
    pub(crate) noise: TailFit,
}

impl Remainder {
    /// From the remainders and the market's residuals. Also returns `s` in each period and the next.
    pub(crate) fn fit(
        rests: &[f64],
        market: &[f64],
        confidence: Level,
    ) -> Result<(Self, Vec<f64>)> {
        let (own, periods) = (Volatility::new(rests, rests.len()), rests.len());
        let noise = |widening: f64| {
            let residual = |period: usize| {
                rests[period] / (own.at(period) * stretch(widening, market[period]))
            };
            Vec::from_iter((0..periods).map(residual))
        };
        let misfits = WIDENINGS.map(|widening| {
            let size: f64 = noise(widening).iter().map(|noise| noise.abs()).sum();
            periods as f64 * size.ln()
                + market
                    .iter()
                    .map(|&step| stretch(widening, step).ln())
                    .sum::<f64>()
        });
        let least = summary::range(&misfits).0;
        let weights = misfits.map(|misfit| (least - misfit).exp());
        let average =
            |values: [f64; 12]| linalg::dot(&weights, &values) / weights.iter().sum::<f64>();
        let widening = average(WIDENINGS);
        let error = average(WIDENINGS.map(|other| (other - widening).powi(2))).sqrt();
        let remainder = Self {
            scale: own.next(),
            widening: (widening, error),
            noise: Tail::new()
                .series(false)
                .confidence(confidence)
                .fit(&noise(widening))?,
        };
        Ok((
            remainder,
            (0..=periods).map(|period| own.at(period)).collect(),
        ))
    }

    /// The law of `ε` in a form that is quick to evaluate.
    pub(crate) fn tabulated(&self) -> Result<Tabulated> {
        Tabulated::new(Tabulated::levels().map(|level| self.noise.exceeded_with(level.tail())))
    }
}

fn stretch(widening: f64, residual: f64) -> f64 {
    (1.0 + widening * residual * residual).sqrt()
}

/// The market's residuals beyond their quantile, each with its chance given that.
pub(crate) struct Distress {
    nodes: Vec<(f64, f64)>,
    tail: f64,
}

impl Distress {
    pub(crate) fn new(residual_exceeded_with: impl Fn(f64) -> f64, level: Level) -> Self {
        let (tail, step) = (level.tail(), (level.tail() / REACH).ln() / NODES as f64);
        let node = |index: usize| {
            let [from, middle, to] =
                [0.0, 0.5, 1.0].map(|part| (step * (index as f64 + part)).exp());
            let chance = if index + 1 == NODES { from } else { from - to };
            (residual_exceeded_with(tail * middle), chance)
        };
        Self {
            nodes: (0..NODES).map(node).collect(),
            tail,
        }
    }

    /// The quantile of `slope · u + scale · √(1 + widening · u²) ε`.
    pub(crate) fn quantile(&self, [slope, scale, widening]: [f64; 3], noise: &Tabulated) -> f64 {
        let place = |&(residual, chance): &(f64, f64)| {
            (
                slope * residual,
                scale * stretch(widening, residual),
                chance,
            )
        };
        let places: Vec<_> = self.nodes.iter().map(place).collect();
        let typical = noise.exceeded_with(self.tail);
        let own: Vec<f64> = places
            .iter()
            .map(|(centre, scale, _)| centre + scale * typical)
            .collect();
        let (low, high) = summary::range(&own);
        let is_below = |value: f64| {
            let chances = places
                .iter()
                .map(|(centre, scale, chance)| chance * noise.survival((value - centre) / scale));
            chances.sum::<f64>() > self.tail
        };
        roots::bracket(low, high, HALVINGS, is_below).1
    }
}
