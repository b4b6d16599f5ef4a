//! Summaries among the rows are found by arithmetic, and data that only resemble them are kept.

use crate::{assert_warns, claims, day, lines, read, series, to_cents, uniform, warnings};

fn rows(values: &[f64], first: usize) -> String {
    lines(values.iter().zip(first..), |(paid, row)| {
        format!("C{row:04},{},{paid}", day(row))
    })
}

fn sum(values: &[f64]) -> f64 {
    to_cents(values.iter().sum())
}

#[track_caller]
fn assert_reads_claims(body: &str) {
    let table = series(format!("claim,date,paid\n{body}"), "paid").unwrap();
    assert_eq!(table.column(0), claims(60), "{body}");
    assert_eq!(warnings(&table), [""; 0], "{body}");
}

#[test]
fn a_total_is_left_out_under_any_label_at_either_end() {
    let (paid, total) = (rows(&claims(60), 0), sum(&claims(60)));
    for label in [
        "Total,",
        "Report totals:,",
        "Yhteensä,",
        ",",
        ",All years",
        "60 claims,",
    ] {
        assert_reads_claims(&format!("{paid}{label},{total}\n"));
    }
    assert_reads_claims(&format!("Total,,{total}\n{paid}"));
}

#[test]
fn nested_subtotals_are_left_out_below_or_above_their_rows() {
    let claims = claims(60);
    for label in ["2020 Total,", "Razem,", ","] {
        let group = |start: usize| {
            (
                rows(&claims[start..start + 10], start),
                format!("{label},{}\n", sum(&claims[start..start + 10])),
            )
        };
        let half = |start: usize| {
            let groups: String = (start..start + 30)
                .step_by(10)
                .map(group)
                .map(|(rows, total)| rows + &total)
                .collect();
            format!("{groups}{label},{}\n", sum(&claims[start..start + 30]))
        };
        assert_reads_claims(&format!(
            "{}{}Grand Total,,{}\n",
            half(0),
            half(30),
            sum(&claims)
        ));
        let above: String = (0..60)
            .step_by(10)
            .map(group)
            .map(|(rows, total)| total + &rows)
            .collect();
        assert_reads_claims(&above);
    }
}

#[test]
fn a_closing_block_of_statistics_is_left_out() {
    let claims = claims(60);
    let (mean, largest) = (
        to_cents(sum(&claims) / 60.0),
        claims.iter().copied().fold(0.0, f64::max),
    );
    assert_reads_claims(&format!(
        "{}Keskiarvo,,{mean}\nLukumäärä,,60\nHajonta,,812.4\nSuurin,,{largest}\n",
        rows(&claims, 0)
    ));
    assert_reads_claims(&format!("{}Count,,60\n", rows(&claims, 0)));
}

#[test]
fn a_bare_sum_of_many_rows_is_left_out_with_a_warning() {
    let signed: Vec<f64> = (0..200)
        .map(|row| to_cents(100.0 * uniform(row) - 45.0))
        .collect();
    for values in [claims(60), signed] {
        let table = read(
            format!("x\n{}{}\n", lines(&values, f64::to_string), sum(&values)),
            "x",
        )
        .unwrap();
        assert_eq!(table.column(0), values);
        assert_warns(&table, &["sum", &format!("line {}", values.len() + 2)]);
    }
}

#[test]
fn a_total_of_rows_that_are_not_here_is_a_warning() {
    let claims = claims(60);
    let table = read(
        format!("claim,date,paid\n{}Total,,9876543.21\n", rows(&claims, 0)),
        "paid",
    )
    .unwrap();
    assert_eq!(table.column(0), claims);
    assert_warns(&table, &["line 62", "do not add up"]);

    let among = format!(
        "claim,date,paid\n{}North total,,9876543.21\n{}",
        rows(&claims[..30], 0),
        rows(&claims[30..], 30)
    );
    assert_warns(&read(among, "paid").unwrap(), &["line 32", "as data"]);
}

#[test]
fn a_kind_of_claim_called_total_is_data() {
    let kind = |row| ["Total loss", "Glass", "Theft", "Total"][(4.0 * uniform(row + 999)) as usize];
    let file = lines(claims(300).into_iter().enumerate(), |(row, paid)| {
        format!("{},{paid}", kind(row))
    });
    let table = read(format!("kind,paid\n{file}"), "paid").unwrap();
    assert_eq!(table.column(0), claims(300));
    assert_eq!(table.notes(), []);
}

#[test]
fn small_counts_with_gaps_in_their_labels_are_data() {
    for seed in 0..200 {
        let count = |row: usize| (4.0 * uniform(1000 * seed + row)).floor();
        let label = |row: usize| {
            if uniform(7 * seed + row + 500) < 0.1 {
                String::new()
            } else {
                format!("P{row}")
            }
        };
        let table = read(
            format!(
                "policy,count\n{}",
                lines(0..50, |row| format!("{},{}", label(row), count(row)))
            ),
            "count",
        )
        .unwrap();
        assert_eq!(table.column(0), (0..50).map(count).collect::<Vec<_>>());
    }
}

#[test]
fn a_few_scenarios_named_after_statistics_are_data() {
    let table = read("scenario,age\nmin,20\nmean,50\nmax,80\n", "age").unwrap();
    assert_eq!(table.column(0), [20.0, 50.0, 80.0]);
}
