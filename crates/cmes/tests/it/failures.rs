use cmes::{Cmes, Error, Kernel, Matrix, Result, WarningKind};
use evt_core::random::Stream;

use crate::{fit, level, logistic, warns};

#[test]
fn independent_variables_raise_the_warning_and_dependent_ones_do_not() -> Result<()> {
    for seed in 0..5 {
        let mut sample = logistic(2_000, seed);
        assert_eq!(
            fit(&Cmes::new(), &sample)?
                .shortfall(&[0.5], level(0.999))?
                .warnings(),
            []
        );
        Stream::new(seed, 1).shuffle(&mut sample.given);
        let risk = fit(&Cmes::new(), &sample)?.shortfall(&[0.5], level(0.999))?;
        assert!(warns(&risk, WarningKind::NoTailDependence));
    }
    Ok(())
}

#[test]
fn an_infinite_mean_or_an_empty_window_fails_at_its_own_point() -> Result<()> {
    let mut sample = logistic(6_000, 1);
    // The given variable has index 0.4, so the response has 0.2, 0.7 and 2 in the three thirds.
    let power = |x: f64| [0.5, 1.75, 5.0][(3.0 * x) as usize];
    sample.response = sample
        .given
        .iter()
        .zip(&sample.covariate)
        .map(|(y, &x)| y.powf(power(x)))
        .collect();
    let fit = fit(&Cmes::new().bandwidth(0.15).tail_size(600), &sample)?;
    let results = fit.shortfalls(
        &Matrix::from_columns(&[[0.15, 0.5, 0.85, 2.0, -0.01]])?,
        level(0.999),
    );
    assert_eq!(results[0].clone()?.warnings(), []);
    assert!(warns(&results[1].clone()?, WarningKind::InfiniteVariance));
    assert!(matches!(results[2], Err(Error::InfiniteMean { .. })));
    assert!(matches!(results[3], Err(Error::TooFew { found: 0, .. })));
    assert!(warns(&results[4].clone()?, WarningKind::OutsideRange));
    Ok(())
}

#[test]
fn clustered_extremes_and_heavy_ties_are_reported() -> Result<()> {
    let kinds = |response: &[f64], given: &[f64]| -> Result<Vec<WarningKind>> {
        let fit = Cmes::new().fit_unconditional(response, given)?;
        Ok(fit
            .warnings()
            .iter()
            .map(|warning| warning.kind())
            .collect())
    };
    let sample = logistic(2_000, 1);
    assert_eq!(kinds(&sample.response, &sample.given)?, []);
    let lingering: Vec<f64> = (0..2_000).map(|row| sample.given[row / 4]).collect();
    assert_eq!(
        kinds(&sample.response, &lingering)?,
        [WarningKind::SerialDependence]
    );
    let rounded: Vec<f64> = sample.response.iter().map(|y| y.round()).collect();
    assert_eq!(kinds(&rounded, &sample.given)?, [WarningKind::Ties]);
    Ok(())
}

#[test]
fn bad_data_are_refused_with_their_cause() -> Result<()> {
    let sample = logistic(200, 1);
    let (response, given) = (&sample.response, &sample.given);
    let error = |response: &[f64], given: &[f64]| {
        Cmes::new().fit_unconditional(response, given).unwrap_err()
    };
    let mut holed = given.clone();
    holed[7] = f64::NAN;
    assert!(matches!(
        error(response, &holed),
        Error::NotFinite { index: 7, .. }
    ));
    assert!(matches!(
        error(response, &given[1..]),
        Error::LengthMismatch { .. }
    ));
    assert!(matches!(
        error(&response[..9], &given[..9]),
        Error::TooFew { found: 9, .. }
    ));
    let gains: Vec<f64> = response.iter().map(|y| -y).collect();
    assert!(
        error(&gains, given)
            .to_string()
            .contains("negate the response")
    );

    let constant = Matrix::from_columns(&[[1.0; 200]])?.with_names(["VIX"])?;
    let message = Cmes::new()
        .fit(&constant, response, given)
        .unwrap_err()
        .to_string();
    assert!(message.starts_with("the covariate VIX is constant"));
    assert!(matches!(
        fit(&Cmes::new(), &sample)?.at(&[]),
        Err(Error::LengthMismatch { .. })
    ));
    Ok(())
}

#[test]
fn settings_out_of_range_are_refused() {
    let sample = logistic(200, 1);
    for (method, cause) in [
        (Cmes::new().tail_size(0), "k is 0"),
        (Cmes::new().tail_size(20).index_tail_size(200), "k1 is 200"),
        (Cmes::new().bandwidth(-1.0), "the bandwidth is -1"),
        (
            Cmes::new().bandwidths(&[1.0, 1.0]),
            "the list of bandwidths",
        ),
        (Cmes::new().kernel(Kernel::Gaussian), "the kernel"),
    ] {
        let message = fit(&method, &sample).unwrap_err().to_string();
        assert!(message.starts_with(cause), "{message}");
    }
}

#[test]
fn a_cancelled_fit_stops() {
    let progress = cmes::Progress::default().cancelled_by(std::sync::Arc::new(true.into()));
    let outcome = crate::fit(&Cmes::new().progress(progress), &crate::logistic(400, 1));
    assert_eq!(outcome.unwrap_err(), cmes::Error::Cancelled);
}
