//! The default estimator.

use evt_core::{random::Stream, summary};
use sim::tidr::Design;
use tidr::{Matrix, Stop, Tidr, TidrFit, WarningKind};

use crate::{cosine, dot, level, map_covariates, model, sample, squared_error};

fn warns(fit: &TidrFit, kind: WarningKind) -> bool {
    fit.warnings().iter().any(|warning| warning.kind() == kind)
}

#[test]
fn it_beats_the_published_errors_and_finds_the_dimension() {
    for (number, published) in (1..).zip([0.00675, 0.0112, 0.038, 0.0441]) {
        let design = model(number);
        let fit = |index| {
            let (x, y) = design.sample(2_000, &mut Stream::new(1, index)).unwrap();
            Tidr::new().fit(&x, &y).unwrap()
        };
        let fits: Vec<TidrFit> = (0..5).map(fit).collect();
        let errors: Vec<f64> = fits.iter().map(|fit| squared_error(&design, fit)).collect();
        assert!(
            summary::mean(&errors) < published,
            "model {number}: {errors:?}"
        );
        assert!(
            fits.iter()
                .filter(|fit| fit.dimension() == design.basis().len())
                .count()
                >= 4
        );
        assert!(
            fits.iter()
                .all(|fit| !warns(fit, WarningKind::NoCovariateEffect))
        );
    }
}

#[test]
fn it_finds_a_dense_direction_among_skewed_and_discrete_covariates() {
    let design = Design::valley();
    let (x, y) = sample(&design, 4_000);
    let fit = Tidr::new().fit(&x, &y).unwrap();
    assert_eq!((fit.dimension(), fit.stop()), (1, Stop::Converged));
    assert!(cosine(&design.basis()[0], &fit.basis()) > 0.95);
    // A constant would have an error of 0.04.
    assert!(squared_error(&design, &fit) < 0.015);
}

#[test]
fn a_varying_scale_is_not_taken_for_a_varying_tail_index() {
    let design = Design::flat();
    let (x, y) = sample(&design, 4_000);
    let fit = Tidr::new().fit(&x, &y).unwrap();
    assert!(warns(&fit, WarningKind::NoCovariateEffect));
    // The quantiles still follow the scale, whose logarithm has a spread of about 0.4.
    let error = |point| {
        let truth = design.quantile(point, level(0.99)).unwrap();
        (fit.quantile(point, level(0.99)).unwrap().value() / truth)
            .ln()
            .abs()
    };
    assert!(summary::mean(&x.rows().take(100).map(error).collect::<Vec<_>>()) < 0.15);
}

#[test]
fn intervals_hold_the_truth_and_narrow_with_the_confidence() {
    let design = model(1);
    let (x, y) = sample(&design, 4_000);
    let fit = |confidence| {
        Tidr::new()
            .confidence(level(confidence))
            .fit(&x, &y)
            .unwrap()
    };
    let (wide, narrow) = (fit(0.95), fit(0.5));
    assert_eq!(&wide.model().clone().confidence(level(0.5)), narrow.model());
    let mut covered = 0;
    for point in x.rows().take(50) {
        let index = |fit: &TidrFit| fit.tail_index(point).unwrap().interval().unwrap();
        let (outer, inner) = (index(&wide), index(&narrow));
        assert!(outer.lower() < inner.lower() && inner.upper() < outer.upper());
        assert!(outer.upper() < 4.0 * outer.lower());
        let quantile = wide
            .quantile(point, level(0.999))
            .unwrap()
            .interval()
            .unwrap();
        covered += usize::from(outer.contains(design.tail_index(point).unwrap()));
        covered += usize::from(quantile.contains(design.quantile(point, level(0.999)).unwrap()));
    }
    assert!(covered >= 80);
}

#[test]
fn given_settings_are_kept() {
    let (x, y) = sample(&model(1), 2_000);
    let fit = Tidr::new()
        .basis(&[[4.0, 2.0, 0.0, 0.0]])
        .tail_size(123)
        .fit(&x, &y)
        .unwrap();
    assert_eq!((fit.tail_size(), fit.stop()), (123, Stop::NoSearch));
    assert!((dot(&fit.basis()[0], &model(1).basis()[0]) - 1.0).abs() < 1e-12);
    for dimension in 1..=4 {
        let basis = Tidr::new()
            .dimension(dimension)
            .fit(&x, &y)
            .unwrap()
            .basis();
        assert_eq!(basis.len(), dimension);
        assert!(
            basis
                .iter()
                .all(|axis| (cosine(axis, &basis) - 1.0).abs() < 1e-9)
        );
    }
}

#[test]
fn one_covariate_is_enough_even_if_it_is_binary() {
    let mut stream = Stream::new(1, 0);
    let group: Vec<f64> = (0..4_000).map(|row| f64::from(row % 2)).collect();
    let y: Vec<f64> = group
        .iter()
        .map(|g| stream.uniform().powf(-0.2 - 0.4 * g))
        .collect();
    let fit = Tidr::new()
        .fit(&Matrix::from_columns(&[group]).unwrap(), &y)
        .unwrap();
    for (point, truth) in [(0.0, 0.2), (1.0, 0.6)] {
        assert!((fit.tail_index(&[point]).unwrap().value() / truth - 1.0).abs() < 0.2);
    }
}

#[test]
fn zeros_and_gains_count_towards_the_level_but_not_the_tail() {
    let design = model(1);
    let (x, mut y) = sample(&design, 12_000);
    // Keeping one response in four makes every loss four times rarer.
    for (row, value) in y.iter_mut().enumerate() {
        *value *= [1.0, 0.0, 0.0, -1.0][row % 4];
    }
    let fit = Tidr::new().fit(&x, &y).unwrap();
    assert!(fit.tail_rows().iter().all(|&row| y[row] > 0.0));
    assert!(!warns(&fit, WarningKind::ModelCheck));
    let ours = fit.quantile(&[0.5; 4], level(0.999)).unwrap().value();
    assert!((ours / design.quantile(&[0.5; 4], level(0.996)).unwrap() - 1.0).abs() < 0.15);
}

#[test]
fn a_wild_covariate_value_does_not_spoil_the_fit() {
    let (x, y) = sample(&model(1), 2_000);
    let spoil = |row: &[f64]| {
        if row == x.row(7) {
            vec![1e9, 0.5, -1e9, 0.5]
        } else {
            row.to_vec()
        }
    };
    let fit = Tidr::new().fit(&map_covariates(&x, spoil), &y).unwrap();
    assert!(squared_error(&model(1), &fit) < 0.01);
}

#[test]
fn a_large_sample_is_fitted_through_a_subsample() {
    let (x, y) = sample(&model(1), 60_000);
    let fit = Tidr::new().dimension(1).fit(&x, &y).unwrap();
    assert!(squared_error(&model(1), &fit) < 0.001);
}

#[test]
fn the_plots_describe_the_fit() {
    let (x, y) = sample(&model(4), 4_000);
    for settings in [Tidr::new(), Tidr::paper()] {
        let fit = settings.dimension(2).fit(&x, &y).unwrap();
        let model = fit.model();
        let projection = model.projection(x.row(0)).unwrap();
        assert!((projection[1] - dot(&fit.basis()[1], x.row(0))).abs() < 1e-12);
        let twin = model.point_at(&projection).unwrap();
        let index = |point| fit.tail_index(point).unwrap().value();
        assert!((index(&twin) / index(x.row(0)) - 1.0).abs() < 1e-9);
        assert_eq!(fit.pareto_plot().len(), fit.tail_size());
    }
    let fit = Tidr::new().fit(&x, &y).unwrap();
    let body = &fit.residual_plot()[fit.tail_size() / 10..];
    assert!(
        body.iter()
            .all(|(expected, found)| (expected - found).abs() < 0.3)
    );
}

#[test]
fn doubtful_queries_and_tails_are_flagged() {
    let (x, y) = sample(&model(1), 1_000);
    let fit = Tidr::new().fit(&x, &y).unwrap();
    let far = fit
        .quantile(&[0.5, 2.0, 0.5, 0.5], level(1.0 - 1e-7))
        .unwrap();
    let kinds: Vec<WarningKind> = far
        .warnings()
        .iter()
        .map(|warning| warning.kind())
        .collect();
    assert_eq!(
        kinds,
        [WarningKind::OutsideRange, WarningKind::FarExtrapolation]
    );
    assert!(
        fit.quantile(&[0.5; 4], level(0.99))
            .unwrap()
            .warnings()
            .is_empty()
    );

    let rounded: Vec<f64> = y.iter().map(|y| y.round()).collect();
    assert!(warns(
        &Tidr::new().fit(&x, &rounded).unwrap(),
        WarningKind::Ties
    ));
    let bounded: Vec<f64> = (0..1_000).map(f64::from).collect();
    assert!(warns(
        &Tidr::new().fit(&x, &bounded).unwrap(),
        WarningKind::TailNotHeavy
    ));
}

#[test]
fn a_centred_response_whose_tail_reaches_zero_is_flagged() {
    // Where the tail index is near 0.1, few responses exceed 1.4.
    let (x, y) = sample(&model(1), 4_000);
    let centred: Vec<f64> = y.iter().map(|y| y - 1.4).collect();
    assert!(warns(
        &Tidr::new().fit(&x, &centred).unwrap(),
        WarningKind::ModelCheck
    ));
}

#[test]
fn a_shift_in_location_is_not_passed_off_as_a_heavier_tail() {
    let doubted = |response: fn(f64, f64) -> f64| {
        let mut stream = evt_core::random::Stream::new(1, 0);
        let x: Vec<f64> = (0..5_000).map(|_| stream.uniform()).collect();
        let y: Vec<f64> = x.iter().map(|&x| response(x, stream.uniform())).collect();
        let fit = Tidr::new()
            .fit(&tidr::Matrix::from_columns(&[x]).unwrap(), &y)
            .unwrap();
        let mut warnings = fit.warnings().iter();
        warnings.any(|warning| warning.kind() == WarningKind::ModelCheck)
    };
    assert!(doubted(|x, u| 5.0 * x + u.powf(-1.0 / 3.0) - 1.0));
    assert!(!doubted(|x, u| u.powf(-0.15 - 0.4 * x)));
}
