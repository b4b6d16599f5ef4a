//! A quick look, through histograms, at every term that could be added.

use evt_core::linalg::{add_scaled, dot};

use super::evidence::{Prior, Signal, rough_gain};
use super::sheet::{Column, Sheet};
use crate::surface::{Atom, Axis, BINS, Basis, Form, Reading, Term};

/// The log odds against any term, and against the place of a step, beside those against its features.
const TERM_COST: f64 = 3.3;
const STEP_COST: f64 = 3.0;

/// Further log odds against a square, a logarithm, a term in every number and a gate, so that the
/// plainer of two equal terms wins.
const SQUARE_COST: f64 = 1.0;
const LOG_COST: f64 = 0.5;
const EVERY_NUMBER_COST: f64 = 0.5;
const GATE_COST: f64 = 0.5;

/// All the log odds against a trend in a date. Whoever gives a date expects one, and it matters far
/// more beyond the last row than among them.
const TREND_COST: f64 = 1.0;

/// A term in every number takes this many of them. Fewer are found as well one by one.
const FEWEST_NUMBERS: usize = 3;

/// A function that keeps less than this share of its squares once centred is constant but for
/// rounding.
const LEAST_VARIATION: f64 = 1e-9;

/// A step's side, or a level on its own, holds at least this many rows' worth of weight.
const FEWEST_ROWS: f64 = 15.0;

/// Every pair is looked at among this many features: those in use, then the most promising.
const PAIRED: usize = 14;

/// The highest frequencies of a detailed, a smooth and a coarse surface, and the most columns of
/// any. Each stands in for the one before where that has too many.
const SURFACE_FREQUENCIES: [u8; 3] = [12, 6, 2];
const WIDEST_SURFACE: usize = 150;

/// A term that may be worth its place.
#[derive(Debug, Clone)]
pub(super) struct Proposal {
    pub(super) term: Term,
    pub(super) prior: Prior,
    /// The log odds against the term before the data are seen.
    pub(super) cost: f64,
    /// The gain in log marginal likelihood, less the cost.
    pub(super) merit: f64,
}

/// The sums of the scores and of the weights in each cell.
type Histogram = Vec<[f64; 2]>;

pub(super) struct Screen<'a> {
    pub(super) sheet: &'a Sheet,
    pub(super) scores: &'a [f64],
    pub(super) weights: &'a [f64],
    /// Whether each feature is already known to matter.
    pub(super) known: Vec<bool>,
    /// A feature that costs more, and by how much.
    pub(super) toll: Option<(usize, f64)>,
}

impl Screen<'_> {
    /// Terms in one feature, and the lines or the squares of all of them at once.
    pub(super) fn main_effects(&self) -> Vec<Proposal> {
        let mut proposals = self.behind(&[], 0.0);
        for atom in [Atom::Line, Atom::Square] {
            let numbers = self.sheet.columns.iter().enumerate().filter(|(_, column)| {
                column.feature.column.is_some() && matches!(column.feature.form, Form::Number(_))
            });
            let (atoms, signals): (Vec<Atom>, Vec<Signal>) = numbers
                .map(|(at, column)| {
                    let cells = coarse(column, &histogram(column, self.scores, self.weights));
                    (atom(at), atom_signal(atom(at), column, &cells))
                })
                .unzip();
            if atoms.len() >= FEWEST_NUMBERS {
                proposals.extend(propose(
                    &[],
                    Basis::Atoms(atoms),
                    &signals,
                    EVERY_NUMBER_COST,
                ));
            }
        }
        proposals
    }

    /// Terms behind each of the gates, and surfaces. `promising` ranks features by their merit alone.
    pub(super) fn interactions(&self, gates: &[Vec<Atom>], promising: &[usize]) -> Vec<Proposal> {
        let cost = GATE_COST + (gates.len() as f64).ln();
        let mut proposals: Vec<_> = gates
            .iter()
            .flat_map(|gate| self.behind(gate, cost))
            .collect();

        let all = 0..self.known.len();
        let mut paired = Vec::new();
        let known = all.clone().filter(|&at| self.known[at]);
        for at in known.chain(promising.iter().copied()).chain(all) {
            if paired.len() < PAIRED && !paired.contains(&at) {
                paired.push(at);
            }
        }
        paired.sort_unstable();
        for (place, &first) in paired.iter().enumerate() {
            for &second in &paired[place + 1..] {
                proposals.extend(self.pair(first, second));
            }
        }
        proposals
    }

    /// The log odds against a feature: it is one among those known to matter, or among all.
    fn cost(&self, feature: usize) -> f64 {
        let all = self.known.len();
        let known = self.known.iter().filter(|&&known| known).count();
        let rivals = if self.known[feature] {
            all.min(2 * known)
        } else {
            all
        };
        let toll = self.toll.filter(|toll| toll.0 == feature);
        (rivals as f64).ln() + toll.map_or(0.0, |toll| toll.1)
    }

    /// Whether a number is followed by a cycle of the same covariate.
    fn is_date(&self, at: usize) -> bool {
        let column = self.sheet.columns[at].feature.column;
        let next = self.sheet.columns.get(at + 1).map(|next| &next.feature);
        next.is_some_and(|next| next.column == column && matches!(next.form, Form::Cycle(_)))
    }

    fn behind(&self, gate: &[Atom], gate_cost: f64) -> Vec<Proposal> {
        let (mut scores, mut weights) = (self.scores.to_vec(), self.weights.to_vec());
        for atom in gate {
            let readings = &self.sheet.columns[atom.feature()].readings;
            for ((score, weight), &reading) in scores.iter_mut().zip(&mut weights).zip(readings) {
                let value = atom.value(reading);
                *score *= value;
                *weight *= value * value;
            }
        }
        let share = (FEWEST_ROWS / self.weights.len() as f64).max(self.sheet.least_share);
        let least = share * self.weights.iter().sum::<f64>();
        let mut proposals = Vec::new();
        for (at, column) in self.sheet.columns.iter().enumerate() {
            let bins = histogram(column, &scores, &weights);
            let (cells, cost) = (coarse(column, &bins), gate_cost + self.cost(at));
            let mut offer = |basis: Basis, signals: &[Signal], extra: f64| {
                proposals.extend(propose(gate, basis, signals, cost + extra));
            };
            let mut atoms = vec![(Atom::Is(at, Reading::MISSING.bin), 0.0)];
            let mut curved = true;
            if let Form::Number(scale) = &column.feature.form {
                curved = !scale.is_two_valued();
                let is_trend = gate.is_empty() && self.is_date(at);
                atoms.push((
                    Atom::Line(at),
                    if is_trend {
                        TREND_COST - TERM_COST - cost
                    } else {
                        0.0
                    },
                ));
                atoms.extend(curved.then_some((Atom::Square(at), SQUARE_COST)));
                atoms.extend((curved && scale.has_log()).then_some((Atom::Log(at), LOG_COST)));
            }
            for (atom, extra) in atoms {
                offer(
                    Basis::Atoms(vec![atom]),
                    &[atom_signal(atom, column, &cells)],
                    extra,
                );
            }
            if curved {
                let functions = column.functions.iter().enumerate();
                let signals = functions.map(|(k, values)| {
                    signal(
                        values.iter().copied(),
                        &cells,
                        column.axis.frequency(k).pow(2),
                    )
                });
                offer(Basis::Curve(column.axis), &signals.collect::<Vec<_>>(), 0.0);
                // An index is not exact enough to place a step on.
                let split = column
                    .feature
                    .column
                    .and_then(|_| best_split(column.axis, &bins, least));
                if let Some((atom, signal, extra)) = split {
                    offer(Basis::Atoms(vec![atom]), &[signal], extra);
                }
            }
        }
        proposals
    }

    /// The surface in two features, and the product of their lines.
    fn pair(&self, first: usize, second: usize) -> Vec<Proposal> {
        let (a, b) = (&self.sheet.columns[first], &self.sheet.columns[second]);
        let surface = |frequency: u8| Term {
            gate: Vec::new(),
            basis: Basis::Surface(a.axis.up_to(frequency), b.axis.up_to(frequency)),
        };
        let [_, smooth, _] = SURFACE_FREQUENCIES;
        let Some(frequency) = SURFACE_FREQUENCIES
            .into_iter()
            .find(|&f| surface(f).width() <= WIDEST_SURFACE)
        else {
            return Vec::new();
        };

        let width = b.centres.len();
        let mut sums = vec![[0.0; 2]; a.centres.len() * width];
        let rows = a
            .cells
            .iter()
            .zip(&b.cells)
            .zip(self.scores)
            .zip(self.weights);
        for (((&i, &j), score), weight) in rows {
            let sum = &mut sums[usize::from(i) * width + usize::from(j)];
            *sum = [sum[0] + score, sum[1] + weight];
        }
        let [scores, weights] = [0, 1].map(|part| sums.iter().map(|s| s[part]).collect::<Vec<_>>());
        let total: f64 = weights.iter().sum();
        // The signals of one function of the first feature times each of some of the second.
        let times = |left: &[f64], rights: &[Vec<f64>], signals: &mut Vec<Signal>| {
            let [mut score, mut mean, mut square] = [(); 3].map(|()| vec![0.0; width]);
            for (i, &value) in left.iter().enumerate().filter(|(_, value)| **value != 0.0) {
                let cells = i * width..(i + 1) * width;
                add_scaled(&mut score, value, &scores[cells.clone()]);
                add_scaled(&mut mean, value, &weights[cells.clone()]);
                add_scaled(&mut square, value * value, &weights[cells]);
            }
            signals.extend(rights.iter().map(|right| {
                let squares: f64 = square.iter().zip(right).map(|(w, v)| w * v * v).sum();
                Signal {
                    score: dot(&score, right),
                    information: (squares - dot(&mean, right).powi(2) / total).max(0.0),
                    roughness: 0.0,
                }
            }));
        };

        let cost = self.cost(first) + self.cost(second);
        let (mut signals, term) = (Vec::new(), surface(frequency));
        let (along, across) = (a.axis.up_to(frequency), b.axis.up_to(frequency));
        for (k, left) in a.functions[..along.len()].iter().enumerate() {
            times(
                left,
                &b.functions[..along.partners(k, across)],
                &mut signals,
            );
        }
        for (signal, roughness) in signals.iter_mut().zip(term.roughness()) {
            signal.roughness = roughness;
        }
        let mut proposals = Vec::from_iter(propose(&[], term.basis, &signals, cost));
        if let Some(found) = proposals
            .first_mut()
            .filter(|found| found.prior.is_smooth())
        {
            found.term = surface(frequency.min(smooth));
        }

        let lines = |column: &Column| column.centres.iter().map(|c| f64::from(c.line)).collect();
        let (left, right): (Vec<f64>, Vec<f64>) = (lines(a), lines(b));
        signals.clear();
        times(&left, &[right], &mut signals);
        let line = Basis::Atoms(vec![Atom::Line(second)]);
        proposals.extend(propose(&[Atom::Line(first)], line, &signals, cost));
        proposals
    }
}

fn propose(gate: &[Atom], basis: Basis, signals: &[Signal], cost: f64) -> Option<Proposal> {
    let (prior, gain) = rough_gain(signals)?;
    let (gate, cost) = (gate.to_vec(), cost + TERM_COST);
    Some(Proposal {
        term: Term { gate, basis },
        prior,
        cost,
        merit: gain - cost,
    })
}

fn histogram(column: &Column, scores: &[f64], weights: &[f64]) -> Histogram {
    let mut bins = vec![[0.0; 2]; BINS + 1];
    for ((reading, score), weight) in column.readings.iter().zip(scores).zip(weights) {
        let bin = &mut bins[usize::from(reading.bin)];
        *bin = [bin[0] + score, bin[1] + weight];
    }
    bins
}

fn total(bins: &[[f64; 2]]) -> [f64; 2] {
    (bins.iter()).fold([0.0; 2], |sum, bin| [sum[0] + bin[0], sum[1] + bin[1]])
}

/// The histogram of a column's cells, from that of its bins.
fn coarse(column: &Column, bins: &Histogram) -> Histogram {
    let count = column.centres.len() - 1;
    let size = if matches!(column.axis, Axis::Levels(..)) {
        1
    } else {
        BINS / count
    };
    (bins.chunks(size).take(count).map(total))
        .chain([bins[BINS]])
        .collect()
}

/// The signal of the function that has these values in the cells, less its weighted mean.
fn signal(values: impl Iterator<Item = f64>, cells: &Histogram, roughness: usize) -> Signal {
    let (mut score, mut sum, mut squares) = (0.0, 0.0, 0.0);
    for (value, cell) in values.zip(cells) {
        score += value * cell[0];
        sum += value * cell[1];
        squares += value * value * cell[1];
    }
    let [all_scores, weight] = total(cells);
    let information = squares - sum * sum / weight;
    let varies = information > LEAST_VARIATION * squares;
    Signal {
        score: if varies {
            score - all_scores * sum / weight
        } else {
            0.0
        },
        information: information.max(0.0),
        roughness: roughness as f64,
    }
}

fn atom_signal(atom: Atom, column: &Column, cells: &Histogram) -> Signal {
    signal(
        column.centres.iter().map(|&centre| atom.value(centre)),
        cells,
        0,
    )
}

/// The step, or the one level, that parts the scores best, and the cost of having looked for it.
fn best_split(axis: Axis, bins: &Histogram, least: f64) -> Option<(Atom, Signal, f64)> {
    let [all_scores, all_weights] = total(bins);
    let by_level = matches!(axis, Axis::Levels(..));
    let (mut side, mut best, mut strongest) = ([0.0; 2], None, 0.0);
    for (bin, sums) in bins[..BINS]
        .iter()
        .enumerate()
        .filter(|(_, sums)| sums[1] > 0.0)
    {
        side = if by_level {
            *sums
        } else {
            total(&[side, *sums])
        };
        let score = side[0] - all_scores * side[1] / all_weights;
        let information = side[1] * (1.0 - side[1] / all_weights);
        if information >= least && score * score > strongest * information {
            strongest = score * score / information;
            best = Some((bin as u16, score, information));
        }
    }
    let (bin, score, information) = best?;
    let signal = Signal {
        score,
        information,
        roughness: 0.0,
    };
    Some(if by_level {
        (
            Atom::Is(axis.feature(), bin),
            signal,
            (axis.len() as f64).ln(),
        )
    } else {
        (Atom::Before(axis.feature(), bin + 1), signal, STEP_COST)
    })
}
