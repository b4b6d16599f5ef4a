//! Cutting prices into curves. The log-price of `x` gains 0.001 × (hour + 1) in each hour, and
//! that of `y` jumps by 0.01 × the day of the month at noon, so every value tells where it is from.

use std::fmt::Write;

use evt_table::{CurvePairs, Cutter, ErrorKind, Table};

use crate::{assert_close, assert_refused, read, series};

/// January 2024, which starts on a Monday. `is_quoted(day, hour)` says which of x and y are there.
fn hourly(days: u32, is_quoted: impl Fn(u32, u32) -> [bool; 2]) -> Table {
    let mut file = String::from("time,x,y\n");
    let mut logs = [0.0_f64; 2];
    for (day, hour) in (1..=days).flat_map(|day| (0..24).map(move |hour| (day, hour))) {
        logs[0] += 0.001 * f64::from(hour + 1);
        logs[1] += if hour == 12 {
            0.01 * f64::from(day)
        } else {
            0.0
        };
        let [x, y] = [0, 1].map(|i| {
            if is_quoted(day, hour)[i] {
                logs[i].exp().to_string()
            } else {
                String::new()
            }
        });
        writeln!(file, "2024-01-{day:02} {hour:02}:00,{x},{y}").unwrap();
    }
    series(file, "x,y").unwrap()
}

fn cutter(block: &str) -> Cutter {
    Cutter::new(block.parse().unwrap())
}

fn daily(table: &Table) -> CurvePairs {
    cutter("1d").cut(table, 0, 1).unwrap()
}

fn response_days(pairs: &CurvePairs) -> Vec<u32> {
    pairs
        .responses()
        .iter()
        .map(|response| (response * 100.0).round() as u32)
        .collect()
}

fn gains(hours: std::ops::Range<u32>) -> Vec<f64> {
    hours.map(|hour| 0.001 * f64::from(hour + 1)).collect()
}

#[test]
fn a_day_of_returns_is_paired_with_the_largest_move_of_the_next() {
    let pairs = daily(&hourly(5, |_, _| [true; 2]));
    assert_eq!(pairs.grid().len(), 24);
    assert_close(&pairs.values()[24..], &gains(0..24));
    assert_close(pairs.responses(), &[0.02, 0.04]);
    assert_eq!(pairs.times().unwrap().label(1), "2024-01-03");
    assert_eq!(pairs.dropped(), 1);
}

#[test]
fn a_gap_thins_the_pairs() {
    let table = hourly(9, |_, _| [true; 2]);
    assert_eq!(
        response_days(&cutter("1d").gap(1).cut(&table, 0, 1).unwrap()),
        [2, 5, 8]
    );
    assert_eq!(
        response_days(&cutter("1d").gap(usize::MAX).cut(&table, 0, 1).unwrap()),
        [2]
    );
}

#[test]
fn a_move_is_spread_over_missing_prices_and_takes_nothing_from_the_next_day() {
    let pairs = daily(&hourly(20, |day, hour| {
        [day != 3 || !matches!(hour, 5 | 6 | 23), true]
    }));
    let mut expected = gains(0..24);
    expected[5..8].fill(0.007);
    expected[22..].fill(0.023 / 2.0);
    assert_close(&pairs.values()[24..48], &expected);
}

#[test]
fn an_outage_drops_a_pair_and_shifts_no_other() {
    let no_curve = daily(&hourly(8, |day, hour| [day != 3 || hour < 12, true]));
    assert_eq!(
        (response_days(&no_curve), no_curve.dropped()),
        (vec![2, 5, 7], 2)
    );
    let no_response = daily(&hourly(8, |day, _| [true, day != 4]));
    assert_eq!(response_days(&no_response), [2, 5, 7]);
    assert_eq!(no_response.times().unwrap().label(1), "2024-01-04");
}

#[test]
fn each_market_keeps_its_own_hours_and_monday_follows_friday() {
    let is_weekday = |day| !matches!(day % 7, 6 | 0);
    let pairs = daily(&hourly(19, |day, hour| {
        [9..17, 11..22].map(|hours| is_weekday(day) && hours.contains(&hour))
    }));
    assert_eq!(pairs.grid(), [10.0, 11.0, 12.0, 13.0, 14.0, 15.0, 16.0]);
    assert_close(&pairs.values()[..7], &gains(10..17));
    assert_eq!(response_days(&pairs), [2, 4, 8, 10, 12, 16, 18]);
}

#[test]
fn blocks_of_rows_count_returns() {
    let pairs = cutter("24")
        .cut(&hourly(5, |_, _| [true; 2]), 0, 1)
        .unwrap();
    assert_close(&pairs.values()[..23], &gains(1..24));
    assert_eq!((response_days(&pairs), pairs.dropped()), (vec![2, 4], 1));
}

#[test]
fn absolute_curves_lose_their_sign() {
    let table = series("p\n4\n2\n4\n4\n4\n", "p").unwrap();
    let pairs = cutter("2").absolute(true).cut(&table, 0, 0).unwrap();
    assert_close(pairs.values(), &[2_f64.ln(); 2]);
}

#[test]
fn written_pairs_read_back_exactly() {
    let pairs = daily(&hourly(6, |_, _| [true; 2]));
    let mut file = Vec::new();
    pairs.write_csv(&mut file).unwrap();
    let table = read(file, "y,3..").unwrap();
    assert_eq!(table.column(0), pairs.responses());
    assert_eq!(
        (table.names()[24].as_str(), table.column(24)[1]),
        ("23.0", pairs.values()[47])
    );
    assert_eq!(table.notes(), []);
}

#[test]
fn a_block_that_gives_no_curves_is_refused() {
    let table = hourly(3, |_, _| [true; 2]);
    for block in ["1w", "1h", "1", "500"] {
        assert_refused(
            cutter(block).cut(&table, 0, 1),
            ErrorKind::Data,
            &["no curves", "--block"],
        );
    }
    let undated = series("p\n1\n2\n", "p").unwrap();
    assert_refused(
        cutter("1d").cut(&undated, 0, 0),
        ErrorKind::Data,
        &["--date"],
    );
    assert_refused(
        "0d".parse::<evt_table::Block>(),
        ErrorKind::Setting,
        &["1d"],
    );
}
