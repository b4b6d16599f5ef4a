//! What the values above one threshold say.

use super::prior::Origin;
use crate::{
    rows::Rows,
    tail::{
        curve::Curve,
        cut::{Cut, SMALLEST_TAIL_SIZE},
        dependence::Inflation,
        grid::{self, Line, Node},
        lattice::{self, Scores},
        likelihood::{Exposure, Frame},
    },
};

/// The most that the power times Hill's index may be. A sharper curve could bend between the threshold
/// and the lowest pooled point, where the likelihood would not see it.
const SHARPEST_BEND: f64 = 8.0;

/// The largest values are never pooled.
const SINGLES: usize = 4;

/// The spacing of a posterior's grid, in standard deviations: to draw from it, and just to weigh it.
pub(super) const FINE: f64 = 1.1;
pub(super) const COARSE: f64 = 2.0;

/// The standard deviation of the log power is taken to be this over `√k`, which sets the grid's
/// step.
const POWER_SPREAD: f64 = 4.0;

/// It is taken to be no more than this, since in a small tail the prior is what bounds it.
const WIDEST_POWER_SPREAD: f64 = 0.2;

/// The grid of powers starts from a curve of this shape, whose scale is this many times Hill's
/// index. It walks on from there, so a rough start will do.
const START_SHAPE: f64 = 0.3;
const START_SCALE: f64 = 1.2;

/// A line with less than this share of the likeliest one's weight has no say in the central curve.
const LEAST_SHARE: f64 = 0.003;

/// The central curve is judged this many times shallower and deeper than its anchor, on either side
/// of the two depths where it is exact.
const JUDGED_RATIO: f64 = 3.0;

/// Near the threshold the data are more precise, so an error there counts this many times over.
const NEAR_WEIGHT: f64 = 5.0;

/// The values over the lowest threshold, and the rows that they come from.
pub(super) struct Peaks<'a> {
    pub(super) rows: &'a Rows,
    /// The largest exactly known values, with ties spread.
    pub(super) values: Vec<f64>,
    pub(super) inflation: Inflation,
}

pub(super) struct Posterior {
    pub(super) cut: Cut,
    /// A line of tilts for each origin and power.
    pub(super) lines: Vec<Line<Frame>>,
    /// The number of independent values that the tail is worth.
    worth: f64,
    /// The probability of exceeding the threshold, and the standard error of its logarithm.
    mass: f64,
    mass_error: f64,
}

impl Peaks<'_> {
    pub(super) fn exposure(&self, cut: Cut, ceiling: Option<Cut>) -> Exposure {
        Exposure::new(self.rows, &self.values, cut, ceiling, SINGLES)
    }

    pub(super) fn posterior(&self, cut: Cut, spacing: f64) -> Posterior {
        let exposure = self.exposure(cut, None);
        let worth = (exposure.count / self.inflation.shape).max(SMALLEST_TAIL_SIZE as f64);
        let step = spacing * (POWER_SPREAD / worth.sqrt()).min(WIDEST_POWER_SPREAD);
        let mut lines = Vec::new();
        for origin in Origin::candidates(self.rows, cut) {
            let measured = exposure.measured_from(origin.reach);
            let usual_power = origin.natural_bend(START_SHAPE) / (START_SCALE * measured.hill());
            // Origins are compared in the sample's unit of length.
            let constant = origin.log_weight + step.ln() - worth * origin.reach.ln();
            let guess = measured.raised_to(usual_power).guess();
            let highest = (SHARPEST_BEND / (usual_power * measured.hill())).ln() / step;
            lines.extend(grid::sweep(guess, highest, |index, guess| {
                let likelihood = measured.raised_to(usual_power * (index * step).exp());
                Line::new(likelihood.frame, guess, spacing, |tilt| {
                    let best = likelihood.at(tilt);
                    let prior = origin.log_prior(best.shape, likelihood.frame.power * best.scale);
                    let evidence = best.log_likelihood * worth / exposure.count;
                    Node {
                        log: evidence + prior + best.log_volume + constant,
                        carried: best.shallowness,
                    }
                })
            }));
        }
        Posterior {
            cut,
            lines,
            worth,
            mass: self.rows.share(cut.tail_size),
            mass_error: (self.rows.log_variance(cut.tail_size) * self.inflation.mass).sqrt(),
        }
    }
}

impl Posterior {
    pub(super) fn log_evidence(&self) -> f64 {
        grid::weigh(&self.lines).0
    }

    /// One draw's probability of exceeding the threshold.
    pub(super) fn drawn_mass(&self, scores: Scores) -> f64 {
        lattice::perturbed(self.mass, scores.mass * self.mass_error)
    }

    /// One draw's curve, at a point on one of the lines.
    pub(super) fn drawn(&self, scores: Scores, frame: Frame, tilt: f64, shallowness: f64) -> Curve {
        let shallowness = shallowness / lattice::gamma(self.worth, scores.scale);
        frame.curve(tilt, shallowness, self.drawn_mass(scores))
    }

    /// One curve through the middle of the posterior. It has the posterior's geometric mean excess just
    /// beyond the data and at half that depth, and the origin and power that follow it best elsewhere.
    pub(super) fn central(&self, largest: f64) -> Curve {
        let middles = self.lines.iter().map(|line| {
            let (tilt, shallowness) = line.middle();
            line.label.curve(tilt, shallowness, self.mass)
        });
        let mut weighed: Vec<(Curve, f64)> = middles.zip(grid::weigh(&self.lines).1).collect();
        weighed.sort_by(|a, b| b.1.total_cmp(&a.1));
        let likeliest = weighed[0];
        weighed.retain(|line| line.1 > LEAST_SHARE * likeliest.1);

        let anchor = Curve::anchor_depth(self.cut.tail_size);
        let total: f64 = weighed.iter().map(|line| line.1).sum();
        let multiples = [1.0 / JUDGED_RATIO, 1.0, 2.0, JUDGED_RATIO];
        let [start, near, far, beyond] = multiples.map(|multiple| {
            let log = |(curve, share): &(Curve, f64)| share * curve.excess(multiple * anchor).ln();
            (weighed.iter().map(log).sum::<f64>() / total).exp()
        });
        let misfit = |curve: &Curve| {
            let error = |depth: f64, excess: f64| (curve.excess(depth) / excess).ln().abs();
            NEAR_WEIGHT * error(anchor / JUDGED_RATIO, start) + error(JUDGED_RATIO * anchor, beyond)
        };
        (weighed.iter().map(|line| line.0.through(anchor, near, far)))
            .filter(|curve| curve.allows(largest))
            .map(|curve| (misfit(&curve), curve))
            .min_by(|a, b| a.0.total_cmp(&b.0))
            .map_or(likeliest.0, |best| best.1)
    }
}
