//! Several series in one file.

use serde_json::Value;

use crate::support::{Desk, has_code, items};

/// The same prices as `calm` and, squared, as `wild`, interleaved with a `short` series.
fn panel() -> Desk {
    let (desk, _) = Desk::simulate("garch --n 640");
    let mut lines = vec!["date,ticker,close\n".to_owned()];
    for (row, line) in desk.prices().iter().enumerate() {
        let (date, price) = line.trim().split_once(',').unwrap();
        let price: f64 = price.parse().unwrap();
        lines.push(format!(
            "{date},calm,{price}\n{date},wild,{}\n",
            price * price / 100.0
        ));
        if row < 8 {
            lines[row + 1] += &format!("{date},short,{price}\n");
        }
    }
    desk.write("panel.csv", lines[..601].concat());
    desk.write("longer.csv", lines.concat());
    desk
}

const FIT: &str = "expectile panel.csv --y close --prices --model garch";

fn names(output: &Value) -> Vec<&Value> {
    items(&output["groups"])
        .iter()
        .map(|group| &group["group"])
        .collect()
}

#[test]
fn groups_are_ranked_and_each_is_the_fit_of_its_own_rows() {
    let desk = panel();
    let output = desk.json(&format!(
        "{FIT} --by ticker --out out.csv --report out.html"
    ));
    assert_eq!(names(&output), ["wild", "calm", "short"]);
    for (group, name) in items(&output["groups"]).iter().zip(["wild", "calm"]) {
        let alone = desk.json(&format!("{FIT} --where ticker={name}"));
        assert_eq!(
            (&group["n"], &group["estimates"]),
            (&alone["n"], &alone["estimates"])
        );
    }
    assert!(
        desk.read("out.csv")
            .starts_with("group,response,point,measure")
    );
    assert!(desk.read("out.html").contains("Ranking by ticker"));
    let one_thread = desk.json(&format!("{FIT} --by ticker --threads 1"));
    assert_eq!(one_thread, output);
}

#[test]
fn a_group_that_fails_leaves_the_others_and_says_why() {
    let desk = panel();
    let output = desk.json(&format!("{FIT} --by ticker"));
    assert!(has_code(&output["warnings"], "group_failed"));
    assert!(
        output["groups"][2]["error"]
            .as_str()
            .unwrap()
            .contains("too few")
    );
    desk.fail(
        &format!("{FIT} --by ticker --k 5000"),
        1,
        "none of the 3 groups",
    );
}

#[test]
fn a_model_of_groups_continues_each_with_its_own_rows() {
    let desk = panel();
    desk.succeed(&format!("{FIT} --by ticker --save all.json"));
    desk.succeed(&format!("{FIT} --where ticker=calm --save calm.json"));
    let all = desk.json("predict all.json longer.csv");
    let calm = desk.json("predict calm.json longer.csv --where ticker=calm");
    assert_eq!(names(&all), ["wild", "calm", "short"]);
    assert_eq!(all["groups"][1]["new_observations"], 40);
    assert_eq!(all["groups"][1]["estimates"], calm["estimates"]);
}
