//! Time order, returns and lags.

use std::f64::consts::LN_2;

use evt_table::{DateOrder, ErrorKind, Reader, Table};

use crate::{assert_close, assert_refused, codes, dates, read, series, series_with};

fn losses(file: &str, columns: &str) -> Table {
    let mut table = series(file, columns).unwrap();
    table
        .log_losses(&(0..table.names().len()).collect::<Vec<_>>())
        .unwrap();
    table.drop_incomplete().unwrap();
    table
}

#[test]
fn every_spelling_of_the_dates_gives_the_same_order() {
    for [late, early] in [
        ["2024-02-01", "2024-01-31"],
        ["01/02/2024", "31/01/2024"],
        ["2/1/24", "1/31/24"],
        ["01.02.2024", "31.01.2024"],
        ["\"Feb 1, 2024\"", "\"Jan 31, 2024\""],
        ["20240201", "20240131"],
        ["45323", "45322"],
        ["1706745600", "1706659200"],
        ["1706745600000", "1706659200000"],
        ["2024-02-01T01:00+01:00", "2024-01-30T19:00-05:00"],
    ] {
        let table = series(format!("date,p\n{late},2\n{early},1\n"), "p").unwrap();
        assert_eq!(dates(&table), ["2024-01-31", "2024-02-01"], "{late}");
        assert_eq!(table.column(0), [1.0, 2.0]);
        assert_eq!(table.times().unwrap().seconds(0), 1_706_659_200.0);
    }
}

#[test]
fn day_or_month_first_is_never_guessed() {
    let file = "date,p\n01/02/2024,1\n02/01/2024,2\n";
    assert_refused(
        series(file, "p"),
        ErrorKind::Ambiguous,
        &["01/02/2024", "--date-order"],
    );
    let with = |order| series_with(&Reader::new().date_order(order), file, "p").unwrap();
    assert_eq!(with(DateOrder::DayFirst).column(0), [2.0, 1.0]);
    assert_eq!(with(DateOrder::MonthFirst).column(0), [1.0, 2.0]);
    assert_eq!(read(file, "p").unwrap().notes(), []);

    let mixed = "date,p\n13/02/2024,1\n02/14/2024,2\n";
    assert_refused(
        series(mixed, "p"),
        ErrorKind::Cell,
        &["line 3", "day first"],
    );
}

#[test]
fn a_file_without_dates_keeps_its_order() {
    let table = series("time,p\n3,1\n2,2\n1,3\n", "p").unwrap();
    assert_eq!(table.column(0), [1.0, 2.0, 3.0]);
    assert_eq!(codes(table.notes()), ["no_dates"]);
    let dated = "date,p\n2024-01-02,1\n2024-01-01,2\n";
    let kept = series_with(&Reader::new().date_column("none"), dated, "p").unwrap();
    assert_eq!(kept.column(0), [1.0, 2.0]);
}

#[test]
fn shuffled_undated_and_duplicate_rows_are_reported() {
    let table = series(
        "date,p\n2024-01-02,2\n2024-01-01,1\n,9\n2024-01-03,4\n2024-01-03,5\n",
        "p",
    )
    .unwrap();
    assert_eq!(table.column(0), [1.0, 2.0, 4.0, 5.0]);
    assert_eq!(
        codes(table.notes()),
        ["missing_dates", "unsorted", "duplicate_dates"]
    );
    assert!(
        table.notes()[2]
            .message()
            .contains("2024-01-03 on lines 5 and 6")
    );
}

#[test]
fn a_missing_or_repeated_price_never_becomes_a_zero_return() {
    let table = losses(
        "date,p\n2024-01-01,1\n2024-01-02,\n2024-01-03,2\n2024-01-03,2\n2024-01-04,1\n",
        "p",
    );
    assert_close(table.column(0), &[-LN_2, LN_2]);
    assert_eq!(dates(&table), ["2024-01-03", "2024-01-04"]);
    assert_eq!(
        codes(table.notes()),
        ["duplicate_dates", "repeated_rows", "missing_prices"]
    );
}

#[test]
fn losses_of_one_row_cover_the_same_period() {
    let table = losses("a,b\n1,1\n2,NA\n4,2\n", "a,b");
    assert_close(table.column(0), &[-2.0 * LN_2]);
    assert_close(table.column(1), &[-LN_2]);
}

#[test]
fn no_return_spans_more_than_five_missing_prices() {
    let with_gap = |rows| losses(&format!("p\n1\n2\n{}64\n32\n", "NA\n".repeat(rows)), "p");
    assert_close(with_gap(5).column(0), &[-LN_2, -5.0 * LN_2, LN_2]);
    assert_close(with_gap(6).column(0), &[-LN_2, LN_2]);
}

#[test]
fn what_cannot_be_one_series_of_prices_is_refused() {
    let mut returns = series("p\n1\n-0.5\n", "p").unwrap();
    assert_refused(
        returns.log_losses(&[0]),
        ErrorKind::Cell,
        &["line 3", "not positive"],
    );

    let rows: String = (10..30)
        .map(|day| format!("2024-01-{day},1\n2024-01-{day},90\n"))
        .collect();
    let mut stacked = series(format!("date,p\n{rows}"), "p").unwrap();
    assert_refused(
        stacked.log_losses(&[0]),
        ErrorKind::Data,
        &["several series"],
    );
}

#[test]
fn a_lag_pairs_a_loss_with_what_was_known_before_it() {
    let mut table = series(
        "date,p,x\n2024-01-03,8,30\n2024-01-02,2,20\n2024-01-01,1,10\n",
        "p,x",
    )
    .unwrap();
    table.log_losses(&[0]).unwrap();
    table.negate(0);
    table.lag(&[1], 1);
    assert_eq!(table.drop_incomplete().unwrap(), 0);
    assert_close(table.column(0), &[LN_2, 2.0 * LN_2]);
    assert_eq!(table.column(1), [10.0, 20.0]);
    assert_eq!(dates(&table), ["2024-01-02", "2024-01-03"]);
}

#[test]
fn dropping_every_row_names_the_cause() {
    let mut empty = read("a,b\n1,\n2,\n", "a,b").unwrap();
    assert_refused(
        empty.drop_incomplete(),
        ErrorKind::Data,
        &["\"b\" has 0 values"],
    );
    let mut short = read("a\n1\n2\n", "a").unwrap();
    short.lag(&[0], 9);
    assert_refused(short.drop_incomplete(), ErrorKind::Data, &["too few rows"]);
}
