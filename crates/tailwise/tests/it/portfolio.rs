//! Books of positions.

use serde_json::Value;

use crate::support::{Desk, items, number};

const RATES: &str = include_str!("../../../../data/ecb_euro_rates.csv");
const BOOK: &str = "--positions book.csv --prices --level 0.99";

fn desk() -> Desk {
    let desk = Desk::new();
    desk.write(
        "wide.csv",
        RATES.lines().take(1_301).collect::<Vec<_>>().join("\n"),
    );
    desk.write(
        "book.csv",
        "currency,fund\nUSD,1000000\nJPY,500000\nGBP,-400000\n",
    );
    desk
}

fn values(list: &Value, measure: &str) -> Vec<f64> {
    let entries = items(list)
        .iter()
        .filter(|entry| entry["measure"] == measure);
    entries.map(|entry| number(&entry["value"])).collect()
}

#[test]
fn contributions_add_up_and_a_saved_model_repeats_them() {
    let desk = desk();
    let result = desk.json(&format!(
        "portfolio wide.csv {BOOK} --save m.json --report r.html"
    ));
    for measure in ["quantile", "shortfall"] {
        let parts = values(&result["contributions"], measure);
        assert!(
            (parts.iter().sum::<f64>() - values(&result["estimates"], measure)[0]).abs() < 1e-6
        );
        assert!(parts[0] > 0.0 && parts[2] < 0.0);
    }
    assert_eq!(
        desk.json("predict m.json")["contributions"],
        result["contributions"]
    );
    assert!(
        desk.read("r.html")
            .contains("Largest contributors and hedges of fund")
    );
}

#[test]
fn a_shock_to_every_position_is_their_sum() {
    let result = desk().json(&format!(
        "portfolio wide.csv {BOOK} --shock USD=-0.02,JPY=1% --shock GBP=0.01"
    ));
    assert!((values(&result["estimates"], "stress")[0] - 19_000.0).abs() < 1e-4);
}

#[test]
fn a_long_table_gives_what_a_wide_one_does() {
    let (desk, mut long) = (desk(), "date,ticker,close\n".to_owned());
    for line in desk.read("wide.csv").lines().skip(1) {
        let cells: Vec<_> = line.split(',').collect();
        for (name, price) in ["USD", "JPY", "GBP"].iter().zip(&cells[1..]) {
            long += &format!("{},{name},{price}\n", cells[0]);
        }
    }
    desk.write("long.csv", long);
    let [wide, long] =
        ["wide", "long"].map(|file| desk.json(&format!("portfolio {file}.csv {BOOK}")));
    assert_eq!(wide["contributions"], long["contributions"]);
}

#[test]
fn faults_are_named() {
    let desk = desk();
    desk.fail(
        &format!("portfolio wide.csv {BOOK} --shock USD"),
        2,
        "COLUMN=RETURN",
    );
    desk.write("book.csv", "currency,fund\nUSD,1000\nNOK,500\n");
    desk.fail(&format!("portfolio wide.csv {BOOK}"), 1, "no prices of NOK");
}

#[test]
fn a_book_is_backtested() {
    let desk = desk();
    desk.succeed(&format!(
        "backtest wide.csv {BOOK} --window 1000 --refit-every 250 --out f.csv"
    ));
    assert_eq!(desk.read("f.csv").lines().count(), 1 + 299);
}

#[test]
fn cmes_forecasts_each_firm_and_lists_its_path() {
    let desk = desk();
    let result = desk.json(
        "cmes wide.csv --y JPY,GBP --given USD --prices --model auto --fitted f.csv --save m.json",
    );
    let [mes, covar] = ["mes", "covar"].map(|measure| values(&result["estimates"], measure));
    assert!((0..2).all(|firm| 0.0 < mes[firm] && mes[firm] < covar[firm]));
    assert_eq!(desk.read("f.csv").lines().count(), 1 + 1_299);
    assert_eq!(
        desk.json("predict m.json")["estimates"],
        result["estimates"]
    );
}

#[test]
fn the_summary_does_not_drift() {
    let (summary, _) = desk().succeed(&format!("portfolio wide.csv {BOOK} --shock CHF=0.01"));
    insta::assert_snapshot!(summary);
}

#[test]
fn plain_cmes_gives_a_hedge_its_sign() {
    let desk = desk();
    let inverse = |line: &str| {
        let rate: f64 = line.split(',').nth(1).unwrap().parse().unwrap();
        format!("{rate},{}\n", rate.recip())
    };
    let rows: String = RATES.lines().skip(1).map(inverse).collect();
    desk.write("pair.csv", format!("rate,inverse\n{rows}"));
    let of = |column: &str| {
        let result = desk.json(&format!("cmes pair.csv --y {column} --given rate --prices"));
        values(&result["estimates"], "mes")[0]
    };
    let own = desk.json("tail pair.csv --y rate --prices");
    assert!((of("inverse") / values(&own["estimates"], "shortfall")[0] + 1.0).abs() < 0.25);
}
