use cmes::{Cmes, Matrix, Result, WarningKind};
use evt_core::{random::Stream, summary};
use sim::cmes::Design;

use crate::{fit, level, logistic, warns};

#[test]
fn automatic_tuning_is_accurate_and_its_interval_covers() -> Result<()> {
    let (level, mut errors, mut covered) = (level(0.999), Vec::new(), 0);
    for seed in 0..100 {
        let fit = fit(&Cmes::new(), &logistic(1_000, seed))?;
        for x in [0.25, 0.75] {
            let (risk, truth) = (
                fit.shortfall(&[x], level)?,
                Design::Logistic.shortfall(x, level)?,
            );
            errors.push((risk.value() / truth - 1.0).abs());
            covered += i32::from(risk.interval().unwrap().contains(truth));
        }
    }
    assert!(summary::median(&errors) < 0.3);
    assert!(covered >= 180, "{covered} of 200");
    Ok(())
}

#[test]
fn the_bandwidth_is_wider_when_the_covariate_does_not_matter() -> Result<()> {
    let mut ratios = Vec::new();
    for seed in 0..10 {
        let mut sample = logistic(2_000, seed);
        let informative = fit(&Cmes::new(), &sample)?.bandwidths()[0];
        Stream::new(seed, 1).shuffle(&mut sample.covariate);
        ratios.push(fit(&Cmes::new(), &sample)?.bandwidths()[0] / informative);
    }
    assert!(summary::median(&ratios) > 1.5, "{ratios:?}");
    Ok(())
}

#[test]
fn a_drifting_hill_index_gets_a_smaller_tail() -> Result<()> {
    let mut stream = Stream::new(1, 0);
    let pareto: Vec<f64> = (0..20_000).map(|_| stream.uniform().powf(-0.25)).collect();
    let shifted: Vec<f64> = pareto.iter().map(|y| y - 1.0).collect();
    let tail_size = |y: &[f64]| {
        Cmes::new()
            .fit_unconditional(y, y)
            .map(|fit| fit.tail_size())
    };
    assert!(2 * tail_size(&shifted)? < tail_size(&pareto)?);
    Ok(())
}

#[test]
fn a_sparse_window_widens_unless_the_bandwidth_is_set() -> Result<()> {
    let (sample, method) = (
        logistic(2_000, 1),
        Cmes::new().bandwidth(0.04).tail_size(200),
    );
    assert!(fit(&method, &sample)?.at(&[0.5])?.effective_tail_size() < 15.0);
    let widening = fit(&method.widening(true), &sample)?;
    assert!((20.0..23.0).contains(&widening.at(&[0.5])?.effective_tail_size()));
    assert!(warns(
        &widening.shortfall(&[0.5], level(0.999))?,
        WarningKind::FewTailPoints
    ));
    Ok(())
}

#[test]
fn a_fit_rebuilt_from_its_getters_gives_the_same_bits() -> Result<()> {
    let sample = logistic(1_500, 1);
    let covariates = Matrix::from_columns(&[sample.covariate, logistic(1_500, 2).given])?;
    for method in [Cmes::new(), Cmes::paper()] {
        let first = method.fit(&covariates, &sample.response, &sample.given)?;
        let method = method
            .bandwidths(first.bandwidths())
            .widening(first.widens())
            .tail_size(first.tail_size())
            .index_tail_size(first.index_tail_size());
        let second = method.fit(&covariates, &sample.response, &sample.given)?;
        let estimates = first.shortfalls(&covariates, level(0.999));
        assert!(estimates.iter().filter(|estimate| estimate.is_ok()).count() > 1_000);
        assert_eq!(second.shortfalls(&covariates, level(0.999)), estimates);
    }
    Ok(())
}
