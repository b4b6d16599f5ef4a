//! Each fault gets an error that names it.

use evt_core::{Error, Extrapolation, Level, Matrix, Tail, WarningKind, random::Stream};
use sim::Law;

use crate::{level, warns};

fn pareto(tail_index: f64) -> Vec<f64> {
    Law::pareto(tail_index)
        .unwrap()
        .sample(1_000, &mut Stream::new(1, 0))
}

/// The message must be the same in both modes.
#[track_caller]
fn refused(sample: &[f64], settings: impl Fn(Tail) -> Tail, words: &str) {
    for tail in [Tail::new(), Tail::paper()] {
        let message = settings(tail).fit(sample).unwrap_err().to_string();
        assert!(message.contains(words), "{message}");
    }
}

#[test]
fn faulty_samples_are_named() {
    let mut sample = pareto(0.3);
    refused(&sample[..5], |tail| tail, "too few rows: found 5");
    refused(&[3.0; 100], |tail| tail, "constant");
    refused(&sample, |tail| tail.tail_size(1_000), "from 1 to 999");
    let negative: Vec<f64> = sample.iter().map(|y| -y).collect();
    refused(
        &negative,
        |tail| tail.extrapolation(Extrapolation::Averaged),
        "is not positive",
    );
    refused(
        &sample.iter().map(|y| y.min(1.2)).collect::<Vec<_>>(),
        |tail| tail.tail_size(50),
        "all equal 1.2",
    );
    sample[700] = f64::NAN;
    refused(&sample, |tail| tail, "NaN at index 700");
}

#[test]
fn levels_outside_the_unit_interval_are_refused() {
    for probability in [0.0, 1.0, 99.5, f64::NAN] {
        assert!(matches!(
            Level::new(probability),
            Err(Error::OutOfRange { .. })
        ));
    }
}

#[test]
fn faulty_matrices_are_named() {
    let message = Matrix::from_rows(&[[1.0, 2.0], [3.0, f64::NAN]])
        .unwrap_err()
        .to_string();
    assert!(
        message.contains("column 2") && message.contains("index 1"),
        "{message}"
    );
    assert!(matches!(
        Matrix::from_rows(&[vec![1.0], vec![]]),
        Err(Error::LengthMismatch { .. })
    ));
    assert!(matches!(
        Matrix::from_column_major(&[], 0, 3),
        Err(Error::TooFew { .. })
    ));
}

#[test]
fn a_tail_without_a_mean_has_a_quantile_only() {
    for tail in [Tail::new(), Tail::paper()] {
        let fit = tail.fit(&pareto(2.0)).unwrap();
        assert!(fit.quantile(level(0.999)).is_ok());
        assert!(matches!(
            fit.expectile(level(0.999)),
            Err(Error::InfiniteMean { .. })
        ));
        assert!(matches!(
            fit.shortfall(level(0.999)),
            Err(Error::InfiniteMean { .. })
        ));
    }
}

#[test]
fn doubtful_samples_earn_a_warning() {
    let uniform: Vec<f64> = (1..1_000).map(f64::from).collect();
    let rounded: Vec<f64> = pareto(0.5).iter().map(|y| y.round()).collect();
    assert!(warns(Tail::heavy(), &uniform, WarningKind::TailNotHeavy));
    assert!(warns(Tail::new(), &rounded, WarningKind::Ties));
    assert!(Tail::new().fit(&pareto(0.5)).unwrap().warnings().is_empty());
}
