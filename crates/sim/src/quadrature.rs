//! Integrals whose integrand may be infinite at an end.

use std::f64::consts::PI;

/// `∫₀¹ f` by the tanh-sinh rule, to about twelve digits for a smooth `f` with integrable
/// singularities at the ends. `f` receives `u` and `1 − u`, each to full precision.
pub(crate) fn unit_integral(f: impl Fn(f64, f64) -> f64) -> f64 {
    const STEP: f64 = 1.0 / 32.0;
    // The outermost nodes are about 10⁻²⁷⁵ from the ends.
    const HALF_COUNT: i32 = 192;
    let term = |index: i32| {
        let t = f64::from(index) * STEP;
        let odds = (PI * t.sinh()).exp();
        let (u, complement) = (odds / (1.0 + odds), 1.0 / (1.0 + odds));
        f(u, complement) * u * complement * PI * t.cosh()
    };
    STEP * (-HALF_COUNT..=HALF_COUNT).map(term).sum::<f64>()
}
