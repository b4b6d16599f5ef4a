//! The tuned estimator, ready for any number of points.

use evt_core::{
    Clusters, Error, Kernel, Level, Matrix, Result, Warning, WarningKind, check,
    clusters::is_sorted_by_size,
};

use crate::{
    bandwidth,
    sample::RankedSample,
    settings::{Bandwidth, Cmes, Watcher},
    tail_size,
    timeline::{Timeline, clustering},
};

/// The bandwidth and the tail size.
const STAGES: usize = 2;
/// The spans within which clusters are sought, in rows.
const NEAR_LAGS: usize = 5;
const FAR_LAGS: usize = 30;
/// The extremal index takes this many times `√n` values: ever more, but an ever smaller share.
const EXTREMES_PER_ROOT: usize = 2;
/// The tail is called tied once it has more than this many rows for each distinct value.
const MOST_ROWS_PER_VALUE: usize = 2;

/// The sorted sample and its tuning.
///
/// With the feature `serde` it can be stored, and then gives the same bits. Any row may fall in a
/// window, so the stored form holds them all.
#[derive(Debug, Clone)]
pub struct CmesFit {
    pub(crate) sample: RankedSample,
    pub(crate) settings: Cmes,
    /// Kept only if the intervals allow for clusters.
    pub(crate) timeline: Option<Timeline>,
    pub(crate) extremal_index: Option<f64>,
    bandwidths: Vec<f64>,
    tail_size: usize,
    index_tail_size: usize,
    pub(crate) warnings: Vec<Warning>,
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

    pub(crate) fn fit_sample(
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
        let sample = RankedSample::new(covariates, response, given)?;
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
        let progress = &self.watcher.0;
        progress.report(1, STAGES);
        progress.check()?;
        let tail_size = self.tail_size.or(self.index_tail_size);
        let tail_size =
            tail_size.unwrap_or_else(|| tail_size::choose(&sample, self.kernel, &bandwidths));
        let index_tail_size = self.index_tail_size.unwrap_or(tail_size);
        check_tail_size("k", tail_size, sample.size())?;
        check_tail_size("k1", index_tail_size, sample.size())?;
        progress.report(STAGES, STAGES);
        let in_order = !(is_sorted_by_size(given) || is_sorted_by_size(response));
        let series = self.series && in_order;
        let warnings = [
            serial_dependence(given).filter(|_| in_order && !series),
            ties(&sample, index_tail_size),
        ];
        let clustered = series && (may_cluster(given) || may_cluster(response));
        Ok(CmesFit {
            extremal_index: series.then(|| extremal_index(&sample, given)).flatten(),
            timeline: clustered.then(|| Timeline::new(covariates, response, given)),
            warnings: warnings.into_iter().flatten().collect(),
            settings: Self {
                watcher: Watcher::default(),
                ..self.clone()
            },
            sample,
            bandwidths,
            tail_size,
            index_tail_size,
        })
    }

    fn radii(&self, sample: &RankedSample) -> Result<Vec<f64>> {
        let dimension = sample.covariates.len();
        let radii = match &self.bandwidth {
            Bandwidth::Automatic if dimension == 0 => Vec::new(),
            Bandwidth::Automatic => {
                sample.radii(bandwidth::choose(sample, self.kernel, &self.watcher.0)?)
            }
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
    /// The same fit with intervals of another confidence.
    #[must_use]
    pub fn with_confidence(mut self, confidence: Level) -> Self {
        self.settings.confidence = confidence;
        self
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

    /// Whether the intervals allow for extremes that cluster in time. They do if the rows are a
    /// [series](Cmes::series) that shows any sign of it.
    pub fn allows_for_clusters(&self) -> bool {
        self.timeline.is_some()
    }

    /// The [extremal index](Clusters::extremal_index) of the given variable among its `2√n` largest
    /// values, if the rows are a [series](Cmes::series). It is one over the mean size of a cluster.
    pub fn extremal_index(&self) -> Option<f64> {
        self.extremal_index
    }

    /// The doubts about the sample as a whole. Those about one point come with its estimate.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }
}

pub(crate) fn check_tail_size(name: &str, tail_size: usize, count: usize) -> Result<()> {
    if !(1..count).contains(&tail_size) {
        let allowed = format!(
            "between 1 and {}, one less than the number of rows",
            count - 1
        );
        return Err(Error::out_of_range(name, tail_size as f64, allowed));
    }
    Ok(())
}

fn extremal_index(sample: &RankedSample, given: &[f64]) -> Option<f64> {
    let threshold = sample.given[EXTREMES_PER_ROOT * given.len().isqrt()];
    Some(Clusters::new(given, threshold).ok()?.extremal_index())
}

/// A false alarm only makes the intervals a little longer, so the bar is low. Volatility clusters
/// weakly but for long, which the second span sees.
fn may_cluster(series: &[f64]) -> bool {
    const CRITICAL_VALUE: f64 = 2.0;
    [NEAR_LAGS, FAR_LAGS]
        .into_iter()
        .any(|lags| clustering(series, lags) > CRITICAL_VALUE)
}

fn serial_dependence(given: &[f64]) -> Option<Warning> {
    /// High, so that independent rows hardly ever get the warning.
    const CRITICAL_VALUE: f64 = 4.0;
    (clustering(given, NEAR_LAGS) > CRITICAL_VALUE).then(|| {
        let message = "large values of the given variable cluster from row to row; the intervals \
                       assume independent rows, so they may be too short";
        Warning::new(WarningKind::SerialDependence, message)
    })
}

fn ties(sample: &RankedSample, index_tail_size: usize) -> Option<Warning> {
    let top = &sample.by_response.response[..index_tail_size];
    let distinct = top.chunk_by(|a, b| a == b).count();
    (MOST_ROWS_PER_VALUE * distinct < top.len()).then(|| {
        let message = format!(
            "the {} largest responses take only {distinct} distinct values, which distorts the \
             tail index",
            top.len()
        );
        Warning::new(WarningKind::Ties, message)
    })
}
