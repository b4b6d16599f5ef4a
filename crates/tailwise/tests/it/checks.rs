//! What the regressions, tidr and cmes say about their own assumptions.

use evt_core::random::Stream;
use serde_json::Value;

use crate::support::{Desk, entry, has_code, number};

/// A desk whose `data.csv` has a uniform `x`, and a `y` made from it and another uniform draw.
fn desk(response: fn(f64, f64) -> f64) -> Desk {
    let (desk, mut stream) = (Desk::new(), Stream::new(1, 0));
    let line = |_| {
        let x = stream.uniform();
        format!("{x},{}\n", response(x, stream.uniform()))
    };
    let lines: String = (0..4_000).map(line).collect();
    desk.write("data.csv", format!("x,y\n{lines}"));
    desk
}

#[test]
fn a_wrong_regression_points_to_risk_and_says_so_again_when_saved() {
    let desk = desk(|x, u| 4.0 * (5.0 * x).sin() + u.powf(-0.25));
    let command = "expectile data.csv --y y --x x --model";
    let linear = desk.json(&format!("{command} linear --save model.json"));
    assert!(has_code(&linear["warnings"], "poor_fit"));
    desk.write("at.csv", "x\n0.5\n");
    assert!(has_code(
        &desk.json("predict model.json at.csv")["warnings"],
        "poor_fit"
    ));
    let curved = desk.json(&format!("{command} single-index"));
    assert!(!has_code(&curved["warnings"], "poor_fit"));
}

#[test]
fn a_slope_has_the_standard_error_of_least_squares() {
    // Uniform noise on a uniform covariate: the two variances cancel, and leave 1/√n.
    let output = desk(|x, u| 2.0 * x + u).json("expectile data.csv --y y --x x --model linear");
    let error = number(&output["standard_errors"]["location.x"]);
    assert!((error * 4_000_f64.sqrt() - 1.0).abs() < 0.1, "{error}");
    assert!((number(&output["coefficients"]["location.x"]) - 2.0).abs() < 3.0 * error);
}

#[test]
fn tidr_warns_when_a_shift_could_explain_its_result() {
    let output = desk(|x, u| 5.0 * x + u.powf(-1.0 / 3.0) - 1.0).json("tidr data.csv --y y --x x");
    assert!(has_code(&output["warnings"], "model_check"));
}

#[test]
fn cmes_allows_for_runs_in_undated_rows_and_keeps_that_when_saved() {
    let (desk, _) = Desk::simulate("cmes --n 3000");
    let text = desk.read("data.csv");
    let (header, rows) = text.split_once('\n').unwrap();
    let repeated: String = rows
        .lines()
        .map(|row| format!("{row}\n").repeat(4))
        .collect();
    desk.write("runs.csv", format!("{header}\n{repeated}"));
    let length = |output: &Value| {
        let shortfall = entry(&output["estimates"], "mes");
        (number(&shortfall["upper"]) / number(&shortfall["lower"])).ln()
    };
    let single = desk.json("cmes data.csv --y y --given given --k 300 --level 0.999");
    let command = "cmes runs.csv --y y --given given --k 1200 --level 0.999";
    let runs = desk.json(&format!("{command} --save model.json"));
    // Repeating the rows adds nothing. Taken as independent, they would halve the length.
    assert!((length(&runs) / length(&single) - 1.0).abs() < 0.25);
    assert!((number(&runs["extremal_index"]) - 0.25).abs() < 0.1);
    assert!(single.get("extremal_index").is_none());
    assert!(!has_code(&runs["warnings"], "serial_dependence"));
    assert_eq!(
        desk.json("predict model.json")["estimates"],
        runs["estimates"]
    );

    let paper = desk.json(&format!("{command} --paper"));
    assert!(has_code(&paper["warnings"], "serial_dependence"));
}

#[test]
fn a_report_shows_a_category_by_its_levels() {
    let (desk, _) = Desk::simulate("linear --n 900");
    let text = desk.read("data.csv");
    let regions = ["region"]
        .into_iter()
        .chain(["north", "south", "west"].into_iter().cycle());
    let line = |(row, region)| format!("{row},{region}\n");
    desk.write(
        "data.csv",
        text.lines().zip(regions).map(line).collect::<String>(),
    );
    desk.succeed("expectile data.csv --y y --x x1,region --model linear --report out.html");
    let page = desk.read("out.html");
    assert!(page.contains("Risk by region") && !page.contains("against region="));
}
