//! Ever higher thresholds, and how far each is to be believed.

use super::posterior::{COARSE, FINE, Peaks, Posterior};
use crate::{
    Result,
    tail::{curve::Curve, curves::Curves, cut::Cut, grid, lattice},
};

/// The ladder does not go below this many exactly known values.
const SMALLEST_TRIED: f64 = 40.0;

/// The log-likelihood that a stretch must gain, with two parameters of its own, to leave the tail
/// that gives the estimate.
const SPLIT_PENALTY: f64 = 5.5;

/// The same for the interval. A change of law that is too faint to be worth the noise of a smaller
/// tail can still put the truth outside the interval of the larger one.
const DOUBT_PENALTY: f64 = 3.0;

/// The posteriors above thresholds that each keep half the tail of the one before.
pub(super) struct Ladder {
    rungs: Vec<Rung>,
}

struct Rung {
    posterior: Posterior,
    /// The log-likelihood of the stretches left out since the first rung, each fitted on its own.
    left_out: f64,
}

impl Ladder {
    /// One threshold, which is not in doubt.
    pub(super) fn fixed(peaks: &Peaks, cut: Cut) -> Self {
        let rungs = vec![Rung {
            posterior: peaks.posterior(cut, FINE),
            left_out: 0.0,
        }];
        Self { rungs }
    }

    /// The threshold that best explains the values above `widest`, and every higher one.
    pub(super) fn climbed(peaks: &Peaks, widest: Cut, uncensored: &[f64]) -> Self {
        let mut ladder = Self::fixed(peaks, widest);
        let (mut cut, mut left_out) = (widest, 0.0);
        while let Some(next) = halved(peaks, cut, uncensored) {
            left_out += peaks.exposure(cut, Some(next)).best_plain_fit() / peaks.inflation.shape;
            if !left_out.is_finite() {
                break;
            }
            ladder.rungs.push(Rung {
                posterior: peaks.posterior(next, COARSE),
                left_out,
            });
            cut = next;
        }
        let score = |(rung, offset): (&Rung, f64)| rung.posterior.log_evidence() + offset;
        let scores = ladder.offsets(SPLIT_PENALTY).map(score).enumerate();
        if let Some((best @ 1.., _)) = scores.max_by(|a, b| a.1.total_cmp(&b.1)) {
            ladder.rungs.drain(..best);
            let chosen = &mut ladder.rungs[0].posterior;
            *chosen = peaks.posterior(chosen.cut, FINE);
        }
        ladder
    }

    /// The estimate from the first rung, and draws from all of them.
    pub(super) fn curves(&self, largest: f64) -> Result<Curves> {
        let chosen = &self.rungs[0].posterior;
        let central = chosen.central(largest);
        let mut lines = Vec::new();
        for (Rung { posterior, .. }, offset) in self.offsets(DOUBT_PENALTY) {
            let own = posterior.lines.iter();
            lines.extend(own.map(|line| line.relabelled((posterior, line.label), offset)));
        }
        let draws = grid::draw(&lines, |draw, &(posterior, frame), tilt, shallowness| {
            let scores = lattice::scores(draw);
            let curve = posterior.drawn(scores, frame, tilt, shallowness);
            if posterior.cut == chosen.cut {
                return curve;
            }
            let mass = chosen.drawn_mass(scores);
            let start = Curve { mass, ..central };
            Some(steered(start, chosen.cut, &curve))
                .filter(|curve| curve.allows(largest))
                .unwrap_or(start)
        });
        Curves::new(chosen.cut, central, draws)
    }

    /// Each rung, with what its log evidence needs to be comparable with the others'.
    fn offsets(&self, penalty: f64) -> impl Iterator<Item = (&Rung, f64)> {
        let splits = self.rungs.iter().zip(0..);
        splits.map(move |(rung, splits)| (rung, rung.left_out - penalty * f64::from(splits)))
    }
}

/// The threshold above half of this tail, if that leaves enough to fit.
fn halved(peaks: &Peaks, cut: Cut, uncensored: &[f64]) -> Option<Cut> {
    let half = cut.above(uncensored).len() / 2;
    let next = Cut::at(peaks.rows, uncensored[half]).clear_of_ties(peaks.rows);
    let size = next.above(uncensored).len() as f64 / peaks.inflation.shape;
    let next = next.check(peaks.rows, uncensored).ok()?;
    (size >= SMALLEST_TRIED).then_some(next)
}

/// All curves of a fit start at one threshold. This bends one that starts at `cut` to meet a curve
/// from a higher threshold, among the largest values and again just beyond them.
fn steered(start: Curve, cut: Cut, higher: &Curve) -> Curve {
    let gap = (start.mass / higher.mass).ln();
    let anchor = Curve::anchor_depth(cut.tail_size).max(gap);
    let [near, far] = [anchor, 2.0 * anchor].map(|depth| higher.value(depth - gap) - cut.threshold);
    start.through(anchor, near, far)
}
