//! A year's total, and today's money.

use evt_core::random::Stream;
use serde_json::{Value, json};

use crate::support::{Desk, assert_close, entry, has_code, items, number};

const TREATY: &str =
    "annual claims.csv --y paid --layer 3..8 --annual-deductible 2 --reinstatements 1";

/// 2015 to 2024 have 120 Pareto claims each, with γ = 0.4. `old` is `paid` before 6% inflation up to
/// the last year.
fn desk() -> Desk {
    let (desk, mut stream) = (Desk::new(), Stream::new(1, 0));
    let line = |claim: i32| {
        let (year, paid) = (2015 + claim % 10, stream.uniform().powf(-0.4));
        format!("{year},{paid},{}\n", paid * 1.06_f64.powi(year - 2024))
    };
    desk.write(
        "claims.csv",
        "year,paid,old\n".to_owned() + &String::from_iter((0..1_200).map(line)),
    );
    desk
}

fn of_part<'a>(result: &'a Value, measure: &str, part: &str) -> &'a Value {
    let mut entries = items(&result["estimates"]).iter();
    entries
        .rfind(|entry| entry["measure"] == measure && entry["part"] == part)
        .unwrap()
}

#[test]
fn a_treaty_is_priced_and_its_means_add_up() {
    let desk = desk();
    let result = desk.json(&format!("{TREATY} --out year.csv --report year.html"));
    assert_eq!(
        result["frequency"],
        json!({ "law": "poisson", "mean": 120.0, "dispersion": 1.0 })
    );
    let gross = of_part(&result, "mean", "gross");
    assert!(number(&gross["lower"]) < 200.0 && 200.0 < number(&gross["upper"]));
    let sum: f64 = ["ceded", "net"]
        .iter()
        .map(|part| number(&of_part(&result, "mean", part)["value"]))
        .sum();
    assert_close(&sum.into(), &gross["value"], 1e-9);
    assert_close(
        &of_part(&result, "quantile", "ceded")["value"],
        &10.into(),
        1e-12,
    );
    let premium = number(&entry(&result["estimates"], "premium")["value"]);
    let ceded = number(&of_part(&result, "mean", "ceded")["value"]);
    assert!(ceded / 2.0 < premium && premium < ceded);

    assert!(
        desk.read("year.csv")
            .lines()
            .next()
            .unwrap()
            .contains(",part,")
    );
    let page = desk.read("year.html");
    for title in [
        "(AEP)",
        "(OEP)",
        "Burning cost of the layer 3 to 8",
        "Claims by year",
    ] {
        assert!(page.contains(title), "{title}");
    }
}

#[test]
fn the_summary_does_not_drift() {
    insta::assert_snapshot!(desk().succeed(TREATY).0);
}

#[test]
fn a_saved_model_repeats_its_treaty_prices_another_and_draws_years() {
    let desk = desk();
    let fitted = desk.json(&format!("{TREATY} --save model.json"));
    assert_eq!(
        desk.json("predict model.json")["estimates"],
        fitted["estimates"]
    );
    assert_eq!(
        desk.json("predict model.json --layer 5..9")["estimates"],
        desk.json("annual claims.csv --y paid --layer 5..9")["estimates"]
    );

    desk.succeed("predict model.json --draws 1000 --out years.csv");
    let table = desk.read("years.csv");
    assert!(table.starts_with("draw,claim,gross,ceded,net\n"));
    let cell = |line: &str| line.split(',').nth(3).unwrap().parse::<f64>().unwrap();
    let mean = table.lines().skip(1).map(cell).sum::<f64>() / 1e3;
    // A year's payment lies between 0 and 10, so the standard error is under 0.16.
    assert!((mean - number(&of_part(&fitted, "mean", "ceded")["value"])).abs() < 0.5);
}

#[test]
fn layers_form_a_programme() {
    let desk = desk();
    let split = desk.json("annual claims.csv --y paid --layer 3..5,5..8");
    let whole = desk.json("annual claims.csv --y paid --layer 3..8");
    for part in ["ceded", "net"] {
        assert_close(
            &of_part(&split, "quantile", part)["value"],
            &of_part(&whole, "quantile", part)["value"],
            1e-3,
        );
    }
}

#[test]
fn exposure_and_inflation_set_the_year_being_priced() {
    let desk = desk();
    let past = String::from_iter((2015..2025).map(|year| format!("{year},500\n")));
    desk.write("exposure.csv", format!("year,policies\n{past}2026,750\n"));
    let plain = desk.json("annual claims.csv --y paid");
    let moved = desk.json("annual claims.csv --y old --inflation 0.06 --exposure exposure.csv");
    let expected = 1.5 * 1.06 * 1.06 * number(&of_part(&plain, "mean", "gross")["value"]);
    assert_close(
        &of_part(&moved, "mean", "gross")["value"],
        &expected.into(),
        1e-6,
    );
    assert_eq!(moved["priced_year"], 2026);
    assert!(has_code(
        &desk.json("annual claims.csv --y old")["warnings"],
        "trend"
    ));
}

#[test]
fn tail_takes_inflation_and_warns_without_it() {
    let desk = desk();
    let quantile = |result: &Value| entry(&result["estimates"], "quantile")["value"].clone();
    let today = desk.json("tail claims.csv --y paid --date year");
    assert!(!has_code(&today["warnings"], "trend"));
    assert!(has_code(
        &desk.json("tail claims.csv --y old --date year")["warnings"],
        "trend"
    ));
    for command in ["tail", "risk"] {
        let restated = desk.json(&format!(
            "{command} claims.csv --y old --date year --inflation 0.06"
        ));
        assert_close(&quantile(&restated), &quantile(&today), 1e-6);
    }
    let estimated = desk.json("tail claims.csv --y old --inflation auto");
    assert_close(&estimated["inflation"], &0.06.into(), 0.1);
}

#[test]
fn tail_and_risk_price_the_last_year_of_the_exposure() {
    let desk = desk();
    let past = String::from_iter((2015..2025).map(|year| format!("{year},500\n")));
    desk.write("exposure.csv", format!("year,policies\n{past}2026,750\n"));
    let priced = "--layer 3..8 --exposure exposure.csv --save model.json";
    for command in ["tail", "risk", "risk --x old"] {
        let result = desk.json(&format!("{command} claims.csv --y paid {priced}"));
        assert_close(&result["per_year"], &180.into(), 1e-12);
        let saved = desk.json("predict model.json claims.csv");
        assert_eq!(saved["per_year"], result["per_year"], "{command}");
    }

    let quantile = |options: &str| {
        let result = desk.json(&format!(
            "tail claims.csv --y old --inflation 0.06 {options}"
        ));
        number(&entry(&result["estimates"], "quantile")["value"])
    };
    assert!((quantile(priced) / quantile("") - 1.06 * 1.06).abs() < 1e-6);
}

#[test]
fn a_lower_confidence_narrows_the_interval() {
    let desk = desk();
    let upper = |confidence: f64| {
        let result = desk.json(&format!(
            "annual claims.csv --y paid --confidence {confidence}"
        ));
        number(&of_part(&result, "quantile", "gross")["upper"])
    };
    assert!(upper(0.5) < upper(0.95));
}

#[test]
fn a_book_is_priced_by_its_own_mix_of_rows() {
    let (desk, mut stream) = (Desk::new(), Stream::new(1, 0));
    let line = |claim: usize| {
        let (kind, scale) = [("home", 1.0), ("plant", 5.0)][claim / 10 % 2];
        format!(
            "{},{kind},{}\n",
            2015 + claim % 10,
            scale * stream.uniform().powf(-0.25)
        )
    };
    desk.write(
        "claims.csv",
        "year,kind,paid\n".to_owned() + &String::from_iter((0..1_000).map(line)),
    );
    desk.write("book.csv", "kind\nplant\nplant\nplant\nhome\n");
    let result = desk.json("annual claims.csv --y paid --x kind --at book.csv --save model.json");
    assert_close(
        &of_part(&result, "mean", "gross")["value"],
        &(100.0 * 4.0 / 0.75).into(),
        0.05,
    );
    assert_eq!(
        desk.json("predict model.json")["estimates"],
        result["estimates"]
    );
    desk.fail("annual claims.csv --y paid --x kind", 2, "--at");
}

#[test]
fn faults_name_their_cause() {
    let desk = desk();
    desk.write("exposure.csv", "year,policies\n2015,1\n2025,1\n");
    desk.succeed("tail claims.csv --y paid --save tail.json");
    for (arguments, code, words) in [
        (
            "--layer 3..8 --reinstatements 1 --annual-limit 7",
            2,
            "pay 10 a year",
        ),
        ("--layer 3.. --reinstatements 1", 2, "no end"),
        ("--layer 3..8,5..9", 2, "overlap"),
        ("--annual-limit 7", 2, "needs a --layer"),
        ("--layer 3..8 --annual-limit 7,8", 2, "one for each"),
        (
            "--layer 3..8 --reinstatement-rate 1",
            2,
            "needs --reinstatements",
        ),
        ("--inflation 5", 2, "0.05 for 5%"),
        (
            "--exposure exposure.csv",
            1,
            "2016 has claims but no exposure",
        ),
        ("--date none", 1, "the date or the year"),
    ] {
        desk.fail(
            &format!("annual claims.csv --y paid {arguments}"),
            code,
            words,
        );
    }
    desk.fail(
        "predict tail.json --layer 3..8 --annual-limit 7",
        2,
        "with annual",
    );
}
