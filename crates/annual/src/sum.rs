//! The law of a sum of claims, read from lattices that are made as they are needed.

use std::sync::OnceLock;

use evt_core::law::Distribution;

use crate::{
    count::Mixing,
    intensity::Intensity,
    joint::Joint,
    lattice::{self, DAMPING, Lattice},
};

/// Each lattice is this many times as wide as the one before, so any answer beyond the first rests
/// on at least a quarter of the points. The last is 10²⁴ times as wide as the first.
const WIDENING: f64 = 4.0;
const WINDOWS: usize = 40;

/// Rounding hides a chance below this.
pub(crate) const RAREST: f64 = 1e-9;

/// A point with this many times the mass of both its neighbours holds an atom.
const ATOM: f64 = 2.0;

#[derive(Debug)]
pub(crate) struct Sum {
    intensity: Intensity,
    mixing: Mixing,
    joint: Option<Joint>,
    points: usize,
    /// Totals may pile up at its multiples.
    unit: f64,
    bulk: (f64, f64),
    /// Of the sum: its mean, and its chance of being above zero.
    sum_mean: f64,
    any: f64,
    /// The total is the part of the sum between these amounts.
    slice: (f64, f64),
    windows: Vec<OnceLock<Window>>,
}

impl Sum {
    pub(crate) fn new(intensity: Intensity, mixing: Mixing, points: usize, unit: f64) -> Self {
        Self {
            bulk: lattice::bulk(&intensity, mixing),
            sum_mean: intensity.mean(),
            any: mixing.chance_of_any(intensity.claims()),
            intensity,
            mixing,
            joint: None,
            points,
            unit,
            slice: (0.0, f64::INFINITY),
            windows: (0..WINDOWS).map(|_| OnceLock::new()).collect(),
        }
    }

    /// The part of it between two amounts.
    pub(crate) fn sliced(self, from: f64, to: f64) -> Self {
        Self {
            slice: (from, to),
            ..self
        }
    }

    /// With what a treaty leaves unpaid of a further layer, which has this mean.
    pub(crate) fn joined(mut self, joint: Joint, unpaid: f64) -> Self {
        let (start, width) = lattice::bulk(&joint.inside, self.mixing);
        let top = start + width;
        self.bulk.1 =
            (self.bulk.1.max(0.0) + top - joint.treaty.recovery(top)).max(joint.across.step);
        self.any = self
            .any
            .max(self.mixing.chance_of_any(joint.inside.claims()));
        self.sum_mean += unpaid;
        Self {
            joint: Some(joint),
            ..self
        }
    }

    /// A start and a width that hold all but this `chance` of the sum.
    pub(crate) fn range(&self, chance: f64) -> (f64, f64) {
        let (start, width) = self.bulk;
        (start, width.max(self.exceeded_with(chance) - start))
    }

    fn width(&self, index: usize) -> f64 {
        self.bulk.1 * WIDENING.powi(index as i32)
    }

    fn window(&self, index: usize) -> &Window {
        self.windows[index].get_or_init(|| {
            let range = (self.bulk.0, self.width(index));
            let lattice = Lattice::new(range, self.points, self.unit, DAMPING);
            let survivals = match &self.joint {
                Some(joint) => joint.survivals(&self.intensity, self.mixing, &lattice),
                None => {
                    let exponents = lattice.exponents(&self.intensity);
                    lattice.survivals(|at| lattice.exp(self.mixing.exponent(exponents[at]), at))
                }
            };
            Window {
                lattice,
                survivals,
                any: self.any,
            }
        })
    }

    /// The finest window that holds a sum, if any sum can be that large.
    fn holding(&self, sum: f64) -> Option<&Window> {
        let index = (0..WINDOWS).find(|&index| sum < self.bulk.0 + self.width(index));
        index
            .filter(|_| self.any > 0.0)
            .map(|index| self.window(index))
    }

    /// `E min(sum, cap)`.
    fn limited_mean(&self, cap: f64) -> f64 {
        if cap <= self.bulk.0 {
            return cap;
        }
        let found = self.holding(cap).map(|window| window.limited_mean(cap));
        found.map_or(self.sum_mean, |mean| mean.min(self.sum_mean))
    }
}

impl Distribution for Sum {
    fn exceeded_with(&self, chance: f64) -> f64 {
        if chance >= self.any {
            return 0.0;
        } else if chance.is_nan() || chance < RAREST {
            return f64::NAN;
        }
        let sum = (0..WINDOWS).find_map(|index| self.window(index).exceeded_with(chance));
        sum.unwrap_or(f64::INFINITY)
            .clamp(self.slice.0, self.slice.1)
            - self.slice.0
    }

    fn survival(&self, value: f64) -> f64 {
        match self.slice.0 + value {
            _ if value < 0.0 => 1.0,
            sum if sum >= self.slice.1 => 0.0,
            sum => self.holding(sum).map_or(0.0, |window| window.survival(sum)),
        }
    }

    fn area(&self, from: f64, to: f64) -> f64 {
        let (floor, ceiling) = self.slice;
        let certain = (to.min(0.0) - from).max(0.0);
        let [from, to] = [from, to].map(|value| (floor + value).clamp(floor, ceiling));
        if from >= to {
            return certain;
        }
        certain + (self.limited_mean(to) - self.limited_mean(from)).max(0.0)
    }

    fn mean(&self) -> f64 {
        self.area(0.0, f64::INFINITY)
    }

    fn precision(&self) -> f64 {
        1e-4
    }
}

/// The chance that the sum exceeds each point of a lattice. That is the average over the cell which
/// starts there, and so about the true chance at the cell's middle.
#[derive(Debug)]
struct Window {
    lattice: Lattice,
    survivals: Vec<f64>,
    any: f64,
}

impl Window {
    fn place(&self, sum: f64) -> f64 {
        ((sum - self.lattice.amount(0)) / self.lattice.step).max(0.0)
    }

    fn before(&self, point: usize) -> f64 {
        point
            .checked_sub(1)
            .map_or(self.any, |last| self.survivals[last])
    }

    fn mass(&self, point: usize) -> f64 {
        self.survivals
            .get(point)
            .map_or(0.0, |after| self.before(point) - after)
    }

    /// Where the mass of a point starts, and how far it spreads, in steps.
    fn spread(&self, point: usize) -> (f64, f64) {
        match point {
            0 => (0.0, 0.5),
            _ if self.mass(point) > ATOM * (self.mass(point - 1) + self.mass(point + 1)).abs() => {
                (point as f64, 0.0)
            }
            _ => (point as f64 - 0.5, 1.0),
        }
    }

    fn survival(&self, sum: f64) -> f64 {
        let place = self.place(sum);
        let point = (place.round() as usize).min(self.survivals.len() - 1);
        let (start, width) = self.spread(point);
        // An atom is passed once it is reached, to within rounding.
        let passed = ((place - start + 1e-9) / width).clamp(0.0, 1.0);
        (self.before(point) - passed * self.mass(point)).clamp(0.0, self.any)
    }

    fn exceeded_with(&self, chance: f64) -> Option<f64> {
        let point = self.survivals.iter().position(|&left| left <= chance)?;
        let (start, width) = self.spread(point);
        let place = start + width * (self.before(point) - chance) / self.mass(point);
        Some(self.lattice.amount(0) + place * self.lattice.step)
    }

    fn limited_mean(&self, cap: f64) -> f64 {
        let place = self.place(cap);
        let cells = (place as usize).min(self.survivals.len() - 1);
        let whole: f64 = self.survivals[..cells].iter().sum();
        let part = (place - cells as f64) * self.survivals[cells];
        self.lattice.amount(0) + self.lattice.step * (whole + part)
    }
}
