use evt_core::{Error, Kernel, SortedSample, WeightedTail, random::Stream};
use sim::Law;

use crate::assert_close;

#[test]
fn equal_weights_give_the_ordinary_tail() {
    let sample = Law::pareto(0.3)
        .unwrap()
        .sample(300, &mut Stream::new(1, 0));
    let sorted = SortedSample::new(&sample).unwrap();
    for k in 1..100 {
        let tail = WeightedTail::new(&sample, &[0.1; 300], k as f64 / 300.0).unwrap();
        assert_eq!(tail.threshold(), sorted.threshold(k).unwrap());
        assert_close(tail.hill().unwrap(), sorted.hill(k).unwrap(), 1e-10);
        assert_close(tail.effective_size(), k as f64, 1e-10);
    }
}

#[test]
fn ties_at_the_threshold_share_the_remaining_mass() {
    let (values, weights) = ([2.0, 8.0, 4.0, 4.0, 9.0], [0.5, 0.1, 0.3, 0.1, 0.0]);
    let tail = WeightedTail::new(&values, &weights, 0.2).unwrap();
    assert_eq!((tail.threshold(), tail.count_above()), (4.0, 1));
    assert_close(tail.share(4.0), 0.25, 1e-12);
    assert_close(tail.hill().unwrap(), 0.1 * 2.0_f64.ln() / 0.2, 1e-12);
}

#[test]
fn an_empty_window_or_tail_is_an_error() {
    assert!(matches!(
        WeightedTail::new(&[1.0, 2.0], &[0.0, 0.0], 0.1),
        Err(Error::TooFew { .. })
    ));
    let nothing_above = WeightedTail::new(&[1.0, 2.0], &[1.0, 1.0], 0.1).unwrap();
    assert!(matches!(nothing_above.hill(), Err(Error::TooFew { .. })));
}

#[test]
fn compact_kernels_vanish_outside_the_unit_ball() {
    let kernels = [
        Kernel::Uniform,
        Kernel::Epanechnikov,
        Kernel::Biweight,
        Kernel::Triweight,
    ];
    assert_eq!(
        kernels.map(|kernel| kernel.weight(0.5)),
        [1.0, 0.5, 0.25, 0.125]
    );
    assert_eq!(kernels.map(|kernel| kernel.weight(1.01)), [0.0; 4]);
    assert_close(Kernel::Gaussian.weight(4.0), (-2.0_f64).exp(), 1e-15);
}
