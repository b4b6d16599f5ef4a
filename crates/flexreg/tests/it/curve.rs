//! The measures of a tabulated law, against closed forms.

use evt_core::Measure;
use flexreg::{Band, RiskCurve};
use sim::Law;

use crate::level;

fn curve(law: Law) -> RiskCurve {
    let band = |quantile: f64| Band::new(quantile, 0.9 * quantile, 1.2 * quantile);
    RiskCurve::new(|at| Ok(band(law.quantile(at)))).unwrap()
}

/// Straight pieces a quarter apart in log odds are out by at most γ²/128.
#[track_caller]
fn assert_close(found: f64, exact: f64) {
    assert!((found / exact - 1.0).abs() < 0.015, "{found} for {exact}");
}

#[test]
fn measures_match_those_of_a_pareto_law_within_and_beyond_the_table() {
    let law = Law::pareto(0.6).unwrap();
    for at in [0.6, 0.995, 1.0 - 1e-11].map(level) {
        for measure in [Measure::Quantile, Measure::Expectile, Measure::Shortfall] {
            let (found, exact) = (
                curve(law).measure(measure, at).unwrap(),
                law.truth(measure, at).unwrap(),
            );
            assert_close(found.value(), exact);
            assert_close(found.upper(), 1.2 * exact);
        }
        assert_close(curve(law).exceedance(law.quantile(at)).value(), at.tail());
    }
}

#[test]
fn a_finite_layer_has_a_price_when_the_mean_is_infinite() {
    let curve = curve(Law::pareto(1.25).unwrap());
    // From 0 to 1 the survival is 1, and then it is y^(−0.8).
    assert_close(
        curve.layer(0.0, 100.0).value(),
        1.0 + 5.0 * (100.0_f64.powf(0.2) - 1.0),
    );
    assert_eq!(curve.layer(10.0, f64::INFINITY).value(), f64::INFINITY);
}

#[test]
fn nothing_lies_beyond_the_end_of_a_bounded_law() {
    let curve = RiskCurve::new(|at| Ok(Band::new(at.get(), at.get(), at.get()))).unwrap();
    assert_eq!(curve.exceedance(1.01).value(), 0.0);
    assert_close(curve.layer(0.5, f64::INFINITY).value(), 0.125);
}

#[test]
fn pooled_laws_share_their_exceedances() {
    let law = Law::pareto(0.5).unwrap();
    let curves = [curve(law), curve(law.rescaled(0.0, 3.0).unwrap())];
    // (1 + 9)/2 · y⁻² = 0.001
    assert_close(
        RiskCurve::pooled_quantile(&curves, level(0.999)).value(),
        5_000.0_f64.sqrt(),
    );
}
