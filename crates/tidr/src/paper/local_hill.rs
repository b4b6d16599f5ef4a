//! Predictions of the published estimator.

use evt_core::{Error, Estimate, Level, Matrix, Result};
use nalgebra::{DMatrix, DVector};

use super::{
    hill::{Responses, Tuning, hill},
    sample::RescaledSample,
    windows::{self, Windows},
};
use crate::{
    parameters::{Reader, Writer, damaged},
    subspace,
};

/// The responses and their projections, from which any window can be cut.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct LocalHill {
    origin: DVector<f64>,
    /// Takes a point, less the origin, to the coordinates in which windows are boxes.
    axes: DMatrix<f64>,
    projection: Vec<f64>,
    responses: Responses,
    tuning: Tuning,
}

impl LocalHill {
    pub(super) fn new(sample: &RescaledSample, basis: &DMatrix<f64>) -> Self {
        Self {
            origin: sample.origin.clone(),
            axes: subspace::scale_rows(basis.clone(), &sample.span.map(f64::recip)),
            projection: sample.project(basis),
            responses: sample.responses.clone(),
            tuning: sample.tuning(basis.ncols()),
        }
    }

    pub(crate) fn tail_index(&self, point: &[f64]) -> Result<Estimate> {
        Estimate::new(self.hill(self.window(point).set(0))?)
    }

    pub(crate) fn tail_indices(&self, points: &Matrix) -> Vec<Option<f64>> {
        let count = points.row_count();
        let centres = (count, |index, axis| {
            self.coordinate(points.row(index), axis)
        });
        let mut indices = Vec::with_capacity(count);
        let (windows, keep) = (&mut Windows::default(), |hill| indices.push(hill));
        self.responses
            .local_hills(&self.projection, centres, self.tuning, windows, keep);
        indices
    }

    /// Weissman's estimator on the window; inside the window's data, its sample quantile.
    pub(crate) fn quantile(&self, point: &[f64], level: Level) -> Result<Estimate> {
        let windows = self.window(point);
        let set = windows.set(0);
        let tail_index = self.hill(set)?;
        let members = windows::size(set);
        let tail_size = self.tuning.tail_size(members).unwrap_or(1);
        let beyond = level.tail() * members as f64;
        let anchor = windows::member(set, tail_size.max(beyond as usize).min(members - 1));
        let anchor = self.responses.values[anchor.ok_or_else(|| self.too_few(members))?];
        Estimate::new(anchor * (tail_size as f64 / beyond).max(1.0).powf(tail_index))
    }

    fn coordinate(&self, point: &[f64], axis: usize) -> f64 {
        let weights = &self.axes.as_slice()[axis * point.len()..];
        let shifted = point
            .iter()
            .zip(self.origin.as_slice())
            .map(|(x, origin)| x - origin);
        let coordinate: f64 = shifted.zip(weights).map(|(x, weight)| x * weight).sum();
        // A point so far out that the sum overflows has an empty window.
        if coordinate.is_finite() {
            coordinate
        } else {
            f64::MAX
        }
    }

    fn window(&self, point: &[f64]) -> Windows {
        let mut windows = Windows::default();
        let (rows, centre) = (self.responses.values.len(), |_, j| {
            self.coordinate(point, j)
        });
        windows.around(&self.projection, rows, 1, centre, self.tuning.bandwidth);
        windows
    }

    fn hill(&self, set: &[u64]) -> Result<f64> {
        let members = windows::size(set);
        hill(&self.responses, set, self.tuning).ok_or_else(|| self.too_few(members))
    }

    fn too_few(&self, members: usize) -> Error {
        if self.tuning.tail_size(members).is_some() {
            let what = "points above a positive threshold in the window";
            return Error::too_few(what, 0, 1, "use a wider bandwidth or another tail size");
        }
        let needed = (self.tuning.tail_fraction.recip() as usize).saturating_add(1);
        let remedy = "use a point nearer the data, or a wider bandwidth";
        Error::too_few("points in the window", members, needed, remedy)
    }

    pub(crate) fn write(&self, writer: &mut Writer) {
        writer.list("window.origin", self.origin.as_slice());
        writer.list("window.axes", self.axes.as_slice());
        writer.number("window.bandwidth", self.tuning.bandwidth);
        writer.number("window.tail_fraction", self.tuning.tail_fraction);
        writer.list("projections", &self.projection);
        writer.list("responses", &self.responses.values);
    }

    pub(crate) fn is_in(reader: Reader) -> bool {
        reader.has("window.axes")
    }

    pub(crate) fn read(reader: Reader, width: usize) -> Result<Self> {
        let axes = reader.basis("window.axes", width)?;
        let responses = reader.list("responses")?;
        if responses.is_empty() || !responses.is_sorted_by(|a, b| a >= b) {
            return Err(damaged("responses", "is not in decreasing order"));
        }
        Ok(Self {
            origin: reader.vector("window.origin", width)?,
            projection: reader
                .matrix("projections", responses.len(), axes.ncols())?
                .data
                .into(),
            axes,
            responses: Responses::new(responses.to_vec()),
            tuning: Tuning {
                tail_fraction: reader.fraction("window.tail_fraction")?,
                bandwidth: reader.positive("window.bandwidth")?,
            },
        })
    }
}
