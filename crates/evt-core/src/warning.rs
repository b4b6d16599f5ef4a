//! Doubts that come with a result.

use std::fmt;

/// What a [`Warning`] is about.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "serde", serde(rename_all = "snake_case"))]
#[non_exhaustive]
pub enum WarningKind {
    /// The tail does not look heavy, so a power-law extrapolation may overstate the risk.
    TailNotHeavy,
    /// The tail index is ½ or more, where the theory behind the estimate or its interval fails.
    InfiniteVariance,
    /// The tail may be too heavy to have the mean that the estimate assumes.
    MeanInDoubt,
    /// The second-order parameters were unusable, so no bias was removed.
    SecondOrderFallback,
    /// Many tail values are equal.
    Ties,
    /// The estimate rests on very few tail values.
    FewTailPoints,
    /// The level lies far beyond the largest observation.
    FarExtrapolation,
    /// There is an estimate but no interval.
    NoInterval,
    /// An optimiser stopped before it converged.
    NotConverged,
    /// A fitted parameter lies on the edge of its range.
    OnBoundary,
    /// A fitted time-series model is not stationary.
    NotStationary,
    /// A linear scale was not positive everywhere, so a log-linear one was fitted.
    LogLinearScale,
    /// The point lies outside the range of the covariates.
    OutsideRange,
    /// The data contradict an assumption of the model.
    ModelCheck,
    /// On held-out data the fit does no better than chance.
    NoSkill,
    /// The data show no dependence of the tail index on the covariates.
    NoCovariateEffect,
    /// The data show no dependence between the extremes of the two variables.
    NoTailDependence,
    /// The interval assumes independent rows, and these may not be.
    SerialDependence,
    /// Some resamples or refits failed and were left out.
    FailedRefits,
    /// The model misses a pattern that the data show, so its intervals cannot be trusted.
    PoorFit,
    /// Values pile up at a cap, which hides the tail beyond it.
    Capped,
    /// A covariate may hold information that was not known when the forecast was made.
    LookAhead,
    /// The value or a limit lies absurdly far beyond the data.
    Implausible,
    /// The values or their number drift or step over time, and the fit takes them to be steady.
    Trend,
    /// A position's price has stopped moving, or is no longer quoted.
    Stale,
    /// Some maxima lie too far below the others to share their law.
    LowOutliers,
    /// A covariate is all but a copy of the response.
    Leak,
    /// The point lacks a covariate that every fitted row had.
    EmptyCovariate,
}

impl WarningKind {
    /// A stable name for programs to match on.
    pub fn code(self) -> &'static str {
        match self {
            Self::TailNotHeavy => "tail_not_heavy",
            Self::InfiniteVariance => "infinite_variance",
            Self::MeanInDoubt => "mean_in_doubt",
            Self::SecondOrderFallback => "second_order_fallback",
            Self::Ties => "ties",
            Self::FewTailPoints => "few_tail_points",
            Self::FarExtrapolation => "far_extrapolation",
            Self::NoInterval => "no_interval",
            Self::NotConverged => "not_converged",
            Self::OnBoundary => "on_boundary",
            Self::NotStationary => "not_stationary",
            Self::LogLinearScale => "log_linear_scale",
            Self::OutsideRange => "outside_range",
            Self::ModelCheck => "model_check",
            Self::NoSkill => "no_skill",
            Self::NoCovariateEffect => "no_covariate_effect",
            Self::NoTailDependence => "no_tail_dependence",
            Self::SerialDependence => "serial_dependence",
            Self::FailedRefits => "failed_refits",
            Self::PoorFit => "poor_fit",
            Self::Capped => "capped",
            Self::LookAhead => "look_ahead",
            Self::Implausible => "implausible",
            Self::Trend => "trend",
            Self::Stale => "stale",
            Self::LowOutliers => "low_outliers",
            Self::Leak => "leak",
            Self::EmptyCovariate => "empty_covariate",
        }
    }
}

/// A reason to doubt a result: a kind for programs, and a sentence for people.
#[derive(Debug, Clone, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Warning {
    kind: WarningKind,
    message: String,
}

impl Warning {
    /// A warning of this kind.
    pub fn new(kind: WarningKind, message: impl Into<String>) -> Self {
        Self {
            kind,
            message: message.into(),
        }
    }

    /// What it is about.
    pub fn kind(&self) -> WarningKind {
        self.kind
    }

    /// What it says. The wording may change between releases.
    pub fn message(&self) -> &str {
        &self.message
    }
}

impl fmt::Display for Warning {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message)
    }
}
