//! Files as users download or save them give the answer of their clean twins.

use serde_json::Value;

use crate::support::{Desk, assert_close, has_code, items};

const GARCH: &str = "--prices --model garch";

fn desk() -> Desk {
    Desk::with_files("cases")
}

/// Checks that two runs give the same estimates from as many rows, and the same warnings.
#[track_caller]
fn assert_twins(found: &Value, twin: &Value, case: &str) {
    let values = |result: &Value| -> Vec<Value> {
        items(&result["estimates"])
            .iter()
            .map(|estimate| estimate["value"].clone())
            .collect()
    };
    assert!(!values(twin).is_empty() && twin["n"].is_u64(), "{twin}");
    assert_eq!(
        (&found["n"], values(found)),
        (&twin["n"], values(twin)),
        "{case}"
    );
    assert_eq!(
        items(&found["warnings"]).len(),
        items(&twin["warnings"]).len(),
        "{case}: {}",
        found["warnings"]
    );
}

#[track_caller]
fn assert_all_twins(cases: &[(&str, &str)]) {
    let desk = desk();
    for (case, twin) in cases {
        let [found, twin] =
            [case, twin].map(|command| desk.json(&command.replace(" G", &format!(" {GARCH}"))));
        assert_twins(&found, &twin, case);
    }
}

fn says(notices: &Value, code: &str, words: &str) -> bool {
    let fits = |notice: &Value| {
        notice["code"] == code && notice["message"].as_str().unwrap().contains(words)
    };
    items(notices).iter().any(fits)
}

#[test]
fn only_the_table_is_read() {
    let monthly = "--y Mkt-RF --model garch --lower-tail";
    assert_all_twins(&[
        (
            &format!("expectile ff_monthly.csv {monthly}"),
            &format!("expectile ffm_twin.csv {monthly}"),
        ),
        (
            "tail claims_subtotals.csv --y Paid",
            "tail claims_twin.csv --y Paid",
        ),
        (
            "tail claims_totals.csv --y Paid",
            "tail claims_twin.csv --y Paid",
        ),
        (
            "expectile h10.csv --y 2 G --missing ND",
            "expectile clean_holes.csv --y close G",
        ),
        (
            "tail knmi3.txt --y RH --date none",
            "tail rain_twin.csv --y y",
        ),
        (
            "expectile rtable.txt --y AAA.Close G",
            "expectile clean.csv --y close G",
        ),
    ]);
    let desk = desk();
    assert_eq!(desk.json("tail knmi3.txt --y RH")["n"], 1484);
    assert_eq!(desk.json("tail units_row.txt --y WVHT")["n"], 394);
    assert!(has_code(
        &desk.json("tail ff_monthly.csv --y Mkt-RF")["notes"],
        "second_table"
    ));
}

#[test]
fn names_under_two_header_rows_are_full_in_results_and_in_models() {
    let desk = desk();
    for file in ["tickers.csv", "tickers_wide.csv"] {
        let (summary, _) = desk.succeed(&format!(
            "cmes {file} --y close_aaa,close_bbb --given close_mkt --prices"
        ));
        assert!(
            ["Close AAA", "Close BBB", "Close MKT"]
                .iter()
                .all(|name| summary.contains(name)),
            "{summary}"
        );
        let fit = desk.json(&format!(
            "expectile {file} --y close_bbb {GARCH} --save model.json"
        ));
        let again = desk.json(&format!("predict model.json {file}"));
        assert_eq!(again["estimates"][0]["value"], fit["estimates"][0]["value"]);
    }
}

#[test]
fn time_is_found_however_it_is_written() {
    let (pair, monthly) = (
        "--y BANK --given MARKET --prices --level 0.99",
        "--y Mkt-RF --model garch --lower-tail",
    );
    assert_all_twins(&[
        (
            &format!("cmes bdh_pairs.csv {pair}"),
            &format!("cmes bdh_twin.csv {pair}"),
        ),
        (
            "expectile okx.csv --y c G",
            "expectile cleanH.csv --y close G",
        ),
        (
            "expectile stooq_h.txt --y <CLOSE> G",
            "expectile cleanH.csv --y close G",
        ),
        (
            &format!("expectile ff_m_only.csv --date 1 {monthly}"),
            &format!("expectile ffm_twin.csv {monthly}"),
        ),
        (
            "expectile yf_hist_tokyo.csv --y Close G",
            "expectile clean.csv --y close G",
        ),
    ]);
    let (summary, _) = desk().succeed(&format!("expectile yf_hist_tokyo.csv --y Close {GARCH}"));
    assert!(
        summary.contains("2023-09-08") && !summary.contains("15:00"),
        "{summary}"
    );
}

#[test]
fn a_move_over_a_weekend_continues_a_saved_series() {
    let desk = desk();
    let (old, new) = (desk.read("bars_old.csv"), desk.read("bars_new.csv"));
    desk.write("both.csv", old + new.strip_prefix("time,p\n").unwrap());
    desk.succeed(&format!(
        "expectile bars_old.csv --y p {GARCH} --save model.json"
    ));
    let [later, whole] =
        ["bars_new.csv", "both.csv"].map(|file| desk.json(&format!("predict model.json {file}")));
    assert_close(
        &later["estimates"][0]["value"],
        &whole["estimates"][0]["value"],
        1e-12,
    );
    assert!(!has_code(&later["warnings"], "gap_in_series"));

    desk.write("late.csv", new.replace("02-12", "02-19"));
    assert!(has_code(
        &desk.json("predict model.json late.csv")["warnings"],
        "gap_in_series"
    ));
    desk.write("split.csv", new.replace(",104.", ",26."));
    assert!(says(
        &desk.json("predict model.json split.csv")["warnings"],
        "suspect_value",
        "line 2"
    ));
}

#[test]
fn values_that_are_not_data_are_read_rightly_or_pointed_out() {
    assert_all_twins(&[
        (
            "tail claims_dash2.csv --y Paid",
            "tail claims0_twin.csv --y Paid",
        ),
        (
            "tail clean.zip --y close --prices",
            "tail clean.csv --y close --prices",
        ),
        (
            "tail clean.parquet --y close --prices",
            "tail clean.csv --y close --prices",
        ),
    ]);
    let desk = desk();
    let warnings =
        |file: &str| desk.json(&format!("expectile {file} --y close {GARCH}"))["warnings"].clone();
    assert!(says(&warnings("split.csv"), "suspect_value", "line 682"));
    assert!(says(
        &warnings("stale.csv"),
        "suspect_value",
        "60 rows from line 742"
    ));
    assert!(!has_code(&warnings("stale_twin.csv"), "suspect_value"));

    // The workbook holds 16 digits of each price.
    let [sheet, text] =
        ["xlsx", "csv"].map(|kind| desk.json(&format!("tail gap.{kind} --y p --prices")));
    assert_close(
        &sheet["estimates"][0]["value"],
        &text["estimates"][0]["value"],
        1e-6,
    );
    assert_eq!(desk.json("tail padded.csv.gz --y y")["n"], 300);
    desk.fail("tail clean.json --y close", 1, "JSON");
}

/// Checks that a run names `advice`, and returns the result of taking it.
#[track_caller]
fn follow(desk: &Desk, command: &str, advice: &str, filled_in: &str) -> Value {
    let output = desk.command(command).output().unwrap();
    let said = String::from_utf8([output.stdout, output.stderr].concat()).unwrap();
    let said = said.split_whitespace().collect::<Vec<_>>().join(" ");
    assert!(said.contains(advice), "{command}: {said}");
    desk.json(&format!("{command} {advice} {filled_in}"))
}

#[test]
fn stacked_series_and_codes_are_refused_with_advice_that_works() {
    let desk = desk();
    let clean = desk.json(&format!("expectile clean.csv --y close {GARCH}"));
    let command = format!("expectile panel_short.csv --y close {GARCH}");
    desk.fail(&command, 1, "several series");
    assert_twins(
        &follow(&desk, &command, "--where ticker=AAA", ""),
        &clean,
        "--where",
    );
    let groups = follow(&desk, &command, "--by ticker", "");
    assert_twins(
        items(&groups["groups"])
            .iter()
            .find(|group| group["group"] == "AAA")
            .unwrap(),
        &clean,
        "--by",
    );
    desk.fail("tail panel_seq.csv --y close --prices", 1, "line 402");
    assert_eq!(
        follow(
            &desk,
            "tail panel_seq.csv --y close --prices",
            "--where ticker=AAA",
            ""
        )["n"],
        399
    );
    assert_eq!(
        follow(&desk, "tail panel_short.csv --y close", "--date none", "")["n"],
        820
    );

    for (command, advice, twin) in [
        (
            "tail gsod.csv --y PRCP --date none",
            "--missing=99.99",
            "tail gsod_twin.csv --y PRCP",
        ),
        (
            "tail ff_9999.csv --y Soda --lower-tail",
            "--missing=-99.99",
            "tail ff_9999_twin.csv --y Soda --lower-tail",
        ),
    ] {
        desk.fail(command, 1, "code for no value");
        assert_twins(
            &follow(&desk, command, advice, ""),
            &desk.json(twin),
            command,
        );
    }
    assert_eq!(
        follow(&desk, "tail ff_9999.csv --y Soda", "--missing none", "")["n"],
        700
    );
    assert_eq!(
        follow(&desk, "tail ff_monthly.csv --y Mkt-RF", "--skip 706", "")["n"],
        58
    );
}

#[test]
fn advice_on_how_a_file_is_written_gives_the_clean_result() {
    let desk = desk();
    let clean = desk.read("clean.csv");
    let prices: Vec<f64> = clean
        .lines()
        .skip(1)
        .map(|line| line[11..].parse().unwrap())
        .collect();
    let twin = desk.json("tail clean.csv --y close --prices");
    let rows = |line: &dyn Fn(usize, f64) -> String| -> String {
        prices
            .iter()
            .enumerate()
            .map(|(row, &price)| line(row, price) + "\n")
            .collect()
    };
    let comma = |price: f64| format!("{price:.2}").replace('.', ",");
    // Twelve days of each month, so that none shows which number is the day.
    let day = |row: usize| (1 + row % 12, 1 + row / 12 % 12, 2010 + row / 144);
    let reversed = |text: String| {
        text.lines()
            .rev()
            .map(|line| format!("{line}\n"))
            .collect::<String>()
    };
    let dated = |spell: &dyn Fn((usize, usize, usize)) -> String| {
        reversed(rows(&|row, price| format!("{},{price}", spell(day(row)))))
    };

    for (file, advice, filled_in) in [
        (
            format!("date,close\n{}", dated(&|(d, m, y)| format!("{d}/{m}/{y}"))),
            "--date-order dmy",
            "",
        ),
        (
            format!("date,close\n{}", dated(&|(d, m, y)| format!("{m}/{d}/{y}"))),
            "--date-order mdy",
            "",
        ),
        (
            format!(
                "date,close\n{}",
                rows(&|row, price| format!(
                    "{:02}/{:02}/{:02},{price}",
                    13 + row / 144,
                    day(row).1,
                    day(row).0
                ))
            ),
            "--date-order ymd",
            "",
        ),
        (
            format!(
                "p,k,v,close\n{}",
                dated(&|(d, m, y)| format!("{d},{m},{y}"))
            ),
            "--date",
            "v,k,p",
        ),
        (clean.replace("2021-01-06", "2021-01-36"), "--date none", ""),
        (clean.replace("2021-01-06", "2031-01-06"), "--date none", ""),
        (format!("{clean}2023-09-11,closed\n"), "--missing", "closed"),
        (rows(&|_, price| comma(price)), "--separator none", ""),
        (
            format!("9,8\n{}", rows(&|_, price| format!("1,{price}"))),
            "--header yes",
            "",
        ),
    ] {
        let last = if advice == "--separator none" {
            1
        } else {
            file.lines().next().unwrap().split(',').count()
        };
        desk.write("case.csv", &file);
        assert_twins(
            &follow(
                &desk,
                &format!("tail case.csv --y #{last} --prices"),
                advice,
                filled_in,
            ),
            &twin,
            advice,
        );
    }

    let amounts = |spell: &dyn Fn(f64) -> String| {
        format!(
            "id;y\n{}",
            rows(&|row, price| format!("C{row};{}", spell((price * 10.0).round())))
        )
    };
    let large = |amount: f64, small: &str| {
        if amount < 15_000.0 {
            small.to_owned()
        } else {
            amount.to_string()
        }
    };
    let marked = |amount: f64| format!("{:.3}", amount / 1000.0).replace('.', ",");
    for (file, advice, twin) in [
        (
            amounts(&marked),
            "--decimal point",
            amounts(&|amount| amount.to_string()),
        ),
        (
            amounts(&marked),
            "--decimal comma",
            amounts(&|amount| format!("{:.4}", amount / 1000.0)),
        ),
        (
            amounts(&|amount| large(amount, "-")),
            "--zero=-",
            amounts(&|amount| large(amount, "0")),
        ),
        (
            amounts(&|amount| large(amount, "-")),
            "--missing=-",
            amounts(&|amount| large(amount, "")),
        ),
    ] {
        desk.write("case.csv", file);
        desk.write("twin.csv", twin);
        assert_twins(
            &follow(&desk, "tail case.csv --y y", advice, ""),
            &desk.json("tail twin.csv --y y"),
            advice,
        );
    }
}
