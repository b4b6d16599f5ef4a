//! Choosing columns.

use evt_table::{ErrorKind, Reader, Result};

use crate::{assert_refused, codes, read};

fn positions(header: &str, list: &str) -> Result<Vec<usize>> {
    Reader::new()
        .header(true)
        .open_stream(header.as_bytes())?
        .columns(list)
}

#[test]
fn lists_mix_names_numbers_and_ranges() {
    assert_eq!(
        positions("a,b,c,d,e,f", "f, 1,b..4").unwrap(),
        [5, 0, 1, 2, 3]
    );
    assert_eq!(positions("a,b,c,d,e,f", "e..,..2").unwrap(), [4, 5, 0, 1]);
    assert_eq!(positions("y,0.5,1.5,2.5", "0.5..2.5").unwrap(), [1, 2, 3]);
}

#[test]
fn names_may_hold_commas_and_dots() {
    assert_eq!(
        positions("a;Loss, EUR;x..y", "loss, eur,x..y,a").unwrap(),
        [1, 2, 0]
    );
}

#[test]
fn case_and_spaces_count_only_between_twins() {
    assert_eq!(
        positions("Net Loss,x,X", "net_loss,X,x").unwrap(),
        [0, 2, 1]
    );
    assert_eq!(positions("id,de\u{301}ga\u{302}ts", "Dégâts").unwrap(), [1]);
    assert_refused(
        positions("x,y,x", "x"),
        ErrorKind::Column,
        &["column 1 and column 3"],
    );
}

#[test]
fn a_numeric_name_wins_over_a_position_with_a_note() {
    let file = "y,1,2,3\n9,10,25,30\n8,11,27,31\n";
    let named = read(file, "2").unwrap();
    assert_eq!(named.column(0), [25.0, 27.0]);
    assert_eq!(codes(named.notes()), ["numeric_name"]);
    assert_eq!(read(file, "#2").unwrap().column(0), [10.0, 11.0]);
    assert_eq!(read(file, "2..4").unwrap().names(), ["1", "2", "3"]);
}

#[test]
fn an_unknown_name_lists_the_nearest_first() {
    let unknown = positions("date,open,close,volume", "clsoe");
    assert_refused(
        unknown,
        ErrorKind::Column,
        &["\"clsoe\"", "nearest names are \"close\""],
    );
}

#[test]
fn faulty_lists_are_refused() {
    assert_refused(
        positions("a,b,c", "c..a"),
        ErrorKind::Column,
        &["backwards"],
    );
    assert_refused(positions("a,b,c", "a,1"), ErrorKind::Column, &["twice"]);
    assert_refused(positions("a,b,c", "0"), ErrorKind::Column, &["3 columns"]);
    assert_refused(positions("a,b,c", "4"), ErrorKind::Column, &["3 columns"]);
}

#[test]
fn a_row_of_tickers_tells_equal_names_apart() {
    let file = "Price,Close,Close,Open,Open\nTicker,AA,BB,AA,BB\nDate,,,,\n\
                2024-01-02,1,2,3,5\n2024-01-03,5,6,7,9\n2024-01-04,5,6,7,9\n";
    assert_eq!(read(file, "Close BB").unwrap().column(0), [2.0, 6.0, 6.0]);
}

#[test]
fn every_column_has_a_name_of_its_own_that_finds_it() {
    for (header, expected) in [
        (
            "Price,Close,Close,Open\nTicker,AA,BB,AA\nDate,,,",
            ["Date", "Close AA", "Close BB", "Open AA"],
        ),
        (
            ",AA,,BB\ndate,bid,ask,bid",
            ["date", "AA bid", "AA ask", "BB bid"],
        ),
        ("date,x,x,x #2", ["date", "x #2 #2", "x #3", "x #2 #4"]),
        (
            "date,,column 2,x",
            ["date", "column 2 #2", "column 2 #3", "x"],
        ),
    ] {
        let file = format!("{header}\n2024-01-02,1,2,3\n2024-01-03,5,6,7\n2024-01-04,5,6,9\n");
        let source = Reader::new().open_stream(file.as_bytes()).unwrap();
        assert_eq!(source.names(), expected);
        for (position, name) in expected.iter().enumerate() {
            assert_eq!(source.named(name).unwrap(), position);
        }
    }
}

#[test]
fn a_hundred_thousand_columns_are_each_found_by_name() {
    let names: Vec<String> = (0..100_000).map(|column| format!("x{column}")).collect();
    let file = format!("{}\n{}7\n", names.join(","), "1,".repeat(99_999));
    let table = read(file, &names.join(",").to_uppercase()).unwrap();
    assert_eq!(table.names(), names);
    assert_eq!(table.column(99_999), [7.0]);
}

#[test]
fn a_saved_name_never_falls_back_to_a_position() {
    let source = Reader::new()
        .header(true)
        .open_stream(&b"a,1,c"[..])
        .unwrap();
    assert_eq!(source.named("1").unwrap(), 1);
    assert_refused(source.named("3"), ErrorKind::Column, &["no column \"3\""]);
}
