//! The estimators that assume a power law. Saved models depend on their numbers, which never change.

mod averaged;
mod bent;
mod posterior;
mod spacings;
#[cfg(feature = "serde")]
pub(super) mod stored;
mod weissman;

use averaged::Averaged;
use weissman::PowerLaw;

use super::{
    curve::Curve,
    cut::Cut,
    settings::{ExpectileForm, Extrapolation, Tail},
};
use crate::{
    Error, Estimate, Level, Measure, Result, SortedSample, Warning, WarningKind, check, roots,
};

/// Enough halvings of a log probability to exhaust its digits.
const HALVINGS: usize = 64;

/// The moment estimator reads at most the top `1/MOMENT_DIVISOR` of the sample. Deeper down it
/// reads the body, and is negative for most laws.
const MOMENT_DIVISOR: usize = 10;

#[derive(Debug, Clone)]
pub(super) enum Frozen {
    PowerLaw(PowerLaw),
    Averaged(Averaged),
}

impl Frozen {
    pub(super) fn fit(
        mut settings: Tail,
        sample: &SortedSample,
        warnings: &mut Vec<Warning>,
    ) -> Result<Self> {
        if let Some(threshold) = settings.threshold {
            check::finite("the threshold", &[threshold])?;
            settings = settings.tail_size(sample.count_above(threshold).min(sample.len() - 1));
        }
        let model = match settings.extrapolation {
            Extrapolation::Averaged => Self::Averaged(Averaged::fit(settings, sample)?),
            _ => Self::PowerLaw(PowerLaw::fit(settings, sample, warnings)?),
        };
        if !model.tail_index().is_ok_and(|index| index.value() > 0.0) {
            return Err(Error::unsuitable(
                "the largest values hardly differ",
                "subtract what they have in common",
            ));
        }
        Ok(model)
    }

    pub(super) fn set_confidence(&mut self, confidence: Level) {
        match self {
            Self::PowerLaw(model) => model.settings.confidence = confidence,
            Self::Averaged(model) => model.confidence = confidence,
        }
    }

    pub(super) fn tail_size(&self) -> usize {
        match self {
            Self::PowerLaw(model) => model.tail_size,
            Self::Averaged(model) => model.tail_size,
        }
    }

    pub(super) fn cut(&self, sample: &SortedSample) -> Cut {
        Cut {
            threshold: sample.decreasing()[self.tail_size()],
            tail_size: self.tail_size(),
        }
    }

    pub(super) fn tail_index(&self) -> Result<Estimate> {
        match self {
            Self::PowerLaw(model) => model.tail_index_estimate(),
            Self::Averaged(model) => model.tail_index_estimate(),
        }
    }

    pub(super) fn is_inside(&self, sample: &SortedSample, measure: Measure, level: Level) -> bool {
        // The averaged model describes the values above the threshold only, and an expectile can
        // lie below the quantile of its level.
        let below_model = measure == Measure::Expectile
            && matches!(self, Self::Averaged(_))
            && sample.expectile(level) <= self.cut(sample).threshold;
        below_model || sample.rank(level) >= self.tail_size()
    }

    pub(super) fn estimate(&self, measure: Measure, level: Level) -> Result<Estimate> {
        let model = match self {
            Self::Averaged(model) => return model.estimate(measure, level),
            Self::PowerLaw(model) => model,
        };
        let estimate = model.estimate(measure, level)?;
        let direct = model.settings.expectile_form == ExpectileForm::Direct;
        if measure != Measure::Expectile || !direct || model.tail_index < 0.5 {
            return Ok(estimate);
        }
        let message = format!(
            "the tail index is {:.2}, and the direct expectile is unreliable from 0.5 up",
            model.tail_index
        );
        Ok(estimate.with_warning(Warning::new(WarningKind::InfiniteVariance, message)))
    }

    /// The probability of exceeding a value above the threshold, which has probability `mass`.
    pub(super) fn survival(&self, value: f64, mass: f64) -> f64 {
        let is_beyond = |log_tail: f64| self.quantile(log_tail.exp()) > value;
        let (_, log_tail) = roots::bracket(f64::MIN_POSITIVE.ln(), mass.ln(), HALVINGS, is_beyond);
        log_tail.exp()
    }

    /// The curve that agrees with the estimated quantile just beyond the data, and half as deep.
    pub(super) fn central(&self, sample_size: usize) -> Curve {
        let start = match self {
            Self::PowerLaw(model) => model.curve(),
            Self::Averaged(model) => model.typical_curve(sample_size),
        };
        let depth = Curve::anchor_depth(self.tail_size());
        let excess = |depth: f64| self.quantile(start.mass * (-depth).exp()) - start.threshold;
        let matched = start.through(depth, excess(depth), excess(2.0 * depth));
        if matched.is_valid() { matched } else { start }
    }

    pub(super) fn draws(&self, sample_size: usize) -> Vec<Curve> {
        match self {
            Self::PowerLaw(model) => model.scattered(self.central(sample_size)),
            Self::Averaged(model) => model.curves().collect(),
        }
    }

    /// Whether a saved model can be used on a sample of this size.
    #[cfg(feature = "serde")]
    pub(super) fn is_valid(&self, sample_size: usize) -> bool {
        let sized = match self {
            Self::PowerLaw(_) => true,
            Self::Averaged(model) => model.curves().len() == super::lattice::DRAWS,
        };
        sized && (1..sample_size).contains(&self.tail_size())
    }

    fn quantile(&self, tail: f64) -> f64 {
        match self {
            Self::PowerLaw(model) => model.quantile(tail),
            Self::Averaged(model) => model.quantile(tail),
        }
    }
}

/// Warns if the tail does not look like a power law.
pub(super) fn lightness(sample: &SortedSample, tail_size: usize) -> Option<Warning> {
    let top = tail_size.min(sample.len() / MOMENT_DIVISOR);
    let standard_error = (top as f64).sqrt().recip();
    let moment = sample.moment(top).ok().filter(|&m| m < -standard_error)?;
    let message = format!(
        "the tail may not be heavy (moment estimator {moment:.2}), so far levels may be overstated"
    );
    Some(Warning::new(WarningKind::TailNotHeavy, message))
}
