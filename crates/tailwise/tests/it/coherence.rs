//! Whatever is asked, and however the table is laid out, the answers come from one model.

use evt_core::random::Stream;
use serde_json::Value;

use crate::support::{Desk, assert_close, entry, estimates, items, number};

/// Each command, and whether it forecasts from the order of the rows, which then need a date each.
const COMMANDS: [(&str, bool); 12] = [
    ("tail", false),
    ("tail --tail gpd", false),
    ("tail --tail heavy", false),
    ("tail --limit 60", false),
    ("risk --x size,kind", false),
    ("risk --x date --deductible-column floor", false),
    ("expectile --model linear --x size,kind", false),
    ("expectile --model single-index --x size,kind", false),
    ("expectile --model constant", false),
    ("risk", true),
    ("risk --horizon 3", true),
    ("expectile --model arma-garch", true),
];

const PER_YEAR: f64 = 200.0;

/// A header and rows: claims of two kinds, several to a date, or else daily returns.
fn table(is_series: bool, stream: &mut Stream) -> Vec<[String; 5]> {
    let mut variance: f64 = 1.0;
    let row = |row: usize| {
        let (size, is_large) = (1.0 + stream.uniform(), stream.uniform() < 0.3);
        let scale = 4.0 * size * if is_large { 2.0 } else { 1.0 };
        let floor = if stream.uniform() < 0.2 { 9.0 } else { 0.0 };
        let claim = (scale.max(floor) * stream.uniform().powf(-0.25)).min(60.0);
        let loss = variance.sqrt() * stream.normal() / (stream.gamma(3.0) / 2.0).sqrt();
        variance = 0.1 + 0.1 * loss * loss + 0.8 * variance;
        let (day, y) = if is_series {
            (row, loss)
        } else {
            (stream.index(900), claim)
        };
        [
            format!(
                "{}-{:02}-{:02}",
                2000 + day / 336,
                1 + day / 28 % 12,
                1 + day % 28
            ),
            format!("{size:.3}"),
            if is_large { "large" } else { "small" }.into(),
            floor.to_string(),
            format!("{y:.4}"),
        ]
    };
    let header = ["date", "size", "kind", "floor", "y"].map(String::from);
    [header].into_iter().chain((0..600).map(row)).collect()
}

fn write(desk: &Desk, rows: &[[String; 5]], columns: [usize; 5]) {
    let line = |row: &[String; 5]| columns.map(|column| &*row[column]).join(",") + "\n";
    desk.write("data.csv", rows.iter().map(line).collect::<String>());
}

/// Runs a check on each command, with a table of its own.
fn for_each_command(seed: u64, check: impl Fn(&Desk, &str, &mut Vec<[String; 5]>, &mut Stream)) {
    for (index, (command, is_series)) in (0..).zip(COMMANDS) {
        let (desk, mut stream) = (Desk::new(), Stream::new(seed, index));
        let mut rows = table(is_series, &mut stream);
        write(&desk, &rows, [0, 1, 2, 3, 4]);
        check(
            &desk,
            &format!("{command} data.csv --y y"),
            &mut rows,
            &mut stream,
        );
    }
}

#[test]
fn no_question_changes_the_answer_to_another() {
    for_each_command(1, |desk, command, _, stream| {
        let value = 3.0 + 20.0 * stream.uniform();
        let mut questions = [
            format!("--level {}", 0.9 + 0.09 * stream.uniform()),
            format!("--exceeds {value}"),
            format!("--layer {}..{}", value / 2.0, 2.0 * value),
            format!("--return-period {}", 5 + stream.index(50)),
        ];
        stream.shuffle(&mut questions);
        let ask = |count: usize| {
            desk.json(&format!(
                "{command} {} --level 0.995",
                questions[..count].join(" ")
            ))
        };
        let all = ask(questions.len());
        for fewer in [ask(0), ask(1 + stream.index(questions.len() - 1))] {
            assert!(estimates(&fewer).len() < estimates(&all).len(), "{command}");
            for estimate in estimates(&fewer) {
                assert!(estimates(&all).contains(&estimate), "{command}: {estimate}");
            }
            for key in [
                "method",
                "n",
                "k",
                "points",
                "models",
                "importance",
                "extremal_index",
            ] {
                assert_eq!(fewer[key], all[key], "{key} of {command}");
            }
        }
    });
}

#[test]
fn shuffling_dated_rows_and_reordering_columns_changes_nothing() {
    for_each_command(2, |desk, command, rows, stream| {
        let asked = format!("{command} --exceeds 4 --layer 3..9 --return-period 20");
        let before = desk.json(&asked);
        let mut columns = [0, 1, 2, 3, 4];
        stream.shuffle(&mut columns);
        stream.shuffle(&mut rows[1..]);
        write(desk, rows, columns);
        let after = desk.json(&asked);
        assert!(estimates(&before).len() >= 7, "{command}");
        assert_eq!(after["estimates"], before["estimates"], "{command}");
    });
}

#[test]
fn quantile_exceedance_return_level_layer_and_draws_are_of_one_law() {
    for_each_command(3, |desk, command, _, stream| {
        desk.write("at.csv", "date,size,kind\n2001-06-01,1.5,small\n");
        desk.succeed(&format!(
            "{command} --per-year {PER_YEAR} --save model.json"
        ));
        let at = if command.contains("--x") {
            "at.csv"
        } else {
            ""
        };
        let ask = |question: &str, measure: &str| -> Value {
            let result = desk.json(&format!("predict model.json {at} {question}"));
            entry(&result["estimates"], measure)["value"].clone()
        };
        // A total is simulated anew for each level, and a power law's layers come from a curve
        // that follows its quantiles closely.
        let is_inexact = command.contains("--horizon") || command.contains("heavy");
        let tolerance = if is_inexact { 0.1 } else { 1e-6 };

        let chance = 0.002 + 0.008 * stream.uniform();
        let level = format!("--level {}", 1.0 - chance);
        let quantile = number(&ask(&level, "quantile"));
        assert_close(
            &ask(&format!("--exceeds {quantile}"), "exceedance"),
            &chance.into(),
            tolerance,
        );

        let excess = chance * (number(&ask(&level, "shortfall")) - quantile);
        assert_close(
            &ask(&format!("--layer {quantile}.."), "layer"),
            &excess.into(),
            tolerance,
        );

        if !command.contains("--horizon") {
            let years = 5.0 + 50.0 * stream.uniform();
            let level = ask(&format!("--return-period {years}"), "return_level");
            assert_close(
                &ask(&format!("--exceeds {level}"), "return_period"),
                &years.into(),
                1e-6,
            );
        }

        const DRAWS: f64 = 50_000.0;
        let (table, _) = desk.succeed(&format!("predict model.json {at} --draws {DRAWS}"));
        let draws = table
            .lines()
            .skip(1)
            .map(|line| line.rsplit(',').next().unwrap());
        let above = draws
            .filter(|draw| draw.parse::<f64>().unwrap() > quantile)
            .count();
        let score = (above as f64 - chance * DRAWS) / (chance * DRAWS).sqrt();
        assert!(score.abs() < 4.0, "{command}: {score}");
    });
}

#[test]
fn the_draws_of_groups_and_of_points_are_independent_and_follow_the_seed() {
    let desk = Desk::new();
    write(
        &desk,
        &table(false, &mut Stream::new(4, 0)),
        [0, 1, 2, 3, 4],
    );
    desk.succeed("expectile data.csv --y y --x size --model linear --by kind --save model.json");
    desk.write("at.csv", "size\n1.5\n1.5\n");
    let draw = |seed: u64| {
        desk.succeed(&format!(
            "predict model.json at.csv --draws 400 --seed {seed}"
        ))
        .0
    };
    let table = draw(1);
    assert!(table.starts_with("group,point,draw,value\n") && table == draw(1) && table != draw(2));

    let values = table
        .lines()
        .skip(1)
        .map(|line| line.rsplit(',').next().unwrap().parse().unwrap());
    let values: Vec<f64> = values.collect();
    let rises = |block: usize| {
        values[400 * block..][..400]
            .windows(2)
            .map(|two| two[1] > two[0])
    };
    for other in 1..4 {
        let together = rises(0).zip(rises(other)).filter(|(a, b)| a == b).count();
        assert!((150..250).contains(&together), "{together}");
    }

    desk.succeed("tidr data.csv --y y --x size --dim 1 --save model.json");
    desk.fail("predict model.json at.csv --draws 5", 2, "--draws");
    assert!(!items(&desk.json("predict model.json at.csv")["estimates"]).is_empty());
}
