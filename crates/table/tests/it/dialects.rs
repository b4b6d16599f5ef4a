//! Awkward files give the numbers of their clean twins, or an error that says what to do.

use evt_table::{Decimal, ErrorKind, Reader, Separator};

use crate::{assert_refused, cells, codes, read, read_with};

#[test]
fn surroundings_of_the_table_are_passed_over() {
    for file in [
        "Report\n\nid,loss\na,1.5\nb,20\nc,3\n",
        "Source,Survey\nyear,loss\n2021,1.5\n2022,20\n2023,3\n",
        "id,loss\n-,EUR\na,1.5\nb,20\nc,3\n",
        "id,loss\na,1.5\n,\n\n# checked\nb,20\nid,loss\nc,3\n",
        "id,loss\na,1.5\nb,20\nc,3\nTotal,24.5\n\nSource: survey\n",
        "sep=|\nid|loss\na|1.5\nb|20\nc|3\n",
        "```csv\nid,loss\na,1.5\nb,20\nc,3\n```\n",
        "# id loss\n1 1.5\n2 20\n3 3\n",
        "id,loss\n#1,1.5\n#2,20\n#3,3\n",
        "\"loss\" \"other\"\n\"1\" 1.5 7\n\"2\" 20 8\n\"3\" 3 9\n",
        "  id    loss\n   a     1.5\n   b    20.0\n   c     3.0\n",
        "id, loss\n\"a,\n\"\"b\"\"\", \"1.5\"\n5\" pipe, 20\nc, 3\n",
        "tags,loss\na|b;c,1.5\nd|e;f,20\ng|h;i,3\n",
        "loss\n1,5\n20\n3,0\n",
        "loss\n1,5\n20,0\n3,0\n",
        ",loss\n0,1.5\n1,20\n2,3\n",
    ] {
        let table = read(file, "loss").unwrap_or_else(|error| panic!("{file:?}: {error}"));
        assert_eq!(table.column(0), [1.5, 20.0, 3.0], "{file:?}");
    }
}

#[test]
fn legacy_code_pages_are_detected_or_named() {
    let western = b"Jahr;Sch\xe4den in M\xfcnchen\n2020;1.234,5 \x80\n2021;7 \x80\n";
    let table = read(western, "Schäden in München").unwrap();
    assert_eq!(table.column(0), [1234.5, 7.0]);
    assert_eq!(codes(table.notes()), ["encoding"]);
    assert_eq!(
        read(b"loss\n\xa35\n\xa36\n", "loss").unwrap().column(0),
        [5.0, 6.0]
    );

    let (cyrillic, ..) = encoding_rs::KOI8_R.encode("цена\n5\n");
    let table = read_with(&Reader::new().encoding("koi8-r"), cyrillic, "цена").unwrap();
    assert_eq!(table.column(0), [5.0]);
}

#[test]
fn a_lone_comma_before_three_digits_is_ambiguous() {
    let file = "id;loss\na;1,234\nb;987\n";
    assert_refused(
        read(file, "loss"),
        ErrorKind::Ambiguous,
        &["line 2", "1,234", "--decimal"],
    );
    let with = |decimal| read_with(&Reader::new().decimal(decimal), file, "loss").unwrap();
    assert_eq!(with(Decimal::Point).column(0), [1234.0, 987.0]);
    assert_eq!(with(Decimal::Comma).column(0), [1.234, 987.0]);
}

#[test]
fn a_lone_point_is_ambiguous_only_where_thousands_are_plausible() {
    assert_refused(
        read("id;loss\na;1.234\nb;987\n", "loss"),
        ErrorKind::Ambiguous,
        &["--decimal"],
    );
    assert_eq!(
        read("id,loss\na,1.234\nb,987\n", "loss").unwrap().column(0),
        [1.234, 987.0]
    );
    let fixed = read("id;loss\na;1.234\nb;987.000\n", "loss").unwrap();
    assert_eq!(fixed.column(0), [1.234, 987.0]);
    assert_eq!(codes(fixed.notes()), ["decimal_mark"]);
}

#[test]
fn a_late_cell_or_another_column_settles_the_decimal_mark() {
    let late = format!("id;loss\n{}b;0,5\n", "a;1,234\n".repeat(50_000));
    assert_eq!(read(late, "loss").unwrap().column(0)[0], 1.234);
    let beside = read("rate;loss\n0,5;1.234\n0,25;987\n", "loss").unwrap();
    assert_eq!(beside.column(0), [1234.0, 987.0]);
    assert_eq!(codes(beside.notes()), ["decimal_mark"]);
}

#[test]
fn bare_pairs_of_digits_may_be_one_column_or_two() {
    let file = "1,5\n2,25\n";
    assert_refused(read(file, "1"), ErrorKind::Ambiguous, &["--separator"]);
    let with = |separator| read_with(&Reader::new().separator(separator), file, "1").unwrap();
    assert_eq!(with(Separator::None).column(0), [1.5, 2.25]);
    assert_eq!(with(Separator::Comma).column(0), [1.0, 2.0]);
}

#[test]
fn a_bad_cell_is_named_by_line_and_column() {
    for (file, line) in [
        (
            "id,loss\r\n\"a\r\nb\",1\r\n\r\nc,2\r\nd,oops\r\ne,3\r\n",
            "line 6,",
        ),
        ("id,loss\ra,1\rb,2\rc,inf\r", "line 4,"),
        ("day,loss\n1,about 5\n2,2\n3,3\n4,5\n", "line 2,"),
        ("id,loss\na,about 5\nb,2\nc,3\nd,5\n", "line 2,"),
        ("loss\noops\n2\n3\n5\n", "line 2,"),
        ("loss\n2\n3\n5\noops\n", "line 5,"),
        ("id;loss\na;1.5\nb;2,5\n", "line 3,"),
        ("id,loss\na,$5\nb,€6\n", "line 3,"),
    ] {
        assert_refused(read(file, "loss"), ErrorKind::Cell, &[line, "\"loss\""]);
    }
    assert_refused(read("loss\n5%\n0.05\n", "loss"), ErrorKind::Cell, &["%"]);
}

#[test]
fn a_stray_separator_or_quote_is_not_read_past() {
    let shifted = "id,loss\na,5\nb,1,234.5\nc,6\n";
    assert_refused(
        read(shifted, "loss"),
        ErrorKind::Format,
        &["line 3", "3 cells"],
    );
    let unclosed = "id,loss\na,5\n\"b,6\nc,7\n";
    assert_refused(
        read(unclosed, "loss"),
        ErrorKind::Format,
        &["line 3", "quote"],
    );
}

#[test]
fn missing_values_are_counted_when_dropped() {
    let mut table = read("loss\n1\nNA\n\n#N/A\nnull\n2\n\n", "loss").unwrap();
    assert_eq!(table.drop_incomplete().unwrap(), 4);
    assert_eq!(table.column(0), [1.0, 2.0]);
}

#[test]
fn a_missing_code_is_pointed_out_and_can_be_declared() {
    let file = "loss\n1\n-999.00\n2\n";
    assert_eq!(
        codes(read(file, "loss").unwrap().notes()),
        ["suspect_value"]
    );
    let declared = read_with(&Reader::new().missing("-999"), file, "loss").unwrap();
    assert_eq!(cells(&declared, 0), [Some(1.0), None, Some(2.0)]);
}

#[test]
fn an_unlabelled_total_is_pointed_out() {
    let file = format!("loss\n{}24\n", "2\n".repeat(12));
    assert_eq!(
        codes(read(file, "loss").unwrap().notes()),
        ["possible_total"]
    );
}

#[test]
fn an_even_grid_of_numbers_is_a_header_unless_told_otherwise() {
    let file = "0,0.25,0.5,0.75\n3,1,4,1\n5,9,2,6\n";
    assert_eq!(read(file, "0.25").unwrap().column(0), [1.0, 9.0]);
    assert_eq!(
        read_with(&Reader::new().header(false), file, "2")
            .unwrap()
            .row_count(),
        3
    );
}

#[test]
fn what_is_not_a_table_is_refused() {
    assert_refused(read("", "1"), ErrorKind::Data, &["empty"]);
    assert_refused(read("a,b\n", "a"), ErrorKind::Data, &["no rows"]);
    assert_refused(
        read(b"ABCD\0\0\0\x01\x02\x03\x15\x04", "1"),
        ErrorKind::Format,
        &["not text"],
    );
    assert_refused(
        Reader::new().open("no/such.csv"),
        ErrorKind::Io,
        &["no/such.csv"],
    );
}
