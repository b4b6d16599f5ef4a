//! A fitted tail and the questions that it answers.

use super::{
    ExpectileForm, Extrapolation, Tail, averaged::Averaged, empirical, weissman::PowerLaw,
};
use crate::{Error, Estimate, Level, Measure, Result, SortedSample, Warning, WarningKind, check};

/// Fewer tail values than this earn a warning.
const FEW_TAIL_VALUES: usize = 15;

/// A level earns a warning when it is this many times rarer than one observation in the sample.
const FAR_EXTRAPOLATION: f64 = 100.0;

/// The fitted upper tail of one sample.
#[derive(Debug, Clone)]
pub struct TailFit {
    settings: Tail,
    sample: SortedSample,
    model: Model,
    tail_index: Estimate,
    tail_size: usize,
    warnings: Vec<Warning>,
}

#[derive(Debug, Clone)]
enum Model {
    PowerLaw(PowerLaw),
    Averaged(Averaged),
}

impl TailFit {
    pub(super) fn new(settings: Tail, sample: SortedSample) -> Result<Self> {
        let mut warnings = Vec::new();
        let model = match settings.extrapolation {
            Extrapolation::Averaged => Model::Averaged(Averaged::fit(settings, &sample)?),
            _ => Model::PowerLaw(PowerLaw::fit(settings, &sample, &mut warnings)?),
        };
        let (tail_index, tail_size) = match &model {
            Model::PowerLaw(model) => (model.tail_index_estimate(), model.tail_size),
            Model::Averaged(model) => (model.tail_index_estimate(), model.tail_size),
        };
        let Some(tail_index) = tail_index.ok().filter(|index| index.value() > 0.0) else {
            return Err(Error::unsuitable(
                "the largest values hardly differ",
                "subtract what they have in common",
            ));
        };
        warnings.extend(doubts(&sample, tail_size));
        Ok(Self {
            settings,
            sample,
            model,
            tail_index,
            tail_size,
            warnings,
        })
    }

    /// The estimate of any measure. At a level of `1 − k/n` or less it is the sample's own value.
    ///
    /// Expectiles and shortfalls fail with [`Error::InfiniteMean`] unless the tail index is below 1.
    pub fn estimate(&self, measure: Measure, level: Level) -> Result<Estimate> {
        let tail_index = self.tail_index().value();
        if measure != Measure::Quantile && tail_index >= 1.0 {
            return Err(Error::InfiniteMean { tail_index });
        }
        if self.is_inside_data(measure, level) {
            return empirical::estimate(&self.sample, measure, level, self.settings.confidence);
        }
        let estimate = match &self.model {
            Model::PowerLaw(model) => model.estimate(measure, level)?,
            Model::Averaged(model) => model.estimate(measure, level)?,
        };
        Ok(self
            .doubts_at(measure, level)
            .fold(estimate, Estimate::with_warning))
    }

    /// The quantile (Value-at-Risk).
    pub fn quantile(&self, level: Level) -> Result<Estimate> {
        self.estimate(Measure::Quantile, level)
    }

    /// The expectile.
    pub fn expectile(&self, level: Level) -> Result<Estimate> {
        self.estimate(Measure::Expectile, level)
    }

    /// The expected shortfall.
    pub fn shortfall(&self, level: Level) -> Result<Estimate> {
        self.estimate(Measure::Shortfall, level)
    }

    /// The quantile obtained from the expectile through their limiting ratio `(1/γ − 1)^γ`.
    pub fn quantile_from_expectile(&self, level: Level) -> Result<Estimate> {
        let gamma = self.tail_index().value();
        self.expectile(level)?
            .rescaled(0.0, (1.0 / gamma - 1.0).powf(gamma))
    }

    /// The probability of exceeding `value`: the inverse of [`TailFit::quantile`].
    pub fn exceedance_probability(&self, value: f64) -> Result<f64> {
        check::finite("the value to exceed", &[value])?;
        let n = self.sample.len() as f64;
        if value <= self.threshold() {
            return Ok(self.sample.count_above(value) as f64 / n);
        }
        // Bisection on the logarithm; 64 halvings exhaust the digits.
        let (mut rare, mut common) = (f64::MIN_POSITIVE.ln(), (self.tail_size() as f64 / n).ln());
        for _ in 0..64 {
            let middle = (rare + common) / 2.0;
            let quantile = match &self.model {
                Model::PowerLaw(model) => model.quantile(middle.exp()),
                Model::Averaged(model) => model.quantile(middle.exp()),
            };
            if quantile > value {
                rare = middle;
            } else {
                common = middle;
            }
        }
        Ok(common.exp())
    }

    /// The tail index γ.
    pub fn tail_index(&self) -> &Estimate {
        &self.tail_index
    }

    /// The number k of largest values that the fit rests on.
    pub fn tail_size(&self) -> usize {
        self.tail_size
    }

    /// The value `Y(n−k)` above which the model takes over from the sample.
    pub fn threshold(&self) -> f64 {
        self.sample.decreasing()[self.tail_size()]
    }

    /// The sorted sample, for Hill and quantile plots.
    pub fn sample(&self) -> &SortedSample {
        &self.sample
    }

    /// The doubts about the fit as a whole.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }

    fn is_inside_data(&self, measure: Measure, level: Level) -> bool {
        // The averaged model describes the values above the threshold only, and an expectile can
        // lie below the quantile of its level.
        let below_model = measure == Measure::Expectile
            && matches!(self.model, Model::Averaged(_))
            && self.sample.expectile(level) <= self.threshold();
        below_model || self.sample.rank(level) >= self.tail_size()
    }

    fn doubts_at(&self, measure: Measure, level: Level) -> impl Iterator<Item = Warning> {
        let direct = measure == Measure::Expectile
            && self.settings.expectile_form == ExpectileForm::Direct
            && self.settings.extrapolation != Extrapolation::Averaged;
        let unstable = (direct && self.tail_index().value() >= 0.5).then(|| {
            let message = format!(
                "the tail index is {:.2}, and the direct expectile is unreliable from 0.5 up",
                self.tail_index().value()
            );
            Warning::new(WarningKind::InfiniteVariance, message)
        });
        let rarity = 1.0 / (level.tail() * self.sample.len() as f64);
        let far = (rarity > FAR_EXTRAPOLATION).then(|| {
            let message = format!(
                "level {level} is {rarity:.0} times rarer than anything a sample of {} can show",
                self.sample.len()
            );
            Warning::new(WarningKind::FarExtrapolation, message)
        });
        unstable.into_iter().chain(far)
    }
}

fn doubts(sample: &SortedSample, tail_size: usize) -> Vec<Warning> {
    let mut warnings = Vec::new();
    if tail_size < FEW_TAIL_VALUES {
        let message = format!("the tail rests on only {tail_size} values");
        warnings.push(Warning::new(WarningKind::FewTailPoints, message));
    }
    let distinct = sample.decreasing()[..tail_size]
        .chunk_by(|a, b| a == b)
        .count();
    if 2 * distinct < tail_size {
        let message = format!(
            "the {tail_size} largest values take only {distinct} distinct values; rounding or a cap may bias the tail"
        );
        warnings.push(Warning::new(WarningKind::Ties, message));
    }
    // Deeper in the sample the moment estimator reads the body, and is negative for most laws.
    let top = tail_size.min(sample.len() / 10);
    let standard_error = (top as f64).sqrt().recip();
    if let Some(moment) = sample
        .moment(top)
        .ok()
        .filter(|&moment| moment < -standard_error)
    {
        let message = format!(
            "the tail may not be heavy (moment estimator {moment:.2}), so far levels may be overstated"
        );
        warnings.push(Warning::new(WarningKind::TailNotHeavy, message));
    }
    warnings
}
