//! What to fit to a series.

use evt_core::{Error, Level, Result, Tail};

use super::likelihood::Likelihood;
use super::parameters::SeriesParameters;

/// With fewer residuals after the burn-in, there is too small a tail.
const FEWEST_ROWS: usize = 50;
/// Each lag needs this many rows, or the filter would fit the noise.
const ROWS_PER_COEFFICIENT: usize = 10;

/// Settings for forecasting the risk of a series' next value.
///
/// The model is `Yₜ = gₜ + eₜ` with `eₜ = σₜ εₜ`,
///
/// - `gₜ = c + Σ φᵢ Yₜ₋ᵢ + Σ θⱼ eₜ₋ⱼ`, set by [`arma`](Self::arma), and
/// - `σₜ² = ω + Σ αᵢ eₜ₋ᵢ² + Σ βⱼ σₜ₋ⱼ²`, set by [`garch`](Self::garch).
///
/// With neither, the location and the scale are constant. [`gjr`](Self::gjr) adds the leverage
/// effect, [`Series::auto`] leaves nothing to choose, and [`fit_with`](Self::fit_with) takes
/// covariates.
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
    pub(super) published: bool,
    pub(super) arma: (usize, usize),
    pub(super) garch: (usize, usize),
    pub(super) leverage: bool,
    pub(super) automatic: bool,
    intercept: Option<bool>,
    pub(super) likelihood: Likelihood,
    burn_in: Option<usize>,
    pub(super) given: Option<SeriesParameters>,
    pub(super) tail: Tail,
}

impl Series {
    /// The recommended method.
    pub fn new() -> Self {
        Self {
            published: false,
            arma: (0, 0),
            garch: (0, 0),
            leverage: false,
            automatic: false,
            intercept: None,
            likelihood: Likelihood::default(),
            burn_in: None,
            given: None,
            tail: Tail::new(),
        }
    }

    /// The recommended model of market risk, with no order or likelihood to choose.
    ///
    /// Its scale is a weighted average of a GJR model and a threshold GARCH whose long-run level
    /// moves. Both are fitted by Student quasi-likelihood and drawn towards the coefficients of
    /// daily returns, which the data overrule as they grow. The mean is constant unless the data
    /// clearly say otherwise, or [`arma`](Self::arma) is set.
    pub fn auto() -> Self {
        Self {
            automatic: true,
            ..Self::new().gjr()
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
            automatic: false,
            ..self
        }
    }

    /// Lets a loss raise the variance by more, or less, than a gain of its size: the term
    /// `γ eₜ₋₁² 1{eₜ₋₁ > 0}` of Glosten, Jagannathan and Runkle (1993). The orders are (1, 1)
    /// unless [`garch`](Self::garch) sets others.
    #[must_use]
    pub fn gjr(self) -> Self {
        Self {
            garch: if self.garch == (0, 0) {
                (1, 1)
            } else {
                self.garch
            },
            leverage: true,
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

    /// Sets the quasi-likelihood of the variance. [`Series::auto`] keeps its own.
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
    /// With a fit's own [`parameters`](crate::SeriesFit::parameters), settings and data, every estimate and
    /// interval comes out the same to the last bit.
    #[must_use]
    pub fn given(self, parameters: SeriesParameters) -> Self {
        Self {
            arma: (parameters.ar.len(), parameters.ma.len()),
            garch: (parameters.alpha.len(), parameters.beta.len()),
            leverage: false,
            automatic: false,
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

    pub(super) fn fewest_rows(&self) -> Result<usize> {
        if self.garch.0 == 0 && (self.garch.1 > 0 || self.leverage) {
            let allowed = "at least 1 when there are lagged variances or a leverage effect";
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

    pub(super) fn has_intercept(&self) -> bool {
        self.intercept
            .unwrap_or(!self.published || self.orders() == [0; 4])
    }

    /// The burn-in of a series of this length, under the filter that was fitted to it.
    pub(super) fn burn_in_for(&self, filter: &SeriesParameters, length: usize) -> usize {
        let remembers_its_start = !(filter.ma.is_empty() && filter.beta.is_empty());
        let fading = if remembers_its_start {
            (length as f64).cbrt().round() as usize
        } else {
            0
        };
        let lags = [&filter.ar, &filter.ma, &filter.alpha, &filter.beta].map(Vec::len);
        self.burn_in
            .unwrap_or(lags.into_iter().fold(0, usize::max) + fading)
    }
}

impl Default for Series {
    fn default() -> Self {
        Self::new()
    }
}
