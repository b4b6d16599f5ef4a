//! Yearly maxima and minima, low values, and comparisons of two points.
//!
//! The files are simulated, and a true value is that of the law behind one.

use serde_json::{Value, json};

use crate::support::{Desk, assert_close, entry, has_code, items, number, said};

fn desk() -> Desk {
    Desk::with_files("cases")
}

fn level(result: &Value) -> &Value {
    entry(&result["estimates"], "return_level")
}

#[track_caller]
fn assert_holds(estimate: &Value, truth: f64) {
    let limits = number(&estimate["lower"])..=number(&estimate["upper"]);
    assert!(limits.contains(&truth), "{estimate} misses {truth}");
}

#[test]
fn ties_and_dry_years_give_sane_levels() {
    let (desk, asked) = (desk(), "--maxima --return-period 100");
    let heat = desk.json(&format!("tail heat_tied.csv --y tmax {asked}"));
    assert!((100.0..120.0).contains(&number(&level(&heat)["value"])));
    let river = desk.json(&format!("tail dry_river.csv --y peak {asked}"));
    assert_holds(level(&river), 353.0);
    assert_close(&river["parameters"]["zero_chance"], &json!(0.25), 0.02);
}

#[test]
fn years_of_a_few_weeks_are_named_and_make_no_endpoint() {
    let (desk, asked) = (desk(), "--y level --maxima --return-period 1000");
    let short = desk.json(&format!("tail short_years.csv {asked}"));
    let twin = desk.json(&format!("tail short_years_twin.csv {asked}"));
    assert_eq!(short["estimates"], twin["estimates"]);
    let named = said(&short["warnings"], "low_outliers");
    assert!(
        ["182", "211", "187", "183"]
            .iter()
            .all(|value| named.contains(value))
    );
    assert!(
        items(&short["estimates"])
            .iter()
            .all(|one| one["measure"] != "endpoint")
    );
}

#[test]
fn finer_rows_give_each_complete_year_one_maximum() {
    let (desk, asked) = (desk(), "--y rain --maxima --return-period 100");
    let monthly = desk.json(&format!("tail monthly_maxima.csv {asked}"));
    let twin = desk.json(&format!("tail monthly_maxima_twin.csv {asked}"));
    assert_eq!(monthly["estimates"], twin["estimates"]);
    assert_eq!(monthly["blocks"], json!({ "used": 30, "dropped": 0 }));

    let water = desk.json(&format!("tail monthly_maxima.csv {asked} --year-starts 10"));
    assert_eq!(water["blocks"], json!({ "used": 29, "dropped": 2 }));
    assert!(said(&water["notes"], "incomplete_years").contains("1991, 2021"));
    assert_holds(
        level(&desk.json("tail daily_wind.csv --y wind --maxima --return-period 100")),
        25.9,
    );
}

#[test]
fn a_rise_is_warned_of_and_then_measured() {
    let (desk, asked) = (
        desk(),
        "rising_maxima.csv --y level --maxima --return-period 100",
    );
    let flat = desk.json(&format!("tail {asked}"));
    assert!(said(&flat["warnings"], "trend").contains("--x"));

    desk.write("now.csv", "year\n2022\n");
    desk.write("then.csv", "year\n1963\n");
    let fit = format!("risk {asked} --x year --at now.csv");
    let rising = desk.json(&format!("{fit} --against then.csv --exceeds 250"));
    assert_holds(level(&rising), 305.0);
    assert_holds(entry(&rising["estimates"], "change"), 59.0);
    assert!(number(&entry(&rising["estimates"], "ratio")["lower"]) > 1.0);

    for tail in ["auto", "gpd"] {
        let fresh = desk.json(&format!(
            "{fit} --tail {tail} --save {tail}.json --report {tail}.html"
        ));
        let saved = desk.json(&format!("predict {tail}.json now.csv"));
        assert_eq!(fresh["estimates"], saved["estimates"]);
        let report = desk.read(&format!("{tail}.html"));
        assert!(report.contains("100-year level over time"));
        assert!(report.contains(">2000<") && !report.contains("2,022"));
    }
}

#[test]
fn low_values_are_asked_about_and_shown_in_their_own_sign() {
    let desk = desk();
    let low = desk.json("tail low_flow.csv --y flow --low --exceeds 12");
    let negated = desk.json("tail low_flow.csv --y flow --lower-tail --exceeds=-12");
    let part =
        |result: &Value, measure, key: &str| number(&entry(&result["estimates"], measure)[key]);
    assert_eq!(
        part(&low, "quantile", "lower"),
        -part(&negated, "quantile", "upper")
    );
    assert_eq!(
        part(&low, "exceedance", "value"),
        part(&negated, "exceedance", "value")
    );
    assert_eq!(part(&low, "exceedance", "above"), 12.0);

    let drought = |days: usize| {
        let asked =
            format!("tail low_flow.csv --y flow --minima --duration {days} --return-period 10");
        number(&level(&desk.json(&asked))["value"])
    };
    assert!(0.0 < drought(1) && drought(1) < drought(7));
}

#[test]
fn daily_rows_are_compared_too() {
    let desk = desk();
    desk.write("here.csv", "class\nfactory\n");
    let asked = "risk classes.csv --y paid --x class --exceeds 50000 --return-period 50";
    let same = desk.json(&format!("{asked} --at here.csv --against here.csv"));
    assert_eq!(entry(&same["estimates"], "ratio")["value"], 1.0);
    assert_eq!(entry(&same["estimates"], "change")["value"], 0.0);
}

#[test]
fn a_seasonal_river_is_not_taken_for_a_price() {
    assert!(!has_code(
        &desk().json("tail river.csv --y flow")["warnings"],
        "looks_like_prices"
    ));
}

#[test]
fn a_region_gives_a_level_to_a_site_without_a_gauge() {
    let desk = desk();
    let row = |row: i32| {
        let (site, chance) = (row / 15, (f64::from(row * 49 % 120) + 0.5) / 120.0);
        let area = f64::from(100 << site);
        format!(
            "s{site},{area},{}\n",
            area * (1.0 - 0.25 * (-chance.ln()).ln())
        )
    };
    desk.write(
        "region.csv",
        "site,area,peak\n".to_owned() + &String::from_iter((0..120).map(row)),
    );
    desk.write("new.csv", "site,area\nnew,1000\n");
    let fresh = desk.json("risk region.csv --y peak --x site,area --maxima --return-period 100 --at new.csv --save m.json");
    assert_eq!(fresh["sites"], 8);
    assert_holds(level(&fresh), 2_150.0);
    assert_eq!(
        desk.json("predict m.json new.csv")["estimates"],
        fresh["estimates"]
    );
}

#[test]
fn what_cannot_be_done_names_its_cause() {
    let desk = desk();
    desk.write("two.csv", "year\n1963\n1964\n");
    let rising = "risk rising_maxima.csv --y level --x year --maxima";
    desk.fail(&format!("{rising} --against two.csv"), 2, "--exceeds");
    desk.fail(
        &format!("{rising} --against two.csv --exceeds 9"),
        1,
        "2 rows",
    );
    desk.fail(&format!("{rising} --minima"), 2, "cannot go with");
    desk.fail(&format!("{rising} --duration 7"), 2, "many to a year");
    desk.fail(&format!("{rising} --year-starts 13"), 2, "at most 12");
    desk.fail(
        "risk heat_tied.csv --y tmax --x year --maxima",
        1,
        "need at least 20",
    );
}
