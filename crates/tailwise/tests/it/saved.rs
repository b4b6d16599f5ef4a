//! Saved models: the same numbers again, today and in every later release.

use std::{fs, path::Path};

use serde_json::Value;

use crate::support::{Desk, items, number};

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
    for (name, design, command) in KINDS {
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

/// The fixtures are never regenerated. A new kind gets its own on its first run.
#[test]
fn files_saved_by_earlier_releases_give_their_numbers() {
    let mut created = Vec::new();
    for (name, design, command) in KINDS {
        let [model, recorded] = ["json", "expected.json"]
            .map(|extension| fixtures().join(format!("{name}.{extension}")));
        let desk = Desk::new();
        if !model.exists() {
            fs::copy(fit(design, command).0.path("model.json"), &model).unwrap();
        }
        fs::copy(&model, desk.path("model.json")).unwrap();
        fs::copy(fixtures().join("points.csv"), desk.path("points.csv")).unwrap();
        let found = &desk.json("predict model.json points.csv --level 0.995")["estimates"];
        if !recorded.exists() {
            fs::write(&recorded, format!("{found}\n")).unwrap();
            created.push(name);
        }

        let expected: Value = serde_json::from_slice(&fs::read(recorded).unwrap()).unwrap();
        assert_eq!(items(found).len(), items(&expected).len(), "{name}");
        for (found, expected) in items(found).iter().zip(items(&expected)) {
            for (key, value) in expected.as_object().unwrap() {
                // The last bits of `ln` and `exp` differ between platforms.
                let close = |(a, b): (f64, f64)| (a - b).abs() <= 1e-7 * b.abs();
                let same = found[key] == *value
                    || found[key].as_f64().zip(value.as_f64()).is_some_and(close);
                assert!(same, "{name} now gives {found} in place of {expected}");
            }
        }
    }
    assert!(
        created.is_empty(),
        "made fixtures for {created:?}; commit them"
    );
}

#[test]
fn a_damaged_model_is_refused_and_a_reformatted_one_is_not() {
    let (desk, fitted, _) = fit("burr --n 150", "tail --k 30");
    let saved = desk.read("model.json");
    let cases = [
        (saved[..saved.len() / 2].to_owned(), "cut short"),
        (String::new(), "cut short"),
        (
            saved.replace("\"tail_size\":30", "\"tail_size\":31"),
            "edited",
        ),
        (
            saved.replace("\"version\":1", "\"version\":2"),
            "newer Tailwise",
        ),
        (saved.replace("\"sample\":[", "\"sample\":[["), "damaged"),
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
