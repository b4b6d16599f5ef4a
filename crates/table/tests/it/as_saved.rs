//! Small look-alikes, with invented numbers, of what data suppliers and spreadsheets save.

use evt_table::{Decimal, ErrorKind, Reader};

use crate::{assert_refused, cells, codes, dates, read, read_with, series, series_with};

const WORKBOOK: &[u8] = include_bytes!("../data/claims.xlsx");

#[test]
fn three_header_rows_over_a_date_column_called_price() {
    let file = include_bytes!("../data/three_row_header.csv");
    let table = series_with(
        &Reader::new().date_column("Date"),
        file,
        "close,Volume ^IDX",
    )
    .unwrap();
    assert_eq!(table.column(0), [100.5, 102.75, 99.125]);
    assert_eq!(table.column(1), [3.9e6, 2.4e6, 4.1e6]);
    assert_eq!(dates(&table), dates(&series(file, "High").unwrap()));
}

#[test]
fn quoted_thousands_and_percents_newest_first() {
    let table = series(
        include_bytes!("../data/quoted_newest_first.csv"),
        "Price,Change %",
    )
    .unwrap();
    assert_eq!(table.column(0), [1100.5, 1102.25, 1099.5]);
    assert_eq!(table.column(1), [1.1, 0.16, -0.25]);
    assert_eq!(dates(&table), ["2021-03-01", "2021-03-02", "2021-03-14"]);
    assert_eq!(codes(table.notes()), ["percent", "newest_first"]);
}

#[test]
fn a_dot_for_a_missing_value() {
    let table = read(include_bytes!("../data/dot_for_missing.csv"), "index").unwrap();
    assert_eq!(cells(&table, 0), [Some(20.0), None, Some(22.0), Some(11.0)]);
}

#[test]
fn minute_bars_without_a_header() {
    let table = series(include_bytes!("../data/headerless_minutes.csv"), "3").unwrap();
    assert_eq!(table.column(0), [1.1005, 1.1006, 1.1007]);
    assert_eq!(dates(&table)[2], "2021-03-01 17:02:00");
    assert_eq!(codes(table.notes()), ["no_header"]);
}

#[test]
fn comments_tabs_and_a_row_of_formats() {
    let table = series(include_bytes!("../data/river_peaks.rdb"), "peak_va").unwrap();
    assert_eq!(table.column(0), [3100.0, 4200.0, 1700.0]);
    assert_eq!(dates(&table)[1], "2002-06-08 06:30:00");
    assert_eq!(table.line(0), 7);
}

#[test]
fn a_trailing_comma_and_a_retired_currency() {
    let table = series(include_bytes!("../data/trailing_comma.csv"), "OLD..BBB").unwrap();
    assert_eq!(cells(&table, 0), [Some(0.58), None, None]);
    assert_eq!(table.column(1), [132.25, 131.0, 130.5]);
}

#[test]
fn an_unused_column_of_mixed_dates_does_no_harm() {
    let table = read(
        include_bytes!("../data/all_quoted.csv"),
        "total_claim_amount",
    )
    .unwrap();
    assert_eq!(table.column(0), [384.5, 1131.0, 566.75]);
    assert_eq!(table.notes(), []);
}

#[test]
fn a_workbook_with_a_cover_sheet_a_title_and_a_total() {
    let table = series(WORKBOOK, "paid").unwrap();
    let paid = [
        Some(7.125),
        Some(1500.25),
        Some(0.3),
        None,
        Some(2500.0),
        Some(1.234),
    ];
    assert_eq!(cells(&table, 0), paid);
    assert_eq!(dates(&table)[0], "2024-03-01");
    assert_eq!(
        codes(table.notes()),
        ["sheet", "skipped_lines", "footer", "newest_first"]
    );
}

#[test]
fn a_sheet_is_chosen_by_name_or_number() {
    for sheet in ["rates", "3"] {
        let reader = Reader::new().sheet(sheet).decimal(Decimal::Comma);
        let table = series_with(&reader, WORKBOOK, "Rate").unwrap();
        assert_eq!(table.column(0), [1.5, 2.5, 3.5]);
        assert_eq!(dates(&table)[1], "2024-03-01 09:31:00");
    }
    let unknown = read_with(&Reader::new().sheet("Losses"), WORKBOOK, "1");
    assert_refused(unknown, ErrorKind::Column, &["Losses", "Claims", "Rates"]);
}

#[test]
fn a_truncated_workbook_is_refused() {
    assert_refused(
        read(&WORKBOOK[..2000], "1"),
        ErrorKind::Format,
        &["workbook"],
    );
}
