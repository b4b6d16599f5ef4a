//! Round values at which to label an axis. Each function returns about `most` ticks at most.

use jiff::{Timestamp, civil::Date, tz::Offset};

use crate::text::fixed;

const DAY: f64 = 86_400.0;
const MONTH: f64 = 30.44 * DAY;

#[derive(Debug)]
pub(crate) struct Tick {
    pub(crate) value: f64,
    pub(crate) label: String,
}

/// The smallest of 1, 2 or 5 times a power of ten that is at least `least`.
fn round_step(least: f64) -> f64 {
    let power = 10_f64.powf(least.log10().floor());
    let mut steps = [1.0, 2.0, 5.0].into_iter().map(|factor| factor * power);
    steps.find(|&step| step >= least).unwrap_or(10.0 * power)
}

fn multiples(step: f64, low: f64, high: f64) -> impl Iterator<Item = f64> {
    let first = (low / step - 1e-9).ceil();
    // The cap ends the walk when the step is lost in rounding.
    (0..100)
        .map(move |i| (first + f64::from(i)) * step)
        .take_while(move |&v| v <= high + step * 1e-9)
}

/// Labels a multiple of `step` on an axis that reaches `size`.
fn label(value: f64, step: f64, size: f64) -> String {
    let decimals = |unit: f64| (-((step / unit).log10() + 1e-9).floor()).max(0.0) as usize;
    if value == 0.0 {
        return "0".into();
    }
    if !(1e-4..1e12).contains(&size) {
        let digits = decimals(10_f64.powf((value.abs().log10() + 1e-9).floor()));
        return format!("{value:.digits$e}");
    }
    let (unit, suffix) = match size {
        1e9.. => (1e9, "bn"),
        1e6.. => (1e6, "M"),
        1e4.. if step >= 1e3 => (1e3, "k"),
        _ => (1.0, ""),
    };
    fixed(value / unit, decimals(unit)) + suffix
}

pub(crate) fn linear(low: f64, high: f64, most: f64) -> Vec<Tick> {
    let step = round_step((high - low) / most);
    let size = low.abs().max(high.abs());
    multiples(step, low, high)
        .map(|value| Tick {
            value,
            label: label(value, step, size),
        })
        .collect()
}

pub(crate) fn years(low: f64, high: f64, most: f64) -> Vec<Tick> {
    let step = round_step((high - low) / most).max(1.0);
    multiples(step, low, high)
        .map(|value| Tick {
            value,
            label: value.to_string(),
        })
        .collect()
}

pub(crate) fn percent(low: f64, high: f64, most: f64) -> Vec<Tick> {
    let relabel = |tick: Tick| Tick {
        value: tick.value / 100.0,
        label: tick.label + "%",
    };
    linear(100.0 * low, 100.0 * high, most)
        .into_iter()
        .map(relabel)
        .collect()
}

pub(crate) fn log(low: f64, high: f64, most: f64) -> Vec<Tick> {
    let decades = high.log10() - low.log10();
    if decades < 0.9 {
        return linear(low, high, most);
    }
    let factors: &[f64] = match most / decades {
        3.0.. => &[1.0, 2.0, 5.0],
        1.7.. => &[1.0, 3.0],
        _ => &[1.0],
    };
    multiples((decades / most).ceil(), low.log10().floor(), high.log10())
        .map(|exponent| 10_f64.powi(exponent as i32))
        .flat_map(|power| factors.iter().map(move |factor| (factor * power, power)))
        .filter(|(value, _)| (low..=high).contains(value))
        .map(|(value, power)| Tick {
            value,
            label: label(value, power, value),
        })
        .collect()
}

pub(crate) fn dates(low: f64, high: f64, most: f64) -> Vec<Tick> {
    let least = (high - low) / most;
    let minutes = [
        1, 5, 15, 30, 60, 180, 360, 720, 1440, 2880, 7200, 10_080, 20_160,
    ];
    let even_step = minutes
        .into_iter()
        .map(|m| f64::from(m) * 60.0)
        .find(|&step| step >= least);
    let (values, format): (Vec<f64>, _) = if let Some(step) = even_step {
        (
            multiples(step, low, high).collect(),
            if step < DAY { "%H:%M" } else { "%-d %b" },
        )
    } else {
        let months = [1.0, 2.0, 3.0, 6.0, 12.0]
            .into_iter()
            .find(|m| m * MONTH >= least);
        let step = months.unwrap_or_else(|| 12.0 * round_step(least / MONTH / 12.0));
        let months_since_year_zero = |seconds: f64| 1970.0 * 12.0 + seconds / MONTH;
        let (first, last) = (months_since_year_zero(low), months_since_year_zero(high));
        let starts = multiples(step, first - 2.0, last + 2.0).filter_map(month_start);
        (starts.collect(), if step < 12.0 { "%b %Y" } else { "%Y" })
    };
    let tick = |value: f64| {
        let time = Offset::UTC.to_datetime(Timestamp::from_second(value as i64).ok()?);
        Some(Tick {
            value,
            label: time.strftime(format).to_string(),
        })
    };
    values
        .into_iter()
        .filter(|value| (low..=high).contains(value))
        .filter_map(tick)
        .collect()
}

fn month_start(months_since_year_zero: f64) -> Option<f64> {
    let (year, month) = (months_since_year_zero / 12.0, months_since_year_zero % 12.0);
    let date = Date::new(year as i16, month as i8 + 1, 1).ok()?;
    Some(Offset::UTC.to_timestamp(date.into()).ok()?.as_second() as f64)
}

pub(crate) fn categories(names: &[String], most: f64) -> Vec<Tick> {
    let stride = (names.len() as f64 / most).ceil().max(1.0) as usize;
    let tick = |(index, name): (usize, &String)| Tick {
        value: index as f64,
        label: name.clone(),
    };
    names.iter().enumerate().step_by(stride).map(tick).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn labels(ticks: Vec<Tick>) -> Vec<String> {
        ticks.into_iter().map(|tick| tick.label).collect()
    }

    #[test]
    fn linear_ticks_are_round_at_any_scale() {
        assert_eq!(
            labels(linear(-0.11, 0.3, 5.0)),
            ["-0.1", "0", "0.1", "0.2", "0.3"]
        );
        assert_eq!(labels(linear(4e5, 1.6e6, 4.0)), ["0.5M", "1.0M", "1.5M"]);
        assert_eq!(
            labels(linear(4e-7, 1.6e-6, 4.0)),
            ["5e-7", "1.0e-6", "1.5e-6"]
        );
    }

    #[test]
    fn percent_ticks_stand_at_the_fractions() {
        let ticks = percent(0.0, 0.025, 3.0);
        assert_eq!(ticks[2].value, 0.02);
        assert_eq!(labels(ticks), ["0%", "1%", "2%"]);
    }

    #[test]
    fn log_ticks_thin_out_as_the_range_grows() {
        assert_eq!(labels(log(0.9, 30.0, 6.0)), ["1", "2", "5", "10", "20"]);
        assert_eq!(
            labels(log(1e-6, 2e4, 6.0)),
            ["1e-6", "0.0001", "0.01", "1", "100", "10k"]
        );
    }

    #[test]
    fn date_ticks_fall_on_the_calendar() {
        let year_2000 = 946_684_800.0;
        let ticks = dates(year_2000 - DAY, year_2000 + 200.0 * DAY, 4.0);
        assert_eq!(ticks[1].value, year_2000 + 60.0 * DAY);
        assert_eq!(
            labels(ticks),
            ["Jan 2000", "Mar 2000", "May 2000", "Jul 2000"]
        );
        assert_eq!(
            labels(dates(0.0, year_2000, 4.0)),
            ["1970", "1980", "1990", "2000"]
        );
    }
}
