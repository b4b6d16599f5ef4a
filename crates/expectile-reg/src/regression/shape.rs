//! The location and the scale as functions of the covariates.

use std::sync::Arc;

use evt_core::Result;
use evt_core::linalg::dot;

use super::kernel_index::KernelSurface;
use super::linear_surface::LinearSurface;
use super::settings::Surface;
use super::spline_surface::SplineSurface;
use crate::risk::LocationScale;

#[derive(Clone)]
pub(super) enum Shape {
    Linear(LinearSurface),
    Kernel(KernelSurface),
    Spline(Box<SplineSurface>),
    Own(Arc<Surface>),
}

impl Shape {
    pub(super) fn at(&self, point: &[f64], direction: Option<&[f64]>) -> Result<LocationScale> {
        let index = dot(point, direction.unwrap_or_default());
        match self {
            Self::Linear(surface) => surface.at(point),
            Self::Kernel(surface) => surface.at(index),
            Self::Spline(surface) => surface.at(index, Some(point)),
            Self::Own(surface) => surface(point),
        }
    }
}
