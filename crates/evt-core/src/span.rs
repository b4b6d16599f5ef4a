//! The last check on an estimate: whether it lies absurdly far beyond the data.

use crate::{Estimate, Result, Warning, WarningKind, check, summary};

/// A value is absurd this many ranges beyond the data. A tail with no mean gets there at a level a
/// hundred times rarer than the sample can show, which earns a warning of its own.
const FURTHEST_VALUE: f64 = 100.0;

/// An honest upper limit on a heavy tail is often ten times its value.
const FURTHEST_LIMIT: f64 = 10.0 * FURTHEST_VALUE;

/// Where some data lie, to judge estimates by.
///
/// ```
/// use evt_core::{Estimate, Span, WarningKind};
///
/// let mut heat = Estimate::new(3e75)?;
/// Span::of(&[96.0, 99.0, 103.0]).check(&mut heat);
/// assert_eq!(heat.warnings()[0].kind(), WarningKind::Implausible);
/// # Ok::<(), evt_core::Error>(())
/// ```
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Span {
    centre: f64,
    radius: f64,
}

impl Span {
    /// The values within a positive `radius` of `centre`.
    pub fn new(centre: f64, radius: f64) -> Result<Self> {
        check::finite("the centre of the data", &[centre])?;
        check::positive("the radius of the data", radius)?;
        Ok(Self { centre, radius })
    }

    /// From the smallest of these values to the largest.
    pub fn of(values: &[f64]) -> Self {
        let (low, high) = summary::range(values);
        let centre = low.midpoint(high);
        Self {
            centre,
            radius: high - centre,
        }
    }

    /// Its middle.
    pub fn centre(self) -> f64 {
        self.centre
    }

    /// Half its length.
    pub fn radius(self) -> f64 {
        self.radius
    }

    /// Where a total of so many rows can lie.
    #[must_use]
    pub fn total(self, rows: f64) -> Self {
        Self {
            centre: rows * self.centre,
            radius: rows * self.radius,
        }
    }

    /// Where the payment of a layer from `retention` up can lie: from nothing to all that a row can pay.
    #[must_use]
    pub fn paid_by(self, retention: f64) -> Self {
        let radius = self.radius.max(self.centre + self.radius - retention);
        Self {
            centre: 0.0,
            radius,
        }
    }

    /// Raises [`WarningKind::Implausible`] on an estimate of one of these values, if it or a limit
    /// lies absurdly far beyond them. A limit so far that they vanish in its rounding is unbounded.
    pub fn check(self, estimate: &mut Estimate) {
        let beyond = |value: f64| ((value - self.centre).abs() / self.radius - 1.0) / 2.0;
        let far_limit = |estimate: &Estimate| {
            let limits = estimate.limits().into_iter().flatten();
            limits
                .filter(|limit| limit.is_finite())
                .any(|limit| beyond(limit) > FURTHEST_LIMIT)
        };
        let (part, ranges) = match beyond(estimate.value()) > FURTHEST_VALUE {
            true => ("an estimate", FURTHEST_VALUE),
            false if far_limit(estimate) => ("a limit of an interval", FURTHEST_LIMIT),
            false => return,
        };
        let message = format!(
            "{part} lies beyond the data by over {ranges} times their range; do not rely on it"
        );
        let is_lost = |value: f64| beyond(value) * f64::EPSILON > 1.0;
        let open = |[lower, upper]: [f64; 2], _| {
            let lower = if lower < self.centre && is_lost(lower) {
                f64::NEG_INFINITY
            } else {
                lower
            };
            let upper = if upper > self.centre && is_lost(upper) {
                f64::INFINITY
            } else {
                upper
            };
            [lower, upper]
        };
        let doubt = Warning::new(WarningKind::Implausible, message);
        *estimate = estimate.clone().with_limits(open).with_warning(doubt);
    }
}
