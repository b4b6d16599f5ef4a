//! Cells keep their types in every kind of workbook.

use evt_table::{Decimal, ErrorKind, Reader};

use crate::containers::zip;
use crate::{assert_refused, cells, dates, read, read_with, series};

const NUMBER: &str = r#"<table:table-cell office:value-type="float" office:value="1.251"><text:p>1,25</text:p></table:table-cell>"#;

fn open_document(styles: &str, sheets: &str) -> Vec<u8> {
    let content = format!(
        "<office:document-content>{styles}<office:spreadsheet>{sheets}</office:spreadsheet></office:document-content>"
    );
    zip(&[("content.xml", content.as_bytes())])
}

fn row(repeats: u64, cells: &str) -> String {
    format!(r#"<table:table-row table:number-rows-repeated="{repeats}">{cells}</table:table-row>"#)
}

#[test]
fn cells_of_time_complete_the_dates() {
    for file in [
        &include_bytes!("../data/times.ods")[..],
        include_bytes!("../data/times.xlsx"),
    ] {
        let table = series(file, "p").unwrap();
        assert_eq!(dates(&table)[1], "2024-01-01 09:05:00");
        assert_eq!(dates(&table)[399], "2024-01-20 10:35:00");
    }
}

#[test]
fn the_old_excel_format_has_dates_flags_and_blanks() {
    let table = series(include_bytes!("../data/prices.xls"), "price,halted").unwrap();
    assert_eq!(
        cells(&table, 0),
        [Some(1.251), None, Some(1.401), Some(2.5)]
    );
    assert_eq!(table.column(1), [0.0, 1.0, 0.0, 0.0]);
    assert_eq!(dates(&table)[3], "2024-03-01 09:33:00");
}

#[test]
fn no_decimal_mark_changes_a_numeric_cell() {
    for reader in [Reader::new(), Reader::new().decimal(Decimal::Comma)] {
        let table = read_with(&reader, include_bytes!("../data/mixed_cells.xlsx"), "y").unwrap();
        assert_eq!([table.column(0)[0], table.column(0)[300]], [1.251, 2.5]);
    }
}

#[test]
fn a_far_note_is_not_part_of_the_table() {
    assert_eq!(
        read(include_bytes!("../data/far_note.ods"), "y")
            .unwrap()
            .row_count(),
        300
    );
}

#[test]
fn an_open_document_has_repeats_comments_and_hidden_sheets() {
    let hidden = r#"<style:style style:name="h"><style:table-properties table:display="false"/></style:style>"#;
    let name = "<table:table-cell><office:annotation><text:p>Check</text:p></office:annotation><text:p>P&amp;L<text:s/>net</text:p></table:table-cell>";
    let blank = r#"<table:table-cell table:number-columns-repeated="16384"/>"#;
    let rows = [
        row(1, name),
        row(2, &format!("{NUMBER}{blank}")),
        row(2, blank),
        row(1, NUMBER),
        row(1_000_000, blank),
    ]
    .concat();
    let sheets = format!(
        r#"<table:table table:name="A" table:style-name="h">{}</table:table><table:table table:name="B">{rows}</table:table>"#,
        row(9, NUMBER)
    );
    let table = read(open_document(hidden, &sheets), "P&L net").unwrap();
    assert_eq!(
        cells(&table, 0),
        [Some(1.251), Some(1.251), None, None, Some(1.251)]
    );
}

#[test]
fn repeats_count_towards_the_limit_on_size() {
    let long = format!(
        "<table:table-cell><text:p>{}</text:p></table:table-cell>",
        "7".repeat(10_000)
    );
    let sheet = format!(
        r#"<table:table table:name="A">{}</table:table>"#,
        row(4_000_000_000, &format!("{NUMBER}{long}"))
    );
    assert_refused(
        read(open_document("", &sheet), "1"),
        ErrorKind::Limit,
        &["decompresses"],
    );
}
