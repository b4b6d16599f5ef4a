//! Prices, dates, lags and backtests.

use crate::support::{Desk, assert_close, entry, has_code, items, number};

fn dated_prices() -> (Desk, Vec<String>) {
    let (desk, _) = Desk::simulate("garch --n 700");
    let lines = desk.prices();
    desk.write("prices.csv", format!("date,price\n{}", lines.concat()));
    (desk, lines)
}

#[test]
fn prices_become_losses_and_the_lower_tail_gains() {
    let (desk, _) = dated_prices();
    let data = desk.read("data.csv");
    // The first price has no loss.
    desk.write(
        "losses.csv",
        data.lines()
            .enumerate()
            .filter(|(line, _)| *line != 1)
            .map(|(_, text)| format!("{text}\n"))
            .collect::<String>(),
    );
    let threshold =
        |command: &str| number(&desk.json(&format!("tail {command} --k 50"))["threshold"]);
    for side in ["", "--lower-tail"] {
        let from_prices = threshold(&format!("prices.csv --y price --prices {side}"));
        assert_close(
            &(100.0 * from_prices).into(),
            &threshold(&format!("losses.csv --y y {side}")).into(),
            1e-9,
        );
    }
    assert_ne!(
        threshold("losses.csv --y y"),
        threshold("losses.csv --y y --lower-tail")
    );
}

#[test]
fn a_newest_first_file_gives_the_same_forecast() {
    let (desk, mut lines) = dated_prices();
    lines.reverse();
    desk.write("reversed.csv", format!("date,price\n{}", lines.concat()));
    let [forward, backward] = ["prices", "reversed"].map(|file| {
        desk.json(&format!(
            "expectile {file}.csv --y price --prices --model garch"
        ))
    });
    assert_eq!(forward["estimates"], backward["estimates"]);
    assert!(has_code(&backward["notes"], "newest_first"));
}

#[test]
fn only_a_method_that_ignores_time_warns_of_a_series() {
    let (desk, _) = dated_prices();
    let warns = |command: &str| has_code(&desk.json(command)["warnings"], "serial_dependence");
    assert!(warns("tail prices.csv --y price --prices --tail heavy"));
    assert!(!warns("tail prices.csv --y price --prices"));
    assert!(warns("tail prices.csv --y price"));
    assert!(!warns("tail data.csv --y y"));
    assert!(!warns(
        "expectile prices.csv --y price --prices --model garch"
    ));
}

#[test]
fn prices_taken_for_losses_are_pointed_out() {
    let (desk, _) = dated_prices();
    let warns = |more: &str| {
        has_code(
            &desk.json(&format!(
                "expectile prices.csv --y price --model garch {more}"
            ))["warnings"],
            "looks_like_prices",
        )
    };
    assert!(warns("") && !warns("--prices"));
}

#[test]
fn a_lag_pairs_rows_with_earlier_covariates() {
    let (desk, _) = Desk::simulate("arma --n 3000");
    let output = desk.json("expectile data.csv --y y --x y --lag 1 --model linear");
    assert_eq!(output["n"], 2999);
    // The first autocorrelation of the design is 0.568, with a standard error of 0.02.
    assert_close(&output["coefficients"]["location.y"], &0.568.into(), 0.1);
    let last: f64 = desk
        .read("data.csv")
        .lines()
        .last()
        .unwrap()
        .parse()
        .unwrap();
    assert_eq!(
        output["points"][3],
        serde_json::json!({ "label": "latest", "values": { "y": last } })
    );
}

#[test]
fn a_backtest_row_is_the_forecast_from_the_window_before_its_date() {
    let (desk, lines) = dated_prices();
    let model = "--y price --prices --model garch --level 0.95 --paper";
    let output = desk.json(&format!(
        "backtest prices.csv {model} --window 500 --out forecasts.csv --report backtest.html"
    ));
    let forecasts = desk.read("forecasts.csv");
    assert_eq!(
        forecasts.lines().next(),
        Some("date,observed,quantile_0.95,expectile_0.95,shortfall_0.95")
    );
    let rows: Vec<Vec<_>> = forecasts
        .lines()
        .skip(1)
        .map(|line| line.split(',').collect())
        .collect();
    let value = |cell: &str| cell.parse::<f64>().unwrap();

    let quantile = entry(&output["backtests"], "quantile");
    assert_eq!(quantile["forecasts"], 199);
    assert_eq!(
        quantile["exceedances"],
        rows.iter()
            .filter(|row| value(row[1]) > value(row[2]))
            .count()
    );

    desk.write(
        "window.csv",
        format!("date,price\n{}", lines[198..699].concat()),
    );
    let alone = desk.json(&format!("expectile window.csv {model}"));
    assert!(lines[699].starts_with(rows[198][0]));
    assert_close(
        &value(rows[198][2]).into(),
        &entry(&alone["estimates"], "quantile")["value"],
        1e-6,
    );
}

#[test]
fn a_backtest_says_when_risk_is_understated() {
    let (desk, _) = Desk::simulate("student --n 900");
    let growing = |(row, line): (usize, &str)| {
        format!(
            "{}\n",
            line.parse::<f64>().unwrap() * 1.01_f64.powi(row as i32)
        )
    };
    desk.write(
        "growing.csv",
        desk.read("data.csv")
            .lines()
            .skip(1)
            .enumerate()
            .map(growing)
            .collect::<String>(),
    );
    let (summary, _) = desk.succeed(
        "backtest growing.csv --y 1 --model constant --window 400 --level 0.95 --refit-every 25",
    );
    assert!(
        summary.starts_with("The 95% Value-at-Risk understates the risk"),
        "{summary}"
    );
}

#[test]
fn predict_follows_new_prices_however_the_file_overlaps() {
    let (desk, lines) = dated_prices();
    let undated: Vec<_> = lines.iter().map(|line| line[11..].to_owned()).collect();
    for (header, lines) in [("date,price\n", &lines), ("price\n", &undated)] {
        desk.write("old.csv", header.to_owned() + &lines[..600].concat());
        let fitted =
            desk.json("expectile old.csv --y price --prices --model garch --save model.json");
        assert_eq!(
            desk.json("predict model.json old.csv")["estimates"],
            fitted["estimates"]
        );

        let from = |start: usize| {
            desk.write("new.csv", header.to_owned() + &lines[start..].concat());
            desk.json("predict model.json new.csv --report new.html")
        };
        let whole = from(0);
        assert_ne!(whole["estimates"], fitted["estimates"]);
        for output in [from(0), from(550), from(599), from(600)] {
            assert_eq!(output["new_observations"], 100);
            assert_eq!(output["estimates"], whole["estimates"]);
        }
    }
}

#[test]
fn predict_takes_one_step_of_the_recursion() {
    let (desk, _) = Desk::simulate("garch --n 700");
    let fitted = desk.json("expectile data.csv --y y --model garch --save model.json");
    desk.write("new.csv", "y\n5\n");
    let [mean, omega, alpha, beta] =
        ["intercept", "omega", "alpha1", "beta1"].map(|name| number(&fitted["coefficients"][name]));
    let variance =
        omega + alpha * (5.0 - mean).powi(2) + beta * number(&fitted["forecast"]["scale"]).powi(2);
    assert_close(
        &desk.json("predict model.json new.csv")["forecast"]["scale"],
        &variance.sqrt().into(),
        1e-12,
    );
}

#[test]
fn predict_notices_missing_and_stale_rows() {
    let (desk, lines) = dated_prices();
    for (name, part) in [
        ("old", &lines[..600]),
        ("late", &lines[650..]),
        ("stale", &lines[..500]),
    ] {
        desk.write(
            &format!("{name}.csv"),
            format!("date,price\n{}", part.concat()),
        );
    }
    desk.succeed("expectile old.csv --y price --prices --model garch --save model.json");
    let late = desk.json("predict model.json late.csv");
    assert!(has_code(&late["warnings"], "gap_in_series") && !items(&late["estimates"]).is_empty());
    assert_eq!(late["new_observations"], 49);
    desk.fail(
        "predict model.json stale.csv",
        1,
        "ends before the fitted series",
    );
}
