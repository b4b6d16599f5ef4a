//! The textbook estimators against evd, extRemes, ReIns and scipy. Their inputs may not be
//! redistributed, so most of these run only where the data sit beside the workspace.

use evt_core::{Claims, Clusters, Estimate, Extrapolation, Layer, Tail, TailFit};
use serde_json::Value;

use crate::{assert_close, level};

fn reference(name: &str) -> Value {
    let path = format!("{}/tests/data/{name}.json", env!("CARGO_MANIFEST_DIR"));
    serde_json::from_str(&std::fs::read_to_string(path).unwrap()).unwrap()
}

/// A column of a real data set, with an empty cell as infinity.
fn column(file: &str, name: &str) -> Option<Vec<f64>> {
    let path = format!(
        "{}/../../../shared/data/{file}.csv",
        env!("CARGO_MANIFEST_DIR")
    );
    let text = std::fs::read_to_string(path).ok()?;
    let mut lines = text.lines();
    let place = lines
        .next()?
        .split(',')
        .position(|title| title == name)
        .unwrap();
    let cell = |line: &str| line.split(',').nth(place).unwrap().parse();
    Some(
        lines
            .map(|line| cell(line).unwrap_or(f64::INFINITY))
            .collect(),
    )
}

fn number(value: &Value) -> f64 {
    value.as_f64().unwrap()
}

fn list(value: &Value) -> &[Value] {
    value.as_array().unwrap()
}

fn numbers(value: &Value) -> Vec<f64> {
    list(value).iter().map(number).collect()
}

#[track_caller]
fn assert_limits(estimate: &Estimate, expected: &Value) {
    let interval = estimate.interval().unwrap();
    assert_close(interval.lower(), number(&expected[0]), 1e-4);
    assert_close(interval.upper(), number(&expected[1]), 1e-4);
}

#[track_caller]
fn assert_fit(fit: &TailFit, case: &Value, per_year: f64) {
    assert_close(
        fit.tail_index().value(),
        number(&case["evd"]["shape"]),
        1e-5,
    );
    assert_limits(fit.tail_index(), &case["own_check"]["shape_profile_95"]);
    for expected in list(&case["own_check"]["return_levels"]) {
        let found = fit
            .return_level(number(&expected["years"]), per_year)
            .unwrap();
        assert_close(found.value(), number(&expected["level"]), 1e-5);
        assert_limits(&found, &expected["profile_95"]);
    }
}

#[test]
fn the_generalised_pareto_fit_matches_evd() {
    let cases = [
        ("rain_30", "sw_england_rain", "rain"),
        ("fort_0.395", "fort_collins_precipitation", "precipitation"),
        ("danish_10", "danish_fire", "total"),
        ("danish_20", "danish_fire", "total"),
        ("port_pirie_3.9", "port_pirie", "sea_level"),
    ];
    for (name, file, title) in cases {
        let Some(values) = column(file, title) else {
            return;
        };
        let case = &reference("gpd")["gpd"][name];
        // As evd does, this takes the rows as independent.
        let tail = Tail::gpd().threshold(number(&case["threshold"]));
        let fit = tail.fit(&values).unwrap();
        assert_eq!(fit.tail_size(), case["k"]);
        assert_fit(&fit, case, number(&case["observations_per_year"]));
        for expected in list(&case["own_check"]["per_observation"]) {
            let found = fit.shortfall(level(number(&expected["level"]))).unwrap();
            assert_close(found.value(), number(&expected["expected_shortfall"]), 1e-5);
        }
    }
}

#[test]
fn the_extreme_value_fit_matches_evd() {
    let fit = |maxima: &[f64]| Tail::gpd().maxima(true).fit(maxima).unwrap();
    let Some(sea) = column("port_pirie", "sea_level") else {
        return;
    };
    assert_fit(&fit(&sea), &reference("gpd")["gev"]["port_pirie"], 1.0);

    let mut days = column("fort_collins_precipitation", "precipitation")
        .unwrap()
        .into_iter();
    let wettest = (1900..2000).map(|year| {
        let length = 365 + usize::from(year % 4 == 0 && year != 1900);
        days.by_ref().take(length).fold(0.0, f64::max)
    });
    let case = &reference("gpd")["gev"]["fort_annual_maxima"];
    assert_fit(&fit(&wettest.collect::<Vec<_>>()), case, 1.0);
}

#[test]
fn the_generalised_pareto_fit_solves_the_likelihood_equations() {
    let values = sim::Law::student(4.0)
        .unwrap()
        .sample(2_000, &mut evt_core::random::Stream::new(1, 0));
    let fit = Tail::gpd().fit(&values).unwrap();
    let (shape, law) = (fit.tail_index().value(), fit.law());
    // At the maximum, the depths have mean 1, and e^(−shape × depth) has mean 1/(1 + shape).
    let depths = fit.sample().decreasing()[..200]
        .iter()
        .map(|&y| (0.1 / law.survival(y)).ln());
    assert_close(depths.clone().sum::<f64>() / 200.0, 1.0, 1e-9);
    let weights = depths.map(|depth| (-shape * depth).exp());
    assert_close(weights.sum::<f64>() / 200.0, 1.0 / (1.0 + shape), 1e-7);
}

#[test]
fn clusters_match_evd_and_extremes() {
    let expected = reference("clusters");
    let of =
        |case: &Value| Clusters::new(&numbers(&case["x"]), number(&case["threshold"])).unwrap();
    let small = of(&expected["small"]);
    assert_close(small.extremal_index(), 0.6875, 1e-12);
    for run in list(&expected["small"]["runs"]) {
        let maxima = small.maxima(number(&run["run_length"]) as usize);
        assert_eq!(maxima, numbers(&run["cluster_maxima"]));
    }
    assert_eq!(
        of(&expected["small_all_gaps_at_most_2"]).extremal_index(),
        1.0
    );

    let files = [
        ("fort", "fort_collins_precipitation", "precipitation"),
        ("rain", "sw_england_rain", "rain"),
    ];
    for (name, file, title) in files {
        let Some(series) = column(file, title) else {
            return;
        };
        for case in list(&expected[name]["thresholds"]) {
            let threshold = number(&case["threshold"]);
            let fit = Tail::new()
                .threshold(threshold)
                .series(true)
                .fit(&series)
                .unwrap();
            assert_close(
                fit.extremal_index().unwrap(),
                number(&case["intervals_index"]),
                1e-12,
            );
            let clusters = Clusters::new(&series, threshold).unwrap();
            assert_eq!(
                clusters.run_length(),
                case["extremes_intervals"]["run_length"]
            );
            for run in list(&case["runs"]) {
                let found = clusters.runs_index(number(&run["run_length"]) as usize);
                assert_close(found, number(&run["index"]), 1e-12);
            }
        }
    }
}

#[test]
fn censored_estimators_match_reins() {
    let check = |claims: &Claims, sizes: &Value, hills: &Value, curve: &Value| {
        for (size, hill) in numbers(sizes).into_iter().zip(numbers(hills)) {
            assert_close(claims.censored_hill(size as usize).unwrap(), hill, 1e-9);
        }
        for (place, at) in numbers(&curve["at"]).into_iter().enumerate() {
            let (survival, error) = claims.kaplan_meier(at).unwrap();
            assert!((survival - number(&curve["survival"][place])).abs() < 1e-12);
            assert!((error - curve["greenwood_se"][place].as_f64().unwrap_or(0.0)).abs() < 1e-12);
        }
    };
    let expected = reference("claims");
    let small = &expected["censored_small"];
    let values = numbers(&small["value"]);
    let flags = values.iter().zip(numbers(&small["censored"]));
    let limits: Vec<f64> = flags
        .map(|(value, censored)| value + 1.0 - censored)
        .collect();
    let claims = Claims::new(&values).unwrap().limits(&limits).unwrap();
    check(
        &claims,
        &small["k"],
        &small["censored_hill"],
        &small["kaplan_meier"],
    );

    let Some(losses) = column("loss_alae", "loss") else {
        return;
    };
    let limits = column("loss_alae", "limit").unwrap();
    let claims = Claims::new(&losses).unwrap().limits(&limits).unwrap();
    let (plain, ties) = (&expected["censored"], &expected["censored_ties"]);
    let curve = &expected["kaplan_meier"];
    check(&claims, &plain["k"], &plain["censored_hill"], curve);
    check(
        &claims,
        &ties["k"],
        &ties["censored_ranked_above_uncensored"],
        curve,
    );
}

#[test]
fn layers_match_reins() {
    let Some(sizes) = column("secura_re", "size") else {
        return;
    };
    let expected = &reference("claims")["layers"];
    let pareto = Tail::paper().extrapolation(Extrapolation::Weissman);
    for (place, k) in numbers(&expected["k"]).into_iter().enumerate() {
        // ReIns gives the threshold the probability (k + 1)/(n + 1), where evd and we give k/n.
        let convention = (k + 1.0) / 372.0 / (k / 371.0);
        for (name, tail) in [("pareto", pareto), ("gpd", Tail::gpd())] {
            let fit = tail.tail_size(k as usize).fit(&sizes).unwrap();
            for case in list(&expected["premiums"]) {
                let from = number(&case["retention"]);
                let to = from + case["limit"].as_f64().unwrap_or(f64::INFINITY);
                let found = fit.layer(Layer::new(from, to).unwrap()).unwrap().value();
                assert_close(found * convention, number(&case[name][place]), 1e-4);
            }
        }
    }
}
