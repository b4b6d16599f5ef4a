//! How much heavier or lighter one row's tail is than that of all the residuals together.
//!
//! The *depth* of a residual is minus the logarithm of the share of the tail beyond it, so pooled
//! depths are exponential whatever the law. A row of tilt `t` has the hazard `λ(d) exp(−t w(d))` at
//! depth `d`: Cox's model, with an effect `w` that grows with depth and then levels off. Far out,
//! the tilt multiplies the index of a heavy tail and the scale of a light one.

use std::sync::LazyLock;

use evt_core::{Result, summary};

use super::Course;
use crate::learn::{Learner, Sheet, Working};
use crate::surface::Predictor;

/// The hazard is constant between these depths, and after the last but one.
const EDGES: [f64; CELLS + 1] = [
    0.0, 0.25, 0.5, 1.0, 1.5, 2.0, 2.5, 3.0, 3.5, 4.0, 5.0, 6.0, 8.0, 11.0, 15.0, 25.0,
];
const CELLS: usize = 15;

/// The tilts of the rows are summarised by this many quantiles.
const ATOMS: usize = 100;

/// The effect of a tilt grows as this power of the depth, and stops growing at this depth, beyond
/// which few rows are left to tell.
const EFFECT_POWER: f64 = 0.8;
const LEVEL_DEPTH: f64 = 3.0;

/// A tilt counts up to this size, so that no hazard vanishes or overflows on the way to a fit.
const LARGEST_TILT: f64 = 4.0;

/// The log of the share left is convex in the hazard, so this many of Newton's steps rise to the
/// root with no safeguard.
const HAZARD_STEPS: usize = 20;

/// The effect `w` of a unit of tilt in each cell. It is 1 at depth 1.
static EFFECTS: LazyLock<[f64; CELLS]> = LazyLock::new(|| {
    std::array::from_fn(|cell| {
        EDGES[cell]
            .midpoint(EDGES[cell + 1])
            .min(LEVEL_DEPTH)
            .midpoint(1.0)
            .powf(EFFECT_POWER)
    })
});

/// The depths between which a row was seen to survive, and whether it ended there.
pub(crate) struct Spell {
    pub(crate) from: f64,
    pub(crate) to: f64,
    pub(crate) ended: bool,
}

impl Spell {
    /// Each cell that it passes through, with the depth spent there.
    fn exposures(&self) -> impl Iterator<Item = (usize, f64)> {
        let cells = (0..CELLS).take_while(|&cell| cell == 0 || EDGES[cell] < self.to);
        cells.map(|cell| {
            let spent = self.to.min(EDGES[cell + 1]) - self.from.max(EDGES[cell]);
            (cell, spent.max(0.0))
        })
    }

    fn last_cell(&self) -> usize {
        EDGES[1..CELLS].partition_point(|&edge| edge < self.to)
    }
}

#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Tilt {
    pub(crate) predictor: Predictor,
    /// The tilts that the rows bear out.
    pub(crate) range: (f64, f64),
    /// The hazards `λ` under which the rows together have the pooled law.
    pub(crate) hazards: [f64; CELLS],
}

impl Tilt {
    pub(crate) fn fit(course: &mut Course, sheet: &Sheet, spells: &[Spell]) -> Result<Self> {
        let mut learners = [Learner::new(sheet, 0.0)];
        course.learn(sheet, &mut learners, |_, [tilts]| working(spells, tilts))?;
        let predictor = course.finish(&mut learners[0]);

        let mut tilts = learners[0].values().to_vec();
        tilts.sort_unstable_by(f64::total_cmp);
        let atoms: [f64; ATOMS] =
            std::array::from_fn(|k| tilts[(2 * k + 1) * tilts.len() / (2 * ATOMS)]);
        Ok(Self {
            predictor,
            range: summary::range(&atoms),
            hazards: pooled_hazards(&atoms),
        })
    }

    /// Whether these spells leave nothing to find once the tilt is allowed for.
    pub(crate) fn explains(
        &self,
        course: &Course,
        sheet: &Sheet,
        spells: &[Spell],
    ) -> Result<bool> {
        let (own, mut learners) = (sheet.values(&self.predictor), [Learner::new(sheet, 0.0)]);
        course.learn(sheet, &mut learners, |_, [more]| {
            working(
                spells,
                &own.iter().zip(more).map(|(a, b)| a + b).collect::<Vec<_>>(),
            )
        })?;
        Ok(learners[0].features().next().is_none())
    }

    pub(crate) fn bounded(&self, tilt: f64) -> f64 {
        tilt.max(self.range.0).min(self.range.1)
    }

    /// The pooled depth at which a row of this tilt reaches a depth of its own.
    pub(crate) fn pooled_depth(&self, tilt: f64, own_depth: f64) -> f64 {
        let (mut left, mut cell) = (own_depth, 0);
        loop {
            let hazard = self.hazards[cell] * factor(tilt, cell);
            let across = hazard * (EDGES[cell + 1] - EDGES[cell]);
            if left <= across || cell + 1 == CELLS {
                // The heaviest atom cannot hold more than the whole pool.
                return (EDGES[cell] + left / hazard).min(own_depth + (ATOMS as f64).ln());
            }
            (left, cell) = (left - across, cell + 1);
        }
    }
}

fn factor(tilt: f64, cell: usize) -> f64 {
    (-tilt.clamp(-LARGEST_TILT, LARGEST_TILT) * EFFECTS[cell]).exp()
}

/// The scores of Cox's partial likelihood, through Breslow's hazards.
fn working(spells: &[Spell], tilts: &[f64]) -> Working {
    let (mut ends, mut exposures) = ([0.0; CELLS], [f64::MIN_POSITIVE; CELLS]);
    for (spell, &tilt) in spells.iter().zip(tilts) {
        ends[spell.last_cell()] += f64::from(spell.ended);
        for (cell, spent) in spell.exposures() {
            exposures[cell] += spent * factor(tilt, cell);
        }
    }
    let score = |(spell, &tilt): (&Spell, &f64)| {
        let expected = spell.exposures().map(|(cell, spent)| {
            EFFECTS[cell] * ends[cell] * (spent * factor(tilt, cell) / exposures[cell])
        });
        expected.sum::<f64>() - f64::from(spell.ended) * EFFECTS[spell.last_cell()]
    };
    let scores: Vec<f64> = spells.iter().zip(tilts).map(score).collect();
    let information: f64 = (0..CELLS)
        .map(|cell| ends[cell] * EFFECTS[cell].powi(2))
        .sum();
    let weights = vec![information.max(1.0) / spells.len() as f64; spells.len()];
    Working { scores, weights }
}

/// Cell by cell, the hazard that leaves the share `exp(−depth)` of rows with these tilts.
fn pooled_hazards(tilts: &[f64; ATOMS]) -> [f64; CELLS] {
    let mut survivals = [1.0; ATOMS];
    std::array::from_fn(|cell| {
        let width = EDGES[cell + 1] - EDGES[cell];
        let rates = tilts.map(|tilt| width * factor(tilt, cell));
        let after =
            |hazard: f64| std::array::from_fn(|k| survivals[k] * (-hazard * rates[k]).exp());
        let mut hazard = 0.0;
        for _ in 0..HAZARD_STEPS {
            let left: [f64; ATOMS] = after(hazard);
            let share = summary::mean(&left);
            let slope = evt_core::linalg::dot(&left, &rates) / (ATOMS as f64 * share);
            hazard += (share.ln() + EDGES[cell + 1]) / slope;
        }
        survivals = after(hazard);
        hazard
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn tilted_rows_together_have_the_pooled_law() {
        let tilts: [f64; ATOMS] = std::array::from_fn(|k| k as f64 / 100.0 - 0.5);
        let hazards = pooled_hazards(&tilts);
        let survival = |tilt: f64| {
            let cells = (0..9).map(|c| hazards[c] * factor(tilt, c) * (EDGES[c + 1] - EDGES[c]));
            (-cells.sum::<f64>()).exp()
        };
        assert!((summary::mean(&tilts.map(survival)).ln() + EDGES[9]).abs() < 1e-9);
    }
}
