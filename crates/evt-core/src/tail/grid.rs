//! Posteriors of two parameters, as lines of nodes that follow the density wherever it lies.

use std::ops::Range;

use super::lattice::DRAWS;

/// Nodes this far below the best one, in log density, carry no weight worth resolving.
const NEGLIGIBLE: f64 = 5.5;

/// A sweep ends at a line this far below the best. That is sooner, as a line costs many nodes.
const NEGLIGIBLE_LINE: f64 = NEGLIGIBLE - 1.0;

/// No walk takes more steps than this in one direction.
const LONGEST_WALK: usize = 60;

/// Three nodes that lie straight, or bend upwards, get this curvature, so the search goes uphill.
pub(super) const LEAST_CURVATURE: f64 = 1e-9;

/// A parabola is trusted only near its nodes. One move goes at most this many steps, changes the
/// step by a factor in this range, and leaves a spread of at most this.
const LONGEST_MOVE: f64 = 4.0;
const STRETCHES: Range<f64> = 0.25..1.5;
const WIDEST_SPREAD: f64 = 2.0;

/// Nodes serve if the peak is within this many steps, and wants their step changed by a factor in
/// this range. The walk outwards makes up for the rest.
const NEAR_ENOUGH: f64 = 2.0;
const FITTING_STRETCHES: Range<f64> = 0.7..1.45;

/// A density with no peak ends the search after this many moves.
const MOST_MOVES: usize = 25;

/// A log density, and a smooth quantity that is wanted between the nodes too.
#[derive(Debug, Clone, Copy)]
pub(super) struct Node {
    pub(super) log: f64,
    pub(super) carried: f64,
}

/// Where a density peaks, and its width there.
#[derive(Debug, Clone, Copy)]
pub(super) struct Guess {
    pub(super) centre: f64,
    pub(super) spread: f64,
}

impl Guess {
    /// Student's density with five degrees of freedom, up to a constant factor. As a prior, its
    /// tails let the data overrule it.
    pub(super) fn density(self, value: f64) -> f64 {
        let z = (value - self.centre) / self.spread;
        ((1.0 + 0.2 * z * z).powi(3) * self.spread).recip()
    }
}

/// A density along one parameter, with the others fixed at `label`.
pub(super) struct Line<T> {
    pub(super) label: T,
    pub(super) peak: Guess,
    /// The logarithm of its integral.
    pub(super) log_weight: f64,
    start: f64,
    step: f64,
    /// Each node's share of the line's weight, and what it carries.
    cells: Vec<(f64, f64)>,
}

impl<T> Line<T> {
    /// Tabulates a density with one peak, at nodes about `spacing` standard deviations apart.
    pub(super) fn new(label: T, guess: Guess, spacing: f64, density: impl Fn(f64) -> Node) -> Self {
        // Rounding can make a degenerate density NaN, which this turns into "impossible".
        let at = |position: f64| {
            let node = density(position);
            let log = if node.log.is_finite() {
                node.log
            } else {
                f64::MIN
            };
            Node { log, ..node }
        };
        let (centre, step, around, peak) = locate(guess, spacing, &at);
        let mut best = around.iter().map(|node| node.log).fold(f64::MIN, f64::max);
        let mut walk = |nodes: &mut Vec<Node>, side: f64| {
            for taken in 2..LONGEST_WALK {
                // The next node would be negligible if the last fall merely went on.
                let (last, before) = (nodes[nodes.len() - 1].log, nodes[nodes.len() - 2].log);
                if last + (last - before) <= best - NEGLIGIBLE {
                    break;
                }
                let node = at(centre + side * step * taken as f64);
                best = best.max(node.log);
                nodes.push(node);
            }
        };
        let mut nodes = Vec::with_capacity(12);
        nodes.extend(around.into_iter().rev());
        walk(&mut nodes, -1.0);
        let start = centre - step * (nodes.len() - 2) as f64;
        nodes.reverse();
        walk(&mut nodes, 1.0);

        let weigh = |node: Node| ((node.log - best).exp(), node.carried);
        let mut cells: Vec<(f64, f64)> = nodes.into_iter().map(weigh).collect();
        let total: f64 = cells.iter().map(|cell| cell.0).sum();
        cells.iter_mut().for_each(|cell| cell.0 /= total);
        Self {
            label,
            peak,
            log_weight: best + (total * step).ln(),
            start,
            step,
            cells,
        }
    }

    /// A copy under another label, with `offset` added to its log weight.
    pub(super) fn relabelled<U>(&self, label: U, offset: f64) -> Line<U> {
        Line {
            label,
            peak: self.peak,
            log_weight: self.log_weight + offset,
            start: self.start,
            step: self.step,
            cells: self.cells.clone(),
        }
    }

    /// The mean position, and what is carried there.
    pub(super) fn middle(&self) -> (f64, f64) {
        let places = self.cells.iter().zip(0..);
        self.at(places.map(|(cell, node)| cell.0 * f64::from(node)).sum())
    }

    /// The position at a fractional node, and what is carried there.
    fn at(&self, node: f64) -> (f64, f64) {
        let below = (node as usize).min(self.cells.len() - 2);
        let (first, second) = (self.cells[below].1, self.cells[below + 1].1);
        let carried = first + (second - first) * (node - below as f64);
        (self.start + self.step * node, carried)
    }
}

/// Parabolic steps to three nodes that straddle the peak: their centre, their step and their
/// values, and the peak that they imply.
fn locate(guess: Guess, spacing: f64, at: &impl Fn(f64) -> Node) -> (f64, f64, [Node; 3], Guess) {
    let (mut centre, mut step) = (guess.centre, guess.spread * spacing);
    let mut tries = 0;
    loop {
        let nodes = [-1.0, 0.0, 1.0].map(|side| at(centre + side * step));
        let [left, middle, right] = nodes.map(|node| node.log);
        let curvature = ((middle - left) + (middle - right)).max(LEAST_CURVATURE);
        let shift = ((right - left) / (2.0 * curvature)).clamp(-LONGEST_MOVE, LONGEST_MOVE);
        let stretch = (spacing / curvature.sqrt()).clamp(STRETCHES.start, STRETCHES.end);
        let next = Guess {
            centre: centre + shift * step,
            spread: (step * stretch / spacing).min(WIDEST_SPREAD),
        };
        tries += 1;
        let fits = FITTING_STRETCHES.contains(&(next.spread * spacing / step));
        if (shift.abs() < NEAR_ENOUGH && fits) || tries == MOST_MOVES {
            return (centre, step, nodes, next);
        }
        (centre, step) = (next.centre, next.spread * spacing);
    }
}

/// The lines at `0, ±1, ±2, …` along a second parameter, as far as they have weight and no
/// further than `highest`. Each is found from the peaks of its neighbours.
pub(super) fn sweep<T>(
    guess: Guess,
    highest: f64,
    line: impl Fn(f64, Guess) -> Line<T>,
) -> Vec<Line<T>> {
    let mut lines = vec![line(0.0, guess)];
    let mut best = lines[0].log_weight;
    for side in [-1.0, 1.0] {
        lines.reverse();
        for taken in (1..LONGEST_WALK).take_while(|&taken| side * taken as f64 <= highest) {
            let last = lines[lines.len() - 1].peak;
            let before = lines[lines.len().saturating_sub(2)].peak;
            let centre = 2.0 * last.centre - before.centre;
            let next = line(side * taken as f64, Guess { centre, ..last });
            let weight = next.log_weight;
            let falling = weight <= lines[lines.len() - 1].log_weight;
            lines.push(next);
            best = best.max(weight);
            if falling && weight <= best - NEGLIGIBLE_LINE {
                break;
            }
        }
    }
    lines
}

/// The logarithm of the lines' total weight, and each line's share of it.
pub(super) fn weigh<T>(lines: &[Line<T>]) -> (f64, Vec<f64>) {
    let logs = lines.iter().map(|line| line.log_weight);
    let best = logs.clone().fold(f64::MIN, f64::max);
    let mut shares: Vec<f64> = logs.map(|log| (log - best).exp()).collect();
    let total: f64 = shares.iter().sum();
    shares.iter_mut().for_each(|share| *share /= total);
    (best + total.ln(), shares)
}

/// Points at evenly spaced probabilities, each made from its number, its line's label, its position
/// and what is carried there.
pub(super) fn draw<T, U>(lines: &[Line<T>], make: impl Fn(usize, &T, f64, f64) -> U) -> Vec<U> {
    let spacing = 1.0 / DRAWS as f64;
    let (mut draws, mut until_next) = (Vec::with_capacity(DRAWS), spacing / 2.0);
    for (line, share) in lines.iter().zip(weigh(lines).1) {
        for (cell, node) in line.cells.iter().zip(0..) {
            let weight = share * cell.0;
            while until_next < weight {
                let (position, carried) = line.at(f64::from(node) - 0.5 + until_next / weight);
                draws.push(make(draws.len(), &line.label, position, carried));
                until_next += spacing;
            }
            until_next -= weight;
        }
    }
    draws
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::summary;

    #[test]
    fn a_narrow_ridge_far_from_the_guess_is_found_and_weighed() {
        // x is standard normal, and y is normal around 5 + 2x with standard deviation 0.01.
        let guess = Guess {
            centre: 0.0,
            spread: 1.0,
        };
        let lines = sweep(guess, f64::INFINITY, |index, guess| {
            let x = 0.25 * index;
            Line::new(x, guess, 1.0, |y| Node {
                log: -0.5 * (x * x + ((y - 5.0 - 2.0 * x) / 0.01).powi(2)),
                carried: 3.0 * y,
            })
        });
        let integral = 0.25 * weigh(&lines).0.exp();
        assert!((integral / (0.01 * std::f64::consts::TAU) - 1.0).abs() < 0.01);
        let draws = draw(&lines, |_, _, _, carried| carried);
        assert!((summary::mean(&draws) - 15.0).abs() < 0.05);
        assert!((summary::standard_deviation(&draws) - 6.0).abs() < 0.1);
    }
}
