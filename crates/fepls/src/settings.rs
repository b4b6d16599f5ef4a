//! What can be chosen before a fit.

use std::{fmt, sync::Arc};

use evt_core::{Level, Progress};

use crate::Smoother;

/// The settings of functional extreme PLS.
///
/// | Setting | [`Fepls::new`] | [`Fepls::paper`] |
/// | --- | --- | --- |
/// | [`centred`](Self::centred) | yes | no |
/// | [`weight_exponent`](Self::weight_exponent) | 0 | −1 |
/// | [`tail_rule`](Self::tail_rule) | held-out skill | largest `r(k)` |
/// | [`smoothing`](Self::smoothing) | by held-out skill | none |
/// | risk model | [`Smoother::LocalTrend`] on cross-fitted scores | [`Smoother::NadarayaWatson`] on in-sample scores |
///
/// Nothing is random, so there is no seed.
#[derive(Debug, Clone)]
#[must_use]
pub struct Fepls {
    pub(crate) form: Form,
    pub(crate) weight: Weight,
    pub(crate) centred: bool,
    pub(crate) tail_rule: TailRule,
    pub(crate) tail_size: Option<usize>,
    pub(crate) smoothing: Option<f64>,
    pub(crate) cross_fitted: bool,
    pub(crate) smoother: Smoother,
    pub(crate) bandwidth: Option<f64>,
    pub(crate) confidence: Level,
    pub(crate) progress: Progress,
}

/// How the curves with the k largest responses make a direction.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "serde", serde(rename_all = "snake_case"))]
#[non_exhaustive]
pub enum Form {
    /// `Σ φ(Yᵢ) Xᵢ`, the estimator that the paper studies.
    WeightedSum,
    /// `Σ (Yᵢ − Ȳ)(Xᵢ − X̄)`, which maximises the tail covariance (Proposition 1). It has no
    /// weights, and centring does not change it.
    Covariance,
}

/// How k is chosen, between 5 and n/5, unless it is set.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "serde", serde(rename_all = "snake_case"))]
#[non_exhaustive]
pub enum TailRule {
    /// The best held-out AUC among n/5, n/10, …, n/80.
    HeldOutSkill,
    /// The largest covariance `r(k)` of response and score over the top k (Section 4.2).
    Covariance,
    /// The largest `|r(k)|` (Section 5.3).
    AbsoluteCovariance,
}

/// The weight function φ.
#[derive(Clone)]
pub(crate) enum Weight {
    Power(f64),
    Custom(Arc<dyn Fn(f64) -> f64 + Send + Sync>),
}

impl Fepls {
    /// The recommended method, tuned on held-out curves.
    pub fn new() -> Self {
        Self {
            weight: Weight::Power(0.0),
            centred: true,
            tail_rule: TailRule::HeldOutSkill,
            smoothing: None,
            cross_fitted: true,
            smoother: Smoother::LocalTrend,
            ..Self::paper()
        }
    }

    /// The estimator as published. A mean curve swamps it, and its risk model is fitted on the
    /// very curves that made the direction.
    pub fn paper() -> Self {
        Self {
            form: Form::WeightedSum,
            weight: Weight::Power(-1.0),
            centred: false,
            tail_rule: TailRule::Covariance,
            tail_size: None,
            smoothing: Some(0.0),
            cross_fitted: false,
            smoother: Smoother::NadarayaWatson,
            bandwidth: None,
            confidence: Level::DEFAULT_CONFIDENCE,
            progress: Progress::default(),
        }
    }

    /// Sets how the tail curves are combined.
    pub fn form(mut self, form: Form) -> Self {
        self.form = form;
        self
    }

    /// Weights the tail curves by `φ(y) = y^τ`. Unless τ is 0, the tail responses must be positive.
    pub fn weight_exponent(mut self, exponent: f64) -> Self {
        self.weight = Weight::Power(exponent);
        self
    }

    /// Weights the tail curves by any function φ. It is called on positive responses only, so
    /// those of the tail must be positive.
    pub fn weight_function(mut self, weight: impl Fn(f64) -> f64 + Send + Sync + 'static) -> Self {
        self.weight = Weight::Custom(Arc::new(weight));
        self
    }

    /// Whether to subtract the mean of the curves whose response is at most the median.
    pub fn centred(mut self, centred: bool) -> Self {
        self.centred = centred;
        self
    }

    /// Sets the rule that chooses k.
    pub fn tail_rule(mut self, rule: TailRule) -> Self {
        self.tail_rule = rule;
        self
    }

    /// Sets k, the number of tail curves. Curves tied with the k-th response count too.
    pub fn tail_size(mut self, tail_size: usize) -> Self {
        self.tail_size = Some(tail_size);
        self
    }

    /// Smooths the direction over this share of the domain; see [`Grid::smoothed`](crate::Grid::smoothed).
    pub fn smoothing(mut self, length: f64) -> Self {
        self.smoothing = Some(length);
        self
    }

    /// Sets the bandwidth of the risk model, whose unit depends on the [`Smoother`]: a share of
    /// the sample by default, and that of the score in the paper preset.
    pub fn bandwidth(mut self, bandwidth: f64) -> Self {
        self.bandwidth = Some(bandwidth);
        self
    }

    /// Sets the confidence of the intervals.
    pub fn confidence(mut self, confidence: Level) -> Self {
        self.confidence = confidence;
        self
    }

    /// Reports each finished stage of the fit, and stops it when it is cancelled.
    pub fn progress(mut self, progress: Progress) -> Self {
        self.progress = progress;
        self
    }
}

impl Default for Fepls {
    fn default() -> Self {
        Self::new()
    }
}

impl fmt::Debug for Weight {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Power(exponent) => f.debug_tuple("Power").field(exponent).finish(),
            Self::Custom(_) => f.write_str("Custom"),
        }
    }
}
