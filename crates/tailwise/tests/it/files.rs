//! What is written, and what is left alone.

use crate::support::{Desk, entry, items, number};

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

#[test]
fn a_folder_that_does_not_exist_is_refused_before_anything_is_replaced() {
    let (desk, _) = Desk::simulate("burr --n 200");
    desk.write("model.json", "older");
    desk.fail(
        "tail data.csv --y y --save model.json --out missing/",
        1,
        "missing/",
    );
    assert_eq!(desk.read("model.json"), "older");
}

#[test]
fn the_csv_can_go_to_standard_output() {
    let (desk, _) = Desk::simulate("burr --n 200");
    desk.succeed("tail data.csv --y y --out out.csv");
    assert_eq!(
        desk.succeed("tail data.csv --y y --out -").0,
        desk.read("out.csv")
    );
}

#[cfg(unix)]
#[test]
fn a_log_that_standard_output_is_appended_to_keeps_its_lines() {
    let (desk, _) = Desk::simulate("burr --n 200");
    desk.write("log", "earlier\n");
    let log = std::fs::File::options()
        .append(true)
        .open(desk.path("log"))
        .unwrap();
    let mut command = desk.command("tail data.csv --y y --out /dev/stdout");
    assert!(command.stdout(log).output().unwrap().status.success());
    assert!(desk.read("log").starts_with("earlier\nresponse,point,"));
}

#[test]
fn a_name_of_any_length_is_shown() {
    let (desk, _) = Desk::simulate("cmes --n 400");
    let name = "é".repeat(70_000);
    desk.write("long.csv", desk.read("data.csv").replacen('y', &name, 1));
    for command in [
        "cmes long.csv --y 1,3 --given 2",
        "expectile long.csv --y 2 --x 1 --model linear",
    ] {
        let (summary, _) = desk.succeed(&format!("{command} --report out.html"));
        assert!(summary.contains("é…"), "{command}");
    }
}

#[test]
fn covariates_with_awkward_names_all_keep_their_coefficients() {
    let (desk, _) = Desk::simulate("linear --n 400");
    desk.write(
        "odd.csv",
        desk.read("data.csv")
            .replacen("x1,x2,x3", "intercept,a,a", 1),
    );
    let coefficients = |file: &str| {
        let output = desk.json(&format!("expectile {file} --y 1 --x 2..4 --model linear"));
        let all = output["coefficients"].as_object().unwrap().values();
        let mut values: Vec<_> = all.map(number).collect();
        values.sort_by(f64::total_cmp);
        values
    };
    assert_eq!(coefficients("odd.csv").len(), 8);
    assert_eq!(coefficients("odd.csv"), coefficients("data.csv"));
}

#[test]
fn many_points_are_written_in_order_with_all_their_warnings() {
    let (desk, _) = Desk::simulate("linear --n 300");
    desk.succeed("expectile data.csv --y y --x x1 --model linear --save model.json");
    // All but every fifth point lie outside the data.
    let cycle = ["0.5", "1.1", "1.2", "1.3", "1.4"]
        .map(|x| format!("{x}\n"))
        .concat();
    desk.write("few.csv", format!("x1\n{cycle}"));
    desk.write("many.csv", format!("x1\n{}", cycle.repeat(2_600)));
    let (few, many) = (
        desk.json("predict model.json few.csv"),
        desk.json("predict model.json many.csv"),
    );
    let estimates = items(&many["estimates"]);
    assert_eq!(estimates.len(), 3 * 13_000 + 1);
    for (row, estimate) in estimates[..3 * 13_000].iter().enumerate() {
        assert_eq!(estimate["point"], row / 3);
        assert_eq!(estimate["upper"], few["estimates"][row % 15]["upper"]);
    }
    let outside = items(&many["warnings"])
        .iter()
        .filter(|warning| warning["code"] == "outside_range");
    assert_eq!(outside.count(), 10_400);
    let (csv, told) = desk.succeed("predict model.json many.csv --out -");
    assert_eq!(csv.lines().count(), estimates.len() + 1);
    assert!(told.contains("and 10,397 more of this kind"), "{told}");
}
