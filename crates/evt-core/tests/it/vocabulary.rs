use evt_core::{Estimate, Matrix, Progress, WarningKind, random, summary};

use crate::{assert_close, level};

#[test]
fn every_layout_gives_the_same_matrix() {
    let rows: Vec<[f64; 2]> = (0..70).map(|i| [f64::from(i), f64::from(-i)]).collect();
    let matrix = Matrix::from_rows(&rows).unwrap();
    let columns = [matrix.column(0), matrix.column(1)];
    assert_eq!(matrix.row(69), [69.0, -69.0]);
    assert_eq!(Matrix::from_columns(&columns).unwrap(), matrix);
    assert_eq!(
        Matrix::from_column_major(&columns.concat(), 70, 2).unwrap(),
        matrix
    );
    assert_eq!(
        Matrix::from_row_major(rows.concat(), 70, 2).unwrap(),
        matrix
    );
}

#[test]
fn an_unbounded_interval_keeps_the_estimate_and_warns() {
    let estimate = Estimate::new(2.0)
        .unwrap()
        .with_interval(1.0, f64::INFINITY, level(0.95));
    assert_eq!((estimate.value(), estimate.interval()), (2.0, None));
    assert_eq!(estimate.warnings()[0].kind(), WarningKind::NoInterval);
}

#[test]
fn replications_do_not_depend_on_the_number_of_threads() {
    let run = |threads: usize| {
        let pool = rayon::ThreadPoolBuilder::new()
            .num_threads(threads)
            .build()
            .unwrap();
        pool.install(|| random::replicate(100, 7, &Progress::default(), random::Stream::normal))
    };
    assert_eq!(run(1), run(3));
    assert_eq!(run(1)[42], random::Stream::new(7, 42).normal());
}

#[test]
fn summaries_match_their_definitions() {
    assert_eq!(summary::quantile(&[4.0, 1.0, 3.0, 2.0], 0.25), 1.75);
    assert_eq!(
        summary::decreasing_order(&[1.0, 3.0, 1.0, 2.0]),
        [1, 3, 0, 2]
    );
    assert_close(level(0.95).critical_value(), 1.959_963_984_540_054, 1e-12);
}

#[test]
fn halton_points_mirror_the_digits_of_their_index() {
    assert_eq!(
        random::halton(2, 3),
        [0.5, 1.0 / 3.0, 0.2, 0.25, 2.0 / 3.0, 0.4]
    );
}
