use fepls::{Error, Fepls, Result, WarningKind};

use crate::{level, mapped, noisy_sample};

#[test]
fn bad_data_are_refused_with_their_cause() -> Result<()> {
    let sample = noisy_sample(100, 1);
    let (curves, response) = (&sample.curves, &sample.response);
    let error = |curves, response: &[f64]| Fepls::new().fit(curves, response).unwrap_err();
    let mut holed = response.clone();
    holed[7] = f64::NAN;
    assert!(matches!(
        error(curves, &holed),
        Error::NotFinite { index: 7, .. }
    ));
    assert!(matches!(
        error(curves, &response[1..]),
        Error::LengthMismatch { .. }
    ));
    assert!(matches!(error(curves, &[2.0; 100]), Error::Constant { .. }));
    let (zeros, few) = (mapped(curves, |_| 0.0), curves.select(&[0, 1, 2])?);
    assert!(
        error(&zeros, response)
            .to_string()
            .contains("all the curves are the same")
    );
    assert!(matches!(
        error(&few, &response[..3]),
        Error::TooFew { found: 3, .. }
    ));

    let fit = Fepls::new().fit(curves, response)?;
    assert!(matches!(
        fit.quantile(&[1.0; 3], level(0.9)),
        Err(Error::LengthMismatch { .. })
    ));
    assert!(matches!(
        fit.score(&[f64::INFINITY; 21]),
        Err(Error::NotFinite { .. })
    ));
    Ok(())
}

#[test]
fn settings_out_of_range_are_refused() {
    let sample = noisy_sample(100, 1);
    for method in [
        Fepls::new().tail_size(0),
        Fepls::new().tail_size(101),
        Fepls::new().weight_exponent(f64::NAN),
        Fepls::new().weight_function(|_| f64::INFINITY),
        Fepls::new().smoothing(-1.0),
        Fepls::new().bandwidth(0.01),
        Fepls::paper().bandwidth(0.0),
    ] {
        let error = method.fit(&sample.curves, &sample.response).unwrap_err();
        assert!(
            matches!(error, Error::OutOfRange { .. }),
            "{method:?}: {error}"
        );
    }
}

#[test]
fn a_response_that_is_never_positive_has_no_heavy_tail_to_fit() {
    let sample = noisy_sample(100, 1);
    let gains: Vec<f64> = sample.response.iter().map(|y| -y).collect();
    for method in [Fepls::new(), Fepls::paper()] {
        let error = method.fit(&sample.curves, &gains).unwrap_err();
        assert!(
            matches!(error, Error::ThresholdNotPositive { .. }),
            "{error}"
        );
    }
}

#[test]
fn a_capped_response_is_not_extrapolated_in_silence() -> Result<()> {
    let sample = noisy_sample(300, 1);
    let capped: Vec<f64> = sample
        .response
        .iter()
        .map(|y| f64::from(*y > 0.5))
        .collect();
    let fit = Fepls::new().fit(&sample.curves, &capped)?;
    let risk = fit.quantile(sample.curves.values().row(0), level(0.9999))?;
    assert!((risk.value() - 1.0).abs() < 1e-12);
    assert_eq!(risk.warnings()[0].kind(), WarningKind::FewTailPoints);
    Ok(())
}

#[test]
fn a_cancelled_fit_stops() {
    let progress = fepls::Progress::default().cancelled_by(std::sync::Arc::new(true.into()));
    let sample = crate::noisy_sample(300, 1);
    let outcome = Fepls::new()
        .progress(progress)
        .fit(&sample.curves, &sample.response);
    assert_eq!(outcome.unwrap_err(), fepls::Error::Cancelled);
}
