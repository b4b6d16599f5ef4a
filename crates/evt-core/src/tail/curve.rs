//! The one family of tails that every fit is expressed in.
//!
//! A value's *depth* is `z = ln(P(Y > threshold) / P(Y > value))`. Measured from an origin below
//! the threshold, and raised to a power, the values follow a generalised Pareto law:
//!
//! ```text
//! ((Y − origin) / (threshold − origin))^power = 1 + power · scale · (e^(shape · z) − 1) / shape
//! ```
//!
//! That is exact for generalised Pareto laws of either sign (power 1), for Weibull laws (shape 0)
//! and for Pareto and Burr laws (shape −ρ).

/// Five Gauss-Legendre nodes on the unit interval, with their weights.
const GAUSS: [(f64, f64); 5] = [
    (0.046_910_077_030_668, 0.118_463_442_528_095),
    (0.230_765_344_947_158, 0.239_314_335_249_683),
    (0.5, 0.284_444_444_444_444),
    (0.769_234_655_052_842, 0.239_314_335_249_683),
    (0.953_089_922_969_332, 0.118_463_442_528_095),
];

/// An integral stops where the rest of it is known to this share of the whole.
const TOLERANCE: f64 = 2e-4;
const MOST_PANELS: usize = 40;

/// The first panel is this wide, in depth, and narrower if the curve bends. Each later one is so
/// many times wider, as the integrand decays and its errors matter less.
const FIRST_PANEL: f64 = 2.0;
const PANEL_GROWTH: f64 = 2.5;

/// Beyond this size, the plain exponential and logarithm keep 14 digits of `e^x − 1` and
/// `ln(1 + x)`, in half the time.
const SMALL: f64 = 0.02;

#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) struct Curve {
    pub(super) threshold: f64,
    /// The probability of exceeding the threshold; for maxima, the mean number of times per block.
    pub(super) mass: f64,
    /// The distance from the origin up to the threshold.
    pub(super) reach: f64,
    pub(super) power: f64,
    /// In units of the reach.
    pub(super) scale: f64,
    pub(super) shape: f64,
}

impl Curve {
    /// That of the generalised extreme value law with these parameters.
    pub(super) fn of_maximum(location: f64, scale: f64, shape: f64) -> Self {
        Self {
            threshold: location,
            mass: 1.0,
            reach: scale,
            power: 1.0,
            scale: 1.0,
            shape,
        }
    }

    /// Half the depth that lies just beyond the largest of `tail_size` values.
    pub(super) fn anchor_depth(tail_size: usize) -> f64 {
        ((tail_size as f64).ln() + 1.0) / 2.0
    }

    /// The curve with this origin and power that lies `near` above the threshold at `depth`, and
    /// `far` above it at twice that depth.
    pub(super) fn through(self, depth: f64, near: f64, far: f64) -> Self {
        let (near, far) = (self.transformed(near), self.transformed(far));
        let shape = (far / near - 1.0).ln() / depth;
        Self {
            shape,
            scale: near / grown(shape, depth),
            ..self
        }
    }

    /// The curve on which every value lies `factor` times as deep.
    pub(super) fn deepened(self, factor: f64) -> Self {
        Self {
            shape: self.shape / factor,
            scale: self.scale / factor,
            ..self
        }
    }

    pub(super) fn is_valid(&self) -> bool {
        let positive = [self.mass, self.reach, self.power, self.scale];
        let finite = self.threshold.is_finite() && self.tail_index().is_finite();
        finite && positive.iter().all(|&v| v > 0.0 && v.is_finite())
    }

    /// Whether it is valid, and ends above `value`.
    pub(super) fn allows(&self, value: f64) -> bool {
        self.is_valid() && self.depth(value).is_finite()
    }

    /// γ. A power changes a heavy tail's index, but not a bounded one's.
    pub(super) fn tail_index(&self) -> f64 {
        if self.shape > 0.0 {
            self.shape / self.power
        } else {
            self.shape
        }
    }

    /// How far above the threshold the value at `depth` lies.
    pub(super) fn excess(&self, depth: f64) -> f64 {
        let transformed = self.scale * grown(self.shape, depth);
        if self.power == 1.0 {
            return self.reach * transformed;
        }
        self.reach * grown(1.0, shrunk(self.power, transformed))
    }

    pub(super) fn value(&self, depth: f64) -> f64 {
        self.threshold + self.excess(depth)
    }

    /// The inverse of [`Curve::value`]; infinite beyond an endpoint.
    pub(super) fn depth(&self, value: f64) -> f64 {
        shrunk(
            self.shape,
            self.transformed(value - self.threshold) / self.scale,
        )
    }

    /// The integral of `e^(−depth)` over the values between two depths.
    pub(super) fn area(&self, from: f64, to: f64) -> f64 {
        if from >= to {
            return 0.0;
        }
        if self.power == 1.0 {
            let decay = self.shape - 1.0;
            return self.reach * self.scale * (decay * from).exp() * grown(decay, to - from);
        }
        let tail_index = self.tail_index();
        if to.is_infinite() && tail_index >= 1.0 {
            return f64::INFINITY;
        }
        let mut width = FIRST_PANEL / (1.0 + self.shape.abs() / 2.0);
        let (mut start, mut total) = (from, 0.0);
        for _ in 0..MOST_PANELS {
            let end = to.min(start + width);
            total += integrate(start, end, |depth| self.density(depth).0);
            if end == to {
                break;
            }
            // The integrand decays at a rate between its present one and its limit.
            let (height, local_index) = self.density(end);
            let rest = |index: f64| height * grown(index - 1.0, to - end);
            if (rest(local_index) - rest(tail_index)).abs() <= TOLERANCE * total {
                return total + rest(local_index);
            }
            (start, width) = (end, PANEL_GROWTH * width);
        }
        total
    }

    /// `e^(−depth)` times the slope of the value, and the rate at which that slope grows.
    fn density(&self, depth: f64) -> (f64, f64) {
        let bend = self.power * self.scale;
        let base = 1.0 + bend * grown(self.shape, depth);
        let exponent = 1.0 / self.power - 1.0;
        let log_height = (self.shape - 1.0) * depth + exponent * base.ln();
        let local_index = self.shape + exponent * (self.shape + (bend - self.shape) / base);
        (self.reach * self.scale * log_height.exp(), local_index)
    }

    fn transformed(&self, excess: f64) -> f64 {
        if self.power == 1.0 {
            return excess / self.reach;
        }
        grown(self.power, shrunk(1.0, excess / self.reach))
    }
}

/// `(e^(rate · x) − 1) / rate`, which is `x` at a rate of zero.
pub(super) fn grown(rate: f64, x: f64) -> f64 {
    match rate * x {
        _ if rate == 0.0 => x,
        small if small.abs() < SMALL => small.exp_m1() / rate,
        exponent => (exponent.exp() - 1.0) / rate,
    }
}

/// The inverse of [`grown`]; infinite for a value that it never reaches.
pub(super) fn shrunk(rate: f64, value: f64) -> f64 {
    match rate * value {
        _ if rate == 0.0 => value,
        small if small.abs() < SMALL => small.ln_1p() / rate,
        ..=-1.0 => f64::NEG_INFINITY / rate,
        product => (1.0 + product).ln() / rate,
    }
}

/// The integral of a function that is smooth between the limits.
pub(super) fn integrate(from: f64, to: f64, function: impl Fn(f64) -> f64) -> f64 {
    let terms = GAUSS.map(|(node, weight)| weight * function(from + node * (to - from)));
    (to - from) * terms.iter().sum::<f64>()
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Over a threshold of 1, from an origin of 0.
    fn curve(power: f64, scale: f64, shape: f64) -> Curve {
        Curve {
            threshold: 1.0,
            mass: 1.0,
            reach: 1.0,
            power,
            scale,
            shape,
        }
    }

    #[test]
    fn areas_match_closed_forms() {
        // Pareto's law is the curve whose scale is γ and whose power is the shape over γ.
        for gamma in [0.1, 0.5, 0.97] {
            let found = curve(0.7 / gamma, gamma, 0.7).area(0.0, f64::INFINITY);
            assert!((found * (1.0 - gamma) / gamma - 1.0).abs() < 1e-4);
        }
        let finite = curve(0.5, 2.0, 1.0).area(0.0, 3.0);
        assert!((finite / (2.0 * 3.0_f64.exp_m1()) - 1.0).abs() < 1e-4);
        // Y = (1 + z)², with z exponential, has mean 5.
        assert!((curve(0.5, 2.0, 0.0).area(0.0, f64::INFINITY) - 4.0).abs() < 1e-4);
        // Y = (2 − U)², with U uniform, has mean 7/3.
        assert!((curve(0.5, 2.0, -1.0).area(0.0, f64::INFINITY) - 4.0 / 3.0).abs() < 1e-4);
    }

    #[test]
    fn two_values_give_back_the_curve() {
        for shape in [-0.6, 0.0, 1.2] {
            let truth = curve(1.7, 0.4, shape);
            let found = curve(1.7, 1.0, 1.0).through(2.0, truth.excess(2.0), truth.excess(4.0));
            assert!((found.depth(truth.value(7.0)) - 7.0).abs() < 1e-9);
        }
    }
}
