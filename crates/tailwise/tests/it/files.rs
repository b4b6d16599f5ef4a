//! What is written, and what is left alone.

use crate::support::{Desk, entry};

#[test]
fn an_input_is_never_overwritten() {
    let (desk, _) = Desk::simulate("linear --n 200");
    desk.write("at.csv", "x1\n0.5\n");
    let fit = "expectile data.csv --y y --x x1 --model linear --at at.csv";
    desk.succeed(&format!("{fit} --save model.json"));
    let before = ["data.csv", "at.csv", "model.json"].map(|name| desk.read(name));
    for output in ["--out data.csv", "--report ./data.csv", "--save at.csv"] {
        desk.fail(&format!("{fit} {output}"), 1, "overwritten");
    }
    desk.fail(
        "predict model.json at.csv --out model.json",
        1,
        "overwritten",
    );
    assert_eq!(
        ["data.csv", "at.csv", "model.json"].map(|name| desk.read(name)),
        before
    );
}

#[test]
fn a_failed_run_keeps_the_older_output() {
    let (desk, _) = Desk::simulate("burr --n 200");
    desk.write("out.csv", "older");
    desk.fail(
        "tail data.csv --y y --out out.csv --report missing/report.html",
        1,
        "missing",
    );
    desk.fail("tail data.csv --y y --out out.csv --k 999", 1, "999");
    assert_eq!(desk.read("out.csv"), "older");
}

#[test]
fn the_csv_holds_the_numbers_of_the_json() {
    let (desk, _) = Desk::simulate("burr --n 500");
    let output = desk.json("tail data.csv --y y --out out.csv");
    let csv = desk.read("out.csv");
    assert_eq!(
        csv.lines().next(),
        Some("response,point,measure,level,value,lower,upper,warnings")
    );
    let quantile = entry(&output["estimates"], "quantile");
    let expected = format!(
        "y,,quantile,0.995,{},{},{},",
        quantile["value"], quantile["lower"], quantile["upper"]
    );
    assert_eq!(csv.lines().nth(1), Some(expected.as_str()));
}

#[test]
fn names_stay_text_in_every_output() {
    let (desk, _) = Desk::simulate("linear --n 300");
    desk.write(
        "odd.csv",
        desk.read("data.csv")
            .replacen("y,x1", "=SUM(A1),<i>a&b</i>", 1),
    );
    desk.succeed("expectile odd.csv --y 1 --x 2 --model linear --out out.csv --report out.html");
    assert!(
        desk.read("out.csv")
            .lines()
            .skip(1)
            .all(|line| line.starts_with("'=SUM(A1),"))
    );
    let html = desk.read("out.html");
    assert!(html.contains("&lt;i&gt;a&amp;b") && !html.contains("<i>"));
}

#[test]
fn a_report_opens_with_the_answer_and_stands_alone() {
    let (desk, _) = Desk::simulate("garch --n 100000");
    let arguments = "expectile data.csv --y y --model garch --report out.html";
    let (summary, _) = desk.succeed(arguments);
    let headline = summary.split("\n\n").next().unwrap().replace('\n', " ");
    let html = desk.read("out.html");
    assert!(
        headline.contains("95% interval")
            && html.find(&headline).unwrap() < html.find("<svg").unwrap()
    );
    let without_spans = html
        .replace("<span class=\"whole\">", "")
        .replace("</span>", "");
    assert!(without_spans.contains(&format!("tailwise {arguments}")));
    assert!(
        ["src=", "href=", "<script", "url("]
            .iter()
            .all(|link| !html.contains(link))
    );
    assert!(html.len() < 400_000, "{} bytes", html.len());
}
