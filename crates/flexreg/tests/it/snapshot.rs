//! The default fit does not drift. Other tests show that it is right.

use evt_core::{Level, Measure, Result, random::Stream};
use flexreg::{Covariate, Flexible};

#[test]
fn the_default_fit_does_not_drift() -> Result<()> {
    let mut stream = Stream::new(1, 0);
    let age: Vec<f64> = (0..2_000).map(|_| 20.0 + 60.0 * stream.uniform()).collect();
    let kind: Vec<f64> = (0..2_000).map(|_| stream.index(4) as f64).collect();
    let claim = |(age, kind): (&f64, &f64)| {
        (2.0 + (age / 10.0).sin() + f64::from(*kind == 2.0)) * stream.uniform().powf(-0.25)
    };
    let claims: Vec<f64> = age.iter().zip(&kind).map(claim).collect();
    let covariates = [
        Covariate::number("age", &age),
        Covariate::category("kind", &kind, 4),
    ];
    let fit = Flexible::new().fit(&covariates, &claims)?;

    let effects = fit.effects().into_iter();
    let mut lines: Vec<_> = effects.map(|e| format!("{}: {}", e.part, e.term)).collect();
    for point in [[30.0, 0.0], [70.0, 2.0]] {
        let (curve, level) = (fit.curve(&point)?, Level::new(0.999)?);
        for band in [
            curve.quantile(level),
            curve.measure(Measure::Expectile, level)?,
            curve.measure(Measure::Shortfall, level)?,
            curve.exceedance(15.0),
            curve.layer(5.0, 20.0),
        ] {
            let [value, lower, upper] = [band.value(), band.lower(), band.upper()];
            lines.push(format!("{value:.4e} ({lower:.4e} to {upper:.4e})"));
        }
    }
    insta::assert_snapshot!(lines.join("\n"));
    Ok(())
}
