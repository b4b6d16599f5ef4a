//! Text and dates as covariates.

use std::f64::consts::TAU;

use evt_core::random::Stream;
use serde_json::Value;

use crate::support::{Desk, assert_close, has_code, items, number};

const FIT: &str = "expectile data.csv --y y --model linear";

/// Claims whose location is 0 in the north, 3 in the south and 6 in the west. Twelve islands have
/// two rows each. The dummies and the codes say the same as the text.
fn policies() -> Desk {
    let mut stream = Stream::new(1, 0);
    let mut text = String::from("y,region,south,west,other,code,id,age\n");
    for row in 0..1_224 {
        let code = if row < 1_200 {
            [0, 0, 0, 1, 1, 2][row % 6]
        } else {
            3
        };
        let island = format!("island {}", row % 12);
        let region = ["North", "South", "West", &island][code];
        let y = [0.0, 3.0, 6.0, 0.0][code] + stream.uniform().powf(-0.2);
        let [south, west, other] = [1, 2, 3].map(|level| u8::from(code == level));
        let age = if row == 700 {
            "4o".into()
        } else {
            (20 + row % 47).to_string()
        };
        text += &format!("{y},{region},{south},{west},{other},{code},P-{row}x,{age}\n");
    }
    let desk = Desk::new();
    desk.write("data.csv", text);
    desk.write(
        "at.csv",
        "region,south,west,other,code\nWest,0,1,0,2\nisland 3,0,0,1,3\n",
    );
    desk
}

fn values(output: &Value) -> Vec<&Value> {
    items(&output["estimates"])
        .iter()
        .map(|estimate| &estimate["value"])
        .collect()
}

#[test]
fn text_and_codes_give_what_dummies_made_by_hand_give() {
    let desk = policies();
    let by_hand = desk.json(&format!("{FIT} --x south,west,other --at at.csv"));
    let text = desk.json(&format!(
        "{FIT} --x region --at at.csv --save model.json --report r.html"
    ));
    let codes = desk.json(&format!("{FIT} --x code --categorical code --at at.csv"));
    for output in [&text, &codes, &desk.json("predict model.json at.csv")] {
        assert_eq!(values(output), values(&by_hand));
    }
    assert_close(
        &text["coefficients"]["location.region=West"],
        &6.0.into(),
        0.02,
    );
    assert!(has_code(&text["notes"], "pooled_levels"));
}

#[test]
fn a_lone_category_is_estimated_at_each_level() {
    let output = policies().json(&format!("{FIT} --x region"));
    let levels: Vec<_> = items(&output["points"])
        .iter()
        .map(|point| &point["values"]["region"])
        .collect();
    assert_eq!(levels, ["North", "South", "West", "(other)"]);
}

#[test]
fn an_unseen_level_is_an_average_one_with_a_warning() {
    let desk = policies();
    desk.write("at.csv", "region\nNorth\nAtlantis\nWest\n");
    let output = desk.json(&format!("{FIT} --x region --at at.csv"));
    let unseen: Vec<_> = items(&output["warnings"])
        .iter()
        .filter(|warning| warning["code"] == "unseen_level")
        .collect();
    assert!(
        matches!(unseen[..], [one] if one["point"] == 1 && one["message"].as_str().unwrap().contains("Atlantis"))
    );
    let [north, atlantis, west] = [0, 3, 6].map(|row| number(values(&output)[row]));
    assert!(north + 1.0 < atlantis && atlantis < west - 1.0);
}

#[test]
fn an_identifier_is_refused_and_a_typo_is_no_category() {
    let desk = policies();
    desk.fail(
        &format!("{FIT} --x region,id"),
        1,
        "id has 1224 different values",
    );
    desk.fail(&format!("{FIT} --x region,age"), 1, "line 702");
}

#[test]
fn a_date_gives_a_trend_and_a_season() {
    let mut stream = Stream::new(1, 0);
    let mut text = String::from("y,day\n");
    for month in 0..1_200 {
        let years = f64::from(month) / 12.0;
        let y = 0.05 * years + 2.0 * (TAU * years).cos() + stream.uniform().powf(-0.2);
        text += &format!("{y},{}-{:02}-01\n", 1920 + month / 12, 1 + month % 12);
    }
    let desk = Desk::new();
    desk.write("data.csv", text);
    let coefficients = &desk.json(&format!("{FIT} --x day"))["coefficients"];
    assert_close(&coefficients["location.day.trend"], &0.05.into(), 0.03);
    assert_close(&coefficients["location.day.year_cos"], &2.0.into(), 0.03);
}
