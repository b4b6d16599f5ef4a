//! What is asked of a tail fit.

use crate::Level;

/// How the tail is carried beyond the data.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "serde", serde(rename_all = "snake_case"))]
#[non_exhaustive]
pub enum Extrapolation {
    /// A power law with Hill's index, and no bias correction.
    Weissman,
    /// A power law corrected with point estimates of the second-order parameters.
    ReducedBias,
    /// A tail that bends towards a power law, averaged over every bend that the data allow.
    Averaged,
}

/// What a power-law extrapolation of an expectile starts from.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "serde", serde(rename_all = "snake_case"))]
#[non_exhaustive]
pub enum ExpectileForm {
    /// The sample expectile at `1 − k/n`.
    Direct,
    /// The threshold, through the limiting ratio of expectile to quantile.
    Indirect,
}

/// Settings for estimating the upper tail of one sample.
///
/// | Preset | Tails | Tail size k | Interval |
/// | --- | --- | --- | --- |
/// | [`Tail::new`] | bounded, light or heavy, anywhere on the line | the largest at which the model fits | counts the scale, the shape, the bend and any clusters |
/// | [`Tail::heavy`] | heavy, above zero | the same | counts index, threshold and bend |
/// | [`Tail::gpd`] | generalised Pareto | a tenth of the sample | profile likelihood |
/// | [`Tail::paper`] | heavy, above zero | least asymptotic error of Hill's index | `exp(± z γ ln d / √k)`, known to be too short |
///
/// A fit is a function of the sample and the settings alone. Fitting again with the chosen
/// [`tail_size`](crate::TailFit::tail_size) gives the same numbers.
///
/// ```
/// use evt_core::{Level, Tail};
///
/// // Uniform values end at 1. The default sees that, and a power law runs on.
/// let values: Vec<f64> = (1..=2_000).map(|rank| f64::from(rank) / 2_001.0).collect();
/// let far = |tail: Tail| tail.fit(&values)?.quantile(Level::new(0.9999)?);
/// assert!((far(Tail::new())?.value() - 1.0).abs() < 0.01);
/// assert!(far(Tail::heavy().tail_size(200))?.value() > 1.01);
/// # Ok::<(), evt_core::Error>(())
/// ```
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Tail {
    pub(super) published: bool,
    pub(super) extrapolation: Extrapolation,
    pub(super) expectile_form: ExpectileForm,
    pub(super) tail_size: Option<usize>,
    pub(super) confidence: Level,
    pub(super) family: Family,
    pub(super) threshold: Option<f64>,
    pub(super) series: bool,
    pub(super) maxima: bool,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Family {
    PowerLaw,
    Automatic,
    Textbook,
}

impl Tail {
    /// The recommended method, for any tail.
    pub fn new() -> Self {
        Self {
            family: Family::Automatic,
            ..Self::heavy()
        }
    }

    /// A tail that bends towards a power law, on independent rows. Its fit never changes.
    ///
    /// If a power-law [`extrapolation`](Self::extrapolation) is set on it, the interval counts the
    /// variance of the anchor as well as of the index, and `b` is rescaled from the positive
    /// values to the whole sample.
    pub fn heavy() -> Self {
        Self {
            published: false,
            extrapolation: Extrapolation::Averaged,
            ..Self::paper()
        }
    }

    /// The textbook fit: a generalised Pareto law by maximum likelihood, on independent rows, with
    /// profile intervals that take the threshold's probability as known.
    pub fn gpd() -> Self {
        Self {
            family: Family::Textbook,
            ..Self::heavy()
        }
    }

    /// The reduced-bias estimators of Girard, Stupfler and Usseglio-Carleve (2021), as published.
    pub fn paper() -> Self {
        Self {
            published: true,
            extrapolation: Extrapolation::ReducedBias,
            expectile_form: ExpectileForm::Direct,
            tail_size: None,
            confidence: Level::DEFAULT_CONFIDENCE,
            family: Family::PowerLaw,
            threshold: None,
            series: false,
            maxima: false,
        }
    }

    /// Uses the `tail_size` (k) largest values instead of choosing how many. [`Tail::new`] and
    /// [`Tail::gpd`] leave out those that equal the next one down.
    #[must_use]
    pub fn tail_size(self, tail_size: usize) -> Self {
        Self {
            tail_size: Some(tail_size),
            threshold: None,
            ..self
        }
    }

    /// Uses the values strictly above `threshold`, in place of any tail size.
    #[must_use]
    pub fn threshold(self, threshold: f64) -> Self {
        Self {
            tail_size: None,
            threshold: Some(threshold),
            ..self
        }
    }

    /// Says that the rows are a series in the order given; off unless set. The fit then has an
    /// extremal index. Return levels count each cluster once, except as published, and [`Tail::new`]
    /// allows for clusters in its intervals too.
    /// Rows that are sorted by size are taken as independent all the same.
    #[must_use]
    pub fn series(self, series: bool) -> Self {
        Self { series, ..self }
    }

    /// Says that each row is the maximum of a block, such as a year; off unless set. All of them
    /// are then fitted by a generalised extreme value law: with a prior on its shape by
    /// [`Tail::new`], and by maximum likelihood by [`Tail::gpd`]. [`maxima`](crate::maxima) also
    /// screens the record, and takes covariates.
    #[must_use]
    pub fn maxima(self, maxima: bool) -> Self {
        Self { maxima, ..self }
    }

    /// Takes the tail to be heavy, as [`Tail::heavy`] does, and sets how it is carried beyond the
    /// data.
    #[must_use]
    pub fn extrapolation(self, extrapolation: Extrapolation) -> Self {
        Self {
            extrapolation,
            family: Family::PowerLaw,
            ..self
        }
    }

    /// Sets the form of a power law's expectile; direct unless set. The other fits need neither
    /// form, as they solve the expectile's own equation.
    #[must_use]
    pub fn expectile_form(self, expectile_form: ExpectileForm) -> Self {
        Self {
            expectile_form,
            ..self
        }
    }

    /// Whether the tail is taken to be a power law, as by [`Tail::heavy`] and [`Tail::paper`].
    pub fn is_power_law(&self) -> bool {
        self.family == Family::PowerLaw
    }

    /// Whether the kind of tail is left to the data, as by [`Tail::new`].
    pub fn is_automatic(&self) -> bool {
        self.family == Family::Automatic
    }

    /// Whether the rows are taken to be [`maxima`](Self::maxima).
    pub fn is_of_maxima(&self) -> bool {
        self.maxima
    }

    /// Sets the confidence of the intervals; 95% unless set.
    #[must_use]
    pub fn confidence(self, confidence: Level) -> Self {
        Self { confidence, ..self }
    }
}

impl Default for Tail {
    fn default() -> Self {
        Self::new()
    }
}
