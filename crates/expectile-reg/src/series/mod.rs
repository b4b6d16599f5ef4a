//! One-step forecasts for a time series: the settings.

mod arma;
mod backtest;
mod filter;
mod fit;
mod garch;
mod newton;
mod parameters;
mod recursion;
mod track;

use evt_core::{Error, Level, Result, Tail, check};

pub use backtest::{Backtest, Forecasts};
pub use filter::SeriesFilter;
pub use fit::SeriesFit;
pub use parameters::SeriesParameters;
pub use track::Track;

const FEWEST_ROWS: usize = 50;
const ROWS_PER_COEFFICIENT: usize = 10;

/// The quasi-likelihood of a GARCH variance. Neither assumes that the noise has its law.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, Default)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "serde", serde(rename_all = "snake_case"))]
#[non_exhaustive]
pub enum Likelihood {
    /// The usual choice. It converges at the usual rate if the noise has a fourth moment.
    #[default]
    Gaussian,
    /// Needs only a second moment, so it is the steadier one when the tail index is above ¼.
    Laplace,
}

/// Settings for forecasting the risk of a series' next value.
///
/// The model is `Yₜ = gₜ + eₜ` with `eₜ = σₜ εₜ`,
///
/// - `gₜ = c + Σ φᵢ Yₜ₋ᵢ + Σ θⱼ eₜ₋ⱼ`, set by [`arma`](Self::arma), and
/// - `σₜ² = ω + Σ αᵢ eₜ₋ᵢ² + Σ βⱼ σₜ₋ⱼ²`, set by [`garch`](Self::garch).
///
/// With neither, the location and the scale are constant.
///
/// | Setting | [`Series::new`] | [`Series::paper`] |
/// | --- | --- | --- |
/// | intercept `c` | fitted | zero, except in the constant model |
/// | tail step | [`Tail::new`] | [`Tail::paper`] |
/// | interval | counts the filter's error too | the tail's alone |
///
/// ```
/// use evt_core::random::Stream;
/// use expectile_reg::{Level, Series};
///
/// let (mut stream, mut variance) = (Stream::new(1, 0), 1.0_f64);
/// let mut next = || {
///     let loss = variance.sqrt() * stream.normal();
///     variance = 0.05 + 0.1 * loss * loss + 0.85 * variance;
///     loss
/// };
/// let losses: Vec<f64> = (0..5_000).map(|_| next()).collect();
///
/// let fit = Series::new().garch(1, 1).fit(&losses)?;
/// assert!((fit.parameters().beta[0] - 0.85).abs() < 0.05);
/// let value_at_risk = fit.quantile(Level::new(0.99)?)?.value();
/// assert!((value_at_risk / (2.326 * variance.sqrt()) - 1.0).abs() < 0.1);
/// # Ok::<(), expectile_reg::Error>(())
/// ```
#[derive(Debug, Clone)]
pub struct Series {
    published: bool,
    arma: (usize, usize),
    garch: (usize, usize),
    intercept: Option<bool>,
    likelihood: Likelihood,
    burn_in: Option<usize>,
    given: Option<SeriesParameters>,
    tail: Tail,
}

impl Series {
    /// The recommended method.
    pub fn new() -> Self {
        Self {
            published: false,
            arma: (0, 0),
            garch: (0, 0),
            intercept: None,
            likelihood: Likelihood::default(),
            burn_in: None,
            given: None,
            tail: Tail::new(),
        }
    }

    /// The method as published.
    pub fn paper() -> Self {
        Self {
            published: true,
            tail: Tail::paper(),
            ..Self::new()
        }
    }

    /// Sets the number of autoregressive (φ) and moving-average (θ) lags of the mean.
    #[must_use]
    pub fn arma(self, ar_order: usize, ma_order: usize) -> Self {
        Self {
            arma: (ar_order, ma_order),
            ..self
        }
    }

    /// Sets the number of lagged squared errors (α) and lagged variances (β) in the variance.
    #[must_use]
    pub fn garch(self, arch_order: usize, garch_order: usize) -> Self {
        Self {
            garch: (arch_order, garch_order),
            ..self
        }
    }

    /// Sets whether the mean has an intercept.
    #[must_use]
    pub fn intercept(self, intercept: bool) -> Self {
        Self {
            intercept: Some(intercept),
            ..self
        }
    }

    /// Sets the quasi-likelihood of the variance. Either way the noise is scaled to variance one.
    #[must_use]
    pub fn likelihood(self, likelihood: Likelihood) -> Self {
        Self { likelihood, ..self }
    }

    /// Sets how many first residuals are kept from the tail step, as they depend on how the
    /// recursions were started. Unless set it is the longest lag, plus `n^(1/3)` if there is a θ or a β.
    #[must_use]
    pub fn burn_in(self, burn_in: usize) -> Self {
        Self {
            burn_in: Some(burn_in),
            ..self
        }
    }

    /// Evaluates the filter at these parameters, whose lengths set the orders, with no search.
    ///
    /// With a fit's own [`parameters`](SeriesFit::parameters), settings and data, every estimate and
    /// interval comes out the same to the last bit.
    #[must_use]
    pub fn given(self, parameters: SeriesParameters) -> Self {
        Self {
            arma: (parameters.ar.len(), parameters.ma.len()),
            garch: (parameters.alpha.len(), parameters.beta.len()),
            given: Some(parameters),
            ..self
        }
    }

    /// Replaces all the settings of the tail step, including its size and confidence.
    #[must_use]
    pub fn tail(self, tail: Tail) -> Self {
        Self { tail, ..self }
    }

    /// Uses the `tail_size` (k) largest residuals instead of choosing how many.
    #[must_use]
    pub fn tail_size(self, tail_size: usize) -> Self {
        Self {
            tail: self.tail.tail_size(tail_size),
            ..self
        }
    }

    /// Sets the confidence of the intervals; 95% unless set.
    #[must_use]
    pub fn confidence(self, confidence: Level) -> Self {
        Self {
            tail: self.tail.confidence(confidence),
            ..self
        }
    }

    /// Fits the filter and the tail of its residuals to a series in time order, oldest first.
    pub fn fit(&self, series: &[f64]) -> Result<SeriesFit> {
        SeriesFit::new(self, series, self.fit_filter(series)?)
    }

    /// Fits the filter alone.
    pub fn fit_filter(&self, series: &[f64]) -> Result<SeriesFilter> {
        check::sample("the series", series, self.fewest_rows()?)?;
        SeriesFilter::new(self, series)
    }

    fn fewest_rows(&self) -> Result<usize> {
        if self.garch.0 == 0 && self.garch.1 > 0 {
            let allowed = "at least 1 when there are lagged variances";
            return Err(Error::out_of_range(
                "the number of lagged squared errors",
                0.0,
                allowed,
            ));
        }
        let lags = self.orders().into_iter().fold(0, usize::saturating_add);
        let for_the_tail = self.burn_in.unwrap_or(0).saturating_add(FEWEST_ROWS);
        Ok(lags.saturating_mul(ROWS_PER_COEFFICIENT).max(for_the_tail))
    }

    fn orders(&self) -> [usize; 4] {
        [self.arma.0, self.arma.1, self.garch.0, self.garch.1]
    }

    fn has_intercept(&self) -> bool {
        self.intercept
            .unwrap_or(!self.published || self.orders() == [0; 4])
    }

    fn burn_in_for(&self, length: usize) -> usize {
        let remembers_its_start = self.arma.1 > 0 || self.garch.1 > 0;
        let fading = if remembers_its_start {
            (length as f64).cbrt().round() as usize
        } else {
            0
        };
        self.burn_in
            .unwrap_or(self.orders().into_iter().fold(0, usize::max) + fading)
    }
}

impl Default for Series {
    fn default() -> Self {
        Self::new()
    }
}
