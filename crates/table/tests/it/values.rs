//! Values that are not data.

use evt_table::{ErrorKind, Reader, Table};

use crate::{
    assert_refused, assert_warns, cells, claims, day, lines, read, read_with, series, to_cents,
    uniform, walk, warnings,
};

fn column(values: impl IntoIterator<Item = f64>) -> String {
    format!("y\n{}", lines(values, |value| value.to_string()))
}

fn rain() -> impl Iterator<Item = f64> {
    (0..100).map(|row| to_cents(3.0 * uniform(row)))
}

fn losses(prices: impl IntoIterator<Item = f64>) -> Table {
    let rows = lines(prices.into_iter().enumerate(), |(row, price)| {
        format!("{},{price}", day(row))
    });
    let mut table = series(format!("date,close\n{rows}"), "close").unwrap();
    table.log_losses(&[0]).unwrap();
    table
}

#[test]
fn a_code_far_from_the_data_is_refused_with_flags_that_work() {
    for code in [
        "99.99",
        "999.9",
        "9999",
        "-99.99",
        "-999",
        "-32768",
        "1e20",
        "9.96921e36",
    ] {
        let file = format!("{}{code}\n{code}\n", column(rain()));
        assert_refused(
            read(&file, "y"),
            ErrorKind::Ambiguous,
            &[
                "lines 102 and 103",
                &format!("--missing={code}"),
                "--missing none",
            ],
        );
        let mut declared = read_with(&Reader::new().missing(code), &file, "y").unwrap();
        declared.drop_incomplete().unwrap();
        assert_eq!(declared.column(0), rain().collect::<Vec<_>>());
        let kept = read_with(&Reader::new().missing("none"), &file, "y").unwrap();
        assert_eq!(
            (kept.column(0)[100], kept.notes()),
            (code.parse().unwrap(), &[][..])
        );
    }
}

#[test]
fn two_codes_are_named_together() {
    let file = column(rain().chain([-99.99, -99.99, -999.0]));
    assert_refused(
        read(file, "y"),
        ErrorKind::Ambiguous,
        &["--missing=-999 --missing=-99.99"],
    );
}

#[test]
fn a_code_that_a_heavy_tail_could_reach_is_a_warning() {
    for extra in [&[99_999.0][..], &[9999.0; 9], &[-9.0]] {
        let table = read(
            column(claims(300).into_iter().chain(extra.iter().copied())),
            "y",
        )
        .unwrap();
        assert_warns(&table, &[&format!("--missing={}", extra[0]), "302"]);
    }
}

#[test]
fn nines_at_the_edge_of_the_data_are_data() {
    let capped = claims(300).into_iter().map(|paid| (paid / 3.0).min(999.0));
    for file in [
        column((0..300).map(|row| f64::from(row % 100))),
        column(capped.map(|paid| paid - 900.0)),
    ] {
        assert_eq!(read(file, "y").unwrap().notes(), []);
    }
}

#[test]
fn a_dash_is_zero_in_accounts_and_a_question_elsewhere() {
    let file = |dash: &str, other: &str| format!("id,y\na,5.5\nb,\"{dash}\"\nc,{other}\n");
    for accounts in [file(" -   ", "7"), file("$ -", "$7"), file("–", "(7)")] {
        assert_eq!(read(&accounts, "y").unwrap().column(0)[1], 0.0);
        assert_eq!(
            cells(
                &read_with(&Reader::new().missing("-"), accounts, "y").unwrap(),
                0
            )[1],
            None
        );
    }
    assert_warns(&read(file("-", "7"), "y").unwrap(), &["line 3", "--zero=-"]);
    assert_eq!(
        read_with(&Reader::new().zero("-"), file("-", "7"), "y")
            .unwrap()
            .column(0)[1],
        0.0
    );

    assert_eq!(read(file("-", "0"), "y").unwrap().notes(), []);
    let mut prices = series(file("-", "7"), "y").unwrap();
    prices.log_losses(&[0]).unwrap();
    assert!(warnings(&prices).is_empty());
}

#[test]
fn a_split_or_a_change_of_unit_is_a_warning_and_is_not_mended() {
    for factor in [0.25, 0.5, 10.0, 0.01] {
        let scaled = |(row, price): (usize, f64)| if row >= 150 { price * factor } else { price };
        let table = losses(walk(300).into_iter().enumerate().map(scaled));
        assert_warns(&table, &["line 152", &day(150).to_string()]);
        assert!((table.column(0)[150] + factor.ln()).abs() < 0.03);
    }
    let in_pence = |(row, price): (usize, f64)| if row == 150 { 100.0 * price } else { price };
    assert_warns(
        &losses(walk(300).into_iter().enumerate().map(in_pence)),
        &["line 152", "line 153"],
    );
}

#[test]
fn a_crash_is_data() {
    for factor in [0.8, 0.6, 0.44] {
        let crashed = |(row, price): (usize, f64)| if row >= 150 { price * factor } else { price };
        assert_eq!(
            warnings(&losses(walk(300).into_iter().enumerate().map(crashed))),
            [""; 0]
        );
    }
}

#[test]
fn prices_that_were_carried_forward_are_a_warning() {
    let prices = walk(300);
    assert_warns(
        &losses((0..300).map(|row| prices[row.min(269)])),
        &["30 rows", "line 272", "line 301"],
    );
    // The first day is a Monday.
    assert_warns(
        &losses((0..300).map(|row: usize| prices[row - (row % 7).saturating_sub(4)])),
        &["Saturday", "line 7"],
    );
}

#[test]
fn coarse_ticks_are_not_stale_prices() {
    assert_eq!(
        warnings(&losses(
            walk(2000).into_iter().map(|price| (price / 40.0).ceil())
        )),
        [""; 0]
    );
}
