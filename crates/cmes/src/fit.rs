//! The tuned estimator, ready for any number of points.

use evt_core::{Error, Estimate, Kernel, Level, Matrix, Result, Warning, WarningKind, check};
use rayon::prelude::*;

use crate::{Cmes, LocalFit, bandwidth, sample::Sample, settings::Bandwidth, tail_size};

/// The sorted sample and its tuning.
///
/// To save a fit, keep the data and what the getters return. With the same preset these settings
/// search for nothing and give the same bits:
///
/// ```
/// # use cmes::{Cmes, CmesFit};
/// fn settings_of(fit: &CmesFit) -> Cmes {
///     Cmes::new()
///         .kernel(fit.kernel())
///         .bandwidths(fit.bandwidths())
///         .widening(fit.widens())
///         .tail_size(fit.tail_size())
///         .index_tail_size(fit.index_tail_size())
/// }
/// ```
#[derive(Debug, Clone)]
pub struct CmesFit {
    pub(crate) sample: Sample,
    pub(crate) settings: Cmes,
    bandwidths: Vec<f64>,
    tail_size: usize,
    index_tail_size: usize,
    warnings: Vec<Warning>,
}

impl Cmes {
    /// Fits the shortfall of `response` (Y₁) when `given` (Y₂) is extreme. Zeros, ties and negative
    /// values are ordinary input.
    ///
    /// # Errors
    /// With fewer than 50 rows, a column that is constant or not finite, hardly any positive
    /// responses, or a setting out of range. Anything else fails at one point, not here.
    pub fn fit(&self, covariates: &Matrix, response: &[f64], given: &[f64]) -> Result<CmesFit> {
        self.fit_sample(Some(covariates), response, given)
    }

    /// The same with no covariates: the estimator of Cai, Einmahl, de Haan and Zhou (2015). Its
    /// only point is the empty slice.
    pub fn fit_unconditional(&self, response: &[f64], given: &[f64]) -> Result<CmesFit> {
        self.fit_sample(None, response, given)
    }

    fn fit_sample(
        &self,
        covariates: Option<&Matrix>,
        response: &[f64],
        given: &[f64],
    ) -> Result<CmesFit> {
        /// A quarter of these must still make a tail.
        const FEWEST_POSITIVE: usize = 20;
        if !self.kernel.is_compact() {
            let cause = "the kernel must vanish outside the window";
            return Err(Error::unsuitable(
                cause,
                "use the biweight or another compact kernel",
            ));
        }
        let sample = Sample::new(covariates, response, given)?;
        let positive = response.iter().filter(|&&y| y > 0.0).count();
        if positive < FEWEST_POSITIVE {
            let remedy = "supply more data, or negate the response if its losses are negative";
            return Err(Error::too_few(
                "positive responses",
                positive,
                FEWEST_POSITIVE,
                remedy,
            ));
        }
        let bandwidths = self.radii(&sample)?;
        let tail_size = self.tail_size.or(self.index_tail_size);
        let tail_size =
            tail_size.unwrap_or_else(|| tail_size::choose(&sample, self.kernel, &bandwidths));
        let index_tail_size = self.index_tail_size.unwrap_or(tail_size);
        check_tail_size("k", tail_size, sample.size())?;
        check_tail_size("k1", index_tail_size, sample.size())?;
        let warnings = [
            serial_dependence(&sample, given),
            ties(&sample, index_tail_size),
        ];
        Ok(CmesFit {
            warnings: warnings.into_iter().flatten().collect(),
            settings: self.clone(),
            sample,
            bandwidths,
            tail_size,
            index_tail_size,
        })
    }

    fn radii(&self, sample: &Sample) -> Result<Vec<f64>> {
        let dimension = sample.covariates.len();
        let radii = match &self.bandwidth {
            Bandwidth::Automatic if dimension == 0 => Vec::new(),
            Bandwidth::Automatic => sample.radii(bandwidth::choose(sample, self.kernel)),
            &Bandwidth::Common(bandwidth) => {
                check::positive("the bandwidth", bandwidth)?;
                if dimension == 1 {
                    vec![bandwidth]
                } else {
                    sample.radii(bandwidth)
                }
            }
            Bandwidth::Each(radii) => radii.clone(),
        };
        check::length("the list of bandwidths", radii.len(), dimension)?;
        for &radius in &radii {
            check::positive("the bandwidth", radius)?;
            check::positive("the inverse of the bandwidth", radius.recip())?;
        }
        Ok(radii)
    }
}

impl CmesFit {
    /// The marginal expected shortfall at a point of the covariates; see [`LocalFit::shortfall`].
    pub fn shortfall(&self, point: &[f64], level: Level) -> Result<Estimate> {
        self.at(point)?.shortfall(level)
    }

    /// The same at each row of `points`, in parallel. A point that fails does so alone.
    pub fn shortfalls(&self, points: &Matrix, level: Level) -> Vec<Result<Estimate>> {
        let at_row = |row| self.shortfall(points.row(row), level);
        (0..points.row_count())
            .into_par_iter()
            .map(at_row)
            .collect()
    }

    /// The tails at a point, which answer for any level.
    ///
    /// # Errors
    /// If the window holds too few rows, or the threshold of the response is not positive.
    pub fn at(&self, point: &[f64]) -> Result<LocalFit<'_>> {
        self.at_tail_sizes(point, self.tail_size, self.index_tail_size)
    }

    /// The same with another k and k₁, to see how stable the estimate is.
    pub fn at_tail_sizes(
        &self,
        point: &[f64],
        tail_size: usize,
        index_tail_size: usize,
    ) -> Result<LocalFit<'_>> {
        let count = self.sample.size();
        check::length("the point", point.len(), self.bandwidths.len())?;
        check::finite("the point", point)?;
        check_tail_size("k", tail_size, count)?;
        check_tail_size("k1", index_tail_size, count)?;
        let [mass, index_mass] = [tail_size, index_tail_size].map(|k| k as f64 / count as f64);
        LocalFit::new(self, point, mass, index_mass)
    }

    /// The radius of a window along each covariate, in its own unit.
    pub fn bandwidths(&self) -> &[f64] {
        &self.bandwidths
    }

    /// Whether sparse windows [widen](Cmes::widening).
    pub fn widens(&self) -> bool {
        let Cmes {
            as_published,
            bandwidth,
            widening,
            ..
        } = &self.settings;
        widening.unwrap_or(!as_published && *bandwidth == Bandwidth::Automatic)
    }

    /// The kernel.
    pub fn kernel(&self) -> Kernel {
        self.settings.kernel
    }

    /// k: the shortfall is measured over the top `k/n` of the given variable, and extrapolated
    /// from there.
    pub fn tail_size(&self) -> usize {
        self.tail_size
    }

    /// k₁: the tail index comes from the top `k₁/n` of the response.
    pub fn index_tail_size(&self) -> usize {
        self.index_tail_size
    }

    /// The doubts about the sample as a whole. Those about one point come with its estimate.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }
}

fn check_tail_size(name: &str, tail_size: usize, count: usize) -> Result<()> {
    if !(1..count).contains(&tail_size) {
        let allowed = format!(
            "between 1 and {}, one less than the number of rows",
            count - 1
        );
        return Err(Error::out_of_range(name, tail_size as f64, allowed));
    }
    Ok(())
}

/// Looks for clusters: more rows of the top tenth soon after one another than chance allows.
fn serial_dependence(sample: &Sample, given: &[f64]) -> Option<Warning> {
    const LAGS: usize = 5;
    const CRITICAL_VALUE: f64 = 4.0;
    let threshold = sample.given[given.len() / 10];
    let is_large: Vec<bool> = given.iter().map(|&y| y > threshold).collect();
    let share = is_large.iter().filter(|&&large| large).count() as f64 / given.len() as f64;
    let runs = is_large.windows(LAGS + 1);
    let trials = (runs.len() * LAGS) as f64;
    let followers = |run: &[bool]| run[1..].iter().filter(|&&large| large).count();
    let pairs = runs.filter(|run| run[0]).map(followers).sum::<usize>() as f64;
    let expected = trials * share * share;
    (pairs - expected > CRITICAL_VALUE * expected.sqrt()).then(|| {
        let message = "large values of the given variable cluster from row to row; the intervals \
                       assume independent rows, so they may be too short";
        Warning::new(WarningKind::SerialDependence, message)
    })
}

fn ties(sample: &Sample, index_tail_size: usize) -> Option<Warning> {
    let top = &sample.by_response.response[..index_tail_size];
    let distinct = top.chunk_by(|a, b| a == b).count();
    (2 * distinct < top.len()).then(|| {
        let message = format!(
            "the {} largest responses take only {distinct} distinct values, which distorts the \
             tail index",
            top.len()
        );
        Warning::new(WarningKind::Ties, message)
    })
}
