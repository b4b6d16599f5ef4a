//! Each command finds the truth of a simulated design, and keeps the JSON contract.

use evt_core::{Level, Tail};
use serde_json::Value;

use crate::support::{Desk, assert_close, entry, has_code, items, number};

/// These tests look for wrong wiring, such as a swapped column, measure or sign. Sampling error
/// at their sizes is 5 to 10%, and the method crates test accuracy.
const WIRING: f64 = 0.25;

fn assert_contract(output: &Value, rows: usize, has_points: bool) {
    assert_eq!(output["n"], rows);
    assert!(!items(&output["estimates"]).is_empty());
    for estimate in items(&output["estimates"]) {
        let [lower, value, upper] = ["lower", "value", "upper"].map(|key| number(&estimate[key]));
        assert!(lower < value && value < upper, "{estimate}");
        if estimate["measure"] != "tail_index" {
            assert_eq!(estimate["level"], 0.995);
            assert_eq!(estimate.get("point").is_some(), has_points);
        }
    }
    assert!(
        items(&output["warnings"])
            .iter()
            .all(|warning| warning["code"].is_string() && warning["message"].is_string())
    );
}

fn assert_true(output: &Value, truth: &Value, measures: &[&str]) {
    for measure in measures {
        assert_close(
            &entry(&output["estimates"], measure)["value"],
            &entry(&truth["truth"], measure)["value"],
            WIRING,
        );
    }
}

fn cosine(a: &Value, b: &Value) -> f64 {
    let dot = |a: &Value, b: &Value| {
        items(a)
            .iter()
            .zip(items(b))
            .map(|(a, b)| number(a) * number(b))
            .sum::<f64>()
    };
    dot(a, b).abs() / (dot(a, a) * dot(b, b)).sqrt()
}

const MEASURES: [&str; 3] = ["quantile", "expectile", "shortfall"];

#[test]
fn tail_prints_the_numbers_of_the_library() {
    let (desk, truth) = Desk::simulate("burr --n 5000");
    let output = desk.json("tail data.csv --y y");
    assert_contract(&output, 5000, false);
    assert_true(&output, &truth, &MEASURES);

    let sample: Vec<f64> = desk
        .read("data.csv")
        .lines()
        .skip(1)
        .map(|line| line.parse().unwrap())
        .collect();
    let fit = Tail::paper()
        .tail_size(300)
        .confidence(Level::new(0.9).unwrap())
        .fit(&sample)
        .unwrap();
    let expected = fit.expectile(Level::new(0.999).unwrap()).unwrap();

    let output = desk
        .json("tail data.csv --y 1 --paper --k 300 --level 0.999 --level 0.99 --confidence 0.9");
    assert_eq!(
        (&output["k"], number(&output["tail_index"])),
        (&300.into(), fit.tail_index().value())
    );
    let found = entry(&output["estimates"], "expectile");
    assert_eq!(found["value"], expected.value());
    assert_eq!(found["upper"], expected.interval().unwrap().upper());
    assert_eq!(items(&output["estimates"]).len(), 7);
}

#[test]
fn a_tail_without_a_mean_keeps_its_quantile() {
    let (desk, _) = Desk::simulate("pareto --n 2000 --tail-index 1.5");
    let output = desk.json("tail data.csv --y y");
    let measures: Vec<_> = items(&output["estimates"])
        .iter()
        .map(|entry| &entry["measure"])
        .collect();
    assert_eq!(measures, ["quantile", "tail_index"]);
    assert!(has_code(&output["warnings"], "no_estimate"));
}

#[test]
fn regressions_find_the_risk_at_a_point_given_by_name() {
    for model in ["linear", "single-index"] {
        let (desk, truth) = Desk::simulate(&format!("{model} --n 5000"));
        desk.write("at.csv", "X4,remark,x3,x2,x1\n0.3333,centre,0.5,0.5,0.5\n,gap,0.5,0.5,0.5\n0.5,far,0.5,0.5,1.2\n");
        let output = desk.json(&format!(
            "expectile data.csv --y y --x x1..x4 --model {model} --at at.csv"
        ));
        assert_contract(&output, 5000, true);
        assert_true(&output, &truth, &MEASURES);
        assert!(output["coefficients"].is_object());
        if model == "single-index" {
            assert!(cosine(&output["direction"], &truth["basis"][0]) > 0.95);
        }
        let warned = |code: &str, point: usize| {
            items(&output["warnings"])
                .iter()
                .any(|warning| warning["code"] == code && warning["point"] == point)
        };
        assert!(warned("no_estimate", 1) && warned("outside_range", 2));
        assert!(
            items(&output["estimates"])
                .iter()
                .all(|estimate| estimate["point"] != 1)
        );
    }
}

#[test]
fn series_models_forecast_the_next_value() {
    for (model, coefficient, value) in [
        ("arma", "ar1", 0.5),
        ("garch", "beta1", 0.85),
        ("arma-garch", "ar1", 0.5),
    ] {
        let (desk, truth) = Desk::simulate(&format!("{model} --n 8000 --tail-index 0.15"));
        let output = desk.json(&format!("expectile data.csv --y y --model {model}"));
        assert_contract(&output, 8000, false);
        assert_true(&output, &truth, &MEASURES);
        assert_close(&output["coefficients"][coefficient], &value.into(), WIRING);
    }
}

#[test]
fn a_bootstrap_depends_on_the_seed_and_not_on_the_threads() {
    let (desk, _) = Desk::simulate("linear --n 400");
    let run = |more: &str| {
        desk.json(&format!("expectile data.csv --y y --x 2.. --model linear --paper --interval pareto-tail --samples 40 {more}"))
    };
    assert_eq!(run("--threads 1"), run("--threads 3"));
    assert_ne!(run("--seed 1")["estimates"], run("--seed 2")["estimates"]);
}

#[test]
fn fepls_finds_the_direction() {
    let (desk, truth) = Desk::simulate("fepls --n 500 --columns 21");
    let output = desk.json("fepls data.csv --y y --x 2..");
    assert_contract(&output, 500, true);
    assert!(cosine(&output["direction"], &truth["basis"][0]) > 0.99);
    assert!(number(&output["held_out_auc"]) > 0.9);
    assert_eq!(output["grid"][1], 0.05);
}

#[test]
fn tidr_finds_the_basis() {
    let (desk, truth) = Desk::simulate("tidr1 --n 4000");
    desk.write("at.csv", "x1,x2,x3,x4\n0.5,0.5,0.5,0.5\n");
    let output = desk.json("tidr data.csv --y y --x x1..x4 --dim 1 --at at.csv");
    assert_contract(&output, 4000, true);
    assert_true(&output, &truth, &["quantile"]);
    assert_eq!(output["dimension"], 1);
    assert!(cosine(&output["basis"][0], &truth["basis"][0]) > 0.9);

    let chosen = desk.json("tidr data.csv --y y --x x1..x4");
    assert_eq!(chosen["dimension"], items(&chosen["basis"]).len());
    assert!(items(&chosen["criterion"]).len() > items(&output["criterion"]).len());
}

#[test]
fn cmes_finds_the_shortfall_and_ranks_responses() {
    let (desk, truth) = Desk::simulate("cmes --n 5000");
    desk.write("at.csv", "x\n0.5\n");
    let output = desk.json("cmes data.csv --y y --given given --x x --at at.csv");
    assert_contract(&output, 5000, true);
    assert_true(&output, &truth, &["mes"]);

    let double = |line: &str| {
        format!(
            "{line},{}\n",
            2.0 * line.split(',').next().unwrap().parse::<f64>().unwrap()
        )
    };
    let rows: String = desk.read("data.csv").lines().skip(1).map(double).collect();
    desk.write("two.csv", format!("small,market,x,large\n{rows}"));
    let command = "cmes two.csv --y small,large --given market";
    let output = desk.json(command);
    assert_contract(&output, 5000, false);
    let shortfall = |name: &str| {
        items(&output["estimates"])
            .iter()
            .find(|entry| entry["response"] == name)
            .unwrap()["value"]
            .clone()
    };
    assert_close(
        &shortfall("large"),
        &(2.0 * number(&shortfall("small"))).into(),
        1e-9,
    );
    assert!(desk.succeed(command).0.contains("is that of large"));
}

#[test]
fn curves_feed_fepls() {
    let (desk, _) = Desk::simulate("student --n 2001");
    desk.write(
        "prices.csv",
        format!("date,price\n{}", desk.prices().concat()),
    );
    let output = desk.json("curves prices.csv --x price --y price --block 5 --absolute --out curves.csv --report curves.html");
    assert_eq!(
        (&output["n"], items(&output["grid"]).len()),
        (&200.into(), 5)
    );
    assert_eq!(
        items(&desk.json("fepls curves.csv --y y --x 3..")["direction"]).len(),
        5
    );
}
