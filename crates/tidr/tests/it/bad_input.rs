//! Each fault is named, and nothing panics.

use evt_core::random::Stream;
use sim::tidr::Design;
use tidr::{Matrix, Reduction, Tidr};

use crate::{level, map_covariates, model, sample};

#[track_caller]
fn refuses(settings: &Tidr, x: &Matrix, y: &[f64], words: &str) {
    let message = settings
        .fit(x, y)
        .map(|fit| fit.basis())
        .unwrap_err()
        .to_string();
    assert!(message.contains(words), "{message}");
}

#[test]
fn both_estimators_refuse_bad_data() {
    let (x, y) = sample(&model(1), 400);
    let constant = map_covariates(&x, |row| vec![row[0], 7.0])
        .with_names(["age", "year"])
        .unwrap();
    let (few_x, few_y) = sample(&model(1), 60);
    let mut with_nan = y.clone();
    with_nan[5] = f64::NAN;
    let negative: Vec<f64> = y.iter().map(|y| -y).collect();
    let capped: Vec<f64> = y.iter().map(|y| y.min(0.2)).collect();
    for settings in [Tidr::new(), Tidr::paper()] {
        refuses(&settings, &constant, &y, "covariate year is constant");
        refuses(&settings, &few_x, &few_y, "too few rows: found 60");
        refuses(&settings, &x, &y[1..], "length 399");
        refuses(&settings, &x, &with_nan, "NaN at index 5");
        refuses(&settings, &x, &[1.0; 400], "the response is constant");
        refuses(&settings, &x, &negative, "negate");
        refuses(&settings, &x, &capped, "equal");
    }
}

#[test]
fn both_estimators_refuse_bad_settings() {
    let (x, y) = sample(&model(1), 400);
    for preset in [Tidr::new, Tidr::paper] {
        refuses(
            &preset().dimension(5),
            &x,
            &y,
            "the number of covariates, 4",
        );
        refuses(&preset().dimension(0), &x, &y, "the dimension is 0");
        refuses(&preset().tail_size(300), &x, &y, "the tail size is 300");
        refuses(&preset().basis(&[[1.0, 0.0]]), &x, &y, "length 2");
        refuses(
            &preset().basis(&[[1.0; 4], [2.0; 4]]),
            &x,
            &y,
            "linearly dependent",
        );
        refuses(
            &preset().basis(&[[1.0; 4]]).dimension(2),
            &x,
            &y,
            "length 1",
        );
    }
}

#[test]
fn the_paper_settings_are_checked_and_belong_to_the_preset() {
    let (x, y) = sample(&model(1), 400);
    refuses(
        &Tidr::new().inner_box(0.1, 0.9),
        &x,
        &y,
        "use the paper preset",
    );
    refuses(
        &Tidr::paper().inner_box(0.9, 0.1),
        &x,
        &y,
        "width of the inner box",
    );
    refuses(&Tidr::paper().inner_box(0.0, 0.01), &x, &y, "widen the box");
    refuses(
        &Tidr::paper().support(0.0, 0.5),
        &x,
        &y,
        "beyond the support",
    );
    refuses(
        &Tidr::paper().exponents(f64::NAN, 0.2),
        &x,
        &y,
        "the exponent a",
    );
    refuses(&Tidr::paper().bandwidth(1e-4), &x, &y, "too few windows");
    refuses(&Tidr::paper().starts(0), &x, &y, "the number of starts");
    let (x, y) = sample(&Design::published(1, 30).unwrap(), 400);
    refuses(
        &Tidr::paper().reduction(Reduction::Tdr),
        &x,
        &y,
        "2^29 cells",
    );
}

#[test]
fn a_collinear_covariate_is_named() {
    let (x, y) = sample(&model(1), 400);
    let x = map_covariates(&x, |row| {
        vec![row[0], row[1], row[0] - 2.0 * row[1] + 1.0, row[3]]
    });
    for settings in [Tidr::new(), Tidr::paper()] {
        refuses(&settings, &x, &y, "covariate x3 is a linear combination");
    }
}

#[test]
fn bad_queries_are_refused() {
    let (x, y) = sample(&model(1), 400);
    let fit = Tidr::new().fit(&x, &y).unwrap();
    assert!(fit.tail_index(&[0.5; 3]).is_err());
    assert!(fit.tail_index(&[0.5, f64::NAN, 0.5, 0.5]).is_err());
    assert!(fit.model().point_at(&[]).is_err());
    let inside = fit.quantile(&[0.5; 4], level(0.5)).unwrap_err();
    assert!(inside.to_string().contains("where the fitted tail begins"));
}

#[test]
fn awkward_tables_give_an_error_or_a_positive_tail_index() {
    let kinds: [fn(&mut Stream) -> f64; 6] = [
        |stream| stream.normal(),
        |stream| f64::from(stream.uniform() < 0.03),
        |stream| (3.0 * stream.uniform()).floor(),
        |stream| stream.uniform().powi(-8),
        |stream| 1e300 * stream.uniform(),
        |stream| (1.0 / stream.uniform()).round().min(10.0),
    ];
    let mut fitted = 0;
    for case in 0..150 {
        let mut stream = Stream::new(1, case);
        let rows = 100 + stream.index(300);
        let column = |stream: &mut Stream| {
            let kind = kinds[stream.index(kinds.len())];
            (0..rows).map(|_| kind(stream)).collect::<Vec<f64>>()
        };
        let columns: Vec<_> = (0..=stream.index(3)).map(|_| column(&mut stream)).collect();
        let x = Matrix::from_columns(&columns).unwrap();
        let y = if case % 7 == 0 {
            columns[0].clone()
        } else {
            column(&mut stream)
        };
        for fit in [Tidr::new(), Tidr::paper()]
            .iter()
            .flat_map(|settings| settings.fit(&x, &y))
        {
            fitted += 1;
            assert!(
                fit.basis().concat().iter().all(|entry| entry.is_finite()),
                "case {case}"
            );
            let indices = fit.model().tail_indices(&x).unwrap();
            assert!(
                indices.iter().flatten().all(|&index| index > 0.0),
                "case {case}"
            );
        }
    }
    assert!(fitted > 150);
}

#[test]
fn a_cancelled_fit_stops() {
    let progress = tidr::Progress::default().cancelled_by(std::sync::Arc::new(true.into()));
    let (x, y) = crate::sample(&crate::model(1), 500);
    for preset in [Tidr::new(), Tidr::paper()] {
        let outcome = preset.progress(progress.clone()).fit(&x, &y);
        assert_eq!(outcome.unwrap_err(), tidr::Error::Cancelled);
    }
}
