//! The transform of a total whose claims are moved to evenly spaced points.
//!
//! Each claim is split between its two neighbouring points so as to keep its mean. If `aₖ` is the
//! average [`Intensity`] over cell `k`, a Poisson total then has `ln E zᵀ = (z − 1) Σ aₖ zᵏ`.

use num_complex::Complex64;

use crate::{count::Mixing, fourier, intensity::Intensity};

/// What lies beyond a lattice wraps round to its start. Taking `|z| < 1` damps that by `e` to this
/// power, and magnifies rounding errors by as much.
pub(crate) const DAMPING: f64 = 11.0;

/// A lattice starts this many standard deviations below the mean. What lies lower is magnified by
/// the damping, and must be negligible even so.
const LOWEST_SCORE: f64 = -8.0;

/// The first lattice reaches this many standard deviations above the mean, and then as far again
/// as a claim that comes so many times a year.
const HIGHEST_SCORE: f64 = 3.5;
const LARGE_CLAIMS: f64 = 0.05;

/// A term with a logarithm below this is not worth its sine and cosine.
const NEGLIGIBLE: f64 = -50.0;

/// Where all the small totals and most of the others lie: a start, and a width.
pub(crate) fn bulk(intensity: &Intensity, mixing: Mixing) -> (f64, f64) {
    let claims = intensity.claims();
    let large = intensity.knot_above(LARGE_CLAIMS * claims.min(1.0));
    let at = |score: f64, cap: f64| {
        let [sum, squares] = intensity
            .moments(cap)
            .map(|moment| moment * mixing.factor(score));
        cap * (sum + score * squares.sqrt())
    };
    // Cutting claims off lowers every total, so the start is safe for any tail.
    let start = at(LOWEST_SCORE, intensity.knot_above(claims.min(2.0) / 2.0)).max(0.0);
    (start, at(HIGHEST_SCORE, large) + large - start)
}

/// The points `(first + k) · step`, for each `k` below `points`.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Lattice {
    pub(crate) first: usize,
    pub(crate) step: f64,
    pub(crate) points: usize,
    /// `−ln |z|`.
    decay: f64,
}

impl Lattice {
    /// It covers at least this range. The multiples of `unit` are among its points, if the step is
    /// short enough for that.
    pub(crate) fn new((start, width): (f64, f64), points: usize, unit: f64, damping: f64) -> Self {
        let least = width / (points - 2) as f64;
        let step = match (unit / least).floor() {
            cells if cells >= 1.0 && cells.is_finite() => unit / cells,
            _ => least,
        };
        Self {
            first: (start / step) as usize,
            step,
            points,
            decay: damping / points as f64,
        }
    }

    pub(crate) fn amount(&self, point: usize) -> f64 {
        (self.first + point) as f64 * self.step
    }

    /// The exponent of a Poisson total at each frequency.
    pub(crate) fn exponents(&self, intensity: &Intensity) -> Vec<Complex64> {
        let mut averages = intensity.averages(self.step, self.points);
        // Splitting adds variance, which matters where thousands of claims are each about a cell
        // or less. This takes it back and keeps the mean. More than the mass at the first point
        // would make the transform grow.
        let [sum, squares] = intensity.moments(self.step);
        let added = sum - squares + intensity.above(self.step) / 6.0;
        let taken = added.min(averages[0] - averages[1]) / 2.0;
        averages[0] += taken;
        averages[1] -= taken;
        self.transform(&averages)
    }

    /// `(z − 1) Σ aₖ zᵏ` at each frequency.
    pub(crate) fn transform(&self, averages: &[f64]) -> Vec<Complex64> {
        let (radius, mut damping) = ((-self.decay).exp(), 1.0);
        let mut values = Vec::with_capacity(self.points);
        for average in averages {
            values.push(Complex64::from(average * damping));
            damping *= radius;
        }
        fourier::forward(&mut values);
        for (frequency, value) in values.iter_mut().enumerate() {
            *value *= radius * fourier::root(frequency, self.points) - 1.0;
        }
        values
    }

    /// The transform of one fixed amount, by frequency.
    pub(crate) fn shift(&self, amount: f64) -> impl Fn(usize) -> Complex64 + use<> {
        let (place, points) = (amount / self.step, self.points);
        let (below, damping) = (place as usize % points, (-self.decay * place.floor()).exp());
        let near = damping * (1.0 - place.fract());
        let far = damping * place.fract() * (-self.decay).exp();
        move |frequency| {
            near * fourier::root(frequency * below, points)
                + far * fourier::root(frequency * (below + 1), points)
        }
    }

    /// The transform of the total's distance from the first point, given its logarithm from zero.
    pub(crate) fn exp(&self, exponent: Complex64, frequency: usize) -> Complex64 {
        let exponent = exponent + self.decay * self.first as f64;
        if exponent.re < NEGLIGIBLE {
            return Complex64::ZERO;
        }
        exponent.exp() * fourier::root(frequency * (self.first % self.points), self.points).conj()
    }

    /// The chance of exceeding each point, given that transform at any frequency.
    pub(crate) fn survivals(&self, transform: impl FnMut(usize) -> Complex64) -> Vec<f64> {
        let half = self.points / 2;
        let mut values: Vec<_> = (0..=half).map(transform).collect();
        for frequency in (1..half).rev() {
            values.push(values[frequency].conj());
        }
        fourier::inverse(&mut values);
        let (growth, mut undamping, mut left) = (self.decay.exp(), 1.0, 1.0);
        let survival = |mass: &Complex64| {
            left -= mass.re * undamping;
            undamping *= growth;
            left
        };
        values.iter().map(survival).collect()
    }
}
