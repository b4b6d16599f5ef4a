//! The inner loops of methods on curves: those of [`evt_core::linalg`].

use evt_core::linalg;

/// `Σ aᵢ bᵢ`.
#[inline]
pub fn dot(a: &[f64], b: &[f64]) -> f64 {
    linalg::dot(a, b)
}

/// `Σ (aᵢ − originᵢ) bᵢ`, which keeps its digits when `a` lies close to a distant origin.
#[inline]
pub fn dot_from(a: &[f64], origin: &[f64], b: &[f64]) -> f64 {
    linalg::dot_from(a, origin, b)
}

/// `totalᵢ += factor · termᵢ`.
#[inline]
pub fn add_scaled(total: &mut [f64], factor: f64, term: &[f64]) {
    linalg::add_scaled(total, factor, term);
}
