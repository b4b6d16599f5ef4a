//! What to fit, and the checks that both estimators share.

use evt_core::{Error, Level, Matrix, Progress, Result, check, random::DEFAULT_SEED};
use nalgebra::DMatrix;

use crate::subspace;

/// With less data than this, a direction and a tail index along it would both be noise.
const FEWEST_ROWS: usize = 100;
const FEWEST_ROWS_PER_COVARIATE: usize = 5;
const FEWEST_TAIL_VALUES: usize = 20;

/// How [`Tidr::paper`] finds its basis.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, Default)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "serde", serde(rename_all = "snake_case"))]
#[non_exhaustive]
pub enum Reduction {
    /// The central tail-index subspace: the basis with the least mean local Hill estimate.
    #[default]
    Cti,
    /// Inverse regression on the means of the covariates in the tail (Aghbalou et al., 2024).
    Tirex1,
    /// Inverse regression on their second moments.
    Tirex2,
    /// Tail dimension reduction (Gardes, 2018). At most 8 directions may be left out.
    Tdr,
}

/// The settings of a tail-index dimension reduction.
#[derive(Debug, Clone)]
#[must_use]
pub struct Tidr {
    pub(crate) published: bool,
    pub(crate) dimension: Option<usize>,
    basis: Option<Vec<Vec<f64>>>,
    pub(crate) tail_size: Option<usize>,
    pub(crate) confidence: Level,
    pub(crate) seed: u64,
    pub(crate) progress: Progress,
    pub(crate) paper: PaperSettings,
}

/// The settings that only the published estimator has.
#[derive(Debug, Clone, Default)]
pub(crate) struct PaperSettings {
    pub(crate) reduction: Option<Reduction>,
    pub(crate) exponents: Option<(f64, f64)>,
    pub(crate) bandwidth: Option<f64>,
    pub(crate) support: Option<(f64, f64)>,
    pub(crate) inner_box: Option<(f64, f64)>,
    pub(crate) starts: Option<usize>,
}

impl PaperSettings {
    pub(crate) fn first_in_use(&self) -> Option<&'static str> {
        let settings = [
            ("the reduction", self.reduction.is_some()),
            ("the pair of exponents", self.exponents.is_some()),
            ("the bandwidth", self.bandwidth.is_some()),
            ("the support", self.support.is_some()),
            ("the inner box", self.inner_box.is_some()),
            ("the number of starts", self.starts.is_some()),
        ];
        let mut in_use = settings.into_iter().filter(|&(_, set)| set);
        in_use.next().map(|(name, _)| name)
    }
}

impl Default for Tidr {
    fn default() -> Self {
        Self::new()
    }
}

impl Tidr {
    /// The recommended estimator: a threshold that follows the covariates, then a penalised
    /// likelihood for the log-excesses over it. The tail size, the smoothness and the dimension
    /// come from the data, and estimates have intervals.
    pub fn new() -> Self {
        Self {
            published: false,
            dimension: None,
            basis: None,
            tail_size: None,
            confidence: Level::DEFAULT_CONFIDENCE,
            seed: DEFAULT_SEED,
            progress: Progress::default(),
            paper: PaperSettings::default(),
        }
    }

    /// The estimator as published: local Hill estimates in box windows, on covariates rescaled to
    /// `[0, 1]`, and a basis found by simulated annealing. It has no intervals, and its time grows
    /// with the square of the number of rows.
    pub fn paper() -> Self {
        Self {
            published: true,
            ..Self::new()
        }
    }

    /// Fixes the number of directions, q. By default it is chosen from the data.
    pub fn dimension(mut self, dimension: usize) -> Self {
        self.dimension = Some(dimension);
        self
    }

    /// Uses these directions, in the covariates' own units, and searches for none.
    pub fn basis(mut self, directions: &[impl AsRef<[f64]>]) -> Self {
        self.basis = Some(directions.iter().map(|d| d.as_ref().to_vec()).collect());
        self
    }

    /// Fixes the number k of rows in the tail. For [`paper`](Self::paper), α is then `k/n`.
    pub fn tail_size(mut self, tail_size: usize) -> Self {
        self.tail_size = Some(tail_size);
        self
    }

    /// The confidence of the intervals; 95% by default.
    pub fn confidence(mut self, confidence: Level) -> Self {
        self.confidence = confidence;
        self
    }

    /// The seed of the subsamples and of the annealing.
    pub fn seed(mut self, seed: u64) -> Self {
        self.seed = seed;
        self
    }

    /// Reports each finished stage of the fit, and stops it when it is cancelled.
    pub fn progress(mut self, progress: Progress) -> Self {
        self.progress = progress;
        self
    }

    /// [`paper`](Self::paper) only: finds the basis by a competitor of the published criterion.
    pub fn reduction(mut self, reduction: Reduction) -> Self {
        self.paper.reduction = Some(reduction);
        self
    }

    /// [`paper`](Self::paper) only: the exponents (a, b) of the tail fraction `α = n^(−a)` and the
    /// bandwidth `h = n^(−b/q)/2`; (0.3, 0.2) by default.
    pub fn exponents(mut self, tail: f64, bandwidth: f64) -> Self {
        self.paper.exponents = Some((tail, bandwidth));
        self
    }

    /// [`paper`](Self::paper) only: fixes the half-width h of a window, on the `[0, 1]` scale.
    pub fn bandwidth(mut self, bandwidth: f64) -> Self {
        self.paper.bandwidth = Some(bandwidth);
        self
    }

    /// [`paper`](Self::paper) only: the known limits of all the covariates, which are mapped to 0
    /// and 1. By default each covariate's own minimum and maximum are.
    pub fn support(mut self, lower: f64, upper: f64) -> Self {
        self.paper.support = Some((lower, upper));
        self
    }

    /// [`paper`](Self::paper) only: averages the criterion over the rows in `[lower, upper]^p`, on
    /// the `[0, 1]` scale. By default the box runs between quantiles of each covariate and holds
    /// about 90% of the rows.
    pub fn inner_box(mut self, lower: f64, upper: f64) -> Self {
        self.paper.inner_box = Some((lower, upper));
        self
    }

    /// [`paper`](Self::paper) only: anneals from this many of the best starting points, in
    /// parallel, and keeps the best result. The paper uses one.
    pub fn starts(mut self, starts: usize) -> Self {
        self.paper.starts = Some(starts);
        self
    }

    pub(crate) fn chooses_dimension(&self) -> bool {
        self.dimension.is_none() && self.basis.is_none()
    }

    pub(crate) fn check(&self, covariates: &Matrix, response: &[f64]) -> Result<()> {
        let (rows, width) = (covariates.row_count(), covariates.column_count());
        check::length("the response", response.len(), rows)?;
        let needed = FEWEST_ROWS.max(FEWEST_ROWS_PER_COVARIATE * width);
        check::sample("the response", response, needed)?;
        let first = covariates.row(0);
        if let Some(j) = (0..width).find(|&j| covariates.rows().all(|row| row[j] == first[j])) {
            let what = format!("covariate {}", covariates.name(j));
            return Err(Error::Constant { what });
        }
        if let Some(dimension) = self.dimension.filter(|q| !(1..=width).contains(q)) {
            let allowed = format!("between 1 and the number of covariates, {width}");
            return Err(Error::out_of_range(
                "the dimension",
                dimension as f64,
                allowed,
            ));
        }
        let sizes = FEWEST_TAIL_VALUES..=rows / 2;
        if let Some(size) = self.tail_size.filter(|size| !sizes.contains(size)) {
            let allowed = format!(
                "between {} and half the rows, {}",
                sizes.start(),
                sizes.end()
            );
            return Err(Error::out_of_range("the tail size", size as f64, allowed));
        }
        Ok(())
    }

    pub(crate) fn given_basis(&self, width: usize) -> Result<Option<DMatrix<f64>>> {
        let Some(directions) = &self.basis else {
            return Ok(None);
        };
        if let Some(dimension) = self.dimension {
            check::length("the list of directions", directions.len(), dimension)?;
        }
        subspace::from_directions(directions, width).map(Some)
    }
}
