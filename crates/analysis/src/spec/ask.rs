//! The parts of a request that a model keeps, with their defaults filled in.

use evt_core::{Level, Measure, Tail};

use super::{
    choices::{Layer, TailKind},
    fields::Spec,
    terms::Terms,
    validate::{LONGEST_HORIZON, check_questions},
};
use crate::{
    error::{Result, require},
    message::{flag, flag_with, say, value},
    notice::Notice,
    wording,
};

const DEFAULT_LEVEL: f64 = 0.995;

/// The questions that are put to a model. It keeps them, and a prediction may replace them.
#[derive(Debug, Clone)]
pub(crate) struct Ask {
    pub(crate) levels: Vec<Level>,
    pub(crate) confidence: Level,
    pub(crate) return_periods: Vec<f64>,
    pub(crate) per_year: Option<f64>,
    pub(crate) exceeds: Vec<f64>,
    pub(crate) layers: Vec<Layer>,
    pub(crate) terms: Terms,
    pub(crate) horizon: usize,
}

impl Ask {
    pub(crate) fn new(spec: &Spec) -> Result<Self> {
        Self::of_levels(vec![Level::new(DEFAULT_LEVEL)?], Level::DEFAULT_CONFIDENCE).replaced(spec)
    }

    pub(crate) fn of_levels(levels: Vec<Level>, confidence: Level) -> Self {
        Self {
            levels,
            confidence,
            return_periods: Vec::new(),
            per_year: None,
            exceeds: Vec::new(),
            layers: Vec::new(),
            terms: Terms::default(),
            horizon: 1,
        }
    }

    /// These questions, except where `spec` has its own.
    pub(crate) fn replaced(&self, spec: &Spec) -> Result<Self> {
        let ask = Self {
            levels: either(&spec.levels, &self.levels),
            confidence: spec.confidence.unwrap_or(self.confidence),
            return_periods: either(&spec.return_periods, &self.return_periods),
            per_year: spec.per_year.or(self.per_year),
            exceeds: either(&spec.exceeds, &self.exceeds),
            layers: either(&spec.layers, &self.layers),
            terms: self.terms.replaced(spec),
            horizon: spec.horizon.unwrap_or(self.horizon),
        };
        // A saved model's questions have not been through `Spec::validate`.
        require(
            !ask.levels.is_empty(),
            say!["the model names no level"; "give one with ", flag("level")],
        )?;
        require(
            (1..=LONGEST_HORIZON).contains(&ask.horizon),
            say![
                flag("horizon"),
                " must be from 1 to ",
                value(LONGEST_HORIZON)
            ],
        )?;
        require(
            ask.per_year.is_none_or(|rows| rows > 0.0),
            say![flag("per-year"), " must be a number above 0"],
        )?;
        check_questions(&ask.return_periods, &ask.exceeds, &ask.layers)?;
        Ok(ask)
    }

    /// Quantile, expectile and shortfall at each level.
    pub(crate) fn targets(&self) -> Vec<(Measure, Level)> {
        let measures = [Measure::Quantile, Measure::Expectile, Measure::Shortfall];
        let at_level = |&level| measures.map(|measure| (measure, level));
        self.levels.iter().flat_map(at_level).collect()
    }

    /// Whether a layer, an exceedance or a return level is asked for.
    pub(crate) fn goes_beyond_levels(&self) -> bool {
        !(self.return_periods.is_empty() && self.exceeds.is_empty() && self.layers.is_empty())
    }

    /// A warning for each level that may have been meant as the probability above it.
    pub(crate) fn doubts(&self) -> impl Iterator<Item = Notice> {
        let low = self.levels.iter().filter(|level| level.get() < 0.5);
        low.map(|&level| {
            let above = format!("{:.12}", level.tail());
            let message = say![
                "the ", value(wording::level(level)), " level lies below the median";
                "for the value that is exceeded with that probability, use ",
                flag_with("level", above.trim_end_matches('0')),
            ];
            Notice::new("low_level", message)
        })
    }
}

pub(super) fn either<T: Clone>(new: &[T], old: &[T]) -> Vec<T> {
    if new.is_empty() { old } else { new }.to_vec()
}

/// How the tail of a sample or of residuals is fitted.
#[derive(Debug, Clone, Copy)]
pub(crate) struct TailChoice {
    pub(crate) paper: bool,
    pub(crate) kind: TailKind,
    pub(crate) size: Option<usize>,
    pub(crate) threshold: Option<f64>,
}

impl TailChoice {
    pub(crate) fn new(spec: &Spec) -> Self {
        Self {
            paper: spec.paper,
            kind: spec.tail.unwrap_or_default(),
            size: spec.k,
            threshold: spec
                .threshold
                .map(|value| if spec.low { -value } else { value }),
        }
    }

    pub(crate) fn settings(self, confidence: Level) -> Tail {
        match self.kind {
            _ if self.paper => Tail::paper(),
            TailKind::Auto => Tail::new(),
            TailKind::Heavy => Tail::heavy(),
            TailKind::Gpd => Tail::gpd(),
        }
        .confidence(confidence)
        .set(self.size, Tail::tail_size)
        .set(self.threshold, Tail::threshold)
    }
}

/// Applies a setter only when its option was given.
pub(crate) trait SetIfGiven: Sized {
    fn set<T>(self, value: Option<T>, setter: impl FnOnce(Self, T) -> Self) -> Self {
        match value {
            Some(value) => setter(self, value),
            None => self,
        }
    }
}

impl<S> SetIfGiven for S {}
