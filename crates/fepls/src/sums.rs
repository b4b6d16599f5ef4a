//! Running sums over the tail curves, which give every `β(k)` and `r(k)` in one pass.

use multiversion::multiversion;

use crate::Form;

/// Sums over the curves pushed so far.
pub(crate) struct TailSums<'a> {
    origin: &'a [f64],
    count: usize,
    mean_response: f64,
    /// `Σ φ(Yᵢ) (Xᵢ − origin)`.
    weighted: Vec<f64>,
    mean_curve: Vec<f64>,
    /// `Σ (Yᵢ − Ȳ)(Xᵢ − X̄)`, by Welford's update, so that a large mean curve costs no digits.
    comoment: Vec<f64>,
}

impl<'a> TailSums<'a> {
    pub(crate) fn new(origin: &'a [f64]) -> Self {
        let zeros = || vec![0.0; origin.len()];
        Self {
            origin,
            count: 0,
            mean_response: 0.0,
            weighted: zeros(),
            mean_curve: zeros(),
            comoment: zeros(),
        }
    }

    pub(crate) fn count(&self) -> usize {
        self.count
    }

    pub(crate) fn push(&mut self, curve: &[f64], response: f64, weight: f64) {
        self.count += 1;
        let share = (self.count as f64).recip();
        self.mean_response += share * (response - self.mean_response);
        let deviation = response - self.mean_response;
        update(self, curve, weight, share, deviation);
    }

    /// The direction, on any scale.
    pub(crate) fn direction(&self, form: Form) -> &[f64] {
        match form {
            Form::WeightedSum => &self.weighted,
            Form::Covariance => &self.comoment,
        }
    }

    /// `r(k)`: the covariance, with divisor k, of the response and the score on the unit direction.
    pub(crate) fn covariance(&self, form: Form, cell_weights: &[f64]) -> f64 {
        let (product, squared_norm) = products(self.direction(form), &self.comoment, cell_weights);
        if squared_norm == 0.0 {
            return 0.0;
        }
        product / squared_norm.sqrt() / self.count as f64
    }
}

#[multiversion(targets("x86_64+avx512f", "x86_64+avx2"))]
fn update(sums: &mut TailSums<'_>, curve: &[f64], weight: f64, share: f64, deviation: f64) {
    let totals = sums.weighted.iter_mut().zip(sums.origin);
    let moments = sums.mean_curve.iter_mut().zip(&mut sums.comoment);
    for ((value, (total, origin)), (mean, comoment)) in curve.iter().zip(totals).zip(moments) {
        *total += weight * (value - origin);
        let step = value - *mean;
        *mean += share * step;
        *comoment += deviation * step;
    }
}

/// `⟨u, v⟩` and `⟨u, u⟩` in one pass.
#[multiversion(targets("x86_64+avx512f", "x86_64+avx2"))]
fn products(u: &[f64], v: &[f64], weights: &[f64]) -> (f64, f64) {
    const LANES: usize = 16;
    let (mut cross, mut square) = ([0.0; LANES], [0.0; LANES]);
    let mut add = |u: &[f64], v: &[f64], weights: &[f64]| {
        let lanes = cross.iter_mut().zip(&mut square);
        for ((cross, square), ((u, v), weight)) in lanes.zip(u.iter().zip(v).zip(weights)) {
            *cross += weight * u * v;
            *square += weight * u * u;
        }
    };
    let [u, v, weights] = [u, v, weights].map(<[f64]>::as_chunks::<LANES>);
    for ((u, v), weights) in u.0.iter().zip(v.0).zip(weights.0) {
        add(u, v, weights);
    }
    add(u.1, v.1, weights.1);
    (cross.iter().sum(), square.iter().sum())
}
