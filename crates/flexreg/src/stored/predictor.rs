//! The saved form of a sum of terms.

use evt_core::linalg::PackedCholesky;
use serde::{Deserialize, Serialize};

use crate::surface::{Atom, Axis, Basis, Predictor, Term};

#[derive(Serialize, Deserialize)]
pub(super) struct StoredPredictor {
    terms: Vec<StoredTerm>,
    coefficients: Vec<f64>,
    /// The lower triangle of its Cholesky factor, row after row.
    precision: Vec<f64>,
}

#[derive(Serialize, Deserialize)]
struct StoredTerm {
    gate: Vec<StoredAtom>,
    basis: StoredBasis,
}

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
enum StoredBasis {
    Atoms(Vec<StoredAtom>),
    Curve(StoredAxis),
    Surface(StoredAxis, StoredAxis),
}

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
enum StoredAtom {
    Line(usize),
    Log(usize),
    Square(usize),
    From(usize, u16),
    Before(usize, u16),
    Is(usize, u16),
    IsNot(usize, u16),
}

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
enum StoredAxis {
    Cosines(usize, u8),
    Harmonics(usize, u8),
    Levels(usize, u8),
}

impl StoredPredictor {
    pub(super) fn of(predictor: &Predictor) -> Self {
        Self {
            terms: predictor.terms.iter().map(StoredTerm::of).collect(),
            coefficients: predictor.coefficients.clone(),
            precision: predictor.precision.entries().to_vec(),
        }
    }

    /// The predictor for a layout of this many features.
    pub(super) fn restore(self, features: usize) -> Option<Predictor> {
        let predictor = Predictor {
            terms: self.terms.iter().map(StoredTerm::restore).collect(),
            coefficients: self.coefficients,
            precision: PackedCholesky::from_entries(self.precision)?,
        };
        let width = 1 + predictor.terms.iter().map(Term::width).sum::<usize>();
        let is_sound = predictor.features().all(|feature| feature < features)
            && predictor.coefficients.len() == width
            && predictor.precision.size() == width;
        is_sound.then_some(predictor)
    }
}

impl StoredTerm {
    fn of(term: &Term) -> Self {
        let atoms = |atoms: &[Atom]| atoms.iter().map(StoredAtom::of).collect();
        Self {
            gate: atoms(&term.gate),
            basis: match &term.basis {
                Basis::Atoms(list) => StoredBasis::Atoms(atoms(list)),
                Basis::Curve(axis) => StoredBasis::Curve(StoredAxis::of(axis)),
                Basis::Surface(a, b) => StoredBasis::Surface(StoredAxis::of(a), StoredAxis::of(b)),
            },
        }
    }

    fn restore(&self) -> Term {
        let atoms = |atoms: &[StoredAtom]| atoms.iter().map(StoredAtom::restore).collect();
        Term {
            gate: atoms(&self.gate),
            basis: match &self.basis {
                StoredBasis::Atoms(list) => Basis::Atoms(atoms(list)),
                StoredBasis::Curve(axis) => Basis::Curve(axis.restore()),
                StoredBasis::Surface(a, b) => Basis::Surface(a.restore(), b.restore()),
            },
        }
    }
}

impl StoredAtom {
    fn of(atom: &Atom) -> Self {
        match *atom {
            Atom::Line(at) => Self::Line(at),
            Atom::Log(at) => Self::Log(at),
            Atom::Square(at) => Self::Square(at),
            Atom::From(at, bin) => Self::From(at, bin),
            Atom::Before(at, bin) => Self::Before(at, bin),
            Atom::Is(at, level) => Self::Is(at, level),
            Atom::IsNot(at, level) => Self::IsNot(at, level),
        }
    }

    fn restore(&self) -> Atom {
        match *self {
            Self::Line(at) => Atom::Line(at),
            Self::Log(at) => Atom::Log(at),
            Self::Square(at) => Atom::Square(at),
            Self::From(at, bin) => Atom::From(at, bin),
            Self::Before(at, bin) => Atom::Before(at, bin),
            Self::Is(at, level) => Atom::Is(at, level),
            Self::IsNot(at, level) => Atom::IsNot(at, level),
        }
    }
}

impl StoredAxis {
    fn of(axis: &Axis) -> Self {
        match *axis {
            Axis::Cosines(at, count) => Self::Cosines(at, count),
            Axis::Harmonics(at, count) => Self::Harmonics(at, count),
            Axis::Levels(at, count) => Self::Levels(at, count),
        }
    }

    fn restore(&self) -> Axis {
        match *self {
            Self::Cosines(at, count) => Axis::Cosines(at, count),
            Self::Harmonics(at, count) => Axis::Harmonics(at, count),
            Self::Levels(at, count) => Axis::Levels(at, count),
        }
    }
}
