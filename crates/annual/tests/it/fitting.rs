//! From a listing to a year.

use annual::{
    Annual, AnnualModel, Exposure, Inflation, Law, Measure, Part, Programme, WarningKind,
};

use super::*;

fn capital(model: &AnnualModel) -> annual::Estimate {
    let total = model.total(Part::Gross).unwrap();
    total.estimate(Measure::Quantile, level(0.995)).unwrap()
}

fn fitted(counts: &[usize]) -> AnnualModel {
    let (claims, times) = listing(counts, &Lognormal);
    Annual::new().fit(&claims, &times).unwrap()
}

fn warns(model: &AnnualModel, kind: WarningKind) -> bool {
    model
        .warnings()
        .iter()
        .any(|warning| warning.kind() == kind)
}

/// Claims as they were paid, at 7% a year up to the middle of 2012.
fn deflated(claims: &Claims, times: &[f64]) -> Vec<f64> {
    let rows = claims.values().iter().zip(times);
    rows.map(|(claim, time)| claim * 1.07_f64.powf(time - 2012.5))
        .collect()
}

#[test]
fn the_count_is_negative_binomial_only_if_the_years_vary_enough() {
    let steady = fitted(&[95, 108, 100, 91, 112, 99, 104, 91]);
    assert!(steady.count().is_poisson() && steady.warnings().is_empty());
    assert_near(steady.count().mean(), 100.0, 1e-12);
    // The sample's variance is 1,443.
    let varied = fitted(&[60, 150, 100, 70, 140, 50, 130, 100]);
    assert_near(varied.count().dispersion(), 14.43, 0.2);
    assert!(capital(&varied).value() > 1.3 * capital(&steady).value());
}

#[test]
fn exposure_explains_growth_and_scales_the_year() {
    let counts = [40, 80, 120, 160, 200, 240];
    assert!(warns(&fitted(&counts), WarningKind::Trend));
    let (claims, times) = listing(&counts, &Lognormal);
    let exposure = Exposure::new((1..=7).map(|step| (1999 + step, f64::from(step)))).unwrap();
    let model = Annual::new()
        .exposure(exposure)
        .fit(&claims, &times)
        .unwrap();
    assert!(model.count().is_poisson() && !warns(&model, WarningKind::Trend));
    assert_near(model.count().mean(), 280.0, 1e-12);
    let in_layer = treaty(2.0, 5.0).payment(claims.values());
    assert_near(model.burning_cost(&treaty(2.0, 5.0)), in_layer / 3.0, 1e-12);
}

#[test]
fn a_part_year_counts_as_its_share() {
    let times = Vec::from_iter((0..425).map(|claim| 2000.5 + f64::from(claim) / 100.0));
    let model = Annual::new()
        .fit(&listing(&[425], &Lognormal).0, &times)
        .unwrap();
    assert_near(model.count().mean(), 100.0, 0.005);
    assert_eq!(model.priced_year(), 2005);
}

#[test]
fn a_last_year_that_is_hardly_reported_earns_a_warning() {
    let (claims, times) = listing(&[50, 45, 55, 52, 3], &Lognormal);
    let years = Vec::from_iter(times.iter().map(|time| time.floor()));
    assert!(warns(
        &Annual::new().fit(&claims, &years).unwrap(),
        WarningKind::ModelCheck
    ));
}

#[test]
fn inflation_is_undone_if_stated_found_if_estimated_and_noticed_if_not() {
    let (today, times) = listing(&[200; 12], &Lognormal);
    let paid = Claims::new(&deflated(&today, &times)).unwrap();
    let fit = |settings: Annual| settings.fit(&paid, &times).unwrap();
    let stated = fit(Annual::new().inflation(Inflation::Stated(0.07)));
    assert_near(
        capital(&stated).value(),
        capital(&fitted(&[200; 12])).value(),
        1e-6,
    );
    assert!(warns(&fit(Annual::new()), WarningKind::Trend));

    let estimated = fit(Annual::new().inflation(Inflation::Estimated));
    let drift = estimated.inflation().unwrap();
    // Least squares has an error of 1 / √(2,400 · 12), and ranks lose 2% of that precision.
    assert_near(drift.log_error(), 0.006, 0.15);
    assert!((drift.rate() - 0.07).abs() < 3.0 * drift.log_error());
    let width = |model: &AnnualModel| {
        model
            .mean(Part::Gross)
            .unwrap()
            .limits()
            .map(|[low, high]| high / low)
    };
    assert!(width(&estimated) > width(&stated));
}

#[test]
fn a_fixed_reporting_threshold_hides_old_claims_that_are_counted_all_the_same() {
    let (today, times) = listing(&[1_000; 12], &Lognormal);
    let rows = deflated(&today, &times).into_iter().zip(times);
    let (paid, times): (Vec<f64>, Vec<f64>) = rows.filter(|row| row.0 >= 2.0).unzip();
    let claims = Claims::new(&paid)
        .unwrap()
        .deductibles(&vec![2.0; paid.len()])
        .unwrap();
    let model = Annual::new()
        .inflation(Inflation::Stated(0.07))
        .fit(&claims, &times)
        .unwrap();
    // About 4,000 claims are seen, so 5% is three standard errors.
    assert_near(
        model.count().mean(),
        1e3 * Lognormal.survival(2.0 * 1.07_f64.sqrt()),
        0.05,
    );
    assert_near(
        model.premium(&treaty(3.0, 6.0)).unwrap().value(),
        1e3 * Lognormal.area(3.0, 6.0),
        0.05,
    );
    assert!(!warns(&model, WarningKind::Trend));
}

#[test]
fn estimates_follow_the_unit_of_money() {
    let (claims, times) = listing(&[30; 10], &pareto(0.4));
    let in_unit = |unit: f64| {
        let sizes = Vec::from_iter(claims.values().iter().map(|claim| claim * unit));
        let model = Annual::new()
            .fit(&Claims::new(&sizes).unwrap(), &times)
            .unwrap();
        capital(&model).limits().unwrap()[1] / unit
    };
    assert_near(in_unit(1e12), in_unit(1e-9), 1e-4);
}

#[test]
fn drawn_years_follow_the_fitted_law() {
    let (model, mut stream) = (fitted(&[6, 25, 10, 7, 24, 5, 13, 10]), Stream::new(1, 0));
    let quantile = model.best().total(Part::Gross).unwrap().exceeded_with(0.05);
    let exceeds = |_: &u32| model.draw(&mut stream).iter().sum::<f64>() > quantile;
    // The standard error is 2.2%.
    assert_near((0..40_000).filter(exceeds).count() as f64, 2_000.0, 0.07);
}

#[test]
fn without_a_mean_there_are_still_quantiles_and_limited_layers() {
    let (claims, times) = listing(&[200; 10], &pareto(1.5));
    let model = Annual::new().fit(&claims, &times).unwrap();
    assert!(
        model
            .mean(Part::Gross)
            .unwrap_err()
            .to_string()
            .contains("no mean")
    );
    assert!(capital(&model).interval().is_some());
    assert_near(
        model.premium(&treaty(5.0, 50.0)).unwrap().value(),
        200.0 * pareto(1.5).area(5.0, 50.0),
        0.2,
    );
    let unlimited = Programme::new([treaty(50.0, f64::INFINITY)]).unwrap();
    assert_near(
        model.mean(Part::Net(&unlimited)).unwrap().value(),
        200.0 * pareto(1.5).area(0.0, 50.0),
        0.2,
    );
}

#[test]
fn a_layer_that_no_claim_can_reach_costs_nothing() {
    let (claims, times) = listing(&[200; 10], &pareto(-0.8));
    let model = Annual::new().fit(&claims, &times).unwrap();
    let remote = treaty(50.0, 60.0).reinstatements(1, 1.0).unwrap();
    assert_eq!(model.premium(&remote).unwrap().value(), 0.0);
    let net = model
        .best()
        .total(Part::Net(&Programme::new([remote]).unwrap()))
        .unwrap();
    assert_near(net.exceeded_with(0.005), capital(&model).value(), 1e-9);
}

#[test]
fn other_sizes_replace_the_listings_own() {
    let (model, (claims, _)) = (fitted(&[100; 10]), listing(&[1_000], &Lognormal));
    let tripled = Vec::from_iter(claims.values().iter().map(|claim| 3.0 * claim));
    let other = annual::Tail::new().fit(&tripled).unwrap();
    let found = capital(&model.clone().with_sizes(&other).unwrap());
    assert_near(found.value(), 3.0 * capital(&model).value(), 0.1);
    let truth = annual::Losses::new(model.count(), &Lognormal)
        .total(Part::Gross)
        .unwrap();
    assert!(
        found
            .interval()
            .unwrap()
            .contains(3.0 * truth.exceeded_with(0.005))
    );
}

#[cfg(feature = "serde")]
#[test]
fn a_stored_model_gives_the_same_answers() {
    let model = fitted(&[60, 150, 100, 70, 140]);
    let opened: AnnualModel =
        serde_json::from_str(&serde_json::to_string(&model).unwrap()).unwrap();
    assert_eq!(capital(&opened), capital(&model));
    assert_eq!(opened.years(), model.years());
}
