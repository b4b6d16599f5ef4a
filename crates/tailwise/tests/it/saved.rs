//! Saved models: the same numbers again, today and in every later release.

use std::{fs, path::Path};

use evt_core::random::Stream;
use serde_json::Value;

use crate::support::{Desk, assert_close, entry, estimates, items, number};

/// Each kind of model: its name, a design, and the command that fits it.
const KINDS: [(&str, &str, &str); 15] = [
    ("tail", "burr --n 150", "tail"),
    ("constant", "student --n 150", "expectile --model constant"),
    (
        "linear",
        "linear --n 150",
        "expectile --model linear --x x1,x2",
    ),
    (
        "linear-bootstrap",
        "linear --n 300",
        "expectile --model linear --x x1 --paper --interval pareto-tail --samples 40",
    ),
    (
        "censored",
        "linear --n 200",
        "expectile --model linear --x x1 --censored-at 1",
    ),
    (
        "single-index",
        "single-index --n 200",
        "expectile --model single-index --x x1,x2",
    ),
    (
        "single-index-paper",
        "single-index --n 200",
        "expectile --model single-index --x x1,x2 --paper",
    ),
    ("arma", "arma --n 200", "expectile --model arma --order 2,1"),
    (
        "garch",
        "garch --n 200",
        "expectile --model garch --laplace",
    ),
    (
        "arma-garch",
        "arma-garch --n 200",
        "expectile --model arma-garch",
    ),
    ("fepls", "fepls --n 200 --columns 5", "fepls --x 2.."),
    (
        "fepls-paper",
        "fepls --n 200 --columns 5",
        "fepls --x 2.. --paper",
    ),
    ("tidr", "tidr4 --n 1000", "tidr --x 2.. --dim 2"),
    (
        "tidr-paper",
        "tidr1 --n 300",
        "tidr --x x1,x2 --dim 1 --paper",
    ),
    ("cmes", "cmes --n 300", "cmes --given given --x x"),
];

/// The kinds that no version 1 file can hold.
const LATER_KINDS: [(&str, &str, &str); 7] = [
    ("heavy", "burr --n 150", "tail --tail heavy"),
    ("gpd", "burr --n 300", "tail --tail gpd --layer 2..5"),
    ("maxima", "burr --n 40", "tail --maxima --return-period 100"),
    ("gjr", "garch --n 300", "expectile --model gjr"),
    ("auto", "garch --n 300", "risk --horizon 2"),
    ("risk-linear", "linear --n 300", "risk --x x1,x2"),
    ("risk-curved", "single-index --n 400", "risk --x 2.."),
];

/// The kinds that version 3 stores in another way.
const CHANGED_KINDS: [&str; 6] = ["tail", "gpd", "maxima", "linear", "garch", "risk-linear"];

/// The kinds that came with version 3: the name, the command, and the file to predict from.
const THIRD_KINDS: [(&str, &str, &str); 6] = [
    (
        "changing-maxima",
        "risk short.csv --y y --x x1 --maxima --return-period 100",
        "points.csv",
    ),
    (
        "minima-gpd",
        "tail short.csv --y z --minima --tail gpd --return-period 20",
        "",
    ),
    (
        "region",
        "risk short.csv --y y --x site,x1 --maxima",
        "sites.csv",
    ),
    (
        "annual",
        "annual data.csv --y y --layer 2..5 --inflation 0.03",
        "",
    ),
    (
        "portfolio",
        "portfolio data.csv --positions book.csv --date none",
        "",
    ),
    (
        "firms",
        "cmes data.csv --y z --given y --model auto --date none",
        "",
    ),
];

fn fixtures() -> &'static Path {
    Path::new(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/data/models"))
}

/// Fits and saves `model.json`, and gives the fit's JSON and the file to predict from.
fn fit(design: &str, command: &str) -> (Desk, Value, &'static str) {
    let (desk, _) = Desk::simulate(design);
    fs::copy(fixtures().join("points.csv"), desk.path("points.csv")).unwrap();
    if command.contains("--censored-at 1") {
        let censor = |line: &str| match line.split_once(',') {
            Some((y, rest)) if y.parse().is_ok_and(|y: f64| y < 1.0) => format!("1,{rest}\n"),
            _ => format!("{line}\n"),
        };
        desk.write(
            "data.csv",
            desk.read("data.csv")
                .lines()
                .map(censor)
                .collect::<String>(),
        );
    }
    let (at, file) = if command.contains("--x") {
        ("--at points.csv", "points.csv")
    } else {
        ("", "data.csv")
    };
    let fitted = desk.json(&format!("{command} data.csv --y y {at} --level 0.99,0.999 --confidence 0.9 --save model.json --report fit.html"));
    (desk, fitted, file)
}

#[test]
fn predict_repeats_the_fit_to_the_last_bit() {
    for (name, design, command) in KINDS.into_iter().chain(LATER_KINDS) {
        let (desk, fitted, file) = fit(design, command);
        let predicted = desk.json(&format!("predict model.json {file} --report predict.html"));
        for (key, value) in fitted
            .as_object()
            .unwrap()
            .iter()
            .filter(|(key, _)| *key != "notes")
        {
            assert_eq!(&predicted[key], value, "{key} of {name}");
        }
        for report in ["fit.html", "predict.html"].map(|file| desk.read(file)) {
            assert!(report.contains("<svg") && !report.contains("NaN"), "{name}");
        }
    }
}

#[test]
fn predict_takes_another_confidence() {
    for name in ["tail", "linear", "garch", "fepls", "tidr", "cmes"] {
        let desk = Desk::new();
        fs::copy(
            fixtures().join(format!("{name}.json")),
            desk.path("model.json"),
        )
        .unwrap();
        fs::copy(fixtures().join("points.csv"), desk.path("points.csv")).unwrap();
        let upper = |confidence: &str| {
            number(
                &desk.json(&format!(
                    "predict model.json points.csv --confidence {confidence}"
                ))["estimates"][0]["upper"],
            )
        };
        assert!(upper("0.5") < upper("0.9"), "{name}");
    }
}

#[track_caller]
fn assert_same_estimates(found: &[Value], expected: &[Value], name: &str) {
    assert_eq!(found.len(), expected.len(), "{name}");
    for (found, expected) in found.iter().zip(expected) {
        for (key, value) in expected.as_object().unwrap() {
            // The last bits of `ln` and `exp` differ between platforms.
            let close = |(a, b): (f64, f64)| (a - b).abs() <= 1e-7 * b.abs();
            let same =
                found[key] == *value || found[key].as_f64().zip(value.as_f64()).is_some_and(close);
            // An interval that was open on one side was given no limit on the other.
            let was_open = value.is_null() && found["unbounded"].is_string();
            assert!(
                same || was_open,
                "{name} now gives {found} in place of {expected}"
            );
        }
    }
}

/// The files whose numbers a new fit would correct.
const OUTDATED: [&str; 5] = [
    "risk-classes",
    "risk-deductibles",
    "risk-groups",
    "tail-gpd-clusters",
    "tail-undated",
];

/// Version 2 files of groups, dates, categories and claims, each with the arguments that made it.
#[test]
fn files_of_tables_give_their_numbers() {
    let desk = Desk::with_files("models/version2/tables");
    let files = desk.files();
    let names = files
        .iter()
        .filter_map(|f| f.strip_suffix(".expected.json"));
    assert_eq!(names.clone().count(), 16);
    for name in names {
        let saved: Value =
            serde_json::from_str(&desk.read(&format!("{name}.expected.json"))).unwrap();
        let arguments = saved["predict"].as_str().unwrap();
        let result = desk.json(&format!("predict {name}.json {arguments}"));
        assert_same_estimates(&estimates(&result), items(&saved["estimates"]), name);
        let is_warned = result.to_string().contains("outdated_model");
        assert_eq!(is_warned, OUTDATED.contains(&name), "{name}");
    }
}

/// The fixtures are never regenerated. A new kind gets its own on its first run.
#[test]
fn files_saved_by_earlier_releases_give_their_numbers() {
    let mut created = Vec::new();
    let first = KINDS.map(|kind| (fixtures().to_owned(), kind));
    let all = || KINDS.into_iter().chain(LATER_KINDS);
    let second = all().map(|kind| (fixtures().join("version2"), kind));
    let third = all().filter(|kind| CHANGED_KINDS.contains(&kind.0));
    let third = third.map(|kind| (fixtures().join("version3"), kind));
    for (folder, (name, design, command)) in first.into_iter().chain(second).chain(third) {
        let save = || fit(design, command).0;
        created.extend(check_fixture(&folder, name, "points.csv", save));
    }
    for (name, command, file) in THIRD_KINDS {
        let folder = fixtures().join("version3");
        created.extend(check_fixture(&folder, name, file, || fit_third(command)));
    }
    assert!(
        created.is_empty(),
        "made fixtures for {created:?}; commit them"
    );
}

/// Predicts from a fixture, and gives its name if it had to be made first.
fn check_fixture<'a>(
    folder: &Path,
    name: &'a str,
    file: &str,
    save: impl FnOnce() -> Desk,
) -> Option<&'a str> {
    let [model, recorded] =
        ["json", "expected.json"].map(|extension| folder.join(format!("{name}.{extension}")));
    if !model.exists() {
        fs::copy(save().path("model.json"), &model).unwrap();
    }
    let desk = Desk::new();
    fs::copy(&model, desk.path("model.json")).unwrap();
    fs::copy(fixtures().join("points.csv"), desk.path("points.csv")).unwrap();
    desk.write("sites.csv", "site,x1\ns0,1\nungauged,3\n");
    let found = &desk.json(&format!("predict model.json {file} --level 0.995"))["estimates"];
    let is_new = !recorded.exists();
    if is_new {
        fs::write(&recorded, format!("{found}\n")).unwrap();
    }
    let expected: Value = serde_json::from_slice(&fs::read(recorded).unwrap()).unwrap();
    assert_same_estimates(items(found), items(&expected), name);
    is_new.then_some(name)
}

/// Saves one of the [`THIRD_KINDS`] as `model.json`.
fn fit_third(command: &str) -> Desk {
    let (desk, mut stream) = (Desk::new(), Stream::new(1, 0));
    let mut rows = String::from("year,site,x1,y,z\n");
    for row in 0..600 {
        let (year, site) = (2015 + row / 60, row % 7);
        let y = stream.uniform().powf(-0.25);
        rows += &format!("{year},s{site},{site},{y},{}\n", y + stream.normal());
        if row == 59 {
            desk.write("short.csv", &rows);
        }
    }
    desk.write("data.csv", rows);
    desk.write("book.csv", "position,fund\ny,100\nz,-40\n");
    desk.succeed(&format!("{command} --save model.json"));
    desk
}

#[test]
fn what_a_year_holds_is_saved_with_the_model() {
    let desk = Desk::with_files("cases");
    for (command, points) in [
        ("tail surge.csv --y surge --tail gpd", ""),
        ("risk prices.csv --y close --prices", ""),
        (
            "risk deductibles.csv --y loss --x desk --deductible-column deductible",
            "desk.csv",
        ),
        (
            "expectile classes.csv --y paid --x class --model linear",
            "factory.csv",
        ),
    ] {
        let at = if points.is_empty() { "" } else { "--at" };
        let fitted = desk.json(&format!("{command} {at} {points} --return-period 30"));
        desk.succeed(&format!("{command} --save model.json"));
        let predicted = desk.json(&format!("predict model.json {points} --return-period 30"));
        assert_eq!(predicted["estimates"], fitted["estimates"], "{command}");
    }
}

#[test]
fn a_damaged_model_is_refused_and_a_reformatted_one_is_not() {
    let (desk, fitted, _) = fit("burr --n 150", "tail --k 30");
    let saved = desk.read("model.json");
    let cases = [
        (saved[..saved.len() / 2].to_owned(), "cut short"),
        (String::new(), "cut short"),
        (saved.replace("\"k\":30", "\"k\":31"), "edited"),
        (
            saved.replace("\"version\":3", "\"version\":4"),
            "newer Tailwise",
        ),
        (saved.replace("\"levels\":[", "\"levels\":[["), "damaged"),
        ("{\"a\": 1}".into(), "not a Tailwise model"),
        (desk.read("data.csv"), "not a Tailwise model"),
    ];
    for (content, words) in cases {
        desk.write("other.json", content);
        desk.fail("predict other.json --out risk.csv", 1, words);
    }
    let pretty = format!("{:#}", serde_json::from_str::<Value>(&saved).unwrap());
    desk.write("other.json", pretty.replace('\n', "\r\n"));
    assert_eq!(
        desk.json("predict other.json")["estimates"],
        fitted["estimates"]
    );
}

#[test]
fn predict_names_the_column_that_it_lacks() {
    let (desk, _, _) = fit("linear --n 150", "expectile --model linear --x x1,x2");
    desk.write("few.csv", "x1,other\n0.5,0.5\n");
    desk.fail("predict model.json few.csv", 1, "x2");
    desk.fail("predict model.json", 2, "x1, x2");
}

#[test]
fn a_version_1_model_of_capped_claims_gives_the_numbers_that_it_recorded() {
    let desk = Desk::new();
    fs::copy(fixtures().join("capped.json"), desk.path("model.json")).unwrap();
    let file: Value = serde_json::from_str(&desk.read("model.json")).unwrap();
    let estimates = &desk.json("predict model.json")["estimates"];
    assert_close(
        &entry(estimates, "tail_index")["value"],
        &file["model"]["record"]["tail_index"],
        1e-7,
    );
}

#[test]
fn a_large_seed_survives_a_tool_that_holds_every_number_as_a_float() {
    fn rounded(value: Value) -> Value {
        match value {
            Value::Number(number) if number.as_u64() > Some(1 << 53) => number.as_f64().into(),
            Value::Array(items) => items.into_iter().map(rounded).collect(),
            Value::Object(fields) => fields
                .into_iter()
                .map(|(key, field)| (key, rounded(field)))
                .collect(),
            other => other,
        }
    }
    let command = "expectile --model linear --x x1 --interval wild-normal --samples 40 --seed 18446744073709551557";
    let (desk, fitted, _) = fit("linear --n 200", command);
    let file = rounded(serde_json::from_str(&desk.read("model.json")).unwrap());
    desk.write("model.json", file.to_string());
    assert_eq!(
        desk.json("predict model.json points.csv")["estimates"],
        fitted["estimates"]
    );
}

#[test]
fn a_regression_or_a_series_is_saved_without_its_rows() {
    for (design, command) in [
        ("linear --n 400", "expectile --model linear --x x1,x2"),
        (
            "single-index --n 400",
            "expectile --model single-index --x x1,x2",
        ),
        ("garch --n 400", "expectile --model garch"),
    ] {
        let (desk, _, _) = fit(design, command);
        let (saved, data) = (desk.read("model.json"), desk.read("data.csv"));
        let cells = data.lines().skip(1).flat_map(|line| line.split(','));
        // The ranges of the covariates, and the ending by which a series is recognised.
        assert!(
            cells.filter(|cell| saved.contains(cell)).count() <= 21,
            "{command}"
        );
    }
}
