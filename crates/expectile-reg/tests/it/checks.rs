//! What a regression says of itself: whether it fits, and how sure its coefficients are.

use evt_core::{random::Stream, summary};
use expectile_reg::{
    Bootstrap, Level, Matrix, Measure, Model, Regression, RegressionFit, Tail, WarningKind,
};
use sim::{Law, groups::Groups};

use crate::{assert_relative, level, linear_sample, warns};

/// Three uniform covariates on [−1, 1], and a response made from them and Student noise.
fn fit(settings: &Regression, response: impl Fn(&[f64], f64) -> f64) -> RegressionFit {
    let (mut stream, noise) = (Stream::new(1, 0), Law::student(4.0).unwrap());
    let values: Vec<f64> = (0..9_000).map(|_| 2.0 * stream.uniform() - 1.0).collect();
    let x = Matrix::from_row_major(values, 3_000, 3).unwrap();
    let y: Vec<f64> = x
        .rows()
        .map(|x| response(x, noise.draw(&mut stream)))
        .collect();
    settings.fit(&x, &y).unwrap()
}

fn complaint(fit: &RegressionFit) -> &str {
    let poor = fit
        .warnings()
        .iter()
        .find(|w| w.kind() == WarningKind::PoorFit);
    poor.map_or("", |warning| warning.message())
}

#[test]
fn a_poor_fit_names_what_the_model_misses() {
    let linear = Regression::new();
    let bent = fit(&linear, |x, noise| 2.0 * x[1] * x[1] + noise);
    assert!(complaint(&bent).contains("level of the residuals still changes with x2"));
    let crossed = fit(&linear, |x, noise| (1.5 + x[0] * x[2]) * noise);
    assert!(complaint(&crossed).contains("spread of the residuals still changes with x1 and x3"));

    let index = linear.model(Model::SingleIndex);
    assert_eq!(
        complaint(&fit(&index, |x, noise| 2.0 * x[1] * x[1] + noise)),
        ""
    );
    let apart = fit(&index, |x, noise| 3.0 * x[0] + (2.0 + x[1]) * noise);
    assert!(complaint(&apart).contains("`risk`"));
}

#[test]
fn a_right_model_is_seldom_doubted_even_if_censored() {
    let doubted = |seed: &u64| {
        let (x, y) = linear_sample(1_000, *seed);
        let floor = summary::quantile(&y, 0.3 * (seed % 2) as f64);
        let y: Vec<f64> = y.iter().map(|y| y.max(floor)).collect();
        let fit = Regression::new().censored_at(floor).fit(&x, &y).unwrap();
        warns(fit.warnings(), WarningKind::PoorFit)
    };
    // At the stated 4%, more than 5 of 40 has probability 0.005.
    assert!((0..40).filter(doubted).count() <= 5);
}

#[test]
fn standard_errors_match_the_spread_over_samples() {
    for model in [Model::Linear, Model::SingleIndex] {
        let fit = |seed| {
            let (x, y) = linear_sample(1_500, seed);
            Regression::frozen().model(model).fit(&x, &y).unwrap()
        };
        let fits: Vec<RegressionFit> = (0..100).map(fit).collect();
        for j in 0..fits[0].coefficients().len() {
            let values: Vec<f64> = fits.iter().map(|fit| fit.coefficients()[j].1).collect();
            let errors: Vec<f64> = fits
                .iter()
                .map(|f| f.standard_errors().unwrap()[j])
                .collect();
            // The spread of 100 values is itself uncertain by 7%.
            assert_relative(
                summary::mean(&errors),
                summary::standard_deviation(&values),
                0.25,
            );
        }
    }
}

#[test]
fn indicators_of_rare_levels_get_wider_intervals_that_hold_the_truth() {
    let design = Groups::new(Law::student(4.0).unwrap());
    let (x, y) = design.sample(4_000, &mut Stream::new(1, 0)).unwrap();
    let fit = Regression::new().fit(&x, &y).unwrap();
    let interval = |group| {
        let point = Groups::point(0.5, group);
        let interval = fit.quantile(&point, level()).unwrap().interval().unwrap();
        let covers = interval.contains(design.quantile(&point, level()).unwrap());
        (covers, interval.upper() / interval.lower())
    };
    assert!((0..12).filter(|&group| interval(group).0).count() >= 10);
    assert!(interval(11).1 > interval(1).1);
}

#[test]
fn bounded_noise_keeps_its_bound_through_censoring_and_the_bootstrap() {
    // Y = 2x + (1 + x) U cannot exceed 2.5 at x = ½, and is nearly always seen when above 1.
    let mut stream = Stream::new(1, 0);
    let x: Vec<f64> = (0..3_000).map(|_| stream.uniform()).collect();
    let y: Vec<f64> = x
        .iter()
        .map(|x| 2.0 * x + (1.0 + x) * stream.uniform())
        .collect();
    let censored: Vec<f64> = y.iter().map(|y| y.max(1.0)).collect();
    let (x, far) = (
        Matrix::from_columns(&[x]).unwrap(),
        Level::new(0.9999).unwrap(),
    );

    for preset in [Regression::new(), Regression::paper().tail(Tail::new())] {
        let fit = preset.censored_at(1.0).fit(&x, &censored).unwrap();
        assert!(fit.tail().tail_index().value() < 0.0);
        assert_relative(fit.quantile(&[0.5], far).unwrap().value(), 2.5, 0.05);
    }
    let (point, targets) = (
        Matrix::from_rows(&[[0.5]]).unwrap(),
        [(Measure::Quantile, far)],
    );
    let bootstrap = Bootstrap::pareto_tail().samples(40);
    let estimates = bootstrap.regression(&Regression::new(), &x, &y, &point, &targets);
    assert_relative(
        estimates.unwrap()[0][0].interval().unwrap().upper(),
        2.5,
        0.08,
    );
}
