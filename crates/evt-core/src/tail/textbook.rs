//! Maximum likelihood with profile intervals (Coles, 2001, chapters 3 and 4).
//!
//! The profile interval of any quantity is its range over the curves whose log-likelihood is within
//! `z²/2` of the greatest. One search therefore serves levels, layers and probabilities alike.

use super::{
    curve::Curve,
    curves::Curves,
    cut::{Cut, SMALLEST_TAIL_SIZE},
    grid::{self, Guess, Line, Node},
    lattice,
    likelihood::{Exposure, Likelihood},
    maxima::Maxima,
    search::{Score, maximise},
    settings::Tail,
};
use crate::{Level, Result, rows::Rows};

/// Up to this many values enter the likelihood one by one. Pooling the rest moves an estimate by a
/// thousandth of its standard error at most.
const SINGLES: usize = 2_000;

/// Below this shape the likelihood has no maximum.
const LOWEST_SHAPE: f64 = -1.0;

/// The prior of the draws, which serve those who carry the fit's doubt into other results.
const VAGUE_SHAPE: Guess = Guess {
    centre: 0.0,
    spread: 1.0,
};

/// Unless it is set, the tail is the top `1/TAIL_DIVISOR` of the rows: the usual rule of thumb.
const TAIL_DIVISOR: usize = 10;

/// The best tilt is first sought at this step, from a centre and so many steps either side. Maxima
/// get a narrow scan, as their likelihood rises again where the lower endpoint meets the smallest.
const SCAN_STEP: f64 = 3.0;
const PEAKS_SCAN: (f64, i32) = (21.0, 14);
const MAXIMA_SCAN: (f64, i32) = (0.0, 4);

/// The step and the reach of the scan for a limit, which need only look around the best tilt.
const PEAKS_LIMIT_SCAN: (f64, i32) = (4.0, 4);
const MAXIMA_LIMIT_SCAN: (f64, i32) = (2.0, 3);

/// A shape that is too low counts this many times over, to rank below any lack of likelihood.
const FORBIDDEN: f64 = 1e12;

/// Newton's method for an edge starts at the root of a parabola, so a few steps do. They divide by
/// zero at no cost, hence the floor.
const EDGE_STEPS: usize = 4;
const LEAST_COST: f64 = 1e-20;

#[derive(Debug, Clone)]
pub(super) struct Textbook {
    pub(super) curves: Curves,
    pub(super) tilt: f64,
    pub(super) log_likelihood: f64,
}

impl Textbook {
    pub(super) fn fit(settings: Tail, rows: &Rows, uncensored: &[f64]) -> Result<Self> {
        let (surface, Curves { cut, draws, .. }) = if settings.maxima {
            let maxima = Maxima::new(rows);
            let curves = maxima.posterior(VAGUE_SHAPE)?;
            (Surface::Maxima(maxima), curves)
        } else {
            let usual = (rows.len() / TAIL_DIVISOR).max(SMALLEST_TAIL_SIZE);
            let cut = Cut::requested(settings, rows)?;
            let cut = cut.unwrap_or_else(|| Cut::at(rows, rows.values()[usual]));
            let likelihood = peaks(rows, cut.check(rows, uncensored)?);
            let curves = posterior(&likelihood, rows, cut)?;
            (Surface::Peaks(likelihood, curves.central.mass), curves)
        };
        let (start, reach) = if settings.maxima {
            MAXIMA_SCAN
        } else {
            PEAKS_SCAN
        };
        let merit = |point: &Point| (0.0, point.log_likelihood);
        let (_, best) = surface.search(start, SCAN_STEP, reach, &merit);
        Ok(Self {
            curves: Curves::new(cut, best.curve, draws)?,
            tilt: best.tilt,
            log_likelihood: best.log_likelihood,
        })
    }

    /// The profile interval of a quantity.
    pub(super) fn limits(
        &self,
        rows: &Rows,
        maxima: bool,
        confidence: Level,
        quantity: &dyn Fn(Curve) -> f64,
    ) -> [f64; 2] {
        let surface = match maxima {
            true => Surface::Maxima(Maxima::new(rows)),
            false => Surface::Peaks(peaks(rows, self.curves.cut), self.curves.central.mass),
        };
        let floor = self.log_likelihood - confidence.critical_value().powi(2) / 2.0;
        [-1.0, 1.0].map(|side: f64| {
            let merit = |point: &Point| {
                let slack = point.log_likelihood - floor;
                if slack < 0.0 {
                    return (slack, 0.0);
                }
                let edges = surface.edges(point.curve, slack);
                let [first, second] = edges.map(|curve| side * quantity(curve));
                (0.0, first.max(second))
            };
            let (step, reach) = if maxima {
                MAXIMA_LIMIT_SCAN
            } else {
                PEAKS_LIMIT_SCAN
            };
            match surface.search(self.tilt, step, reach, &merit).0 {
                (0.0, merit) => side * merit,
                _ => f64::NAN,
            }
        })
    }
}

fn peaks(rows: &Rows, cut: Cut) -> Likelihood {
    let exposure = Exposure::new(rows, &rows.uncensored(), cut, None, SINGLES);
    exposure.measured_from(exposure.widest()).raised_to(1.0)
}

fn posterior(likelihood: &Likelihood, rows: &Rows, cut: Cut) -> Result<Curves> {
    let line = Line::new(likelihood.frame, likelihood.guess(), 1.0, |tilt| {
        let best = likelihood.at(tilt);
        Node {
            log: best.log_likelihood + VAGUE_SHAPE.density(best.shape).ln() + best.log_volume,
            carried: best.shallowness,
        }
    });
    let mass = rows.share(cut.tail_size);
    let mass_error = rows.log_variance(cut.tail_size).sqrt();
    let (tilt, shallowness) = line.middle();
    let draws = grid::draw(&[line], |draw, frame, tilt, shallowness| {
        let scores = lattice::scores(draw);
        let shallowness = shallowness / lattice::gamma(likelihood.count, scores.scale);
        frame.curve(
            tilt,
            shallowness,
            lattice::perturbed(mass, scores.mass * mass_error),
        )
    });
    Curves::new(cut, likelihood.frame.curve(tilt, shallowness, mass), draws)
}

/// A likelihood in which one parameter, a rate with a gamma law, is maximised in closed form.
enum Surface {
    /// With the probability of exceeding the threshold.
    Peaks(Likelihood, f64),
    Maxima(Maxima),
}

struct Point {
    tilt: f64,
    log_likelihood: f64,
    curve: Curve,
}

impl Surface {
    fn search(
        &self,
        tilt: f64,
        step: f64,
        reach: i32,
        merit: &dyn Fn(&Point) -> Score,
    ) -> (Score, Point) {
        let judge = |tilt: f64, (log_likelihood, curve): (f64, Curve)| {
            let point = Point {
                tilt,
                log_likelihood,
                curve,
            };
            match curve.shape < LOWEST_SHAPE {
                true => ((FORBIDDEN * curve.shape, 0.0), point),
                false => (merit(&point), point),
            }
        };
        maximise(tilt, step, reach, |tilt| match self {
            Self::Peaks(likelihood, mass) => {
                let best = likelihood.at(tilt);
                let curve = likelihood.frame.curve(tilt, best.shallowness, *mass);
                judge(tilt, (best.log_likelihood, curve))
            }
            Self::Maxima(maxima) => {
                let (at, usual) = (maxima.tilted(tilt), maxima.usual_log_depth());
                maximise(usual, 1.0, 1, |log_depth| judge(tilt, at(log_depth)))
            }
        })
    }

    /// The two curves whose rates cost `slack` in log-likelihood.
    fn edges(&self, curve: Curve, slack: f64) -> [Curve; 2] {
        let count = match self {
            Self::Peaks(likelihood, _) => likelihood.count,
            Self::Maxima(maxima) => maxima.count(),
        };
        // A rate e^x times the best one costs e^x − 1 − x per value.
        let cost = (slack / count).max(LEAST_COST);
        [-1.0, 1.0].map(|side| {
            let newton = |x: f64, _| x - (x.exp_m1() - x - cost) / x.exp_m1();
            let factor = (0..EDGE_STEPS)
                .fold(side * (2.0 * cost).sqrt(), newton)
                .exp();
            match self {
                Self::Peaks(..) => curve.deepened(factor),
                Self::Maxima(_) => Curve {
                    mass: curve.mass * factor,
                    ..curve
                },
            }
        })
    }
}
