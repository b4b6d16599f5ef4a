//! What must not change the answer.

use evt_core::random::Stream;
use proptest::{prelude::*, test_runner::RngSeed};
use tidr::{Matrix, Tidr, TidrFit};

use crate::{level, map_covariates, model, sample};

const POINT: [f64; 4] = [0.6, 0.5, 0.4, 0.5];

fn presets() -> [Tidr; 2] {
    [Tidr::new(), Tidr::paper().starts(3)]
}

fn risk(fit: &TidrFit, point: &[f64], probability: f64) -> f64 {
    fit.quantile(point, level(probability)).unwrap().value()
}

#[test]
fn the_number_of_threads_changes_nothing() {
    let (x, y) = sample(&model(4), 1_500);
    for settings in presets() {
        let on = |threads| {
            let pool = rayon::ThreadPoolBuilder::new()
                .num_threads(threads)
                .build()
                .unwrap();
            pool.install(|| settings.fit(&x, &y).unwrap())
        };
        assert_eq!(on(1), on(3));
    }
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 6,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn units_change_only_the_units(seed: u64, powers in [-6..=6, -6..=6, -6..=6, -6..=6, -6..=6]) {
        let (x, y) = model(1).sample(800, &mut Stream::new(seed, 0)).unwrap();
        let [response_unit, units @ ..] = powers.map(|power| 10f64.powi(power));
        let convert = |row: &[f64]| row.iter().zip(units).map(|(x, unit)| (x - 3.0) * unit).collect::<Vec<_>>();
        let scaled_y: Vec<f64> = y.iter().map(|y| y * response_unit).collect();
        for settings in presets() {
            let settings = settings.dimension(1);
            let plain = settings.fit(&x, &y).unwrap();
            let scaled = settings.fit(&map_covariates(&x, convert), &scaled_y).unwrap();
            let ratio = risk(&scaled, &convert(&POINT), 0.999) / risk(&plain, &POINT, 0.999);
            prop_assert!((ratio / response_unit - 1.0).abs() < 1e-6);
            let (before, after) = (&plain.basis()[0], &scaled.basis()[0]);
            let slope = after[1] * units[1] / (after[0] * units[0]);
            prop_assert!((slope - before[1] / before[0]).abs() < 1e-6);
        }
    }

    #[test]
    fn the_order_of_the_rows_changes_nothing(seed: u64) {
        let mut stream = Stream::new(seed, 0);
        let (x, y) = model(3).sample(800, &mut stream).unwrap();
        let mut rows: Vec<(&[f64], f64)> = x.rows().zip(y.iter().copied()).collect();
        stream.shuffle(&mut rows);
        let (shuffled_x, shuffled_y): (Vec<&[f64]>, Vec<f64>) = rows.into_iter().unzip();
        let shuffled_x = Matrix::from_rows(&shuffled_x).unwrap();
        for settings in presets() {
            let at = |x, y| risk(&settings.fit(x, y).unwrap(), &POINT, 0.999);
            prop_assert!((at(&x, &y) / at(&shuffled_x, &shuffled_y) - 1.0).abs() < 1e-6);
        }
    }

    #[test]
    fn quantiles_rise_with_the_level(seed: u64) {
        let (x, y) = model(2).sample(800, &mut Stream::new(seed, 0)).unwrap();
        for settings in presets() {
            let fit = settings.fit(&x, &y).unwrap();
            let risks = [0.91, 0.95, 0.99, 0.999, 0.9999].map(|level| risk(&fit, &POINT, level));
            prop_assert!(risks.is_sorted_by(|a, b| a < b));
        }
    }
}
