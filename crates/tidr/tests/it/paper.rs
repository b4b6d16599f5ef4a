//! The published estimator and its competitors.

use evt_core::random::Stream;
use serde_json::{Value, from_value};
use sim::tidr::Design;
use tidr::{Error, Matrix, Reduction, Stop, Tidr};

use crate::{cosine, dot, level, model, sample, squared_error};

fn reference() -> (Matrix, Vec<f64>) {
    let parse = |line: &str| line.split(',').map(|cell| cell.parse().unwrap()).collect();
    let rows: Vec<Vec<f64>> = include_str!("../data/tidr.csv")
        .lines()
        .skip(1)
        .map(parse)
        .collect();
    let covariates: Vec<&[f64]> = rows.iter().map(|row| &row[1..]).collect();
    (
        Matrix::from_rows(&covariates).unwrap(),
        rows.iter().map(|row| row[0]).collect(),
    )
}

/// The responses in a window, from the largest down, straight from the definition.
fn plain_window(x: &Matrix, y: &[f64], basis: &[Vec<f64>], centre: &[f64]) -> Vec<f64> {
    let bandwidth = (y.len() as f64).powf(-0.2 / basis.len() as f64) / 2.0;
    let near = |row: &[f64]| {
        basis
            .iter()
            .all(|b| (dot(b, row) - dot(b, centre)).abs() <= bandwidth)
    };
    let mut window: Vec<f64> = x
        .rows()
        .zip(y)
        .filter(|(row, _)| near(row))
        .map(|(_, &y)| y)
        .collect();
    window.sort_by(|a, b| b.total_cmp(a));
    window
}

fn plain_hill(window: &[f64], rows: usize) -> Option<f64> {
    let size = (rows as f64).powf(-0.3) * window.len() as f64;
    let k = size as usize;
    (size > 1.0).then(|| {
        window[..k]
            .iter()
            .map(|y| (y / window[k]).ln())
            .sum::<f64>()
            / k as f64
    })
}

#[test]
fn local_hill_matches_the_reference() {
    let expected: Value = serde_json::from_str(include_str!("../data/tidr.json")).unwrap();
    let points: Vec<Vec<f64>> = from_value(expected["points"].clone()).unwrap();
    let (x, y) = reference();
    for case in expected["cases"].as_array().unwrap() {
        let basis: Vec<Vec<f64>> = from_value(case["basis_columns"].clone()).unwrap();
        let fit = Tidr::paper()
            .support(0.0, 1.0)
            .basis(&basis)
            .fit(&x, &y)
            .unwrap();
        assert!((fit.bandwidth().unwrap() / case["h"].as_f64().unwrap() - 1.0).abs() < 1e-10);
        assert_eq!(
            fit.tail_size(),
            (2_000.0 * expected["alpha"].as_f64().unwrap()) as usize
        );
        for (point, hill) in points.iter().zip(case["local_hill"].as_array().unwrap()) {
            let ours = fit.tail_index(point).unwrap().value();
            assert!((ours / hill.as_f64().unwrap() - 1.0).abs() < 1e-10);
        }
    }
}

#[test]
fn the_objective_equals_its_plain_twin() {
    // More centres than one batch, and rows that fill no whole block.
    let (x, y) = sample(&Design::published(3, 5).unwrap(), 6_003);
    let mut objective = Tidr::paper().support(0.0, 1.0).objective(&x, &y).unwrap();
    let centres = objective.centres();
    assert!((257..=300).contains(&centres.len()));
    let axes = [
        vec![0.6, 0.0, 0.8, 0.0, 0.0],
        vec![0.4, 0.5, -0.3, 0.5, -0.5],
        vec![0.0, 0.0, 0.0, 0.5f64.sqrt(), 0.5f64.sqrt()],
    ];
    for dimension in 1..=3 {
        let basis = &axes[..dimension];
        let hill = |&row: &usize| plain_hill(&plain_window(&x, &y, basis, x.row(row)), y.len());
        let hills: Vec<f64> = centres.iter().filter_map(hill).collect();
        let expected = hills.iter().sum::<f64>() / hills.len() as f64;
        assert!((objective.value(basis).unwrap() / expected - 1.0).abs() < 1e-12);
    }
}

#[test]
fn the_criterion_averages_over_the_whole_inner_box() {
    let (x, y) = sample(&model(1), 500);
    let basis = model(1).basis();
    let settings = Tidr::paper()
        .support(0.0, 1.0)
        .inner_box(0.1, 0.8)
        .basis(&basis);
    let inner = x
        .rows()
        .filter(|row| row.iter().all(|value| (0.1..=0.8).contains(value)));
    let hills: Vec<f64> = inner
        .filter_map(|row| plain_hill(&plain_window(&x, &y, &basis, row), 500))
        .collect();
    let (dimension, value) = settings.fit(&x, &y).unwrap().criterion()[0];
    assert_eq!(dimension, 1);
    assert!((value - hills.iter().sum::<f64>() / hills.len() as f64).abs() < 1e-12);
}

#[test]
fn quantiles_are_weissman_beyond_the_window_and_empirical_inside_it() {
    let (x, y) = reference();
    let (basis, point) = (model(1).basis(), [0.5; 4]);
    let fit = Tidr::paper()
        .support(0.0, 1.0)
        .basis(&basis)
        .fit(&x, &y)
        .unwrap();
    let window = plain_window(&x, &y, &basis, &point);
    let k = (2_000f64.powf(-0.3) * window.len() as f64) as usize;
    let factor = k as f64 / (0.001 * window.len() as f64);
    let expected = window[k] * factor.powf(plain_hill(&window, 2_000).unwrap());
    assert!((fit.quantile(&point, level(0.999)).unwrap().value() / expected - 1.0).abs() < 1e-10);
    assert_eq!(
        fit.quantile(&point, level(0.5)).unwrap().value(),
        window[window.len() / 2]
    );
}

#[test]
fn the_search_finds_the_dimension_and_the_subspace() {
    for number in [1, 4] {
        let (design, (x, y)) = (model(number), sample(&model(number), 6_000));
        let fit = Tidr::paper().fit(&x, &y).unwrap();
        assert_eq!(
            (fit.dimension(), fit.stop()),
            (design.basis().len(), Stop::Converged)
        );
        assert_eq!(fit.criterion().len(), fit.dimension() + 1);
        assert!(
            design
                .basis()
                .iter()
                .all(|truth| cosine(truth, &fit.loadings()) > 0.95)
        );
        assert!(squared_error(&design, &fit) < 0.05);
    }
}

#[test]
fn more_starts_never_do_worse_and_sometimes_better() {
    let (x, y) = sample(&Design::published(3, 6).unwrap(), 1_000);
    let value = |seed, starts| {
        let settings = Tidr::paper().seed(seed).dimension(1).starts(starts);
        let loadings = settings.fit(&x, &y).unwrap().loadings();
        settings
            .objective(&x, &y)
            .unwrap()
            .value(&loadings)
            .unwrap()
    };
    let gains: Vec<f64> = (0..4).map(|seed| value(seed, 1) - value(seed, 4)).collect();
    assert!(gains.iter().all(|&gain| gain >= 0.0) && gains.iter().any(|&gain| gain > 0.0));
}

#[test]
fn first_moments_and_tdr_find_a_monotone_direction() {
    let (x, y) = sample(&model(1), 6_000);
    for reduction in [Reduction::Tirex1, Reduction::Tdr] {
        let fit = Tidr::paper()
            .dimension(1)
            .reduction(reduction)
            .fit(&x, &y)
            .unwrap();
        assert!(
            cosine(&model(1).basis()[0], &fit.basis()) > 0.95,
            "{reduction:?}"
        );
    }
}

#[test]
fn only_second_moments_see_a_symmetric_effect() {
    let mut stream = Stream::new(1, 0);
    let rows: Vec<[f64; 12]> = (0..4_000)
        .map(|_| std::array::from_fn(|_| stream.normal()))
        .collect();
    let y: Vec<f64> = rows
        .iter()
        .map(|row| (row[3] * row[3] + 0.1 * stream.normal()).exp())
        .collect();
    let x = Matrix::from_rows(&rows).unwrap();
    let loading = |reduction| {
        let fit = Tidr::paper()
            .dimension(1)
            .reduction(reduction)
            .fit(&x, &y)
            .unwrap();
        fit.basis()[0][3].abs()
    };
    assert!(loading(Reduction::Tirex2) > 0.99 && loading(Reduction::Tirex1) < 0.95);
}

#[test]
fn an_empty_window_fails_alone() {
    let (x, y) = reference();
    let fit = Tidr::paper().basis(&model(1).basis()).fit(&x, &y).unwrap();
    let points = Matrix::from_rows(&[[0.5; 4], [9.0; 4], [f64::MAX; 4], [0.4; 4]]).unwrap();
    let indices = fit.model().tail_indices(&points).unwrap();
    for (point, index) in points.rows().zip(indices) {
        assert_eq!(
            index,
            fit.tail_index(point).ok().map(|estimate| estimate.value())
        );
        assert_eq!(index.is_some(), point[0] < 1.0);
    }
    assert!(matches!(
        fit.tail_index(&[9.0; 4]),
        Err(Error::TooFew { found: 0, .. })
    ));
}

/// The preset must never change. The tests above say that these numbers are right.
#[test]
fn the_preset_does_not_drift() {
    let (x, y) = reference();
    let fit = Tidr::paper().fit(&x, &y).unwrap();
    insta::assert_snapshot!(format!("{:.4?} {:.4?}", fit.loadings(), fit.criterion()), @"[[0.8844, 0.4415, -0.0683, 0.1350]] [(1, 0.2639), (2, 0.3005)]");
}
