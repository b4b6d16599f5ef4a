//! What the data say for a term, and the prior under which they say most.

use evt_core::linalg::PackedCholesky;

/// The frequencies from which a prior may start to fall away.
const CORNERS: [f64; 4] = [1.0, 2.0, 4.0, 8.0];

/// Past its corner, a variance falls as this power of the squared frequency, which keeps a curve
/// smooth without forbidding detail.
const DECAY: i32 = 3;

/// The search for a prior's variance moves by this factor.
const STRIDE: f64 = 2.5;
const MOST_MOVES: usize = 40;

/// A move to a higher corner takes off one of these numbers of strides, since less variance then
/// keeps the middle frequencies as they were.
const CORNER_STRIDES: [i32; 2] = [3, 5];

/// A move must gain this much log likelihood. Less is not worth the factorisations of another
/// round.
const LEAST_GAIN: f64 = 0.05;

/// A screen takes this many of MacKay's steps. It only ranks terms, and the best are tuned again.
const ROUGH_STEPS: usize = 3;

/// A prior is shrunk by this factor at a time, at most so often, by when nothing is left of it.
const SHRINKAGE: f64 = 0.8;
const MOST_SHRINKS: i32 = 100;

/// Independent normal coefficients whose variance falls with frequency like a Matérn spectrum.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) struct Prior {
    variance: f64,
    corner: usize,
}

impl Prior {
    /// The variance of a column with this squared frequency.
    pub(super) fn variance(self, roughness: f64) -> f64 {
        let fall = 1.0 + roughness / CORNERS[self.corner].powi(2);
        self.variance / fall.powi(DECAY)
    }

    pub(super) fn is_smooth(self) -> bool {
        self.corner <= 1
    }
}

/// The score, the information and the squared frequency of one column.
#[derive(Debug, Clone, Copy)]
pub(super) struct Signal {
    pub(super) score: f64,
    pub(super) information: f64,
    pub(super) roughness: f64,
}

/// The best prior and the log marginal likelihood that it gains, were the columns orthogonal.
pub(super) fn rough_gain(signals: &[Signal]) -> Option<(Prior, f64)> {
    let flat = signals.iter().all(|signal| signal.roughness == 0.0);
    let at_corner = |corner: usize| {
        let unit = Prior {
            variance: 1.0,
            corner,
        };
        // The squared score and the information of columns scaled to have one prior variance.
        let scaled = signals.iter().map(|signal| {
            let share = unit.variance(signal.roughness);
            (share * signal.score.powi(2), share * signal.information)
        });
        let scaled: Vec<(f64, f64)> = scaled.collect();
        let sum = |term: &dyn Fn(f64, f64) -> f64| -> f64 {
            scaled.iter().map(|&(square, h)| term(square, h)).sum()
        };
        // A moment estimate, then MacKay's iteration.
        let mut variance = sum(&|square, h| square - h) / sum(&|_, h| h * h);
        if !(variance > 0.0 && variance.is_finite()) {
            return None;
        }
        for _ in 0..ROUGH_STEPS {
            variance *= sum(&|square, h| square / (1.0 + variance * h).powi(2))
                / sum(&|_, h| h / (1.0 + variance * h));
        }
        let twice =
            sum(&|square, h| variance * square / (1.0 + variance * h) - (1.0 + variance * h).ln());
        twice
            .is_finite()
            .then_some((Prior { variance, corner }, twice / 2.0))
    };
    let corners = 0..if flat { 1 } else { CORNERS.len() };
    corners
        .filter_map(at_corner)
        .max_by(|a, b| a.1.total_cmp(&b.1))
}

/// The score and the information of a term's columns, once the other terms have had their say.
pub(super) struct Evidence {
    pub(super) score: Vec<f64>,
    pub(super) information: Vec<f64>,
    pub(super) roughness: Vec<f64>,
}

impl Evidence {
    /// The log marginal likelihood with the term, less that without it.
    pub(super) fn gain(&self, prior: Prior) -> f64 {
        let size = self.score.len();
        let spread: Vec<f64> = (self.roughness.iter().map(|&r| prior.variance(r).sqrt())).collect();
        let factor = PackedCholesky::new(size, |i, j| {
            spread[i] * self.information[i * size + j] * spread[j] + f64::from(i == j)
        });
        let mut score: Vec<f64> = self.score.iter().zip(&spread).map(|(t, s)| t * s).collect();
        let gain = (factor.inverse_form(&mut score) - factor.log_determinant()) / 2.0;
        if gain.is_finite() { gain } else { f64::MIN }
    }

    /// The prior under which the term keeps about this share of its degrees of freedom.
    pub(super) fn shrunk(&self, prior: Prior, share: f64) -> Prior {
        let size = self.score.len();
        let freedom = |prior: Prior| -> f64 {
            let of_column = |(i, &roughness): (usize, &f64)| {
                let ratio = prior.variance(roughness) * self.information[i * size + i].max(0.0);
                ratio / (1.0 + ratio)
            };
            self.roughness.iter().enumerate().map(of_column).sum()
        };
        let wanted = share * freedom(prior);
        let mut smaller = (0..MOST_SHRINKS).map(|step| Prior {
            variance: prior.variance * SHRINKAGE.powi(step),
            ..prior
        });
        smaller
            .find(|&prior| freedom(prior) <= wanted)
            .unwrap_or(prior)
    }

    /// Climbs from a prior to the best one near it.
    pub(super) fn best_from(&self, start: Prior) -> (Prior, f64) {
        let flat = self.roughness.iter().all(|&r| r == 0.0);
        let mut moves = vec![(STRIDE, 0), (STRIDE.recip(), 0)];
        if !flat {
            for strides in CORNER_STRIDES {
                moves.extend([(STRIDE.powi(-strides), 1), (STRIDE.powi(strides), -1)]);
            }
        }
        let mut best = (start, self.gain(start));
        for _ in 0..MOST_MOVES {
            let neighbours = moves.iter().filter_map(|&(factor, shift)| {
                let corner = best.0.corner.checked_add_signed(shift)?;
                let variance = best.0.variance * factor;
                (corner < CORNERS.len()).then_some(Prior { variance, corner })
            });
            let mut tried = neighbours
                .map(|prior| (prior, self.gain(prior)))
                .enumerate();
            let Some((at, better)) = tried.find(|(_, (_, gain))| *gain > best.1 + LEAST_GAIN)
            else {
                break;
            };
            best = better;
            // What worked is tried first next time.
            moves.swap(0, at);
        }
        best
    }
}
