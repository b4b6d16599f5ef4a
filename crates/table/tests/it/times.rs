//! Dates in several columns, in digits and on other clocks.

use evt_table::{ErrorKind, Reader};
use jiff::Span;
use jiff::civil::{DateTime, date};

use crate::{
    assert_refused, assert_warns, cells, codes, dates, day, lines, read, series, series_with,
    warnings,
};

/// Writes 60 rows newest first, and expects them back in time order.
#[track_caller]
fn assert_dated(header: &str, step: Span, spell: impl Fn(DateTime) -> String) {
    let moments: Vec<DateTime> = date(2021, 1, 1)
        .at(0, 0, 0, 0)
        .series(step)
        .take(60)
        .collect();
    let rows = lines(moments.iter().enumerate().rev(), |(row, &moment)| {
        format!("{},{row}.5", spell(moment))
    });
    let last = rows.lines().next().unwrap().split(',').count();
    let table = series(format!("{header}\n{rows}"), &format!("#{last}")).unwrap();
    let times = table.times().unwrap();
    for (row, moment) in moments.iter().enumerate() {
        assert_eq!(
            (times.seconds(row), table.column(0)[row]),
            (unix(*moment) as f64, row as f64 + 0.5),
            "{header}"
        );
    }
}

fn unix(moment: DateTime) -> i64 {
    moment.duration_since(date(1970, 1, 1).into()).as_secs()
}

#[test]
fn dates_are_put_together_from_any_columns() {
    let (hour, day, month) = (
        Span::new().hours(1),
        Span::new().days(1),
        Span::new().months(1),
    );
    for (header, step, format) in [
        ("year,month,day,y", day, "%Y,%-m,%-d"),
        ("Day,Month,Year,y", day, "%d,%b,%Y"),
        ("YEAR,DOY,y", day, "%Y,%j"),
        ("", day, "%Y,%m,%d"),
        ("year,month,y", month, "%Y,%-m"),
        (
            "YY,MM,DD,hh,mm,y",
            Span::new().minutes(30),
            "%y,%m,%d,%H,%M",
        ),
        (",y", month, "%Y%m"),
        ("period,y", month, "%YM%m"),
        ("week,y", Span::new().days(1), "%Y%m%d.0"),
        ("STN,YYYYMMDD,HH,y", hour, "260,%Y%m%d,%-H"),
        ("MESS_DATUM,y", hour, "%Y%m%d%H"),
        ("stamp,y", hour, "%Y%m%d%H%M%S"),
        ("date,y", day, "%y%m%d"),
        ("<DATE>,<TIME>,y", hour, "%Y%m%d,%H%M%S"),
        ("date,time,y", hour, "%F,%-H%M"),
        ("time,symbol,date,y", hour, "%R,AA,%F"),
        ("date,time,y", hour, "%F,%-I:%M %p"),
        ("date,time,half,y", hour, "%F,%-I:%M,%p"),
        ("date,y", hour, "%F %I-%p"),
        ("date,y", day, "%F 00:00:00+09:00"),
    ] {
        assert_dated(header, step, |moment| moment.strftime(format).to_string());
    }
    let quarter = |moment: DateTime| (moment.month() + 2) / 3;
    assert_dated("period,y", Span::new().months(3), |moment| {
        format!("{}-Q{}", moment.year(), quarter(moment))
    });
    assert_dated("year,quarter,y", Span::new().months(3), |moment| {
        format!("{},{}", moment.year(), quarter(moment))
    });
    for scale in [1, 1_000, 1_000_000_000] {
        assert_dated("t,y", hour, |moment| (unix(moment) * scale).to_string());
    }
}

#[test]
fn parts_with_unknown_names_can_be_listed() {
    let table = series_with(
        &Reader::new().date_column("v,k,p"),
        "p,k,v,y\n2,1,2021,5\n1,1,2021,4\n",
        "y",
    )
    .unwrap();
    assert_eq!(dates(&table), ["2021-01-01", "2021-01-02"]);
}

#[test]
fn identifiers_and_sorted_amounts_are_not_unix_times() {
    for number in [
        |row: usize| 1_500_000_000 + row,
        |row: usize| 1_500_000_000 + 7 * row * row * row + row,
    ] {
        let table = series(
            format!(
                "policy,y\n{}",
                lines(0..50, |row| format!("{},1.5", number(row)))
            ),
            "y",
        )
        .unwrap();
        assert_eq!(codes(table.notes()), ["no_dates"]);
    }
}

#[test]
fn a_twelve_hour_clock_without_its_half_is_refused() {
    let rows = lines(
        (0..3).flat_map(|days| [10, 11, 12, 1, 2].map(|hour| (days, hour))),
        |(days, hour)| format!("{} {hour}:00,1", day(days)),
    );
    let file = format!("time,y\n{rows}");
    assert_refused(
        series(&file, "y"),
        ErrorKind::Cell,
        &["line 5", "AM or PM", "--date none"],
    );
    assert_eq!(
        series_with(&Reader::new().date_column("none"), file, "y")
            .unwrap()
            .row_count(),
        15
    );
}

#[test]
fn two_digit_years_do_not_leap_back_a_century() {
    let table = series(
        format!(
            "date,y\n{}",
            lines(45..55, |year| format!("12/31/{year},{year}"))
        ),
        "y",
    )
    .unwrap();
    assert_eq!(
        dates(&table),
        (1945..1955)
            .map(|year| format!("{year}-12-31"))
            .collect::<Vec<_>>()
    );
}

#[test]
fn time_never_runs_backwards_unnoticed() {
    let counted = series(
        format!(
            "step,y\n{}",
            lines((0..20).rev(), |row| format!("{row},1.5"))
        ),
        "y",
    )
    .unwrap();
    assert_warns(&counted, &["\"step\" counts down"]);
    let unread = series(
        format!(
            "date,y\n{}",
            lines(0..20, |row| format!("Heisei {row},1.5"))
        ),
        "y",
    )
    .unwrap();
    assert_warns(&unread, &["\"date\"", "known form"]);
    let mistyped = lines(0..200, |row| {
        format!("{},1.5", day(if row == 50 { 900 } else { row }))
    });
    assert_warns(
        &series(format!("date,y\n{mistyped}"), "y").unwrap(),
        &["lines 52 and 53"],
    );
}

#[test]
fn series_with_their_own_dates_are_joined_by_them() {
    for header in ["Date,a,,Date,b", "date_a,a,,date_b,b"] {
        let file = format!(
            "{header}\n2024-01-01,1,,2024-01-02,20\n2024-01-02,2,,2024-01-04,40\n2024-01-03,3,,2024-01-05,50\n2024-01-04,4,,,\n"
        );
        for table in [series(&file, "b,a").unwrap(), read(&file, "b,a").unwrap()] {
            assert_eq!(
                cells(&table, 0),
                [None, Some(20.0), None, Some(40.0), Some(50.0)]
            );
            assert_eq!(
                cells(&table, 1),
                [Some(1.0), Some(2.0), Some(3.0), Some(4.0), None]
            );
        }
        assert_eq!(
            dates(&series(&file, "b").unwrap()),
            ["2024-01-02", "2024-01-04", "2024-01-05"]
        );
        let paired = series_with(&Reader::new().date_column("none"), &file, "b,a").unwrap();
        assert_eq!(
            cells(&paired, 0),
            [Some(20.0), Some(40.0), Some(50.0), None]
        );
    }
}

#[test]
fn two_dates_of_one_event_do_not_split_its_row() {
    let rows = lines(0..30, |row| {
        format!("{},{row},{},{row}", day(row), day(row + 2))
    });
    let table = series(
        format!("traded,price,settled,amount\n{rows}"),
        "price,amount",
    )
    .unwrap();
    assert_eq!(table.column(0), table.column(1));
    assert!(warnings(&table).is_empty());
}
