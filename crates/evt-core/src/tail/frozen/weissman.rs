//! Power-law extrapolation, plain or with the bias corrections of Girard, Stupfler and
//! Usseglio-Carleve (2021, Section 4).

use crate::{
    Error, Estimate, Level, Measure, Result, SecondOrder, SortedSample, Warning, WarningKind,
    tail::{
        curve::Curve,
        cut::SMALLEST_TAIL_SIZE,
        lattice::{self, DRAWS},
        settings::{ExpectileForm, Extrapolation, Tail},
    },
};

/// The automatic tail size is at most this share of the positive values.
const LARGEST_SHARE: f64 = 0.8;

/// And at most this share of all the values, as the direct expectile's correction divides by `1 −
/// 2k/n`.
const LARGEST_MASS: f64 = 0.4;

/// The share of the positive values used when the second-order parameters cannot choose.
const FALLBACK_SHARE: f64 = 0.1;

#[derive(Debug, Clone)]
pub(in crate::tail) struct PowerLaw {
    pub(super) settings: Tail,
    pub(super) tail_size: usize,
    pub(super) tail_index: f64,
    /// `k/n`.
    pub(super) mass: f64,
    pub(super) threshold: f64,
    /// The sample expectile at `1 − k/n`, and the share of values above it.
    pub(super) anchor: f64,
    pub(super) anchor_survival: f64,
    pub(super) mean: f64,
    /// `None` for the plain forms.
    pub(super) correction: Option<Correction>,
}

#[derive(Debug, Clone, Copy)]
pub(super) struct Correction {
    pub(super) rho: f64,
    pub(super) b: f64,
}

impl PowerLaw {
    pub(super) fn fit(
        settings: Tail,
        sample: &SortedSample,
        warnings: &mut Vec<Warning>,
    ) -> Result<Self> {
        let n = sample.len();
        let reduced = settings.extrapolation != Extrapolation::Weissman;
        let mut fall_back = |cause: &str| {
            let message = format!("{cause}, so the tail is taken to be an exact power law");
            warnings.push(Warning::new(WarningKind::SecondOrderFallback, message));
        };
        let mut second_order = None;
        if reduced || settings.tail_size.is_none() {
            second_order = sample.second_order().ok();
            if second_order.is_none() {
                fall_back("the second-order parameters could not be estimated");
            }
        }
        let tail_size = settings
            .tail_size
            .unwrap_or_else(|| choose(settings, sample, second_order));
        let hill = sample.hill(tail_size)?;

        let mut second_order = second_order.filter(|_| reduced);
        if second_order.is_some_and(|s| s.reduce_bias(hill, tail_size) <= 0.0) {
            fall_back("the bias correction is larger than the tail index");
            second_order = None;
        }
        let mass = tail_size as f64 / n as f64;
        let anchor = sample.expectile_with_tail(mass);
        Ok(Self {
            settings,
            tail_size,
            tail_index: second_order
                .unwrap_or(SecondOrder::NONE)
                .reduce_bias(hill, tail_size),
            mass,
            threshold: sample.threshold(tail_size)?,
            anchor,
            anchor_survival: sample.count_above(anchor) as f64 / n as f64,
            mean: sample.mean(),
            correction: second_order.map(|s| Correction {
                rho: s.rho(),
                b: if settings.published {
                    s.b()
                } else {
                    s.b_among(n)
                },
            }),
        })
    }

    pub(super) fn estimate(&self, measure: Measure, level: Level) -> Result<Estimate> {
        let value = match measure {
            Measure::Quantile => self.quantile(level.tail()),
            Measure::Shortfall => self.quantile(level.tail()) / (1.0 - self.tail_index),
            Measure::Expectile => self.expectile(level)?,
        };
        if self.correction.is_some() && (value <= 0.0 || value.is_nan()) {
            let message = format!(
                "the bias correction of the {} breaks down on this sample, so only the tail index is corrected",
                measure.name()
            );
            let uncorrected = Self {
                correction: None,
                ..*self
            }
            .estimate(measure, level)?;
            return Ok(
                uncorrected.with_warning(Warning::new(WarningKind::SecondOrderFallback, message))
            );
        }
        let log_error = (self.log_variance(measure, level) / self.tail_size as f64).sqrt();
        Ok(Estimate::new(value)?.with_log_error(log_error, self.settings.confidence))
    }

    pub(super) fn tail_index_estimate(&self) -> Result<Estimate> {
        let log_error = (self.tail_size as f64).sqrt().recip();
        Ok(Estimate::new(self.tail_index)?.with_log_error(log_error, self.settings.confidence))
    }

    /// The value exceeded with probability `tail`.
    pub(super) fn quantile(&self, tail: f64) -> f64 {
        self.threshold * self.growth(tail) * self.growth_correction(tail)
    }

    /// The uncorrected power law.
    pub(super) fn curve(&self) -> Curve {
        Curve {
            threshold: self.threshold,
            mass: self.mass,
            reach: self.threshold,
            power: self.tail_index.recip(),
            scale: self.tail_index,
            shape: 1.0,
        }
    }

    /// Copies of a curve with the sampling errors of Hill's index and of the threshold.
    pub(super) fn scattered(&self, curve: Curve) -> Vec<Curve> {
        let size = self.tail_size as f64;
        let mass_error = ((1.0 - self.mass) / size).sqrt();
        let scatter = |scores: lattice::Scores| Curve {
            mass: lattice::perturbed(self.mass, scores.mass * mass_error),
            ..curve.deepened((scores.scale / size.sqrt()).exp())
        };
        (0..DRAWS).map(lattice::scores).map(scatter).collect()
    }

    fn expectile(&self, level: Level) -> Result<f64> {
        let (gamma, tail) = (self.tail_index, level.tail());
        let direct_form = self.settings.expectile_form == ExpectileForm::Direct;
        if direct_form && self.anchor <= 0.0 {
            return Err(Error::ThresholdNotPositive {
                threshold: self.anchor,
            });
        }
        let odds = 1.0 / gamma - 1.0;
        let direct = self.anchor * self.growth(tail);
        let indirect = odds.powf(-gamma) * self.threshold * self.growth(tail);
        let plain = if direct_form { direct } else { indirect };
        let Some(Correction { rho, b }) = self.correction else {
            return Ok(plain);
        };

        // The paper's 1 + r: the survival probability at an expectile, over its limiting value.
        let ratio = |expectile: f64, tail: f64, survival: f64| {
            let second_order = 1.0 + b * survival.powf(-rho) / (1.0 - gamma - rho);
            (1.0 - self.mean / expectile) / (1.0 - 2.0 * tail) / second_order
        };
        // What takes an expectile from its limiting multiple of the quantile to its true one.
        let departure = |ratio: f64, tail: f64| {
            let bend = ((odds * ratio).powf(-rho) - 1.0) / rho * b * gamma * tail.powf(-rho);
            ratio.powf(-gamma) * (1.0 + bend)
        };
        let at_level = departure(ratio(direct, tail, odds * tail), tail);
        let at_anchor = match direct_form {
            true => departure(
                ratio(self.anchor, self.mass, self.anchor_survival),
                self.mass,
            ),
            false => 1.0,
        };
        Ok(plain * self.growth_correction(tail) * at_level / at_anchor)
    }

    /// `d^γ`, with `d = k/(np)`.
    fn growth(&self, tail: f64) -> f64 {
        (self.mass / tail).powf(self.tail_index)
    }

    fn growth_correction(&self, tail: f64) -> f64 {
        self.correction.map_or(1.0, |Correction { rho, b }| {
            let bend = ((self.mass / tail).powf(rho) - 1.0) / rho;
            1.0 + bend * b * self.tail_index * self.mass.powf(-rho)
        })
    }

    /// `k` times the asymptotic variance of the estimate's logarithm.
    fn log_variance(&self, measure: Measure, level: Level) -> f64 {
        let (gamma, log_d) = (self.tail_index, (self.mass / level.tail()).ln());
        if self.settings.published {
            return (gamma * log_d).powi(2);
        }
        // The threshold and Hill's index are asymptotically independent.
        let from_threshold = |slope: f64| gamma * gamma * (1.0 + (log_d + slope).powi(2));
        let odds = 1.0 / gamma - 1.0;
        match (measure, self.settings.expectile_form) {
            (Measure::Quantile, _) => from_threshold(0.0),
            (Measure::Shortfall, _) => from_threshold(1.0 / (1.0 - gamma)),
            (Measure::Expectile, ExpectileForm::Indirect) => {
                from_threshold(1.0 / (1.0 - gamma) - odds.ln())
            }
            (Measure::Expectile, ExpectileForm::Direct) if gamma < 0.5 => {
                let anchor = 2.0 * gamma.powi(3) / (1.0 - 2.0 * gamma);
                let covariance = gamma.powi(3) * odds.powf(gamma) / (1.0 - gamma).powi(2);
                anchor + 2.0 * covariance * log_d + (gamma * log_d).powi(2)
            }
            (Measure::Expectile, ExpectileForm::Direct) => f64::INFINITY,
        }
    }
}

fn choose(settings: Tail, sample: &SortedSample, second_order: Option<SecondOrder>) -> usize {
    let positive = sample.positive().len();
    let share = |share: f64| (share * positive as f64) as usize;
    let count = if settings.published {
        sample.len()
    } else {
        positive
    };
    let best = second_order.map_or(share(FALLBACK_SHARE), |s| s.amse_tail_size(count));
    let largest = share(LARGEST_SHARE).min((LARGEST_MASS * sample.len() as f64) as usize);
    best.min(largest).max(SMALLEST_TAIL_SIZE)
}
