//! Points that a model has not seen, and laws that change.

use evt_core::random::Stream;
use serde_json::Value;

use crate::support::{Desk, has_code, items, number, said};

/// Claims in one currency, in proportion to the sum insured.
fn book() -> Desk {
    let (mut stream, mut text) = (
        Stream::new(1, 0),
        String::from("region,insured,currency,paid\n"),
    );
    for row in 0..600 {
        let insured = 100 + stream.index(900);
        let paid = insured as f64 * stream.uniform().powf(-0.25);
        text += &format!("{},{insured},EUR,{paid:.1}\n", ["east", "west"][row % 2]);
    }
    let desk = Desk::new();
    desk.write("book.csv", text);
    desk
}

fn quantiles(output: &Value) -> Vec<(u64, f64)> {
    let own = items(&output["estimates"])
        .iter()
        .filter(|one| one["measure"] == "quantile");
    own.map(|one| (one["point"].as_u64().unwrap(), number(&one["value"])))
        .collect()
}

#[test]
fn every_row_is_a_point_and_a_constant_column_is_left_out() {
    let desk = book();
    let fitted = desk.json("risk book.csv --y paid --x insured,currency --save model.json");
    assert!(said(&fitted["notes"], "constant_column").contains("currency"));
    assert_eq!(
        fitted["estimates"],
        desk.json("risk book.csv --y paid --x insured")["estimates"]
    );

    let firms: String = (1..20)
        .map(|firm| format!("Firm {firm},east,{}\n", 100 + 37 * firm % 700))
        .collect();
    desk.write(
        "quotes.csv",
        format!("client,region,insured\nTotal,east,900\n{firms}Blank,west,\n"),
    );
    let output = desk.json("predict model.json quotes.csv --measure quantile");
    assert_eq!(
        (quantiles(&output).len(), items(&output["estimates"]).len()),
        (21, 22)
    );
    assert_eq!(
        quantiles(&output),
        quantiles(&desk.json("predict model.json quotes.csv"))
    );
    let empty = Vec::from_iter(
        items(&output["warnings"])
            .iter()
            .filter(|one| one["code"] == "empty_covariate"),
    );
    assert!(
        matches!(empty[..], [one] if one["point"] == 20 && one["message"].to_string().contains("insured"))
    );
}

#[test]
fn the_points_of_groups_keep_their_rows_of_the_file() {
    let desk = book();
    desk.succeed("risk book.csv --y paid --x insured --by region --save model.json");
    desk.write(
        "quotes.csv",
        "region,insured\neast,100\nwest,200\neast,300\nwest,400\n",
    );
    for group in items(&desk.json("predict model.json quotes.csv")["groups"]) {
        let points = Vec::from_iter(quantiles(group).into_iter().map(|one| one.0));
        assert_eq!(
            points,
            if group["group"] == "east" {
                [0, 2]
            } else {
                [1, 3]
            }
        );
    }
    let (table, _) = desk.succeed("predict model.json quotes.csv --out -");
    assert!(table.contains("west,paid,3,quantile"), "{table}");
}

#[test]
fn a_point_is_read_on_the_clock_of_the_fit() {
    let (mut stream, mut text) = (Stream::new(1, 0), String::from("time,load\n"));
    for hour in 0..28 * 24 {
        let load = if hour % 24 < 6 { 300.0 } else { 100.0 } + 10.0 * stream.normal();
        text += &format!(
            "2023-03-{:02}T{:02}:00+10:00,{load:.1}\n",
            1 + hour / 24,
            hour % 24
        );
    }
    let desk = Desk::new();
    desk.write("load.csv", text);
    desk.succeed("risk load.csv --y load --x time --save model.json");
    let at = |times: &str| {
        desk.write("at.csv", format!("time\n{times}\n"));
        desk.json("predict model.json at.csv")
    };
    let alone = at("2023-03-20T00:00+10:00");
    assert_eq!(
        quantiles(&alone)[0],
        quantiles(&at("2023-03-20T00:00+10:00\n2023-03-20T12:00+10:00"))[0]
    );
    assert!(quantiles(&alone)[0].1 > 250.0 && !has_code(&alone["warnings"], "clocks_differ"));
    assert!(has_code(
        &at("2023-03-20 12:00")["warnings"],
        "clocks_differ"
    ));
}

#[test]
fn a_step_is_dated_unless_the_date_is_a_covariate() {
    let (mut stream, mut text) = (Stream::new(1, 0), String::from("date,x,flow,steady\n"));
    for row in 0..20 * 12 * 7 {
        let (year, steady) = (2004 + row / 84, 100.0 * stream.uniform().powf(-0.2));
        let (date, flow) = (
            format!("{year}-{:02}-{:02}", 1 + row / 7 % 12, 1 + 4 * (row % 7)),
            steady * if year < 2014 { 1.0 } else { 0.4 },
        );
        text += &format!("{date},{:.3},{flow:.1},{steady:.1}\n", stream.uniform());
    }
    let desk = Desk::new();
    desk.write("river.csv", text);
    for command in ["tail river.csv", "risk river.csv --x x"] {
        let output = desk.json(&format!("{command} --y flow"));
        let message = said(&output["warnings"], "trend");
        assert!(
            message.contains("rarer from about 2014") && message.contains("--x"),
            "{message}"
        );
        assert!(!has_code(
            &desk.json(&format!("{command} --y steady"))["warnings"],
            "trend"
        ));
    }
    assert!(!has_code(
        &desk.json("risk river.csv --y flow --x date")["warnings"],
        "trend"
    ));
}
