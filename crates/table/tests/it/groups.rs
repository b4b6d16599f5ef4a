//! Several series in one file.

use evt_table::{ErrorKind, Kind, Reader, Role};

use crate::{
    assert_refused, assert_warns, claims, day, lines, read, read_with, series, series_with,
    uniform, walk, warnings,
};

/// `AA` is the walk, and `BB` a tenth of it from day `start` on.
fn panel(start: usize) -> String {
    let prices = || walk(40).into_iter().enumerate();
    let first = lines(prices(), |(row, price)| format!("AA,{},{price}", day(row)));
    let second = lines(prices().rev(), |(row, price)| {
        format!("BB,{},{}", day(start + row), price / 10.0)
    });
    format!("ticker,date,close\n{first}{second}")
}

#[test]
fn stacked_series_are_refused_with_flags_that_work() {
    let file = panel(10);
    for table in [series(&file, "close"), read(&file, "close")] {
        assert_refused(
            table,
            ErrorKind::Ambiguous,
            &["--by ticker", "--where ticker=AA", "--date none"],
        );
    }
    assert_eq!(
        series_with(&Reader::new().only("ticker", "AA"), &file, "close")
            .unwrap()
            .column(0),
        walk(40)
    );
    assert_eq!(
        read_with(&Reader::new().date_column("none"), &file, "close")
            .unwrap()
            .row_count(),
        80
    );

    let groups = Reader::new()
        .open_stream(file.as_bytes())
        .unwrap()
        .read_groups(&[2], 0, true)
        .unwrap();
    let [(first, Ok(_)), (second, Ok(tenth))] = &groups[..] else {
        panic!("{groups:?}")
    };
    assert_eq!([first, second], ["AA", "BB"]);
    assert_eq!(
        tenth.column(0),
        walk(40)
            .iter()
            .map(|price| price / 10.0)
            .collect::<Vec<_>>()
    );
}

#[test]
fn no_return_runs_from_one_series_to_the_next() {
    let interleaved = lines(walk(40), |price| format!("x,{price}\ny,{}", price / 2.0));
    for (file, flag) in [
        (panel(40), "--by ticker"),
        (format!("what,close\n{interleaved}"), "--by what"),
    ] {
        assert_refused(
            series(file, "close").unwrap().log_losses(&[0]),
            ErrorKind::Ambiguous,
            &[flag],
        );
    }
}

#[test]
fn labels_that_change_within_one_series_raise_no_alarm() {
    let rows = lines(walk(200).into_iter().enumerate(), |(row, price)| {
        format!(
            "{},{},{},{price}",
            day(row),
            day(row).strftime("%A"),
            if row < 90 { "calm" } else { "crisis" }
        )
    });
    let mut table = series(format!("date,weekday,regime,close\n{rows}"), "close").unwrap();
    table.log_losses(&[0]).unwrap();
    assert!(warnings(&table).is_empty());
}

#[test]
fn events_that_share_dates_are_not_series() {
    let rows = lines(claims(600).into_iter().enumerate(), |(row, paid)| {
        format!(
            "{},R{},{paid}",
            day(row / 2),
            (20.0 * uniform(row + 700)) as usize
        )
    });
    assert!(warnings(&series(format!("date,region,paid\n{rows}"), "paid").unwrap()).is_empty());
}

#[test]
fn a_bad_cell_fails_only_its_group() {
    let file = "site,region,y\n2,north,1\n10,south,oops\n2,east,3\n,east,9\n10,west,4\n";
    let mut source = Reader::new().open_stream(file.as_bytes()).unwrap();
    source.treat_as(1, Role::Covariate);
    let groups = source.read_groups(&[2, 1], 0, false).unwrap();
    let [(_, Ok(table)), (failed, Err(error))] = &groups[..] else {
        panic!("{groups:?}")
    };
    assert_eq!(
        (table.column(0), table.column(1)),
        (&[1.0, 3.0][..], &[1.0, 0.0][..])
    );
    assert_eq!(
        table.kind(1),
        &Kind::Category(vec!["east".into(), "north".into()])
    );
    assert_warns(table, &["line 5", "\"site\""]);
    assert!(failed == "10" && error.to_string().contains("line 3"));
}

#[test]
fn conditions_on_one_column_are_alternatives_and_on_two_are_both_required() {
    let file = "site,kind,y\n01,a,1\n02,a,2\n03,a,text\n01,b,4\n";
    let reader = Reader::new()
        .only("site", "1")
        .only("site", "02")
        .only("kind", "a");
    assert_eq!(read_with(&reader, file, "y").unwrap().column(0), [1.0, 2.0]);
    let absent = read_with(&Reader::new().only("kind", "c"), file, "y");
    assert_refused(absent, ErrorKind::Data, &["\"c\"", "\"a\", \"b\""]);
}

#[test]
fn a_series_called_total_can_be_chosen() {
    let rows = lines(claims(30).into_iter().enumerate(), |(row, paid)| {
        format!("{0},Fire,{paid}\n{0},Total,{paid}", day(row))
    });
    let table = series_with(
        &Reader::new().only("line", "Total"),
        format!("date,line,paid\n{rows}"),
        "paid",
    )
    .unwrap();
    assert_eq!(table.column(0), claims(30));
}
