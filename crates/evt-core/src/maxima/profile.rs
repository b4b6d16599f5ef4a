//! Profile-likelihood limits of any quantity: its extremes over the parameters whose
//! log-likelihood lies within `z² / 2` of the peak.

use super::surface::{MOST_HALVINGS, NUDGE, Surface, stepped};
use crate::{Level, linalg::dot, roots};

/// The edge of that region is sought up to so many doublings out, and then to so many bits.
const MOST_DOUBLINGS: i32 = 12;
const BITS: usize = 30;

/// The walk along the edge ends when a step gains less than this share of the margin.
const TOLERANCE: f64 = 1e-7;
const MOST_STEPS: usize = 60;

pub(super) fn limits(
    surface: &Surface,
    peak: &[f64],
    confidence: Level,
    quantity: &dyn Fn(&[f64]) -> f64,
) -> [f64; 2] {
    let floor = surface.height(peak) - confidence.critical_value().powi(2) / 2.0;
    let region = Region {
        surface,
        peak,
        floor,
    };
    [-1.0, 1.0].map(|side| side * region.highest(&|at| side * quantity(at)))
}

struct Region<'a> {
    surface: &'a Surface<'a>,
    peak: &'a [f64],
    floor: f64,
}

impl Region<'_> {
    /// Where the ray from the peak through a point leaves the region.
    fn edge(&self, through: &[f64]) -> Vec<f64> {
        let ray = stepped(through, -1.0, self.peak);
        let is_inside =
            |length| self.surface.height(&stepped(self.peak, length, &ray)) > self.floor;
        let mut lengths = (1..MOST_DOUBLINGS).map(|doublings| 2.0_f64.powi(doublings));
        let outside = lengths.find(|&length| !is_inside(length));
        let outside = outside.unwrap_or(2.0_f64.powi(MOST_DOUBLINGS));
        stepped(
            self.peak,
            roots::bracket(0.0, outside, BITS, is_inside).0,
            &ray,
        )
    }

    /// Walks along the edge while the quantity rises.
    fn highest(&self, quantity: &dyn Fn(&[f64]) -> f64) -> f64 {
        let middle = quantity(self.peak);
        let mut at = self.start(quantity);
        let mut value = quantity(&at);
        for _ in 0..MOST_STEPS {
            let (rise, fall) = (slopes(quantity, &at), self.surface.gradient(&at));
            let ray = stepped(&at, -1.0, self.peak);
            // The slope along the edge, in units of the log-likelihood.
            let price = -dot(&fall, &ray) / dot(&rise, &ray).abs();
            let mut step = stepped(&fall, price, &rise);
            if !step.iter().all(|part| part.is_finite()) {
                break;
            }
            self.surface.information(&at, &fall).solve(&mut step);
            let trial = |halvings: usize| {
                let moved = self.edge(&stepped(&at, 0.5_f64.powi(halvings as i32), &step));
                (quantity(&moved), moved)
            };
            let mut best = (value, at.clone());
            for found in (0..MOST_HALVINGS / 2).map(trial) {
                match found.0 > best.0 {
                    true => best = found,
                    false if best.0 > value => break,
                    false => {}
                }
            }
            let gain = best.0 - value;
            (value, at) = best;
            if gain <= TOLERANCE * (value - middle).abs() {
                break;
            }
        }
        value.max(middle)
    }

    /// The best point of the edge towards the delta method's limit, or along an axis of the
    /// covariance. Those serve a quantity that is flat at the peak, as a chance of zero is.
    fn start(&self, quantity: &dyn Fn(&[f64]) -> f64) -> Vec<f64> {
        let size = self.peak.len();
        let information = self
            .surface
            .information(self.peak, &self.surface.gradient(self.peak));
        let axis = |place, sign| Vec::from_iter((0..size).map(|i| sign * f64::from(i == place)));
        let axes = (0..size).flat_map(|place| [axis(place, 1.0), axis(place, -1.0)]);
        let reach = |mut towards: Vec<f64>| {
            let length = information
                .inverse_form(&mut towards.clone())
                .sqrt()
                .recip();
            information.solve(&mut towards);
            let at = self.edge(&stepped(self.peak, length, &towards));
            Some((quantity(&at), at)).filter(|(value, _)| length.is_normal() && !value.is_nan())
        };
        let ends = axes.chain([slopes(quantity, self.peak)]).filter_map(reach);
        let best = ends.max_by(|a, b| a.0.total_cmp(&b.0));
        best.map_or_else(|| self.peak.to_vec(), |(_, at)| at)
    }
}

fn slopes(quantity: &dyn Fn(&[f64]) -> f64, at: &[f64]) -> Vec<f64> {
    let here = quantity(at);
    let slope = |place: usize| {
        let mut moved = at.to_vec();
        moved[place] += NUDGE;
        (quantity(&moved) - here) / NUDGE
    };
    (0..at.len()).map(slope).collect()
}
