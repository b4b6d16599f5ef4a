//! The generalised extreme value law of block maxima.
//!
//! If values beyond the smallest maximum arrive `mass` times per block on average, and follow a
//! [`Curve`] of power 1, then a block's maximum stays below depth `z` with probability
//! `exp(−mass · e^(−z))`. The mass has a gamma law, which leaves two parameters: the
//! [tilt](super::likelihood), and the depth of the largest maximum.

use super::{
    curve::Curve,
    curves::Curves,
    cut::Cut,
    grid::{self, Guess, Line, Node},
    lattice,
    likelihood::{Frame, away_from_zero},
    search,
};
use crate::{Error, Result, maxima::Gev, rows::Rows};

/// Three parameters need more distinct values than this.
const FEWEST_DISTINCT: usize = 6;

/// The prior of the shape. Yearly maxima in nature seldom stray beyond ±0.4 (Martins and Stedinger,
/// 2000), and maximum likelihood on 30 of them often does.
pub(super) const USUAL_SHAPE: Guess = Guess {
    centre: 0.05,
    spread: 0.22,
};

/// The likeliest tilt is first sought at this step, and this many steps either side of zero, which
/// spans bounded tails and heavy ones.
const SCAN_STEP: f64 = 2.0;
const SCAN_REACH: i32 = 5;

/// Lines lie this far apart in tilt, over `√n`. The gap has doubled at the second tilt, since a
/// large one is known less well.
const LINE_GAP: f64 = 2.0;
const DOUBLING_TILT: f64 = 4.0;

/// The posterior of maxima whose smallest is tied. Their density has no bound, so they are taken as
/// rounded values or zero years. A year of zero thins the rate, which is exact in the far tail.
pub(super) fn of_tied(rows: &Rows) -> Result<Curves> {
    let law = crate::maxima::Maxima::new()
        .fit(rows.values())?
        .model()
        .law(&[])?;
    let threshold = law.gev().location();
    let curve = |law: &Gev| {
        let depth = law.residual(threshold);
        Curve {
            mass: (1.0 - law.zero_chance()) * (-depth).exp(),
            ..Curve::of_maximum(
                threshold,
                law.scale() * (law.shape() * depth).exp(),
                law.shape(),
            )
        }
    };
    // A draw that cannot reach the central location has no curve from there.
    let draws = law.draws().iter().map(curve).filter(Curve::is_valid);
    let cut = Cut {
        threshold,
        tail_size: rows.len(),
    };
    Curves::new(
        cut,
        curve(&law.gev()),
        draws.cycle().take(lattice::DRAWS).collect(),
    )
}

pub(super) struct Maxima {
    frame: Frame,
    /// The maxima, from 1 at the largest to 0 at the smallest.
    places: Vec<f64>,
}

impl Maxima {
    pub(super) fn new(rows: &Rows) -> Self {
        let values = rows.values();
        let threshold = values[values.len() - 1];
        let reach = values[0] - threshold;
        Self {
            frame: Frame {
                threshold,
                reach,
                power: 1.0,
                widest: 1.0,
            },
            places: values.iter().map(|v| (v - threshold) / reach).collect(),
        }
    }

    /// The logarithm of the depth that the largest of so many maxima usually has.
    pub(super) fn usual_log_depth(&self) -> f64 {
        let log_count = self.count().ln();
        (log_count + log_count.ln() + 0.7).ln()
    }

    pub(super) fn count(&self) -> f64 {
        self.places.len() as f64
    }

    /// The log-likelihood and the most likely curve, as a function of the log depth.
    pub(super) fn tilted(&self, tilt: f64) -> impl Fn(f64) -> (f64, Curve) {
        let (tilt, count) = (away_from_zero(tilt), self.count());
        let slope = tilt.exp_m1();
        let shares: Vec<f64> = (self.places.iter())
            .map(|place| (slope * place).ln_1p() / tilt)
            .collect();
        let total: f64 = shares.iter().sum();
        move |log_depth: f64| {
            let depth = log_depth.exp();
            let mass = count / shares.iter().map(|s| (-depth * s).exp()).sum::<f64>();
            let curve = self.frame.curve(tilt, depth.recip(), mass);
            let log_rate = (mass / curve.scale).ln();
            (count * (log_rate - 1.0) - (tilt + depth) * total, curve)
        }
    }

    /// The posterior when the shape has Student's law with this centre and scale, and the location
    /// and the logarithm of the scale are flat.
    pub(super) fn posterior(&self, prior: Guess) -> Result<Curves> {
        let distinct = self.places.chunk_by(|a, b| a == b).count();
        if distinct < FEWEST_DISTINCT {
            let remedy = "use data that are measured more finely";
            return Err(Error::too_few(
                "distinct maxima",
                distinct,
                FEWEST_DISTINCT,
                remedy,
            ));
        }
        let line = |tilt: f64, guess: Guess| {
            let at = self.tilted(tilt);
            Line::new(tilt, guess, 1.0, |log_depth| {
                let (log_likelihood, curve) = at(log_depth);
                let carried = curve.mass.ln();
                // The Jacobian from the location, the log-scale and the shape.
                let volume = tilt + 2.0 * curve.scale.ln();
                let log = log_likelihood + prior.density(curve.shape).ln() + volume;
                Node { log, carried }
            })
        };
        let guess = Guess {
            centre: self.usual_log_depth(),
            spread: self.count().sqrt().recip(),
        };
        let (_, (start, guess)) = search::maximise(0.0, SCAN_STEP, SCAN_REACH, |tilt| {
            let line = line(tilt, guess);
            ((0.0, line.log_weight), (tilt, line.peak))
        });
        let step = LINE_GAP * (1.0 + start.abs() / DOUBLING_TILT) / self.count().sqrt();
        let lines = grid::sweep(guess, f64::INFINITY, |index, guess| {
            line(start + index * step, guess)
        });

        let draws = grid::draw(&lines, |draw, &tilt, log_depth, log_mass| {
            let error = lattice::gamma(self.count(), lattice::scores(draw).scale);
            (self.frame).curve(tilt, (-log_depth).exp(), log_mass.exp() * error)
        });
        let (mut tilt, mut log_depth) = (0.0, 0.0);
        for (line, share) in lines.iter().zip(grid::weigh(&lines).1) {
            tilt += share * line.label;
            log_depth += share * line.middle().0;
        }
        let cut = Cut {
            threshold: self.frame.threshold,
            tail_size: self.places.len(),
        };
        Curves::new(cut, self.tilted(tilt)(log_depth).1, draws)
    }
}
