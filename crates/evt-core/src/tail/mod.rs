//! Extrapolation from the largest values of one sample: the settings.

mod averaged;
mod bent;
mod empirical;
mod fit;
mod posterior;
mod spacings;
mod weissman;

pub use fit::TailFit;

use crate::{Level, Result, SortedSample, check};

/// The smallest sample that has a tail to speak of.
const FEWEST_ROWS: usize = 20;

/// No automatic choice of k goes below this.
const SMALLEST_TAIL_SIZE: usize = 5;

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
/// | Setting | [`Tail::new`] | [`Tail::paper`] |
/// | --- | --- | --- |
/// | extrapolation | [`Extrapolation::Averaged`] | [`Extrapolation::ReducedBias`] |
/// | tail size k | the largest at which the model fits | least asymptotic error of Hill's index |
/// | interval | counts index, threshold and bend | `exp(± z γ ln d / √k)`, known to be too short |
///
/// A fit is a function of the sample and the settings alone. Fitting again with the chosen
/// [`TailFit::tail_size`] gives the same numbers.
#[derive(Debug, Clone, Copy, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Tail {
    published: bool,
    extrapolation: Extrapolation,
    expectile_form: ExpectileForm,
    tail_size: Option<usize>,
    confidence: Level,
}

impl Tail {
    /// The recommended method.
    ///
    /// If a power-law [`extrapolation`](Self::extrapolation) is set on it, the interval counts the
    /// variance of the anchor as well as of the index, and `b` is rescaled from the positive
    /// values to the whole sample.
    pub fn new() -> Self {
        Self {
            published: false,
            extrapolation: Extrapolation::Averaged,
            ..Self::paper()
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
        }
    }

    /// Uses the `tail_size` (k) largest values instead of choosing how many.
    #[must_use]
    pub fn tail_size(self, tail_size: usize) -> Self {
        Self {
            tail_size: Some(tail_size),
            ..self
        }
    }

    /// Sets how the tail is carried beyond the data.
    #[must_use]
    pub fn extrapolation(self, extrapolation: Extrapolation) -> Self {
        Self {
            extrapolation,
            ..self
        }
    }

    /// Sets the form of the expectile; direct unless set. [`Extrapolation::Averaged`] needs
    /// neither form, as it solves the expectile's own equation.
    #[must_use]
    pub fn expectile_form(self, expectile_form: ExpectileForm) -> Self {
        Self {
            expectile_form,
            ..self
        }
    }

    /// Sets the confidence of the intervals; 95% unless set.
    #[must_use]
    pub fn confidence(self, confidence: Level) -> Self {
        Self { confidence, ..self }
    }

    /// Fits the tail of a sample of at least 20 finite values, in any order.
    pub fn fit(&self, sample: &[f64]) -> Result<TailFit> {
        check::sample("the sample", sample, FEWEST_ROWS)?;
        TailFit::new(*self, SortedSample::new(sample)?)
    }
}

impl Default for Tail {
    fn default() -> Self {
        Self::new()
    }
}
