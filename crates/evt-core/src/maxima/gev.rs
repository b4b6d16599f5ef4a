//! The law of one year's maximum, and how covariates move it.

use crate::{Result, TailLaw, check, law::Distribution, summary};

/// Below this size of `shape · z`, series keep more digits than the closed forms.
pub(super) const NEARLY_GUMBEL: f64 = 1e-4;

/// The law that stands for many has their median levels at no depth, at this one and at twice it:
/// the location, and about the 10-year and 100-year levels.
const ANCHOR_DEPTH: f64 = 2.3;

/// A generalised extreme value law, `F(y) = exp(−(1 + shape (y − location) / scale)^(−1/shape))`.
///
/// A positive shape is a heavy tail. A fitted law may also give a year of zero its own chance.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Gev {
    pub(super) location: f64,
    pub(super) scale: f64,
    pub(super) shape: f64,
    pub(super) zero: Option<Zero>,
}

/// What zero is to a record that has years of exactly zero.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Zero {
    /// Its least value, which has this chance: a year without a flood.
    Floor(f64),
    /// Its greatest value: a river that runs dry, once its lows are negated.
    Ceiling,
}

impl Gev {
    /// The law with these parameters.
    pub fn new(location: f64, scale: f64, shape: f64) -> Result<Self> {
        check::finite("the location and the shape", &[location, shape])?;
        check::positive("the scale", scale)?;
        Ok(Self {
            location,
            scale,
            shape,
            zero: None,
        })
    }

    /// μ.
    pub fn location(&self) -> f64 {
        self.location
    }

    /// σ.
    pub fn scale(&self) -> f64 {
        self.scale
    }

    /// ξ, which is the tail index.
    pub fn shape(&self) -> f64 {
        self.shape
    }

    /// The chance that a year has no event, and a maximum of zero.
    pub fn zero_chance(&self) -> f64 {
        match self.zero {
            Some(Zero::Floor(chance)) => chance,
            _ => 0.0,
        }
    }

    /// The largest possible value, which may be infinite.
    pub fn endpoint(&self) -> f64 {
        self.exceeded_with(0.0)
    }

    /// `−ln(−ln F(value))`, which has Gumbel's law among the years that are not zero.
    pub fn residual(&self, value: f64) -> f64 {
        depth(self.shape, (value - self.location) / self.scale)
    }

    /// The value that has this [`residual`](Self::residual).
    pub fn with_residual(&self, depth: f64) -> f64 {
        self.location + self.scale * grown(self.shape, depth)
    }

    /// The law in the middle of several. Means of their parameters would not give middling levels.
    pub(super) fn middle(laws: &[Self]) -> Self {
        let median = |of_law: &dyn Fn(&Self) -> f64| {
            summary::median(&laws.iter().map(of_law).collect::<Vec<_>>())
        };
        let [location, near, far] =
            [0.0, 1.0, 2.0].map(|step| median(&|law| law.with_residual(step * ANCHOR_DEPTH)));
        let shape = ((far - near) / (near - location)).ln() / ANCHOR_DEPTH;
        let zero = match laws.first().and_then(|law| law.zero) {
            Some(Zero::Floor(_)) => Some(Zero::Floor(median(&Self::zero_chance))),
            other => other,
        };
        let scale = (near - location) / grown(shape, ANCHOR_DEPTH);
        Self {
            location,
            scale,
            shape,
            zero,
        }
    }

    fn bounds(&self) -> (f64, f64) {
        match self.zero {
            None => (f64::NEG_INFINITY, f64::INFINITY),
            Some(Zero::Floor(_)) => (0.0, f64::INFINITY),
            Some(Zero::Ceiling) => (f64::NEG_INFINITY, 0.0),
        }
    }

    fn unbounded(&self) -> TailLaw {
        TailLaw::of_maximum(self.location, self.scale, self.shape)
    }
}

impl Distribution for Gev {
    fn exceeded_with(&self, chance: f64) -> f64 {
        let chance = chance / (1.0 - self.zero_chance());
        let (floor, ceiling) = self.bounds();
        if chance > 1.0 {
            return floor;
        }
        self.with_residual(-(-(-chance).ln_1p()).ln())
            .clamp(floor, ceiling)
    }

    fn survival(&self, value: f64) -> f64 {
        match self.bounds() {
            (floor, _) if value < floor => 1.0,
            (_, ceiling) if value >= ceiling => 0.0,
            _ => (1.0 - self.zero_chance()) * -(-(-self.residual(value)).exp()).exp_m1(),
        }
    }

    fn area(&self, from: f64, to: f64) -> f64 {
        let (floor, ceiling) = self.bounds();
        let between = self.unbounded().area(from.max(floor), to.min(ceiling));
        (to.min(floor) - from).max(0.0) + (1.0 - self.zero_chance()) * between
    }

    fn mean(&self) -> f64 {
        let least = self.exceeded_with(1.0_f64.next_down());
        least + self.area(least, f64::INFINITY)
    }

    fn precision(&self) -> f64 {
        self.unbounded().precision()
    }
}

/// `ln(1 + shape · z) / shape`, which is infinite outside the support.
pub(super) fn depth(shape: f64, z: f64) -> f64 {
    let bend = shape * z;
    if shape == 0.0 {
        z
    } else if bend.abs() < NEARLY_GUMBEL {
        z * (1.0 - bend * (0.5 - bend / 3.0))
    } else {
        (1.0 + bend).max(0.0).ln() / shape
    }
}

/// The inverse of [`depth`].
fn grown(shape: f64, depth: f64) -> f64 {
    if shape == 0.0 {
        depth
    } else {
        (shape * depth).exp_m1() / shape
    }
}

/// What one standard deviation of a covariate does.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Effect {
    /// It is added to the location.
    pub(super) shift: f64,
    /// It is added to the logarithms of both the location and the scale.
    pub(super) growth: f64,
    /// It is added to the logarithm of the scale.
    pub(super) widening: f64,
}

/// A law at every point.
#[derive(Debug, Clone)]
pub(super) struct Climate {
    /// At the means of the covariates.
    pub(super) law: Gev,
    pub(super) effects: Vec<Effect>,
}

impl Climate {
    pub(super) fn at(&self, point: &[f64]) -> Gev {
        let total = |part: fn(&Effect) -> f64| -> f64 {
            self.effects
                .iter()
                .zip(point)
                .map(|(effect, x)| part(effect) * x)
                .sum()
        };
        let growth = total(|effect| effect.growth);
        Gev {
            location: self.law.location * growth.exp() + total(|effect| effect.shift),
            scale: self.law.scale * (growth + total(|effect| effect.widening)).exp(),
            ..self.law
        }
    }
}
