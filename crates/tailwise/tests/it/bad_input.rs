//! Bad input gets a message that names its cause, the right exit code, and no output.

use crate::support::{Desk, has_code};

const OUTPUTS: &str = "--out out.csv --report out.html --save out.json";

#[test]
fn wrong_usage_exits_with_2() {
    let (desk, _) = Desk::simulate("linear --n 200");
    let cases = [
        ("tail data.csv", "--y"),
        ("tail data.csv --y y --level 99", "0.99"),
        ("tail data.csv --y y --confidence 0", "between 0 and 1"),
        ("tail data.csv --y y --threads 0", "--threads"),
        (
            "tail data.csv --y y --out same --report ./same",
            "two outputs",
        ),
        ("expectile data.csv --y y --model linear", "--x"),
        (
            "expectile data.csv --y y --model constant --x x1",
            "takes no --x",
        ),
        (
            "expectile data.csv --y y --model garch --order 1",
            "two numbers",
        ),
        (
            "expectile data.csv --y y --model linear --x x1 --order 1,1",
            "--order needs",
        ),
        (
            "expectile data.csv --y y --model linear --x x1 --bandwidth 1",
            "single-index",
        ),
        (
            "expectile data.csv --y y --model linear --x 1..",
            "holds the response",
        ),
        (
            "backtest data.csv --y y --model linear --window 100",
            "needs --model",
        ),
        ("cmes data.csv --y y --given x1 --lag 1", "--x"),
        ("curves data.csv --x 1 --y 2 --block 5", "--out"),
        ("simulate tidr1 --n 10 --tail-index 0.3", "--tail-index"),
        ("simulate arma --n 100 --tail-index 200", "--tail-index"),
        ("tail nowhere.csv --y y --k 0", "--k must be at least"),
        (
            "tail nowhere.csv --y y --k 30 --threshold 1",
            "--k cannot go with --threshold",
        ),
        (
            "tail nowhere.csv --y y --layer 5..2",
            "--layer 5..2 is reversed",
        ),
        (
            "tail nowhere.csv --y y --limit 5 --deductible 6",
            "--deductible must be below",
        ),
        ("tail data.csv --y y --out - --json", "standard output"),
        ("tail data.csv --y y --where y", "COLUMN=VALUE"),
        ("fepls nowhere.csv --y y --x 2.. --tau NaN", "--tau"),
        (
            "expectile nowhere.csv --y y --model garch --interval pareto-tail --samples 10",
            "--samples must be at least 40",
        ),
        (
            "expectile nowhere.csv --y y --model garch --interval standard --samples 100",
            "--samples needs a bootstrap",
        ),
        ("simulate burr --n 99999999999999", "at most"),
    ];
    for (arguments, words) in cases {
        desk.fail(arguments, 2, words);
    }
}

#[test]
fn unsuitable_data_exits_with_1() {
    let (desk, _) = Desk::simulate("linear --n 200");
    let table = |row: fn(i32) -> String| {
        format!(
            "y,a,b\n{}",
            (1..=200).map(|i| row(i) + "\n").collect::<String>()
        )
    };
    desk.write(
        "text.csv",
        table(|i| {
            if i == 150 {
                "oops,1,2".into()
            } else {
                format!("{i},1,2")
            }
        }),
    );
    desk.write("flat.csv", table(|i| format!("{},3,{}", i * i % 97, 2 * i)));
    desk.write("negative.csv", table(|i| format!("-{i},{i},{}", 2 * i)));
    desk.write("short.csv", "y\n1\n2\n3\n");
    desk.write("empty.csv", "");
    desk.write("blank.csv", "x1,id\n,1\n");
    let cases = [
        ("tail nowhere.csv --y y", "nowhere.csv"),
        ("tail empty.csv --y y", "empty"),
        ("tail data.csv --y x11", "x1"),
        ("tail text.csv --y y", "line 151"),
        ("tail short.csv --y y", "too few"),
        ("tail flat.csv --y a", "a is constant"),
        ("tail negative.csv --y y --tail heavy", "positive"),
        ("tail negative.csv --y y --prices", "not positive"),
        ("tail data.csv --y y --k 200", "200"),
        (
            "expectile flat.csv --y y --x a,b --model linear",
            "constant",
        ),
        (
            "expectile negative.csv --y y --x a,b --model linear",
            "linear combination",
        ),
        (
            "expectile data.csv --y y --x x1 --model linear --at blank.csv",
            "x1 is missing",
        ),
        (
            "expectile data.csv --y y --x x1 --model linear --lag 500",
            "too few",
        ),
        ("tidr data.csv --y y --x x1,x2 --dim 3", "3"),
        ("fepls flat.csv --y y --x a", "all the curves are the same"),
    ];
    for (arguments, words) in cases {
        desk.fail(&format!("{arguments} {OUTPUTS}"), 1, words);
    }
    desk.fail(
        "backtest data.csv --y y --model garch --window 200 --out out.csv",
        1,
        "window",
    );
}

#[test]
fn missing_rows_are_counted_on_standard_error() {
    let (desk, _) = Desk::simulate("burr --n 200");
    desk.write("holes.csv", desk.read("data.csv") + "NA\nn/a\n-999\n");
    let command = "tail holes.csv --y y --missing -999";
    assert!(desk.succeed(command).1.contains("dropped 3 rows"));
    let output = desk.json(command);
    assert!(has_code(&output["notes"], "missing_values"));
    assert_eq!(
        output["estimates"],
        desk.json("tail data.csv --y y")["estimates"]
    );
}

#[test]
fn an_ambiguous_file_names_the_flag_that_settles_it() {
    let desk = Desk::new();
    let rows: String = (1..=100)
        .map(|i| format!("{i};{},{:03}\n", 1 + 100 / i, 7 * i))
        .collect();
    desk.write("marks.csv", format!("id;y\n{rows}"));
    desk.fail("tail marks.csv --y y", 1, "--decimal");
    let threshold = |mark: &str| {
        desk.json(&format!("tail marks.csv --y y --k 20 --decimal {mark}"))["threshold"].clone()
    };
    assert_eq!([threshold("comma"), threshold("point")], [5.175, 5175.0]);
}
