//! What makes a year, and that the same data give the same answer however they are laid out.
//!
//! The files are simulated, and a true value is that of the law behind one.

use serde_json::Value;

use crate::support::{Desk, assert_close, entry, has_code, items, number, said};

fn desk() -> Desk {
    Desk::with_files("cases")
}

fn return_level(result: &Value) -> &Value {
    entry(&result["estimates"], "return_level")
}

fn quantile(result: &Value) -> &Value {
    entry(&result["estimates"], "quantile")
}

#[track_caller]
fn assert_holds(estimate: &Value, truth: f64) {
    let limits = number(&estimate["lower"])..=number(&estimate["upper"]);
    assert!(limits.contains(&truth), "{estimate} misses {truth}");
}

#[test]
fn a_listing_that_is_sorted_by_a_column_is_not_a_clustered_series() {
    let (desk, asked) = (desk(), "--y paid --per-year 300 --return-period 50");
    let sorted = desk.json(&format!("tail by_insured.csv {asked}"));
    let shuffled = desk.json(&format!("tail by_insured_twin.csv {asked}"));
    assert_eq!(sorted["estimates"], shuffled["estimates"]);
    assert!(said(&sorted["notes"], "sorted_rows").contains("insured"));

    let as_series = desk.json(&format!("tail by_insured.csv {asked} --date none"));
    assert!(number(&as_series["extremal_index"]) < 0.5);
}

#[test]
fn blocks_of_a_label_are_a_sorting_and_a_counter_is_not() {
    let desk = desk();
    let surge = desk.read("surge.csv");
    let with = |name: &str, cell: fn(usize) -> String| {
        let values = surge
            .lines()
            .skip(1)
            .map(|line| line.split_once(',').unwrap().1);
        let rows = values
            .enumerate()
            .map(|(row, value)| format!("{},{value}\n", cell(row)));
        desk.write(
            "rows.csv",
            format!("{name},surge\n{}", rows.collect::<String>()),
        );
        desk.json("tail rows.csv --y surge")
    };
    let dated = desk.json("tail surge.csv --y surge");
    assert_eq!(
        with("x", |row| row.to_string())["estimates"],
        dated["estimates"]
    );
    assert_eq!(
        with("elapsed", |row| (row * row).to_string())["estimates"],
        dated["estimates"]
    );
    assert!(has_code(
        &with("kind", |row| format!("k{}", row / 2_000))["notes"],
        "sorted_rows"
    ));
    assert!(has_code(
        &with("band", |row| (row / 2_000).to_string())["notes"],
        "sorted_rows"
    ));
}

#[test]
fn a_class_has_its_own_rate_with_its_error() {
    let desk = desk();
    let book = desk.json("tail classes.csv --y paid --return-period 50");
    for command in ["risk", "expectile --model linear"] {
        let asked = "classes.csv --y paid --x class --return-period 50 --at factory.csv";
        let factory = desk.json(&format!("{command} {asked}"));
        assert_holds(return_level(&factory), 323_000.0);
        assert!(number(&return_level(&factory)["value"]) < number(&return_level(&book)["value"]));

        // 105 of the 4,000 claims, whose count has the error of a Poisson one.
        let rate = entry(&factory["estimates"], "rows_per_year");
        let expected = number(&book["per_year"]) * 105.0 / 4_000.0;
        assert_close(&rate["value"], &expected.into(), 1e-9);
        assert_close(
            &rate["upper"],
            &(expected * (1.96 / 105_f64.sqrt()).exp()).into(),
            1e-4,
        );
    }
}

#[test]
fn stacked_sites_are_not_one_site() {
    let desk = desk();
    let pooled = desk.json("tail stations.csv --y rain --return-period 50");
    assert!(said(&pooled["warnings"], "several_series").contains("--by station"));

    // Under another name, they show by never having two storms of one site on one day.
    desk.write(
        "places.csv",
        desk.read("stations.csv").replacen("station", "place", 1),
    );
    let renamed = desk.json("tail places.csv --y rain");
    assert!(said(&renamed["warnings"], "several_series").contains("--by place"));
    assert!(items(&desk.json("tail classes.csv --y paid")["warnings"]).is_empty());

    desk.write("one.csv", "station\nS1\n");
    let one = desk.json("risk stations.csv --y rain --x station --at one.csv --return-period 50");
    assert_holds(return_level(&one), 143.0);
    assert!(!has_code(&one["warnings"], "several_series"));
}

#[test]
fn a_rate_and_a_law_refer_to_the_same_deductible() {
    let (desk, asked) = (
        desk(),
        "--y loss --deductible-column deductible --return-period 50",
    );
    let book = desk.json(&format!("tail deductibles.csv {asked}"));
    assert_holds(return_level(&book), 849_000.0);

    // A covariate that has no effect and makes no classes leaves the book's year as it is.
    let lines = desk.read("deductibles.csv");
    let numbered = lines.replace(",A,", ",0,").replace(",B,", ",1,");
    desk.write("numbered.csv", numbered);
    desk.write("zero.csv", "desk\n0\n");
    let whole = desk.json(&format!("risk numbered.csv {asked} --x desk --at zero.csv"));
    assert_close(
        &return_level(&whole)["value"],
        &return_level(&book)["value"],
        0.05,
    );

    // Desk A has 1,505 of the 2,935 claims, and so that share of the book's year.
    let own = desk.json(&format!(
        "risk deductibles.csv {asked} --x desk --at desk.csv"
    ));
    let rows = number(&book["per_year"]) * 1_505.0 / 2_935.0;
    let share = desk.json(&format!("tail deductibles.csv {asked} --per-year {rows}"));
    assert_close(
        &return_level(&own)["value"],
        &return_level(&share)["value"],
        0.1,
    );
}

#[test]
fn a_return_level_counts_each_cluster_once_under_any_tail_but_the_published_one() {
    let (desk, asked) = (desk(), "surge.csv --y surge --return-period 10");
    let default = desk.json(&format!("tail {asked}"));
    for command in [
        "tail --tail gpd",
        "tail --tail heavy",
        "expectile --model constant",
    ] {
        let other = desk.json(&format!("{command} {asked}"));
        assert_close(
            &return_level(&other)["value"],
            &return_level(&default)["value"],
            0.15,
        );
    }
    assert_holds(return_level(&default), 156.0);
    let published = desk.json(&format!("tail --paper {asked}"));
    assert!(said(&published["warnings"], "serial_dependence").contains("return levels too high"));
}

#[test]
fn dated_rows_are_put_in_order_whatever_is_asked() {
    let desk = desk();
    let in_order = desk.json("tail surge.csv --y surge --return-period 10");
    let shuffled = desk.json("tail surge_shuffled.csv --y surge");
    assert_eq!(quantile(&shuffled), quantile(&in_order));
    let stated =
        desk.json("tail surge_shuffled.csv --y surge --return-period 10 --per-year 365.25");
    assert_eq!(return_level(&stated), return_level(&in_order));
}

#[test]
fn a_date_that_is_missing_or_cannot_be_read_costs_no_row() {
    let desk = desk();
    let surge = desk.read("surge.csv");
    desk.write("gap.csv", surge.replacen("2005-01-02", "", 1));
    let kept = desk.json("tail gap.csv --y surge --return-period 10");
    assert!(kept["n"] == 5_478 && has_code(&kept["notes"], "missing_dates"));

    desk.write("bad.csv", surge.replacen("2005-01-02", "soon", 1));
    let undated = desk.json("tail bad.csv --y surge");
    assert!(undated["n"] == 5_478 && said(&undated["notes"], "unread_dates").contains("line 3"));
    desk.fail("tail bad.csv --y surge --return-period 10", 1, "line 3");

    // A forecast cannot do without its dates.
    let returns = desk.read("date_last.csv");
    desk.write("bad.csv", returns.replacen("2018-01-02", "soon", 1));
    desk.fail("risk bad.csv --y loss", 1, "line 3");
    desk.write("gap.csv", returns.replacen("2018-01-02", "", 1));
    let forecast = desk.json("risk gap.csv --y loss");
    assert!(forecast["method"] == "series" && forecast["n"] == 1_499);
}

#[test]
fn a_question_leaves_a_forecast_a_forecast() {
    let desk = desk();
    let rates = concat!(env!("CARGO_MANIFEST_DIR"), "/../../data/ecb_euro_rates.csv");
    std::fs::copy(rates, desk.path("rates.csv")).unwrap();
    for series in [
        "prices.csv --y close --prices",
        "rates.csv --y USD --prices",
    ] {
        let questions = "--exceeds 0.04 --return-period 10";
        let plain = desk.json(&format!("risk {series}"));
        let asked = desk.json(&format!("risk {series} {questions}"));
        assert_eq!(quantile(&asked), quantile(&plain));
        assert!(asked["method"] == "series" && asked["yearly_law"] == "long_run");

        let long_run = desk.json(&format!("tail {series} {questions}"));
        for measure in ["return_level", "return_period"] {
            let [own, of_tail] = [&asked, &long_run].map(|one| entry(&one["estimates"], measure));
            assert_close(&own["value"], &of_tail["value"], 1e-9);
        }
        let (text, _) = desk.succeed(&format!("risk {series} {questions}"));
        assert!(text.contains("in the long run"), "{text}");
    }
}

#[test]
fn all_groups_get_one_method_and_the_output_names_it() {
    let desk = desk();
    for (arguments, method) in [("", "tail"), ("--horizon 1", "series")] {
        let command = format!("risk desks.csv --y loss --by desk {arguments}");
        let result = desk.json(&command);
        assert_eq!(result["method"], method);
        assert!(
            items(&result["groups"])
                .iter()
                .all(|group| group["method"] == method)
        );
        let (text, warnings) = desk.succeed(&command);
        assert!(text.contains(&format!("Method   {method}:")), "{text}");
        assert_eq!(warnings.contains("--horizon 1"), method == "tail");
    }
}

#[test]
fn where_a_column_of_dates_stands_changes_nothing() {
    let desk = desk();
    let [first, swapped] = ["two_dates", "two_dates_swapped"]
        .map(|file| desk.json(&format!("tail {file}.csv --y paid --return-period 50")));
    assert_eq!(first["estimates"], swapped["estimates"]);
    let warning = said(&swapped["warnings"], "date_column");
    assert!(warning.contains("accident_date") && warning.contains("report_date"));

    let [first, last] =
        ["first", "last"].map(|at| desk.json(&format!("risk date_{at}.csv --y loss")));
    assert_eq!(
        (&last["method"], &last["estimates"]),
        (&"series".into(), &first["estimates"])
    );
}

#[test]
fn an_absurd_estimate_is_flagged_and_an_unbounded_limit_is_shown() {
    let (desk, _) = Desk::simulate("pareto --n 200 --tail-index 0.9");
    let usual = desk.json("tail data.csv --level 0.99");
    assert!(!has_code(&usual["warnings"], "implausible"));
    for command in ["tail", "expectile --model constant"] {
        let absurd = desk.json(&format!("{command} data.csv --level 0.999999999"));
        assert!(has_code(&absurd["warnings"], "implausible"), "{absurd}");
    }

    // Some of the tails that fit these values end below 1.02, which they would never exceed.
    let values = (1..=100).map(|row| format!("{}\n", f64::from(row * 37 % 101) / 100.0));
    desk.write("even.csv", format!("y\n{}", values.collect::<String>()));
    let asked = "tail even.csv --exceeds 1.02 --per-year 10";
    let result = desk.json(asked);
    let period = entry(&result["estimates"], "return_period");
    assert!(
        period["lower"].is_f64() && period["upper"].is_null(),
        "{period}"
    );
    assert_eq!(period["unbounded"], "upper");
    assert!(desk.succeed(asked).0.contains("to unbounded"));
    assert!(
        desk.succeed(&format!("{asked} --out -"))
            .0
            .contains(",inf,")
    );
}
