//! Volatility models, horizons and backtests.

use evt_core::random::Stream;
use serde_json::Value;
use sim::market::MarketDesign;

use crate::support::{Desk, assert_close, entry, has_code, items, number};

const DAYS: usize = 1_500;

/// A desk whose `market.csv` has dated `loss`es like those of a stock index, their `price`, and an
/// `implied` volatility that is the next day's true scale. `old.csv` lacks the last 40 days.
fn market() -> Desk {
    let design = MarketDesign::new(0.02, 0.16, 0.88, 7.0).unwrap();
    let sample = design.sample(DAYS + 1, &mut Stream::new(1, 0));
    let mut price = 100.0;
    let line = |day: usize| {
        let loss = 0.01 * sample.losses[day];
        price *= (-loss).exp();
        let (year, month, day_of_month) = (2000 + day / 336, 1 + day / 28 % 12, 1 + day % 28);
        format!(
            "{year}-{month:02}-{day_of_month:02},{loss},{price},{}\n",
            sample.scales[day + 1]
        )
    };
    let lines: Vec<_> = (0..DAYS).map(line).collect();
    let desk = Desk::new();
    for (name, lines) in [("market.csv", &lines[..]), ("old.csv", &lines[..DAYS - 40])] {
        desk.write(
            name,
            "date,loss,price,implied\n".to_owned() + &lines.concat(),
        );
    }
    desk
}

fn value_at_risk(output: &Value) -> &Value {
    &entry(&output["estimates"], "quantile")["value"]
}

#[test]
fn gjr_finds_the_leverage_effect_within_its_standard_errors() {
    let output = market().json("expectile market.csv --y loss --model gjr");
    let [gamma, error] =
        ["coefficients", "standard_errors"].map(|key| number(&output[key]["gamma1"]));
    assert!(
        (gamma - 0.16).abs() < 3.0 * error && gamma > 3.0 * error,
        "{gamma} ± {error}"
    );
}

#[test]
fn risk_forecasts_returns_but_not_dated_claims() {
    let desk = market();
    let auto = desk.json("expectile market.csv --y loss --model auto");
    let risk = desk.json("risk market.csv --y loss --report risk.html");
    assert_eq!(risk["estimates"], auto["estimates"]);
    let weights: f64 = items(&risk["models"])
        .iter()
        .map(|model| number(&model["weight"]))
        .sum();
    assert!((weights - 1.0).abs() < 1e-12 && number(&risk["models"][0]["score"]) > 0.0);
    // Prices give the same losses but for the first.
    assert_close(
        value_at_risk(&desk.json("risk market.csv --y price --prices")),
        value_at_risk(&risk),
        0.01,
    );
    assert!(
        desk.json("risk market.csv --y implied")
            .get("forecast")
            .is_none()
    );
}

#[test]
fn a_covariate_must_be_lagged() {
    let desk = market();
    for command in [
        "expectile market.csv --model garch",
        "backtest market.csv --model auto --window 500",
        "risk market.csv --horizon 5",
    ] {
        desk.fail(&format!("{command} --y loss --x implied"), 2, "add --lag 1");
    }
    let lagged = desk.json("expectile market.csv --y loss --model garch --x implied --lag 1");
    assert!((number(&lagged["coefficients"]["scale_implied"]) - 1.0).abs() < 0.2);
    assert!(!has_code(&lagged["warnings"], "look_ahead"));
}

#[test]
fn a_saved_model_follows_later_covariates_as_its_backtest_does() {
    let desk = market();
    for lag in [1, 3] {
        let model = format!("--y loss --x implied --lag {lag} --model auto --level 0.99");
        desk.json(&format!("expectile old.csv {model} --save model.json"));
        let window = DAYS - 40 - lag;
        desk.json(&format!(
            "backtest market.csv {model} --window {window} --refit-every 100 --out days.csv"
        ));
        let last: f64 = desk
            .read("days.csv")
            .lines()
            .last()
            .unwrap()
            .split(',')
            .nth(2)
            .unwrap()
            .parse()
            .unwrap();

        let all = desk.read("market.csv");
        desk.write("yesterday.csv", all.trim_end().rsplit_once('\n').unwrap().0);
        assert_close(
            value_at_risk(&desk.json("predict model.json yesterday.csv")),
            &last.into(),
            1e-12,
        );
    }
}

#[test]
fn a_horizon_is_saved_and_can_be_replaced() {
    let desk = market();
    let ask = "risk market.csv --y loss --level 0.99";
    let (one, ten) = (
        desk.json(ask),
        desk.json(&format!("{ask} --horizon 10 --seed 7 --save model.json")),
    );
    assert_eq!((&one["horizon"], &ten["horizon"]), (&1.into(), &10.into()));
    assert!((2.5..4.5).contains(&(number(value_at_risk(&ten)) / number(value_at_risk(&one)))));
    assert!(number(&entry(&ten["estimates"], "quantile")["upper"]) > number(value_at_risk(&ten)));
    assert_eq!(
        desk.json("predict model.json")["estimates"],
        ten["estimates"]
    );
    assert_eq!(
        desk.json("predict model.json --horizon 1")["estimates"],
        one["estimates"]
    );
    desk.fail(
        "expectile market.csv --y loss --model gjr --horizon 5 --interval proportional",
        2,
        "--interval",
    );
}

#[test]
fn a_horizon_is_backtested_on_totals_that_do_not_overlap() {
    let desk = market();
    let output = desk.json("backtest market.csv --y loss --model gjr --window 1000 --refit-every 100 --horizon 7 --level 0.9 --out totals.csv --report totals.html");
    assert_eq!(
        entry(&output["backtests"], "quantile")["forecasts"],
        500 / 7
    );
    let column = |file: &str| -> Vec<f64> {
        desk.read(file)
            .lines()
            .skip(1)
            .map(|line| line.split(',').nth(1).unwrap().parse().unwrap())
            .collect()
    };
    let totals: Vec<f64> = column("market.csv")[1_000..]
        .chunks_exact(7)
        .map(|week| week.iter().sum())
        .collect();
    assert_eq!(column("totals.csv"), totals);
}

#[test]
fn a_comparison_says_which_model_to_use_or_that_it_cannot() {
    let desk = market();
    let backtest = "backtest market.csv --y loss --window 400 --refit-every 100";
    let output = desk.json(&format!(
        "{backtest} --model constant,gjr --level 0.9,0.999 --out days.csv --report days.html"
    ));
    let (common, rare) = (&output["comparison"][0], &output["comparison"][1]);
    assert_eq!(
        common["verdict"],
        "Use gjr: it scored clearly better than constant."
    );
    assert!(
        rare["verdict"]
            .as_str()
            .unwrap()
            .contains("too few exceedances")
    );
    assert!(
        desk.read("days.csv")
            .starts_with("date,observed,constant_quantile_0.9,")
    );

    // A model's tests do not depend on its company, and its score is the loss of its shortfall.
    let alone = desk.json(&format!("{backtest} --model gjr --level 0.9"));
    assert!(
        items(&alone["backtests"])
            .iter()
            .all(|row| items(&output["backtests"]).contains(row))
    );
    assert_close(
        &common["models"][0]["score"],
        &entry(&alone["backtests"], "shortfall")["loss"],
        1e-12,
    );
    let light = &entry(&alone["backtests"], "quantile")["traffic_light"];
    assert_eq!(
        (&light["forecasts"], &light["latest"]["forecasts"]),
        (&1_100.into(), &250.into())
    );
}
