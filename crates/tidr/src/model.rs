//! The part of a fit that predicts.

use std::collections::BTreeMap;

use evt_core::{Error, Estimate, Level, Matrix, Result, Warning, WarningKind, check};
use nalgebra::{DVector, DVectorView};

use crate::{
    domain::Domain,
    outcome::Axes,
    paper::LocalHill,
    parameters::{Reader, Writer},
    smooth::SmoothTail,
    subspace,
};

/// How many times rarer than the largest observation a level may be without a warning.
const FAR_EXTRAPOLATION: f64 = 100.0;

/// A fitted conditional tail: the directions, and the tail index and quantiles at any point.
///
/// A point is a value for each covariate, in the order and the units of the fitted matrix.
/// With the feature `serde` the model can be stored, as its [`parameters`](Self::parameters) and the
/// names of its covariates.
#[derive(Debug, Clone, PartialEq)]
pub struct TidrModel {
    pub(crate) domain: Domain,
    axes: Axes,
    estimator: Estimator,
}

#[derive(Debug, Clone, PartialEq)]
pub(crate) enum Estimator {
    LocalHill(Box<LocalHill>),
    Smooth(Box<SmoothTail>),
}

impl TidrModel {
    pub(crate) fn new(domain: Domain, axes: Axes, estimator: Estimator) -> Self {
        Self {
            domain,
            axes,
            estimator,
        }
    }

    /// The number of directions, q.
    pub fn dimension(&self) -> usize {
        self.axes.basis.ncols()
    }

    /// The q directions, in the covariates' own units and each of length 1.
    pub fn basis(&self) -> Vec<Vec<f64>> {
        subspace::to_directions(&self.axes.basis)
    }

    /// The same model with intervals of another confidence.
    #[must_use]
    pub fn with_confidence(mut self, confidence: Level) -> Self {
        if let Estimator::Smooth(smooth) = &mut self.estimator {
            smooth.confidence = confidence;
        }
        self
    }

    /// Another name for [`with_confidence`](Self::with_confidence).
    #[must_use]
    pub fn confidence(self, confidence: Level) -> Self {
        self.with_confidence(confidence)
    }

    /// The point's coordinates `Bᵀx` along the directions of [`basis`](Self::basis).
    pub fn projection(&self, point: &[f64]) -> Result<Vec<f64>> {
        self.check(point)?;
        let point = DVectorView::from_slice(point, point.len());
        Ok(self.axes.basis.tr_mul(&point).data.into())
    }

    /// A central point with this projection, for drawing the tail index against the projection.
    pub fn point_at(&self, projection: &[f64]) -> Result<Vec<f64>> {
        check::length("the projection", projection.len(), self.dimension())?;
        check::finite("the projection", projection)?;
        let shift =
            DVector::from_column_slice(projection) - self.axes.basis.tr_mul(&self.axes.centre);
        Ok((&self.axes.centre + &self.axes.steps * shift).data.into())
    }

    /// The tail index γ at a point.
    ///
    /// # Errors
    /// For the paper preset, [`Error::TooFew`] where the window holds too few points.
    pub fn tail_index(&self, point: &[f64]) -> Result<Estimate> {
        self.check(point)?;
        let estimate = match &self.estimator {
            Estimator::LocalHill(local) => local.tail_index(point),
            Estimator::Smooth(smooth) => smooth.tail_index(point),
        }?;
        let doubts = self.domain.doubt(point).into_iter();
        Ok(doubts.fold(estimate, Estimate::with_warning))
    }

    /// The tail index at each row, much faster than point by point and with no intervals. It is
    /// `None` where [`tail_index`](Self::tail_index) fails.
    pub fn tail_indices(&self, points: &Matrix) -> Result<Vec<Option<f64>>> {
        self.check(points.row(0))?;
        Ok(match &self.estimator {
            Estimator::LocalHill(local) => local.tail_indices(points),
            Estimator::Smooth(smooth) => smooth.tail_indices(points),
        })
    }

    /// The quantile of the response at a point, by extrapolation from the threshold there.
    ///
    /// # Errors
    /// As [`tail_index`](Self::tail_index). The default estimator describes the tail only, and
    /// refuses a level below it.
    pub fn quantile(&self, point: &[f64], level: Level) -> Result<Estimate> {
        self.check(point)?;
        let estimate = match &self.estimator {
            Estimator::LocalHill(local) => local.quantile(point, level),
            Estimator::Smooth(smooth) => smooth.quantile(point, level),
        }?;
        let rows = self.domain.rows;
        let rarity = 1.0 / (level.tail() * rows);
        let far = (rarity > FAR_EXTRAPOLATION).then(|| {
            let message = format!(
                "level {level} is {rarity:.0} times rarer than anything a sample of {rows} can show"
            );
            Warning::new(WarningKind::FarExtrapolation, message)
        });
        let doubts = self.domain.doubt(point).into_iter().chain(far);
        Ok(doubts.fold(estimate, Estimate::with_warning))
    }

    /// The whole model as named lists of finite numbers, to store in any format that keeps every
    /// bit. Later releases will read them. For the paper preset they include the responses and
    /// their projections; for the default, no row of the data.
    pub fn parameters(&self) -> BTreeMap<String, Vec<f64>> {
        let mut writer = Writer::default();
        writer.number("rows", self.domain.rows);
        writer.list("lower", self.domain.lower.as_slice());
        writer.list("upper", self.domain.upper.as_slice());
        writer.list("centre", self.axes.centre.as_slice());
        writer.list("basis", self.axes.basis.as_slice());
        writer.list("steps", self.axes.steps.as_slice());
        match &self.estimator {
            Estimator::LocalHill(local) => local.write(&mut writer),
            Estimator::Smooth(smooth) => smooth.write(&mut writer),
        }
        writer.0
    }

    /// Restores a model from its [`parameters`](Self::parameters) and the names of its covariates.
    /// It gives bit for bit the estimates and intervals of the original.
    ///
    /// # Errors
    /// If a list is missing, not finite or of the wrong length.
    pub fn from_parameters(
        parameters: &BTreeMap<String, Vec<f64>>,
        names: &[impl AsRef<str>],
    ) -> Result<Self> {
        let (reader, width) = (Reader(parameters), names.len());
        if width == 0 {
            return Err(Error::too_few(
                "covariate names",
                0,
                1,
                "name each covariate",
            ));
        }
        let domain = Domain {
            names: names.iter().map(|name| name.as_ref().to_owned()).collect(),
            rows: reader.positive("rows")?,
            lower: reader.vector("lower", width)?,
            upper: reader.vector("upper", width)?,
        };
        let basis = reader.basis("basis", width)?;
        let estimator = if LocalHill::is_in(reader) {
            Estimator::LocalHill(Box::new(LocalHill::read(reader, width)?))
        } else {
            Estimator::Smooth(Box::new(SmoothTail::read(reader, width)?))
        };
        Ok(Self {
            domain,
            axes: Axes {
                centre: reader.vector("centre", width)?,
                steps: reader.matrix("steps", width, basis.ncols())?,
                basis,
            },
            estimator,
        })
    }

    fn check(&self, point: &[f64]) -> Result<()> {
        check::length("the point", point.len(), self.axes.centre.len())?;
        check::finite("the point", point)
    }
}
