//! The building blocks of a predictor.

use std::f64::consts::{PI, TAU};

use super::Reading;

/// Cosines are flat at their ends, so the data take up only the middle of their range.
const MARGIN: f64 = 0.08;

/// A function of one feature, which is named by its place. Each is zero where that is missing.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Atom {
    Line(usize),
    Log(usize),
    Square(usize),
    /// One in this bin and those after it.
    From(usize, u16),
    /// One before this bin.
    Before(usize, u16),
    /// One at this level; the level may be that of missing values.
    Is(usize, u16),
    IsNot(usize, u16),
}

impl Atom {
    pub(crate) fn feature(self) -> usize {
        match self {
            Self::Line(at) | Self::Log(at) | Self::Square(at) => at,
            Self::From(at, _) | Self::Before(at, _) | Self::Is(at, _) | Self::IsNot(at, _) => at,
        }
    }

    pub(crate) fn value(self, reading: Reading) -> f64 {
        match self {
            Self::Line(_) => reading.line.into(),
            Self::Log(_) => reading.log.into(),
            Self::Square(_) if reading.is_missing() => 0.0,
            Self::Square(_) => f64::from(reading.line).powi(2) - 1.0,
            Self::From(_, bin) => (reading.bin >= bin && !reading.is_missing()).into(),
            Self::Before(_, bin) => (reading.bin < bin).into(),
            Self::Is(_, level) => (reading.bin == level).into(),
            Self::IsNot(_, level) => (reading.bin != level).into(),
        }
    }

    /// The other side of a condition.
    pub(crate) fn opposite(self) -> Option<Self> {
        match self {
            Self::From(at, bin) => Some(Self::Before(at, bin)),
            Self::Before(at, bin) => Some(Self::From(at, bin)),
            Self::Is(at, level) => Some(Self::IsNot(at, level)),
            Self::IsNot(at, level) => Some(Self::Is(at, level)),
            _ => None,
        }
    }

    fn describe(self, name: &str) -> String {
        match self {
            Self::Line(_) => format!("a line in {name}"),
            Self::Log(_) => format!("the logarithm of {name}"),
            Self::Square(_) => format!("the square of {name}"),
            Self::From(..) | Self::Before(..) => format!("a step in {name}"),
            Self::Is(_, level) | Self::IsNot(_, level) if level == Reading::MISSING.bin => {
                format!("whether {name} is missing")
            }
            Self::Is(..) | Self::IsNot(..) => format!("one level of {name}"),
        }
    }
}

/// A family of functions of one feature, and how many of them are used.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Axis {
    Cosines(usize, u8),
    /// A constant, then a cosine and a sine for each harmonic of a cycle.
    Harmonics(usize, u8),
    Levels(usize, u8),
}

impl Axis {
    pub(crate) fn feature(self) -> usize {
        let (Self::Cosines(at, _) | Self::Harmonics(at, _) | Self::Levels(at, _)) = self;
        at
    }

    pub(crate) fn len(self) -> usize {
        let (Self::Cosines(_, count) | Self::Harmonics(_, count) | Self::Levels(_, count)) = self;
        count.into()
    }

    /// The same family, up to this frequency.
    pub(crate) fn up_to(self, frequency: u8) -> Self {
        match self {
            Self::Cosines(at, _) => Self::Cosines(at, frequency + 1),
            Self::Harmonics(at, _) => Self::Harmonics(at, frequency | 1),
            Self::Levels(..) => self,
        }
    }

    /// The number of half waves of a function across the axis.
    pub(crate) fn frequency(self, function: usize) -> usize {
        match self {
            Self::Cosines(..) => function,
            Self::Harmonics(..) => function.next_multiple_of(2),
            Self::Levels(..) => 0,
        }
    }

    /// Appends the value of each function.
    pub(crate) fn expand(self, reading: Reading, values: &mut Vec<f64>) {
        let (count, position) = (self.len(), f64::from(reading.position));
        match self {
            Self::Levels(..) => {
                values.extend((0..count).map(|level| f64::from(level == reading.bin.into())));
            }
            _ if reading.is_missing() => values.extend((0..count).map(|k| f64::from(k == 0))),
            Self::Cosines(..) => {
                let first = (PI * (MARGIN + (1.0 - 2.0 * MARGIN) * position)).cos();
                let (mut last, mut next) = (first, 1.0);
                values.extend((0..count).map(|_| {
                    (last, next) = (next, 2.0 * first * next - last);
                    last
                }));
            }
            Self::Harmonics(..) => {
                let (turn_sine, turn_cosine) = (TAU * position).sin_cos();
                let (mut sine, mut cosine) = (0.0, 1.0);
                values.extend((0..count).map(|k| match k {
                    0 => 1.0,
                    _ if k % 2 == 0 => sine,
                    _ => {
                        (sine, cosine) = (
                            sine * turn_cosine + cosine * turn_sine,
                            cosine * turn_cosine - sine * turn_sine,
                        );
                        cosine
                    }
                }));
            }
        }
    }

    /// How many functions of `other` go with one of this axis in a surface. The corner where both
    /// frequencies are high is left out.
    pub(crate) fn partners(self, function: usize, other: Self) -> usize {
        if matches!(self, Self::Levels(..)) || matches!(other, Self::Levels(..)) {
            return other.len();
        }
        let radius = self.len().max(other.len());
        let room = radius
            .pow(2)
            .saturating_sub(self.frequency(function).pow(2));
        let highest = room.saturating_sub(1).isqrt();
        let count = match other {
            Self::Harmonics(..) => highest | 1,
            _ => highest + 1,
        };
        count.min(other.len())
    }
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) enum Basis {
    /// One column for each atom.
    Atoms(Vec<Atom>),
    Curve(Axis),
    Surface(Axis, Axis),
}

/// Columns that enter a predictor together: a basis, times the product of the atoms of a gate.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) struct Term {
    pub(crate) gate: Vec<Atom>,
    pub(crate) basis: Basis,
}

impl Term {
    pub(crate) fn width(&self) -> usize {
        match self.basis {
            Basis::Atoms(ref atoms) => atoms.len(),
            Basis::Curve(axis) => axis.len(),
            Basis::Surface(a, b) => (0..a.len()).map(|k| a.partners(k, b)).sum(),
        }
    }

    /// The squared frequency of each column.
    pub(crate) fn roughness(&self) -> Vec<f64> {
        let square = |axis: Axis, k: usize| axis.frequency(k).pow(2) as f64;
        match self.basis {
            Basis::Atoms(ref atoms) => vec![0.0; atoms.len()],
            Basis::Curve(axis) => (0..axis.len()).map(|k| square(axis, k)).collect(),
            Basis::Surface(a, b) => (0..a.len())
                .flat_map(|k| (0..a.partners(k, b)).map(move |l| square(a, k) + square(b, l)))
                .collect(),
        }
    }

    pub(crate) fn features(&self) -> Vec<usize> {
        let mut features: Vec<usize> = self.gate.iter().map(|atom| atom.feature()).collect();
        match &self.basis {
            Basis::Atoms(atoms) => features.extend(atoms.iter().map(|atom| atom.feature())),
            Basis::Curve(axis) => features.push(axis.feature()),
            Basis::Surface(a, b) => features.extend([a.feature(), b.feature()]),
        }
        features
    }

    /// Appends the value of each column in the row whose features `reading` gives.
    pub(crate) fn expand(&self, reading: impl Fn(usize) -> Reading, values: &mut Vec<f64>) {
        let start = values.len();
        let value = |atom: &Atom| atom.value(reading(atom.feature()));
        match self.basis {
            Basis::Atoms(ref atoms) => values.extend(atoms.iter().map(value)),
            Basis::Curve(axis) => axis.expand(reading(axis.feature()), values),
            Basis::Surface(a, b) => {
                a.expand(reading(a.feature()), values);
                b.expand(reading(b.feature()), values);
                let second = start + a.len();
                for k in 0..a.len() {
                    let (first, end) = (values[start + k], values.len());
                    values.extend_from_within(second..second + a.partners(k, b));
                    values[end..].iter_mut().for_each(|value| *value *= first);
                }
                values.drain(start..second + b.len());
            }
        }
        if !self.gate.is_empty() {
            let gate: f64 = self.gate.iter().map(value).product();
            values[start..].iter_mut().for_each(|value| *value *= gate);
        }
    }

    /// The term in words, given the name of each feature.
    pub(crate) fn describe(&self, name: impl Fn(usize) -> String) -> String {
        let atom = |atom: &Atom| atom.describe(&name(atom.feature()));
        let basis = match &self.basis {
            Basis::Atoms(atoms) => match atoms[..] {
                [only] => atom(&only),
                [Atom::Square(_), ..] => "the square of every number".into(),
                _ => "a line in every number".into(),
            },
            Basis::Curve(Axis::Levels(at, _)) => format!("the levels of {}", name(*at)),
            Basis::Curve(axis) => format!("a curve in {}", name(axis.feature())),
            Basis::Surface(a, b) => {
                format!(
                    "a surface in {} and {}",
                    name(a.feature()),
                    name(b.feature())
                )
            }
        };
        let parts: Vec<String> = self.gate.iter().map(atom).chain([basis]).collect();
        parts.join(" × ")
    }
}
