//! Yearly maxima, alone, with covariates and in a region.

use evt_core::{
    Estimate, Level, Matrix, Tail, WarningKind,
    law::{Distribution, Law, contrast},
    maxima::{Form, Gev, Maxima, MaximaFit, Site, trend},
    random::Stream,
};
use serde_json::Value;

use crate::assert_close;

/// A record whose law is a function of the share of it that has passed, and that share.
fn record(years: usize, seed: u64, law: impl Fn(f64) -> [f64; 3]) -> (Vec<f64>, Matrix) {
    let mut stream = Stream::new(seed, 0);
    let times = Vec::from_iter((0..years).map(|year| year as f64 / (years - 1) as f64));
    let draw = |&time: &f64| {
        let [location, scale, shape] = law(time);
        Gev::new(location, scale, shape)
            .unwrap()
            .exceeded_with(stream.uniform())
    };
    (
        times.iter().map(draw).collect(),
        Matrix::from_columns(&[&times]).unwrap(),
    )
}

fn century(fit: &MaximaFit, point: &[f64]) -> Estimate {
    fit.model().law(point).unwrap().return_level(100.0).unwrap()
}

#[test]
fn maximum_likelihood_matches_the_reference_with_its_errors_and_profile() {
    let case: Value = serde_json::from_str(include_str!("../data/maxima.json")).unwrap();
    let numbers = |list: &Value| serde_json::from_value::<Vec<f64>>(list.clone()).unwrap();
    let (maxima, years) = (numbers(&case["x"]), numbers(&case["year"]));
    let centuries = Vec::from_iter(years.iter().map(|year| (year - 2000.0) / 100.0));
    let centuries = Matrix::from_columns(&[centuries]).unwrap();
    let fits = [
        ("stationary", Maxima::likelihood().fit(&maxima), &[][..]),
        (
            "year",
            Maxima::likelihood().fit_given(&maxima, &centuries),
            &[0.2],
        ),
    ];
    for (name, fit, last) in fits {
        let (fit, expected) = (fit.unwrap(), &case["models"][name]["own_check"]);
        let (values, errors) = (numbers(&expected["parameters"]), numbers(&expected["se"]));
        assert_eq!(fit.parameters().len(), values.len());
        for ((found, value), error) in fit.parameters().iter().zip(values).zip(errors) {
            assert!((found.value - value).abs() < 1e-3 * error, "{found:?}");
            assert_close(found.standard_error, error, 1e-3);
        }
        assert_close(
            fit.log_likelihood().unwrap(),
            expected["loglik"].as_f64().unwrap(),
            1e-8,
        );
        let level = expected["level_100"].as_array().unwrap().last().unwrap();
        let found = century(&fit, last);
        assert_close(found.value(), level["level"].as_f64().unwrap(), 1e-4);
        for (side, limit) in numbers(&level["profile_95"]).into_iter().enumerate() {
            assert_close(found.limits().unwrap()[side], limit, 1e-4);
        }
    }
}

#[test]
fn whole_degrees_that_tie_at_the_minimum_do_not_run_away() {
    let heat = [97, 92, 91, 93, 93, 93, 91, 100, 94, 103, 92, 91, 92, 91, 91].map(f64::from);
    let fit = Maxima::new().fit(&heat).unwrap();
    assert_eq!(fit.screening().rounding, Some(1.0));
    assert!((100.0..120.0).contains(&century(&fit, &[]).value()));
    let tail = Tail::new().maxima(true).fit(&heat).unwrap();
    assert_close(
        tail.return_level(100.0, 1.0).unwrap().value(),
        century(&fit, &[]).value(),
        1e-6,
    );
    let refusal = Maxima::likelihood().fit(&heat).unwrap_err();
    assert!(refusal.to_string().contains("no peak"), "{refusal}");
}

#[test]
fn zero_years_thin_the_law_of_the_others() {
    let (wet, _) = record(30, 1, |_| [50.0, 15.0, 0.1]);
    let law = |values: &[f64]| Maxima::new().fit(values).unwrap().model().law(&[]).unwrap();
    let (alone, with_zeros) = (law(&wet).gev(), law(&[&wet[..], &[0.0; 10]].concat()).gev());
    // The chance of a zero is the median of draws around 10 in 40.
    assert_close(
        with_zeros.survival(100.0),
        0.75 * alone.survival(100.0),
        0.01,
    );
    assert_close(with_zeros.mean(), 0.75 * alone.mean(), 0.01);
    assert_eq!(with_zeros.exceeded_with(0.9), 0.0);
}

#[test]
fn a_river_that_runs_dry_has_no_flow_below_zero() {
    let (negated, _) = record(50, 1, |_| [-2.0, 1.5, -0.2]);
    let negated = Vec::from_iter(negated.iter().map(|value| value.min(0.0)));
    let level = century(&Maxima::new().fit(&negated).unwrap(), &[]);
    assert_eq!((level.value(), level.limits().unwrap()[1]), (0.0, 0.0));
}

#[test]
fn falsely_low_years_are_named_and_change_nothing() {
    let (whole, _) = record(40, 1, |_| [310.0, 18.0, 0.0]);
    let fit = Maxima::new()
        .fit(&[&[182.0], &whole[..], &[150.0]].concat())
        .unwrap();
    assert_eq!(fit.screening().lows, [0, 41]);
    assert_eq!(
        century(&fit, &[]),
        century(&Maxima::new().fit(&whole).unwrap(), &[])
    );
}

#[test]
fn a_value_that_no_law_explains_is_warned_of() {
    let (usual, _) = record(40, 1, |_| [30.0, 5.0, 0.1]);
    let doubts = |values: &[f64]| Maxima::new().fit(values).unwrap().warnings().to_vec();
    assert_eq!(doubts(&usual), []);
    assert_eq!(
        doubts(&[&usual[..], &[3e5]].concat())[0].kind(),
        WarningKind::PoorFit
    );
}

#[test]
fn a_long_record_finds_its_form_and_its_level() {
    type Truth = fn(f64) -> [f64; 3];
    let truths: [(Form, Truth); 3] = [
        (Form::Shifting, |time| [4.0 + 8.0 * time, 1.0, -0.1]),
        (Form::Scaling, |time| {
            [4.0 * 5_f64.powf(time), 5_f64.powf(time), 0.1]
        }),
        (Form::Widening, |time| [20.0, 3_f64.powf(time), 0.0]),
    ];
    for (form, truth) in truths {
        let (maxima, times) = record(1_000, 1, truth);
        let fit = Maxima::new().fit_given(&maxima, &times).unwrap();
        assert_eq!(fit.forms()[0].0, form);
        let [location, scale, shape] = truth(1.0);
        let level = Gev::new(location, scale, shape)
            .unwrap()
            .exceeded_with(0.01);
        assert_close(century(&fit, &[1.0]).value(), level, 0.1);
    }
}

#[test]
fn units_do_not_matter() {
    let (maxima, times) = record(40, 2, |time| [10.0 + time, 1.0, 0.0]);
    let level = |factor: f64| {
        let maxima = Vec::from_iter(maxima.iter().map(|value| factor * value));
        century(&Maxima::new().fit_given(&maxima, &times).unwrap(), &[1.0]).value() / factor
    };
    assert_close(level(1e-9), level(1e12), 1e-5);
}

#[test]
fn comparisons_agree_with_the_two_laws_and_share_their_errors() {
    let (maxima, times) = record(80, 1, |time| [10.0 + 2.0 * time, 1.0, 0.1]);
    for settings in [Maxima::new(), Maxima::likelihood()] {
        let fit = settings.fit_given(&maxima, &times).unwrap();
        let [then, now] = [0.0, 1.0].map(|time| fit.model().law(&[time]).unwrap());
        let chances = [&now, &then].map(|law| law.exceedance(13.0).unwrap());
        let apart = contrast::ratio(&chances[0], &chances[1]).unwrap();
        assert_close(
            now.ratio(&then, 13.0).unwrap().value(),
            apart.value(),
            1e-12,
        );
        let change = now.change(&then, 100.0).unwrap();
        let apart = contrast::difference(&century(&fit, &[1.0]), &century(&fit, &[0.0])).unwrap();
        assert_close(change.value(), apart.value(), 1e-9);
        let width = |estimate: &Estimate| estimate.limits().map(|[low, high]| high - low).unwrap();
        assert!(width(&change) < width(&apart));
    }
}

#[test]
fn an_event_that_was_impossible_gets_the_lower_limit_of_its_ratio() {
    let (maxima, times) = record(100, 1, |time| [-1.0 + 3.0 * time, 1.0, -0.3]);
    let fit = Maxima::new().fit_given(&maxima, &times).unwrap();
    let [then, now] = [0.0, 1.0].map(|time| fit.model().law(&[time]).unwrap());
    let ratio = now.ratio(&then, then.gev().endpoint() + 0.01).unwrap();
    assert!(ratio.value() > 1.0);
    assert_eq!(ratio.limits(), Some([ratio.value(), f64::INFINITY]));
}

#[test]
fn sites_that_are_alike_gain_from_one_another() {
    let site = |seed: u64| Site {
        maxima: record(15, seed, |_| [30.0, 10.0, 0.1]).0,
        points: vec![Vec::new(); 15],
        descriptors: Vec::new(),
    };
    let mut sites = Vec::from_iter((0..30).map(site));
    let truth = Gev::new(30.0, 10.0, 0.1).unwrap().exceeded_with(0.01);
    let error = |fit: &MaximaFit| (century(fit, &[]).value() - truth).abs();
    let alone: f64 = sites
        .iter()
        .map(|site| error(&Maxima::new().fit(&site.maxima).unwrap()))
        .sum();
    sites.push(Site {
        maxima: vec![35.0],
        points: vec![Vec::new()],
        descriptors: Vec::new(),
    });
    let fit = Maxima::new().fit_region(&sites).unwrap();
    assert!(fit.sites.iter().map(error).sum::<f64>() < alone);
    let ungauged = fit.region.ungauged(&[], Level::DEFAULT_CONFIDENCE).unwrap();
    let level = ungauged.law(&[]).unwrap().return_level(100.0).unwrap();
    assert!(level.interval().unwrap().contains(truth));
}

#[test]
fn trends_and_steps_are_seen_and_seldom_imagined() {
    let said = |seed, law: fn(f64) -> [f64; 3]| {
        trend(&record(60, seed, law).0, |row| format!("row {row}"))
    };
    assert!(said(1, |time| [3.0 * time, 1.0, 0.0]).is_some());
    let two_levels = Vec::from_iter((0..60).map(|row| f64::from(u8::from(row >= 30))));
    let step = trend(&two_levels, |row| format!("row {row}")).unwrap();
    assert_eq!(step.kind(), WarningKind::Trend);
    let alarms = (0..2_000).filter_map(|seed| said(seed, |_| [0.0, 1.0, 0.1]));
    assert!(alarms.count() <= 100);
}

#[test]
fn records_that_cannot_be_fitted_say_why() {
    let (maxima, times) = record(19, 1, |_| [0.0, 1.0, 0.0]);
    let line = Vec::from_iter((0..30).map(f64::from));
    let given = |columns: &[&Vec<f64>]| {
        Maxima::new().fit_given(&line, &Matrix::from_columns(columns).unwrap())
    };
    for (outcome, words) in [
        (Maxima::new().fit(&maxima[..9]), "too few maxima: found 9"),
        (Maxima::new().fit_given(&maxima, &times), "need at least 20"),
        (Maxima::new().fit(&[3.0; 20]), "is constant"),
        (Maxima::new().fit(&[3.0, 4.0].repeat(10)), "distinct maxima"),
        (
            Maxima::new().fit(&[&[0.0; 20], &line[1..4]].concat()),
            "above zero",
        ),
        (Maxima::new().fit(&[&line[..], &[f64::NAN]].concat()), "NaN"),
        (given(&[&line]), "no spread"),
        (given(&[&line, &line]), "linear combination"),
    ] {
        let error = outcome.map(drop).unwrap_err().to_string();
        assert!(error.contains(words), "{error}");
    }
}
