//! The tail of a weighted sample: what every local method reduces to.

use crate::{Error, Result, check, summary};

/// Masses closer than this, relatively, differ only by rounding in the sum of the weights.
const MASS_TOLERANCE: f64 = 1e-12;

/// The top `mass` (α) of a sample whose weights `wᵢ` are scaled to sum to 1.
///
/// With equal weights and `α = k/n` this is the ordinary tail of the `k` largest values.
///
/// ```
/// use evt_core::WeightedTail;
///
/// let values = [1.0, 2.0, 4.0, 8.0];
/// assert_eq!(WeightedTail::new(&values, &[1.0; 4], 0.5)?.threshold(), 2.0);
///
/// // The largest value now fills the top half by itself.
/// assert_eq!(WeightedTail::new(&values, &[1.0, 1.0, 1.0, 3.0], 0.5)?.threshold(), 4.0);
/// # Ok::<(), evt_core::Error>(())
/// ```
#[derive(Debug, Clone, PartialEq)]
pub struct WeightedTail {
    mass: f64,
    threshold: f64,
    mass_above: f64,
    mass_at: f64,
    log_excess: f64,
    squared_weights: f64,
    count_above: usize,
}

impl WeightedTail {
    /// The tail of values in any order. Weights are non-negative, on any scale.
    pub fn new(values: &[f64], weights: &[f64], mass: f64) -> Result<Self> {
        check::length("the list of weights", weights.len(), values.len())?;
        check::finite("the sample", values)?;
        let order = summary::decreasing_order(values);
        let arranged = |items: &[f64]| order.iter().map(|&i| items[i]).collect::<Vec<_>>();
        Self::from_decreasing(&arranged(values), &arranged(weights), mass)
    }

    /// The same for values in decreasing order, so that one sort serves many sets of weights.
    pub fn from_decreasing(values: &[f64], weights: &[f64], mass: f64) -> Result<Self> {
        check::length("the list of weights", weights.len(), values.len())?;
        if !(mass > 0.0 && mass < 1.0) {
            return Err(Error::out_of_range(
                "the tail mass",
                mass,
                "strictly between 0 and 1",
            ));
        }
        check::finite("the sample", values)?;
        if !values.is_sorted_by(|a, b| a >= b) {
            return Err(Error::unsuitable(
                "the values are not in decreasing order",
                "sort them",
            ));
        }
        let (total, squared_weights) = weight_sums(weights)?;

        let budget = mass * total * (1.0 + MASS_TOLERANCE);
        let (mut above, mut at, mut start, mut count_above) = (0.0, 0.0, 0, 0);
        for group in values.chunk_by(|a, b| a == b) {
            let group_weights = &weights[start..start + group.len()];
            at = group_weights.iter().sum();
            if above + at > budget || start + group.len() == values.len() {
                break;
            }
            above += at;
            start += group.len();
            count_above += group_weights.iter().filter(|&&w| w > 0.0).count();
        }

        let threshold = values[start];
        let excesses = values[..start]
            .iter()
            .zip(weights)
            .filter(|&(_, &w)| w > 0.0);
        let log_excess = match threshold > 0.0 {
            true => {
                excesses
                    .map(|(value, w)| w * (value / threshold).ln())
                    .sum::<f64>()
                    / total
            }
            false => 0.0,
        };
        let (mass_above, mass_at) = (above / total, at / total);
        Ok(Self {
            mass,
            threshold,
            mass_above,
            mass_at,
            log_excess,
            squared_weights,
            count_above,
        })
    }

    /// The smallest value with mass at most α strictly above it: the weighted `1 − α` quantile.
    pub fn threshold(&self) -> f64 {
        self.threshold
    }

    /// The local Hill estimator, `Σ wᵢ ln(Yᵢ/u) 1{Yᵢ > u} / α`.
    pub fn hill(&self) -> Result<f64> {
        if self.threshold <= 0.0 {
            return Err(Error::ThresholdNotPositive {
                threshold: self.threshold,
            });
        }
        if self.count_above == 0 {
            let remedy = "use a wider bandwidth or a larger k";
            return Err(Error::too_few(
                "points above the local threshold",
                0,
                1,
                remedy,
            ));
        }
        Ok(self.log_excess / self.mass)
    }

    /// The share of a value's weight that belongs to a tail of mass exactly α: 1 above the
    /// threshold, 0 below it, and a fraction at it.
    #[inline]
    pub fn share(&self, value: f64) -> f64 {
        if value == self.threshold {
            ((self.mass - self.mass_above) / self.mass_at).clamp(0.0, 1.0)
        } else {
            f64::from(value > self.threshold)
        }
    }

    /// The number of equally weighted tail points that would be as informative, `α / Σ wᵢ²`.
    pub fn effective_size(&self) -> f64 {
        self.mass / self.squared_weights
    }

    /// The number of values with positive weight strictly above the threshold.
    pub fn count_above(&self) -> usize {
        self.count_above
    }
}

/// The total weight, and the sum of the squared weights once they are scaled to total 1.
fn weight_sums(weights: &[f64]) -> Result<(f64, f64)> {
    check::finite("the list of weights", weights)?;
    if let Some(&negative) = weights.iter().find(|&&w| w < 0.0) {
        return Err(Error::out_of_range("a weight", negative, "zero or more"));
    }
    let total: f64 = weights.iter().sum();
    if total < f64::MIN_POSITIVE {
        let remedy = "use a wider bandwidth, or a point nearer the data";
        return Err(Error::too_few("points in the window", 0, 1, remedy));
    }
    check::positive("the total weight", total)?;
    let scale = total.recip();
    Ok((total, weights.iter().map(|w| (w * scale).powi(2)).sum()))
}
