//! The published criterion: the mean of local Hill estimates.

use evt_core::{Error, Matrix, Result};
use nalgebra::DMatrix;

use super::{sample::RescaledSample, search::Cost, windows::Windows};
use crate::{domain::Domain, settings::Tidr, subspace};

/// A basis could lower the mean by emptying the windows with the heaviest tails.
const MOST_EMPTY_SHARE: f64 = 0.25;

/// The criterion of the published estimator, ready to be evaluated at many bases: the mean local
/// Hill estimate over a subsample of the rows. Made by [`Tidr::objective`].
#[derive(Debug, Clone)]
pub struct Objective {
    sample: RescaledSample,
    projection: Vec<f64>,
    windows: Windows,
}

impl Objective {
    pub(crate) fn new(
        settings: &Tidr,
        domain: &Domain,
        covariates: &Matrix,
        response: &[f64],
    ) -> Result<Self> {
        Ok(Self {
            sample: RescaledSample::new(settings, domain, covariates, response)?,
            projection: Vec::new(),
            windows: Windows::default(),
        })
    }

    /// The 0-based rows at which the local estimates are made.
    pub fn centres(&self) -> Vec<usize> {
        let RescaledSample { centres, order, .. } = &self.sample;
        centres.iter().map(|&row| order[row]).collect()
    }

    /// The criterion at these directions, which are on the `[0, 1]` scale and are orthonormalised
    /// first. Centres whose windows hold too few points are left out.
    ///
    /// # Errors
    /// If that is more than a quarter of them, or the directions are not a basis.
    pub fn value(&mut self, directions: &[impl AsRef<[f64]>]) -> Result<f64> {
        let sample = &self.sample;
        let basis = subspace::from_directions(directions, sample.width())?;
        let basis = subspace::orthonormalise_given(basis)?;
        sample.bands.project(&basis, &mut self.projection);
        MeanHill::at(sample, &self.projection, &sample.centres, &mut self.windows).value()
    }
}

/// The local Hill estimates at some of the rows.
#[derive(Debug, Clone, Copy)]
pub(super) struct MeanHill {
    sum: f64,
    usable: usize,
    centres: usize,
}

impl MeanHill {
    pub(super) fn at(
        sample: &RescaledSample,
        projection: &[f64],
        centres: &[usize],
        windows: &mut Windows,
    ) -> Self {
        let rows = sample.rows();
        let centre =
            |index: usize, coordinate: usize| projection[coordinate * rows + centres[index]];
        let tuning = sample.tuning(projection.len() / rows);
        let (mut sum, mut usable) = (0.0, 0);
        let add = |hill: Option<f64>| {
            sum += hill.unwrap_or(0.0);
            usable += usize::from(hill.is_some());
        };
        let centres = centres.len();
        sample
            .responses
            .local_hills(projection, (centres, centre), tuning, windows, add);
        Self {
            sum,
            usable,
            centres,
        }
    }

    fn needed(self) -> usize {
        ((1.0 - MOST_EMPTY_SHARE) * self.centres as f64).ceil() as usize
    }

    pub(super) fn value(self) -> Result<f64> {
        if self.usable < self.needed() {
            return Err(Error::too_few(
                "windows with enough points above a positive threshold",
                self.usable,
                self.needed(),
                "use a smaller dimension, a wider bandwidth or another tail size",
            ));
        }
        Ok(self.sum / self.usable as f64)
    }
}

/// The criterion as the search sees it.
#[derive(Debug, Clone, Default)]
pub(super) struct HillCost(Windows);

impl Cost for HillCost {
    fn cost(&mut self, sample: &RescaledSample, _: &DMatrix<f64>, projection: &[f64]) -> f64 {
        /// Above any Hill estimate, since logarithms of floats span less than this.
        const REFUSED: f64 = 2_000.0;
        let mean = MeanHill::at(sample, projection, &sample.centres, &mut self.0);
        // Rising with the number of empty windows, it leads the search back to usable bases.
        let refused = REFUSED + (mean.centres - mean.usable) as f64;
        mean.value().unwrap_or(refused)
    }
}
