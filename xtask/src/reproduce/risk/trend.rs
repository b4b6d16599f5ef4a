//! How often `trend` is raised, on steady records and on changing ones.

use std::f64::consts::TAU;

use anyhow::Result;
use evt_core::{Observations, WarningKind, random::Stream, trend};
use risk::{Covariates, Risk};

use crate::reproduce::{Context, Findings, Measured, Table};

const DAY: f64 = 86_400.0;

/// A day's value from the season, which runs from −1 to 1, a standard normal state, and chance.
type Value = fn(f64, f64, &mut Stream) -> f64;

/// A name, the years, the correlation of the state from day to day, and the value.
const RECORDS: [(&str, usize, f64, Value); 7] = [
    ("Independent claims", 5, 0.0, |_, _, stream| {
        stream.uniform().powf(-0.4)
    }),
    ("Storms that last days", 10, 0.9, |_, state, _| state.exp()),
    (
        "Wild spells that last months",
        10,
        0.99,
        |_, state, stream| (0.5 * state).exp() * stream.normal().abs(),
    ),
    ("Seasonal heat", 10, 0.7, |season, state, _| {
        20.0 + 8.0 * season + 3.0 * state
    }),
    ("Seasonal heat, short", 3, 0.7, |season, state, _| {
        20.0 + 8.0 * season + 3.0 * state
    }),
    ("Seasonal rain", 10, 0.5, |season, state, stream| {
        f64::from(state + 0.5 * season > 0.5) * stream.exponential()
    }),
    ("A slow seasonal river", 10, 0.97, |season, state, _| {
        (season + 0.5 * state).exp()
    }),
];

/// A name, and the factor on the values at each share of the way through the record.
type Change = (&'static str, fn(f64) -> f64);
const CHANGES: [Change; 3] = [
    ("Steady", |_| 1.0),
    ("Doubles by degrees", f64::exp2),
    ("Halves at two thirds", |time| {
        if time < 2.0 / 3.0 { 1.0 } else { 0.5 }
    }),
];

pub(super) fn run(context: &Context) -> Result<Findings> {
    let mut table = Table::new(
        "trend",
        "Share of records that raise `trend`",
        &["Record", "Years"],
    );
    for (name, years, memory, value) in RECORDS {
        let record = |change: fn(f64) -> f64, stream: &mut Stream| {
            let (days, mut state) = (365 * years, stream.normal());
            let values = Vec::from_iter((0..days).map(|day| {
                state = memory * state + (1.0 - memory * memory).sqrt() * stream.normal();
                change(day as f64 / days as f64)
                    * value((TAU * day as f64 / 365.25).sin(), state, stream)
            }));
            Observations::new(values)?.dated((0..days).map(|day| day as f64 * DAY).collect())
        };
        let share = |count: usize,
                     warns: &(dyn Fn(&mut Stream) -> evt_core::Result<bool> + Sync)|
         -> Result<_> {
            let warned = context.replicate(name, count, warns).into_iter();
            Ok(Measured::share(warned.collect::<Result<Vec<_>, _>>()?))
        };
        let labels = [name, &years.to_string()];
        for (title, change) in CHANGES {
            let warned = share(context.sized(10, 1_000), &|stream| {
                Ok(trend::of_values(&record(change, stream)?).is_some())
            })?;
            table.push(
                &labels,
                title,
                if title == CHANGES[0].0 {
                    warned.at_most(0.05)
                } else {
                    warned.into()
                },
            );
        }
        let warned = share(context.sized(1, 40), &|stream| {
            let rows = record(CHANGES[0].1, stream)?;
            let noise = Covariates::new()
                .number("x", rows.values().iter().map(|_| stream.normal()).collect());
            Ok(Risk::new()
                .fit(noise, rows)?
                .warnings
                .iter()
                .any(|one| one.kind() == WarningKind::Trend))
        })?;
        table.push(&labels, "Steady, in `risk`", warned.at_most(0.05));
    }
    let mut findings = Findings::default();
    findings.note("Daily records: 1,000 of each kind for `tail`, and 40 for `risk` with a covariate that has no effect.");
    findings.table(table);
    Ok(findings)
}
