//! One measured number, and the rule that judges it.

use evt_core::summary;
use serde::{Deserialize, Serialize};

/// Two simulations agree when they differ by at most this many standard errors of the difference,
/// plus the rounding of the printed value. A correct estimator fails about 3 cells in 1,000.
const STANDARD_ERRORS: f64 = 3.0;

/// A result of ours, with its Monte Carlo standard error (0 when nothing was simulated).
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub(super) struct Measured {
    #[serde(with = "any_float")]
    pub(super) value: f64,
    #[serde(with = "any_float")]
    pub(super) error: f64,
    pub(super) replications: usize,
}

impl Measured {
    pub(super) fn exact(value: f64) -> Self {
        Self {
            value,
            error: 0.0,
            replications: 1,
        }
    }

    pub(super) fn mean(values: &[f64]) -> Self {
        let error = summary::standard_deviation(values) / (values.len() as f64).sqrt();
        Self {
            value: summary::mean(values),
            error,
            replications: values.len(),
        }
    }

    /// The error comes from the quantiles two standard errors either side of the middle rank.
    pub(super) fn median(values: &[f64]) -> Self {
        let reach = (values.len() as f64).sqrt().recip();
        let spread =
            summary::quantile(values, 0.5 + reach) - summary::quantile(values, 0.5 - reach);
        Self {
            value: summary::median(values),
            error: spread / 4.0,
            replications: values.len(),
        }
    }

    /// The share of `true`. The error counts one more success and failure, so it is never 0.
    pub(super) fn share(outcomes: impl IntoIterator<Item = bool>) -> Self {
        let (hits, count) = outcomes
            .into_iter()
            .fold((0, 0), |(h, n), hit| (h + usize::from(hit), n + 1));
        let padded = (hits + 1) as f64 / (count + 2) as f64;
        let error = (padded * (1.0 - padded) / count as f64).sqrt();
        Self {
            value: hits as f64 / count as f64,
            error,
            replications: count,
        }
    }

    /// The geometric mean of independent ratios.
    pub(super) fn geometric_mean_of(ratios: &[Self]) -> Self {
        let logs: Vec<f64> = ratios.iter().map(|ratio| ratio.value.ln()).collect();
        let value = summary::mean(&logs).exp();
        let variance: f64 = ratios.iter().map(|r| (r.error / r.value).powi(2)).sum();
        Self {
            value,
            error: value * variance.sqrt() / ratios.len() as f64,
            replications: ratios.first().map_or(0, |ratio| ratio.replications),
        }
    }

    /// Against a value that a paper got from `replications` of its own and printed to within
    /// `rounding`. Its standard error is taken to be ours, scaled to that count.
    pub(super) fn against(self, value: f64, replications: usize, rounding: f64) -> Cell {
        let theirs = self.error * (self.replications as f64 / replications as f64).sqrt();
        self.against_error(value, theirs, rounding)
    }

    /// Against a published value whose standard error is known.
    pub(super) fn against_error(self, value: f64, error: f64, rounding: f64) -> Cell {
        let tolerance = STANDARD_ERRORS * self.error.hypot(error) + rounding;
        Cell {
            ours: self,
            reference: Reference::Published {
                value,
                tolerance,
                specified: true,
            },
        }
    }

    /// Beside a published value that it need not equal, such as one from other data.
    pub(super) fn beside(self, value: f64) -> Cell {
        Cell {
            ours: self,
            reference: Reference::Shown(value),
        }
    }

    pub(super) fn at_least(self, low: f64) -> Cell {
        Cell {
            ours: self,
            reference: Reference::Target {
                low: Some(low),
                high: None,
            },
        }
    }

    pub(super) fn at_most(self, high: f64) -> Cell {
        Cell {
            ours: self,
            reference: Reference::Target {
                low: None,
                high: Some(high),
            },
        }
    }

    pub(super) fn between(self, low: f64, high: f64) -> Cell {
        Cell {
            ours: self,
            reference: Reference::Target {
                low: Some(low),
                high: Some(high),
            },
        }
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub(super) enum Reference {
    None,
    Shown(f64),
    Published {
        value: f64,
        #[serde(with = "any_float")]
        tolerance: f64,
        specified: bool,
    },
    /// One of our own aims. It has no allowance for Monte Carlo error.
    Target {
        low: Option<f64>,
        high: Option<f64>,
    },
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Verdict {
    Agrees,
    Disagrees,
    /// Within or outside the tolerance, for a procedure that the paper leaves partly open.
    Similar,
    Differs,
    Met,
    Missed,
}

impl Verdict {
    pub(super) const ALL: [Self; 6] = [
        Self::Agrees,
        Self::Disagrees,
        Self::Similar,
        Self::Differs,
        Self::Met,
        Self::Missed,
    ];

    pub(super) fn word(self) -> &'static str {
        match self {
            Self::Agrees => "agrees",
            Self::Disagrees => "disagrees",
            Self::Similar => "similar",
            Self::Differs => "differs",
            Self::Met => "met",
            Self::Missed => "missed",
        }
    }

    pub(super) fn is_good(self) -> bool {
        matches!(self, Self::Agrees | Self::Similar | Self::Met)
    }

    pub(super) fn fails_check(self) -> bool {
        matches!(self, Self::Disagrees | Self::Missed)
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub(super) struct Cell {
    pub(super) ours: Measured,
    pub(super) reference: Reference,
}

impl From<Measured> for Cell {
    fn from(ours: Measured) -> Self {
        Self {
            ours,
            reference: Reference::None,
        }
    }
}

impl Cell {
    /// Says whether the paper specifies the procedure fully. If not, the comparison is shown but
    /// cannot fail `--check`.
    pub(super) fn specified(mut self, fully: bool) -> Self {
        if let Reference::Published { specified, .. } = &mut self.reference {
            *specified = fully;
        }
        self
    }

    /// Keeps the published value beside ours, but gives no verdict.
    pub(super) fn unjudged(self) -> Self {
        match self.reference {
            Reference::Published { value, .. } => self.ours.beside(value),
            _ => self,
        }
    }

    pub(super) fn verdict(&self) -> Option<Verdict> {
        let ours = self.ours.value;
        match self.reference {
            Reference::None | Reference::Shown(_) => None,
            Reference::Published {
                value,
                tolerance,
                specified,
            } => Some(
                match (
                    tolerance.is_finite() && (ours - value).abs() <= tolerance,
                    specified,
                ) {
                    (true, true) => Verdict::Agrees,
                    (false, true) => Verdict::Disagrees,
                    (true, false) => Verdict::Similar,
                    (false, false) => Verdict::Differs,
                },
            ),
            Reference::Target { low, high } => {
                let met = low.is_none_or(|low| ours >= low) && high.is_none_or(|high| ours <= high);
                Some(if met { Verdict::Met } else { Verdict::Missed })
            }
        }
    }

    /// For example `0.0231 ± 0.0009 (0.0229, agrees)`.
    pub(super) fn text(&self) -> String {
        let Measured { value, error, .. } = self.ours;
        let mut text = rounded(value);
        if error > 0.0 && error.is_finite() {
            let decimals = (1.0 - error.log10().floor()).clamp(0.0, 4.0) as usize;
            text = format!("{value:.decimals$} ± {error:.decimals$}");
        }
        let reference = match self.reference {
            Reference::None => return text,
            Reference::Shown(value) | Reference::Published { value, .. } => rounded(value),
            Reference::Target {
                low: Some(low),
                high: Some(high),
            } => format!("{} to {}", rounded(low), rounded(high)),
            Reference::Target { low: Some(low), .. } => format!("≥ {}", rounded(low)),
            Reference::Target { high, .. } => {
                format!("≤ {}", rounded(high.unwrap_or(f64::INFINITY)))
            }
        };
        match self.verdict() {
            Some(verdict) => format!("{text} ({reference}, {})", verdict.word()),
            None => format!("{text} ({reference})"),
        }
    }
}

/// Four significant digits, without trailing zeros.
fn rounded(value: f64) -> String {
    format!("{value:.3e}")
        .parse::<f64>()
        .unwrap_or(value)
        .to_string()
}

/// JSON has no NaN or infinity, but a failed cell must survive being saved.
mod any_float {
    use serde::{Deserialize, Deserializer, Serializer, de::Error};

    pub(super) fn serialize<S: Serializer>(value: &f64, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(value)
    }

    pub(super) fn deserialize<'de, D: Deserializer<'de>>(deserializer: D) -> Result<f64, D::Error> {
        String::deserialize(deserializer)?
            .parse()
            .map_err(D::Error::custom)
    }
}

#[cfg(test)]
mod tests {
    use evt_core::{Extrapolation, Level, Progress, Tail, random};
    use sim::Law;

    use super::*;

    /// Table F.3's cell for a GARCH model with known coefficients and γ = 0.1, which is the error
    /// of the reduced-bias direct expectile of the noise alone.
    fn verdict_on(tail: Tail) -> Option<Verdict> {
        let (law, level) = (
            Law::symmetric_burr(0.1, -1.0).unwrap(),
            Level::new(0.995).unwrap(),
        );
        let truth = law.expectile(level).unwrap();
        let errors = random::replicate(300, 1, &Progress::default(), |stream| {
            let estimate = tail
                .tail_size(100)
                .fit(&law.sample(1_000, stream))
                .unwrap()
                .expectile(level);
            estimate.map_or(f64::INFINITY, |estimate| {
                (estimate.value() / truth - 1.0).abs()
            })
        });
        Measured::median(&errors)
            .against(0.0444, 1_000, 0.00005)
            .verdict()
    }

    #[test]
    fn the_published_estimator_agrees_and_a_wrong_one_does_not() {
        assert_eq!(verdict_on(Tail::paper()), Some(Verdict::Agrees));
        assert_eq!(
            verdict_on(Tail::paper().extrapolation(Extrapolation::Weissman)),
            Some(Verdict::Disagrees)
        );
    }

    #[test]
    fn a_number_that_is_not_finite_passes_nothing() {
        let broken = Measured {
            value: f64::NAN,
            error: f64::INFINITY,
            replications: 10,
        };
        for cell in [
            broken.against(1.0, 10, 0.0),
            broken.at_least(0.0),
            broken.at_most(1.0),
        ] {
            assert!(cell.verdict().unwrap().fails_check());
        }
    }
}
