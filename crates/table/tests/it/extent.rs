//! Where a table starts and ends.

use evt_table::{ErrorKind, Reader};

use crate::{
    assert_refused, assert_warns, cells, claims, codes, day, lines, read, read_with, series,
    warnings,
};

fn dated(separator: &str) -> String {
    lines(claims(40).into_iter().enumerate(), |(row, loss)| {
        format!("{}{separator}{loss}", day(row))
    })
}

#[test]
fn the_header_is_found_under_and_over_other_lines() {
    for (top, separator) in [
        (
            "Description,Spot rate\nUnit:,Currency\nMultiplier:,1\nIdentifier: ,H10\nTime Period,loss",
            ",",
        ),
        (
            "Station,De Bilt\nLatitude,52.1\nElevation,2\ndate,loss",
            ",",
        ),
        ("latitude,longitude\n52.52,13.41\n\ntime,loss", ","),
        (
            "Returns in percent.\nThe rate, which, for simplicity, is\nconstant, as you see.\n\n,loss",
            ",",
        ),
        ("# SOURCE: a survey\n# 260 5.18\n#\n# date,  loss\n#", ","),
        ("#date loss\n#yr m/s", " "),
        ("# date loss\n- mm", " "),
        ("% date loss", " "),
        ("date;loss\nyyyy-mm-dd;[EUR]", ";"),
        ("\"loss\"", " "),
        ("loss", "\t"),
    ] {
        let table = series(format!("{top}\n{}", dated(separator)), "loss")
            .unwrap_or_else(|error| panic!("{top}: {error}"));
        assert_eq!(
            (table.names(), table.column(0)),
            (&["loss".to_owned()][..], &claims(40)[..]),
            "{top}"
        );
        assert!(
            table.times().is_some() && warnings(&table).is_empty(),
            "{top}"
        );
    }
}

#[test]
fn an_unquoted_decimal_comma_is_not_taken_for_row_names() {
    let file = format!("date,loss\n{}", dated(",").replace('.', ","));
    assert_refused(read(file, "loss"), ErrorKind::Format, &["3 cells"]);
}

#[test]
fn a_second_table_is_left_for_the_flag_that_the_note_names() {
    for second in [
        "\nYearly figures\ndate,loss\n2020,7\n2021,8\n",
        "\nBy region\nregion,loss,count\nNorth,7,1\nSouth,8,1\n",
        "\ndate,loss\n2020-01-13,7\n2020-01-14,8\n",
    ] {
        let file = format!("date,loss\n{}{second}", dated(","));
        let table = read(&file, "loss").unwrap();
        assert_eq!(table.column(0), claims(40));
        assert_eq!(codes(table.notes()), ["second_table"]);
        assert!(table.notes()[0].message().contains("--skip 42") && warnings(&table).is_empty());
        assert_eq!(
            read_with(&Reader::new().skip(42), &file, "loss")
                .unwrap()
                .column(0),
            [7.0, 8.0]
        );
    }
}

#[test]
fn a_titled_section_that_may_continue_the_table_is_a_warning() {
    let file = format!(
        "date,loss\n{}\nSouth\ndate,loss\n2021-01-01,7\n",
        dated(",")
    );
    assert_warns(&read(file, "loss").unwrap(), &["line 43", "second table"]);
}

#[test]
fn pages_and_joined_downloads_are_one_table() {
    for (top, seam) in [
        ("Claims 2020\ndate,loss\n", "\nClaims 2021\ndate,loss\n"),
        ("date,loss\n", "\nPage 2 of 2\ndate,loss\n"),
        (
            "Price,loss\nTicker,AA\nDate,\n",
            "Price,loss\nTicker,AA\nDate,\n",
        ),
        ("date,loss\n", "Second year\n"),
    ] {
        let table = series(format!("{top}{}{seam}2021-01-01,7\n", dated(",")), "loss").unwrap();
        assert_eq!(table.column(0), [claims(40), vec![7.0]].concat(), "{seam}");
    }
}

#[test]
fn a_damaged_row_after_a_blank_line_does_not_end_the_table() {
    assert_refused(
        read("id,loss\na,1\nb,2\n\nc,oops\nd,3\ne,4\n", "loss"),
        ErrorKind::Cell,
        &["line 5"],
    );
}

#[test]
fn closing_prose_may_hold_the_separator_and_a_number() {
    for prose in [
        "Copyright 2024, all rights reserved, no warranty",
        "End of the data, 2024",
    ] {
        let file = format!("date,loss\n{}\n{prose}\n", dated(","));
        assert_eq!(read(file, "loss").unwrap().column(0), claims(40));
    }
    let attached = format!("date,loss\n{}Reference,7654321\n", dated(","));
    assert_warns(&read(attached, "loss").unwrap(), &["line 42", "label"]);
}

#[test]
fn an_empty_row_of_a_bare_table_is_missing_values() {
    let table = read("a,b\n1,2\n,\n3,4\n", "a").unwrap();
    assert_eq!(cells(&table, 0), [Some(1.0), None, Some(3.0)]);
}
