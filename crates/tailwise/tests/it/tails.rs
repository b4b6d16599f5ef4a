//! Any tail, and the questions of actuaries and engineers.

use serde_json::{Value, json};

use crate::support::{Desk, assert_close, entry, has_code, items};

/// The quantiles of a law at `count` evenly spaced probabilities, in an order with no pattern.
fn ideal(count: usize, exceeded_with: impl Fn(f64) -> f64) -> Vec<f64> {
    let at = |rank: usize| exceeded_with((rank as f64 + 0.5) / count as f64);
    let mut values: Vec<f64> = (0..count).map(at).collect();
    evt_core::random::Stream::new(1, 0).shuffle(&mut values);
    values
}

/// A desk whose `data.csv` has these lines.
fn desk_with(header: &str, lines: impl IntoIterator<Item = impl ToString>) -> Desk {
    let lines: Vec<String> = lines.into_iter().map(|line| line.to_string()).collect();
    let desk = Desk::new();
    desk.write("data.csv", format!("{header}\n{}\n", lines.join("\n")));
    desk
}

fn value<'a>(results: &'a Value, measure: &str) -> &'a Value {
    &entry(&results["estimates"], measure)["value"]
}

/// Pareto claims with tail index ½, whose layer from `a` to `b` costs `1/a − 1/b`.
fn pareto() -> Vec<f64> {
    ideal(4_000, |p| p.powf(-0.5))
}

#[test]
fn a_bounded_sample_below_zero_gets_its_endpoint_and_no_power_law_plot() {
    let desk = desk_with("y", ideal(2_000, |p| -10.0 - p.sqrt()));
    let results = desk.json("tail data.csv --y y --level 0.9995 --report report.html");
    assert_close(value(&results, "quantile"), &json!(-10.022), 1e-3);
    assert_close(value(&results, "endpoint"), &json!(-10.0), 2e-3);
    assert_close(&results["tail_index"], &json!(-0.5), 0.1);
    let report = desk.read("report.html");
    assert!(report.contains("Mean excess") && report.contains("Threshold stability"));
    assert!(!report.contains("Hill plot"));
    desk.fail("tail data.csv --y y --tail heavy", 1, "not positive");
}

#[test]
fn a_threshold_is_set_by_value_for_every_kind_of_tail() {
    let desk = desk_with("y", pareto());
    for kind in ["auto", "gpd", "heavy"] {
        let results = desk.json(&format!("tail data.csv --y y --tail {kind} --threshold 2"));
        assert_eq!(results["k"], 1_000);
        assert_close(&results["tail_index"], &json!(0.5), 0.1);
    }
}

#[test]
fn a_cap_is_named_with_its_flag_and_layers_are_priced_beyond_it() {
    let desk = desk_with("paid", pareto().iter().map(|loss| loss.min(8.0)));
    let (text, warnings) = desk.succeed("tail data.csv --y paid");
    assert!(warnings.contains("values equal 8,") && warnings.contains("--limit"));
    assert!(text.contains("before any limit"));

    let asked = "--layer 1.2..20,10.. --exceeds 20 --per-year 100";
    let results = desk.json(&format!(
        "tail data.csv --y paid --limit 8 {asked} --save model.json"
    ));
    assert!(items(&results["warnings"]).is_empty());
    assert_close(value(&results, "layer"), &json!(1.0 / 1.2 - 0.05), 0.02);
    assert_close(
        value(&results, "layer_per_year"),
        &json!(100.0 / 1.2 - 5.0),
        0.02,
    );
    assert_close(value(&results, "exceedance"), &json!(1.0 / 400.0), 0.15);
    assert_close(value(&results, "return_period"), &json!(4.0), 0.15);
    assert_eq!(
        desk.json("predict model.json")["estimates"],
        results["estimates"]
    );
    assert!(
        desk.succeed("predict model.json")
            .0
            .contains("Loss on line")
    );
}

#[test]
fn deductibles_of_each_row_are_undone_and_the_lowest_is_named() {
    let rows = pareto().into_iter().zip([1.0, 2.0].into_iter().cycle());
    let seen = rows.filter(|row| row.0 >= row.1);
    let desk = desk_with(
        "loss,floor",
        seen.map(|(loss, floor)| format!("{loss},{floor}")),
    );
    let command = "tail data.csv --y loss --deductible-column floor --level 0.99";
    assert_close(value(&desk.json(command), "quantile"), &json!(10.0), 0.1);
    assert!(desk.succeed(command).0.contains("losses of 1 or more"));
}

#[test]
fn a_return_level_counts_a_storm_once_and_skips_the_years_with_no_record() {
    // Every value lasts three days, and the record leaves out five years in the middle.
    let days = (1950..2000)
        .filter(|year| !(1970..1975).contains(year))
        .flat_map(|year| {
            let months = (1..).zip([31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31]);
            months.flat_map(move |(month, days)| {
                (1..=days).map(move |day| format!("{year}-{month:02}-{day:02}"))
            })
        });
    let values = ideal(45 * 365 / 3, |p| -p.ln()).into_iter();
    let lines = days.zip(values.flat_map(|value| [value, value - 1e-3, value - 2e-3]));
    let desk = desk_with(
        "date,rain",
        lines.map(|(day, value)| format!("{day},{value}")),
    );
    let results = desk.json("tail data.csv --y rain --return-period 20 --report report.html");
    assert_close(&results["per_year"], &json!(365.25), 1e-9);
    assert_close(&results["extremal_index"], &json!(1.0 / 3.0), 0.25);
    assert_close(
        value(&results, "return_level"),
        &json!((20.0 * 365.25 / 3.0_f64).ln()),
        0.04,
    );
    assert!(!has_code(&results["warnings"], "serial_dependence"));
    assert!(desk.read("report.html").contains("Return period in years"));
    let textbook = desk.json("tail data.csv --y rain --tail gpd");
    assert!(has_code(&textbook["warnings"], "serial_dependence"));
}

#[test]
fn claims_listed_by_size_within_their_dates_do_not_cluster() {
    let mut lines = Vec::new();
    for (year, claims) in (1900..).zip(pareto().chunks_mut(25)) {
        claims.sort_by(f64::total_cmp);
        lines.extend(claims.iter().map(|claim| format!("{year}-01-01,{claim}")));
    }
    let (text, _) = desk_with("date,loss", lines).succeed("tail data.csv --y loss --layer 2..4");
    assert!(
        text.contains("25.00 rows") && !text.contains("Clusters"),
        "{text}"
    );
}

#[test]
fn yearly_maxima_need_no_time_scale() {
    let gumbel = |p: f64| -(-(1.0 - p).ln()).ln();
    let desk = desk_with("peak", ideal(30, gumbel));
    let results = desk.json("tail data.csv --y peak --maxima --return-period 100");
    let level = entry(&results["estimates"], "return_level");
    assert_close(&level["value"], &json!(gumbel(0.01)), 0.1);
    // The posterior's percentiles, from a plain grid over the location, the scale and the shape.
    assert_close(&level["lower"], &json!(3.20), 0.04);
    assert_close(&level["upper"], &json!(9.53), 0.04);
    desk.fail(
        "tail data.csv --y peak --maxima --return-period 1",
        2,
        "--return-period 1 is too short",
    );
}

#[test]
fn impossible_questions_name_their_line_or_flag() {
    let desk = desk_with("y", pareto());
    desk.fail("tail data.csv --y y --return-period 100", 2, "--per-year");
    desk.fail("tail data.csv --y y --layer 5..2", 2, "--layer");
    desk.fail("tail data.csv --y y --limit 10", 1, "line ");
    desk.fail("tail data.csv --y y --deductible 1.5", 1, "line ");
    desk.fail(
        "tail data.csv --y y --limit 1000 --tail heavy",
        2,
        "--tail auto",
    );
}
