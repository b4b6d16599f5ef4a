//! The response, and the scale on which its location and spread are modelled.

use evt_core::{Error, Result, summary};

/// A smallest value that this share of the rows have is modelled apart from the rest.
const ATOM_SHARE: f64 = 0.05;

/// In a small table it takes this many rows, as fewer may be tied by chance.
const SMALLEST_ATOM: f64 = 5.0;

/// The scale on which the covariates shift and stretch the response.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "serde", serde(rename_all = "snake_case"))]
#[non_exhaustive]
pub enum Transform {
    /// The response itself: effects add.
    Identity,
    /// Its logarithm: effects multiply. It is measured from zero, from the lowest deductible, or
    /// from a smallest value that many rows share.
    Log,
}

/// The values, each with its limit and deductible if there are any.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Response<'a> {
    pub(crate) values: &'a [f64],
    pub(crate) limits: Option<&'a [f64]>,
    pub(crate) deductibles: Option<&'a [f64]>,
    /// The law that is fitted is that of the values above this, so it truncates nothing.
    lowest_deductible: f64,
}

/// One row of the response, on any increasing scale.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Outcome {
    pub(crate) value: f64,
    /// Infinity if there is none.
    pub(crate) limit: f64,
    /// The value that the row had to exceed to be seen; minus infinity if there is none.
    pub(crate) entry: f64,
}

impl Outcome {
    pub(crate) fn is_censored(self) -> bool {
        self.value >= self.limit
    }

    pub(crate) fn is_truncated(self) -> bool {
        self.entry > f64::NEG_INFINITY
    }

    pub(crate) fn map(self, increasing: impl Fn(f64) -> f64) -> Self {
        let bound = |value: f64| {
            if value.is_finite() {
                increasing(value)
            } else {
                value
            }
        };
        Self {
            value: increasing(self.value),
            limit: bound(self.limit),
            entry: bound(self.entry),
        }
    }
}

impl<'a> Response<'a> {
    pub(crate) fn new(
        values: &'a [f64],
        limits: Option<&'a [f64]>,
        deductibles: Option<&'a [f64]>,
    ) -> Self {
        Self {
            values,
            limits,
            deductibles,
            lowest_deductible: deductibles.map_or(f64::NEG_INFINITY, |d| summary::range(d).0),
        }
    }

    /// Whether no row is limited or truncated.
    pub(crate) fn is_whole(&self) -> bool {
        self.limits.or(self.deductibles).is_none()
    }

    pub(crate) fn outcome(&self, row: usize) -> Outcome {
        let entry = self.deductibles.map(|deductibles| deductibles[row]);
        Outcome {
            value: self.values[row],
            limit: self.limits.map_or(f64::INFINITY, |limits| limits[row]),
            entry: (entry.filter(|&entry| entry > self.lowest_deductible))
                .unwrap_or(f64::NEG_INFINITY),
        }
    }

    /// The value that the response cannot go below, as far as the data tell.
    pub(crate) fn origin(&self) -> Option<f64> {
        let (smallest, shared) = self.smallest();
        if shared {
            Some(smallest)
        } else if self.lowest_deductible.is_finite() {
            Some(self.lowest_deductible)
        } else {
            (smallest >= 0.0).then_some(0.0)
        }
    }

    /// The smallest value, if the rows that have it are to be modelled apart.
    pub(crate) fn floor(&self, transform: Transform) -> Option<f64> {
        let (smallest, shared) = self.smallest();
        let has_no_log = transform == Transform::Log && self.origin() == Some(smallest);
        (shared || has_no_log).then_some(smallest)
    }

    /// The smallest value, and whether many rows share it.
    fn smallest(&self) -> (f64, bool) {
        let smallest = summary::range(self.values).0;
        let count = self.values.iter().filter(|&&v| v == smallest).count();
        (
            smallest,
            count as f64 >= (ATOM_SHARE * self.values.len() as f64).max(SMALLEST_ATOM),
        )
    }
}

/// The map from the response to the standardised scale of the model.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Link {
    /// Where a logarithm is measured from; `None` for the identity.
    pub(crate) origin: Option<f64>,
    pub(crate) centre: f64,
    pub(crate) spread: f64,
}

impl Link {
    /// The link that gives these rows a median of 0 and a typical distance from it of 1.
    pub(crate) fn new(response: &Response, rows: &[usize], transform: Transform) -> Result<Self> {
        let negative = || {
            let cause = "the response has negative values, which have no logarithm";
            Error::unsuitable(cause, "use the identity transform")
        };
        let origin = (transform == Transform::Log).then(|| response.origin().ok_or_else(negative));
        let plain = Self {
            origin: origin.transpose()?,
            centre: 0.0,
            spread: 1.0,
        };
        let mut values: Vec<f64> = rows
            .iter()
            .map(|&r| plain.apply(response.values[r]))
            .collect();
        let centre = summary::median(&values);
        values.iter_mut().for_each(|v| *v = (*v - centre).abs());
        values.retain(|&distance| distance > 0.0);
        let spread = summary::median(&values);
        if !spread.is_normal() {
            let what = "the response above its smallest value".into();
            return Err(Error::Constant { what });
        }
        Ok(Self {
            centre,
            spread,
            ..plain
        })
    }

    pub(crate) fn transform(&self) -> Transform {
        self.origin.map_or(Transform::Identity, |_| Transform::Log)
    }

    /// A typical distance in the response.
    pub(crate) fn unit(&self) -> f64 {
        self.origin.map_or(self.spread, |_| self.centre.exp())
    }

    pub(crate) fn apply(&self, value: f64) -> f64 {
        let log = |origin: f64| (value - origin).max(f64::MIN_POSITIVE).ln();
        (self.origin.map_or(value, log) - self.centre) / self.spread
    }

    pub(crate) fn invert(&self, standard: f64) -> f64 {
        let value = self.centre + self.spread * standard;
        self.origin.map_or(value, |origin| origin + value.exp())
    }
}
