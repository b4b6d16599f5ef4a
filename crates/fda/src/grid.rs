//! Where curves are sampled, and the inner product that follows.

use evt_core::{Error, Result, check, linalg};

use crate::axis::Axis;

/// The nodes at which every curve is sampled, each with the weight of its cell (the diagonal of Ψ).
#[derive(Debug, Clone, PartialEq)]
pub struct Grid {
    pub(crate) parts: Vec<Part>,
    weights: Vec<f64>,
}

/// The domain of one of the curves of an observation.
#[derive(Debug, Clone, PartialEq)]
pub(crate) enum Part {
    Line(Vec<f64>),
    Surface(Vec<f64>, Vec<f64>),
    Coordinates(usize),
}

impl Grid {
    /// Increasing nodes in any units. They are mapped onto [0, 1], and cells meet at the midpoints
    /// between them.
    pub fn new(nodes: &[f64]) -> Result<Self> {
        Self::of_parts(vec![Part::Line(nodes.to_vec())])
    }

    /// Evenly spaced nodes.
    pub fn uniform(size: usize) -> Result<Self> {
        Self::new(&(0..size).map(|node| node as f64).collect::<Vec<_>>())
    }

    /// A two-dimensional domain with product weights. Values run along each row in turn.
    pub fn surface(row_nodes: &[f64], column_nodes: &[f64]) -> Result<Self> {
        Self::of_parts(vec![Part::Surface(
            row_nodes.to_vec(),
            column_nodes.to_vec(),
        )])
    }

    /// Plain vectors: each coordinate has weight 1 and no neighbours.
    pub fn coordinates(size: usize) -> Result<Self> {
        Self::of_parts(vec![Part::Coordinates(size)])
    }

    pub(crate) fn of_parts(parts: Vec<Part>) -> Result<Self> {
        let weights = parts.iter().map(Part::weights);
        let weights = weights.collect::<Result<Vec<_>>>()?.concat();
        if weights.is_empty() {
            return Err(Error::too_few("grid nodes", 0, 1, "supply a grid"));
        }
        Ok(Self { parts, weights })
    }

    /// The grid of observations that hold a curve on this grid and then one on `other`.
    #[must_use]
    pub fn join(mut self, other: Self) -> Self {
        self.parts.extend(other.parts);
        self.weights.extend(other.weights);
        self
    }

    /// The number of nodes, N.
    pub fn size(&self) -> usize {
        self.weights.len()
    }

    /// The weight of each node.
    pub fn weights(&self) -> &[f64] {
        &self.weights
    }

    /// `Ψu`: the coefficients whose plain dot product with a curve `v` is `⟨u, v⟩`.
    pub fn loadings(&self, curve: &[f64]) -> Result<Vec<f64>> {
        self.check(curve)?;
        Ok(curve
            .iter()
            .zip(&self.weights)
            .map(|(u, w)| u * w)
            .collect())
    }

    /// The inner product `⟨u, v⟩ = uᵀΨv`.
    pub fn inner(&self, u: &[f64], v: &[f64]) -> Result<f64> {
        self.check(v)?;
        let product = linalg::dot(&self.loadings(u)?, v);
        check::finite("the inner product", &[product])?;
        Ok(product)
    }

    /// The curve scaled to norm 1. Fails if it is zero everywhere.
    pub fn normalised(&self, curve: &[f64]) -> Result<Vec<f64>> {
        self.check(curve)?;
        // Dividing by the largest value first keeps the squares within range.
        let largest = curve.iter().fold(0.0, |most: f64, v| most.max(v.abs()));
        if largest == 0.0 {
            let cause = "the direction is zero at every node";
            return Err(Error::unsuitable(cause, "use curves that differ"));
        }
        let mut unit: Vec<f64> = curve.iter().map(|value| value / largest).collect();
        let norm = self.inner(&unit, &unit)?.sqrt();
        check::positive("the norm of the curve", norm)?;
        unit.iter_mut().for_each(|value| *value /= norm);
        Ok(unit)
    }

    /// The cosine of the angle between two curves.
    pub fn cosine(&self, u: &[f64], v: &[f64]) -> Result<f64> {
        let cosine = self.inner(&self.normalised(u)?, &self.normalised(v)?)?;
        Ok(cosine.clamp(-1.0, 1.0))
    }

    /// The minimiser `v` of `∫(v − u)² + length² ∫v′²`: `u` averaged over about `length` on either
    /// side, as a share of the domain. The integral of `u` is kept.
    ///
    /// Joined curves are smoothed apart, a surface along each axis in turn, and coordinates never.
    pub fn smoothed(&self, curve: &[f64], length: f64) -> Result<Vec<f64>> {
        self.check(curve)?;
        if !(length >= 0.0 && length.is_finite()) {
            let allowed = "zero or a positive share of the domain";
            return Err(Error::out_of_range("the smoothing", length, allowed));
        }
        let mut smooth = curve.to_vec();
        if length > 0.0 {
            let mut start = 0;
            for part in &self.parts {
                part.smooth(&mut smooth[start..][..part.size()], length);
                start += part.size();
            }
        }
        check::finite("the smoothed curve", &smooth)?;
        Ok(smooth)
    }

    fn check(&self, curve: &[f64]) -> Result<()> {
        check::length("the curve", curve.len(), self.size())?;
        check::finite("the curve", curve)
    }
}

impl Part {
    fn size(&self) -> usize {
        match self {
            Self::Line(nodes) => nodes.len(),
            Self::Surface(rows, columns) => rows.len() * columns.len(),
            Self::Coordinates(size) => *size,
        }
    }

    fn weights(&self) -> Result<Vec<f64>> {
        let widths = |nodes| Axis::validate(nodes).map(|()| Axis::new(nodes).widths);
        match self {
            Self::Line(nodes) => widths(nodes),
            Self::Surface(rows, columns) => {
                let (heights, widths) = (widths(rows)?, widths(columns)?);
                let row = |height: f64| widths.iter().map(move |width| height * width);
                Ok(heights.into_iter().flat_map(row).collect())
            }
            Self::Coordinates(size) => Ok(vec![1.0; *size]),
        }
    }

    fn smooth(&self, values: &mut [f64], length: f64) {
        match self {
            Self::Line(nodes) => Axis::new(nodes).smooth(values, 1, length),
            Self::Surface(rows, columns) => {
                let (down, across) = (Axis::new(rows), Axis::new(columns));
                for row in values.chunks_mut(columns.len()) {
                    across.smooth(row, 1, length);
                }
                for column in 0..columns.len() {
                    down.smooth(&mut values[column..], columns.len(), length);
                }
            }
            Self::Coordinates(_) => {}
        }
    }
}
