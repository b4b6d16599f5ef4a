//! Totals over several periods.

use evt_core::random::Stream;
use expectile_reg::{Horizon, Level, Measure, Series, SeriesModel};

use super::{column, driven_losses, index, index_losses};
use crate::assert_relative;

fn value_at_risk(model: &SeriesModel, periods: usize) -> expectile_reg::Estimate {
    let total = Horizon::new(periods)
        .unwrap()
        .simulate(model, Level::new(0.99).unwrap());
    total.unwrap().estimate(Measure::Quantile).unwrap()
}

#[test]
fn ten_day_risk_matches_a_simulation_of_the_true_model() {
    let (mut stream, level) = (Stream::new(1, 0), Level::new(0.99).unwrap());
    let sample = index().sample(30_000, &mut stream);
    let fit = Series::new().gjr().fit(&sample.losses).unwrap();
    let total = Horizon::new(10)
        .unwrap()
        .simulate(fit.model(), level)
        .unwrap();
    for (measure, truth) in index()
        .futures(10, 200_000, &mut stream)
        .truths(sample.next_scale, level)
        .unwrap()
    {
        let estimate = total.estimate(measure).unwrap();
        // The fit and the two simulations each err by 1% or 2%.
        assert_relative(estimate.value(), truth, 0.06);
        assert!(estimate.interval().unwrap().contains(truth));
    }
}

#[test]
fn an_autoregressions_total_has_its_exact_mean_and_variance() {
    let mut stream = Stream::new(1, 0);
    let series: Vec<f64> = (0..5_000)
        .scan(0.0, |y, _| {
            *y = 1.0 + 0.6 * *y + stream.normal();
            Some(*y)
        })
        .collect();
    let fit = Series::new().arma(1, 0).fit(&series).unwrap();
    let (c, phi, first) = (
        fit.parameters().intercept,
        fit.parameters().ar[0],
        fit.forecast(),
    );
    let total = Horizon::new(2)
        .unwrap()
        .simulate(fit.model(), Level::new(0.99).unwrap())
        .unwrap();
    assert_relative(total.mean(), c + (1.0 + phi) * first.location(), 0.01);
    assert_relative(
        total.standard_deviation(),
        first.scale() * (1.0 + phi).hypot(1.0),
        0.02,
    );
}

#[test]
fn a_horizon_of_one_is_the_one_step_forecast() {
    let (losses, covariate) = driven_losses(2_000);
    let fit = Series::auto()
        .fit_with(&losses, &column(&covariate))
        .unwrap();
    let direct = fit.quantile(Level::new(0.99).unwrap()).unwrap();
    let simulated = value_at_risk(fit.model(), 1);
    assert_relative(simulated.value(), direct.value(), 0.03);
    assert_relative(
        simulated.interval().unwrap().upper(),
        direct.interval().unwrap().upper(),
        0.06,
    );
}

#[test]
fn a_covariates_effect_fades_as_the_covariate_reverts() {
    let (losses, covariate) = driven_losses(3_000);
    let model = Series::new()
        .gjr()
        .fit_with(&losses, &column(&covariate))
        .unwrap()
        .into_model();
    let ratio = |periods: usize| {
        let [high, low] = [40.0, 10.0].map(|x| {
            let mut model = model.clone();
            model.advance_with(&[0.0], &column(&[x])).unwrap();
            value_at_risk(&model, periods).value()
        });
        high / low
    };
    assert_relative(ratio(1), 4_f64.powf(0.8), 0.15);
    assert!((1.3..0.75 * ratio(1)).contains(&ratio(20)));
}

#[test]
fn the_total_scales_with_the_data_on_any_number_of_threads() {
    let losses = index_losses(1_000, 1);
    let small: Vec<f64> = losses.iter().map(|loss| loss / 100.0).collect();
    let [a, b] = [losses, small].map(|series| Series::auto().fit(&series).unwrap().into_model());
    let (risk, other) = (value_at_risk(&a, 5), value_at_risk(&b, 5));
    assert_relative(100.0 * other.value(), risk.value(), 1e-6);
    assert_relative(
        100.0 * other.interval().unwrap().upper(),
        risk.interval().unwrap().upper(),
        1e-4,
    );
    let pool = rayon::ThreadPoolBuilder::new()
        .num_threads(3)
        .build()
        .unwrap();
    assert_eq!(pool.install(|| value_at_risk(&a, 5)), risk);
}

#[test]
fn what_cannot_be_simulated_is_refused() {
    assert!(Horizon::new(0).is_err() && Horizon::new(1_001).is_err());
    let (losses, covariate) = driven_losses(500);
    let refusal = |model: &SeriesModel, level: f64| {
        Horizon::new(10)
            .unwrap()
            .simulate(model, Level::new(level).unwrap())
            .unwrap_err()
            .to_string()
    };
    assert!(refusal(Series::new().fit(&losses).unwrap().model(), 0.999_999).contains("the level"));
    let in_the_mean = Series::new()
        .arma(1, 0)
        .fit_with(&losses, &column(&covariate))
        .unwrap();
    assert!(refusal(in_the_mean.model(), 0.99).contains("unknown beyond the next period"));
}
