//! The defaults do not drift. Other tests show that they are right.

use serde_json::Value;

use crate::support::{Desk, items, number};

/// Each estimate with its limits, to five digits, and the weight of each model.
fn numbers(design: &str, command: &str) -> String {
    let (desk, _) = Desk::simulate(design);
    let result = desk.json(&format!("{command} data.csv --y y"));
    let digits = |value: &Value| value.as_f64().map_or("-".into(), |x| format!("{x:.4e}"));
    let estimate = |entry: &Value| {
        let [value, lower, upper] = ["value", "lower", "upper"].map(|key| digits(&entry[key]));
        let (measure, point) = (&entry["measure"], &entry["point"]);
        format!("{measure} at {point}: {value} ({lower} to {upper})")
    };
    let weight = |model: &Value| format!("{}: {:.3}", model["name"], number(&model["weight"]));
    let models = result["models"].as_array().into_iter().flatten();
    let lines = items(&result["estimates"]).iter().map(estimate);
    let lines: Vec<_> = lines.chain(models.map(weight)).collect();
    lines.join("\n")
}

const QUESTIONS: &str = "--exceeds 12 --layer 5..15 --return-period 20 --per-year 250";

#[test]
fn tail() {
    insta::assert_snapshot!(numbers("burr --n 2000", &format!("tail {QUESTIONS}")));
}

#[test]
fn tail_of_a_clustered_series() {
    insta::assert_snapshot!(numbers("garch --n 4000", &format!("tail {QUESTIONS}")));
}

#[test]
fn risk() {
    let command = format!("risk --x x1,x2,x3,x4 {QUESTIONS}");
    insta::assert_snapshot!(numbers("linear --n 1000", &command));
}

#[test]
fn auto() {
    insta::assert_snapshot!(numbers("garch --n 1500", "expectile --model auto"));
}

#[test]
fn tidr() {
    insta::assert_snapshot!(numbers("tidr1 --n 2000", "tidr --x x1,x2,x3,x4"));
}

#[test]
fn maxima() {
    let command = "risk --x x1 --maxima --return-period 100 --exceeds 8";
    insta::assert_snapshot!(numbers("linear --n 60", command));
}
