//! Risk given covariates, with no method chosen.

use std::f64::consts::TAU;

use evt_core::random::Stream;
use serde_json::{Value, json};

use crate::support::{Desk, assert_close, entry, has_code, items, number};

const FIT: &str = "risk data.csv --y y --x age,region,colour --level 0.99";
const REGIONS: [(&str, f64); 3] = [("North", 1.0), ("South", 2.0), ("West", 0.5)];

/// The claim of a driver of 70 in the south is six times a Pareto variable of index 1/4.
const SIZE: f64 = 6.0;

/// Claims that triple from the age of 60 and differ by region. One age in twenty is missing, and
/// `capped` is the claim up to 8.
fn policies() -> Desk {
    let mut stream = Stream::new(1, 0);
    let mut text = String::from("y,capped,age,region,colour\n");
    for row in 0..3_000 {
        let (age, (region, factor)) = (20 + stream.index(60), REGIONS[stream.index(3)]);
        let y = factor * if age < 60 { 1.0 } else { 3.0 } * stream.uniform().powf(-0.25);
        let age = if row % 20 == 0 && age < 60 {
            String::new()
        } else {
            age.to_string()
        };
        let colour = ["red", "green", "blue"][stream.index(3)];
        text += &format!("{y},{},{age},{region},{colour}\n", y.min(8.0));
    }
    let desk = Desk::new();
    desk.write("data.csv", text);
    desk.write(
        "at.csv",
        "age,region,colour\n70,South,red\n,North,red\n30,Atlantis,red\n",
    );
    desk
}

/// Checks the value of a measure at the first point.
#[track_caller]
fn assert_first(output: &Value, measure: &str, truth: f64, tolerance: f64) {
    assert_close(
        &entry(&output["estimates"], measure)["value"],
        &json!(truth),
        tolerance,
    );
}

#[test]
fn it_finds_what_matters_and_answers_each_question() {
    // Each of the nine classes has about 50 of the 450 rows of a year.
    let output = policies().json(&format!(
        "{FIT} --at at.csv --layer 0..12 --exceeds 12 --return-period 2 --per-year 450"
    ));
    // The quantile of all the rows has a standard error of 4%, and a chance four times that.
    let quantile = SIZE * 100.0_f64.powf(0.25);
    assert_first(&output, "quantile", quantile, 0.12);
    assert_first(&output, "return_level", quantile, 0.12);
    assert_first(&output, "shortfall", quantile / 0.75, 0.2);
    assert_first(&output, "exceedance", 1.0 / 16.0, 0.3);
    assert_first(&output, "layer", SIZE * (1.0 + (1.0 - 0.125) / 3.0), 0.05);
    let value = |measure| number(&entry(&output["estimates"], measure)["value"]);
    assert_first(&output, "rows_per_year", 50.0, 0.1);
    assert_first(
        &output,
        "layer_per_year",
        value("rows_per_year") * value("layer"),
        1e-9,
    );

    let models = items(&output["models"]);
    assert_eq!((models.len(), &output["n"]), (7, &json!(3_000)));
    // Either can find a step.
    let best = models[0]["name"].as_str().unwrap();
    assert!(best.starts_with("flexible") || best == "trees");
    assert!(
        (models
            .iter()
            .map(|model| number(&model["weight"]))
            .sum::<f64>()
            - 1.0)
            .abs()
            < 1e-12
    );
    let importance = ["age", "region", "colour"].map(|name| number(&output["importance"][name]));
    assert!(
        importance[0] > 0.3 && importance[1] > 0.3 && importance[2] < 0.05,
        "{importance:?}"
    );
    assert!(has_code(&output["warnings"], "unseen_level"));
    assert!(
        items(&output["estimates"])
            .iter()
            .all(|estimate| estimate["value"].is_number())
    );
}

#[test]
fn a_saved_model_predicts_what_the_fit_did_on_any_number_of_threads() {
    let desk = policies();
    let fitted = desk.json(&format!("{FIT} --at at.csv --save model.json --threads 1"));
    assert_eq!(
        desk.json("predict model.json at.csv")["estimates"],
        fitted["estimates"]
    );
    assert_eq!(
        desk.json(&format!("{FIT} --at at.csv --threads 3"))["estimates"],
        fitted["estimates"]
    );

    let levels = [0.5, 0.8, 0.85, 0.9, 0.99, 0.999_99].map(|level| format!("--level {level}"));
    let output = desk.json(&format!("predict model.json at.csv {}", levels.join(" ")));
    let quantiles = items(&output["estimates"])
        .iter()
        .filter(|e| e["measure"] == "quantile");
    let quantiles: Vec<f64> = quantiles
        .map(|estimate| number(&estimate["value"]))
        .collect();
    assert!(quantiles.len() == 18 && quantiles.chunks(6).all(<[f64]>::is_sorted));
}

#[test]
fn capped_claims_give_the_loss_before_the_cap_whether_or_not_it_is_declared() {
    let desk = policies();
    for (flag, warns) in [("--limit 8", false), ("", true)] {
        let output = desk.json(&format!(
            "risk data.csv --y capped --x age,region --level 0.99 --at at.csv {flag}"
        ));
        assert_first(&output, "quantile", SIZE * 100.0_f64.powf(0.25), 0.15);
        assert_eq!(has_code(&output["warnings"], "capped"), warns);
        assert_eq!(output["warnings"].to_string().contains("--limit"), warns);
        assert_eq!(output["censored"].is_null(), warns);
    }
}

#[test]
fn a_date_gives_the_level_of_its_year_under_trend_and_season() {
    // Exponential values on 28 days of each month, whose scale has a season and doubles in 20 years.
    let scale = |year: u32, day: u32| {
        let phase = f64::from(day) / 336.0;
        ((f64::from(year) + phase) / 20.0).exp2() * (0.6 * (TAU * phase).cos()).exp()
    };
    let mut stream = Stream::new(1, 0);
    let mut text = String::from("date,y\n");
    for (year, day) in (0..20 * 336).map(|row| (row / 336, row % 336)) {
        let y = scale(year, day) * stream.exponential();
        text += &format!(
            "{}-{:02}-{:02},{y}\n",
            2000 + year,
            1 + day / 28,
            1 + day % 28
        );
    }
    let desk = Desk::new();
    desk.write("data.csv", text);
    desk.write("at.csv", "date\n2019-07-01\n2019-01-01\n2000-07-01\n");
    let output = desk
        .json("risk data.csv --y y --x date --return-period 5 --at at.csv --report report.html");
    let levels = items(&output["estimates"])
        .iter()
        .filter(|e| e["measure"] == "return_level");
    let levels: Vec<f64> = levels.map(|estimate| number(&estimate["value"])).collect();
    assert_eq!(levels[0], levels[1]);
    for (year, level) in [(19, levels[0]), (0, levels[2])] {
        // A level that is out by 12% is passed twice as often, or half as often.
        let exceedances: f64 = (0..336).map(|day| (-level / scale(year, day)).exp()).sum();
        assert!((0.1..0.4).contains(&exceedances), "{exceedances}");
    }
    let report = desk.read("report.html");
    assert!(report.contains("Risk from year to year") && report.contains("Held-out exceedances"));
}

#[test]
fn what_cannot_be_answered_is_refused() {
    let desk = policies();
    desk.fail(&format!("{FIT} --return-period 100"), 2, "--per-year");
    desk.fail(&format!("{FIT} --threshold 3"), 2, "--threshold");
    desk.write(
        "few.csv",
        desk.read("data.csv")
            .lines()
            .take(60)
            .collect::<Vec<_>>()
            .join("\n"),
    );
    desk.fail("risk few.csv --y y --x age", 1, "too few rows");
}

/// On the log scale such rows have spreads that differ a hundredfold, and that model runs away.
#[test]
fn a_shift_from_zero_does_not_blow_up_the_smallest_rows() {
    for seed in 1..=4 {
        let mut stream = Stream::new(seed, 0);
        let row = |_| {
            let x = stream.uniform();
            format!(
                "{},{x}\n",
                5.0 * x - 1.0 + stream.uniform().powf(-1.0 / 3.0)
            )
        };
        let desk = Desk::new();
        desk.write(
            "data.csv",
            format!("y,x\n{}", String::from_iter((0..2_000).map(row))),
        );
        desk.write("at.csv", "x\n0.002\n");
        let output = desk.json("risk data.csv --y y --x x --at at.csv --level 0.999");
        // The standard error is about 15%.
        assert_first(&output, "quantile", 9.0, 0.5);
    }
}

#[test]
fn the_report_has_a_table_of_layers() {
    let desk = policies();
    desk.json(&format!("{FIT} --layer 4..12 --report risk.html"));
    let report = desk.read("risk.html");
    assert!(report.contains("Exhausted") && report.contains("4 to 12, high"));
}

#[test]
fn thousands_of_covariates_are_refused_at_once() {
    let (desk, _) = Desk::simulate("fepls --n 100 --columns 2002");
    desk.fail("risk data.csv --y y --x 2..", 2, "over 2000 covariates");
}
