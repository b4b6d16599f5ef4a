//! A book's tables and figures.

use evt_core::{Estimate, Level, Measure, summary};
use evt_report::{Axis, Figure, Series, Table, count, number};
use portfolio::{BookFit, BookModel, Market};

use super::Allocation;
use crate::{
    error::Result,
    figures,
    frame::Timeline,
    results::{Answer, Figures, Quantity, limits},
    wording::{self, Unit},
};

/// Only the first books are described. The JSON has every contribution of them all.
pub(super) const MOST_BOOKS: usize = 4;
/// A long book shows its largest contributors and its largest hedges.
const MOST_CONTRIBUTORS: usize = 10;
const MOST_HEDGES: usize = 5;
const WORST_PERIODS: usize = 5;
/// The periods of the figure over time: about four years of trading days.
const RECENT: usize = 1_000;

pub(super) fn holdings(book: &BookModel) -> String {
    let side = |sign: f64| {
        book.positions()
            .iter()
            .map(|held| (sign * held.amount).max(0.0))
            .sum::<f64>()
    };
    format!(
        "{} positions, {} long and {} short; their volatilities and correlations multiply the forecast from its own history by {:.2}",
        count(book.positions().len()),
        number(side(1.0)),
        number(side(-1.0)),
        book.factor(),
    )
}

/// The positions to show, from the largest contribution down.
fn notable(parts: &[Estimate]) -> Vec<usize> {
    let order = summary::decreasing_order(&parts.iter().map(Estimate::value).collect::<Vec<_>>());
    let is_shown = |&(rank, position): &(usize, usize)| {
        rank < MOST_CONTRIBUTORS
            || (rank + MOST_HEDGES >= parts.len() && parts[position].value() < 0.0)
    };
    order
        .into_iter()
        .enumerate()
        .filter(is_shown)
        .map(|(_, position)| position)
        .collect()
}

/// At the first level. A position's likeliest move is its mean return when the book loses its Value-at-Risk.
pub(super) fn contributors(
    name: &str,
    book: &BookModel,
    allocations: &[Allocation],
    confidence: Level,
) -> Option<Table> {
    let first = allocations.first()?;
    let last = allocations
        .iter()
        .rfind(|allocation| allocation.level == first.level)?;
    let phrase =
        |allocation: &Allocation| Quantity::Risk(allocation.measure, allocation.level).phrase();
    let sum = |parts: &[Estimate], positions: &[usize]| {
        positions.iter().map(|&at| parts[at].value()).sum::<f64>()
    };
    let total: f64 = last.parts.iter().map(Estimate::value).sum();
    let line = |label: String, positions: &[usize]| {
        let amount: f64 = positions
            .iter()
            .map(|&at| book.positions()[at].amount)
            .sum();
        let (risk, part) = (sum(&first.parts, positions), sum(&last.parts, positions));
        let (change, interval) = match positions {
            &[only] => (
                Unit::Percent.show(-risk / amount),
                Unit::Plain.interval(&last.parts[only]),
            ),
            _ => Default::default(),
        };
        [
            label,
            number(amount),
            change,
            number(risk),
            number(part),
            interval.unwrap_or_default(),
            format!("{:.0}%", 100.0 * part / total),
        ]
    };
    let shown = notable(&last.parts);
    let rest: Vec<usize> = (0..last.parts.len())
        .filter(|at| !shown.contains(at))
        .collect();
    let others = (!rest.is_empty()).then(|| line(format!("{} more", count(rest.len())), &rest));
    let header = [
        format!("Position in {name}"),
        "Amount".into(),
        "Likeliest move".into(),
        phrase(first),
        phrase(last),
        format!("{} interval", wording::level(confidence)),
        "Share".into(),
    ];
    let lines = shown
        .iter()
        .map(|&at| line(book.positions()[at].name.clone(), &[at]));
    Some(Table::new(header).rows(lines.chain(others)))
}

pub(super) fn worst_periods(
    name: &str,
    fit: &BookFit,
    amounts: &[f64],
    market: &Market,
    timeline: &Timeline,
) -> Table {
    let line = |period: usize| {
        let losses: Vec<f64> = amounts
            .iter()
            .enumerate()
            .map(|(column, amount)| amount * market.losses(column)[period])
            .collect();
        let worst = summary::decreasing_order(&losses)[0];
        [
            timeline
                .date(period)
                .unwrap_or_else(|| format!("period {}", period + 1)),
            number(fit.losses()[period]),
            market.history().names()[worst].clone(),
            number(losses[worst]),
        ]
    };
    let header = [
        &format!("Worst periods of {name}"),
        "Loss at today's amounts",
        "Worst position",
        "Its loss",
    ];
    Table::new(header).rows(
        summary::decreasing_order(fit.losses())
            .into_iter()
            .take(WORST_PERIODS)
            .map(line),
    )
}

pub(super) fn draw(
    fits: &[(String, BookFit)],
    timeline: &Timeline,
    answer: &Answer,
) -> Result<Figures> {
    let (mut all, level) = (Figures::default(), answer.ask.levels[0]);
    let phrase = format!(
        "One-period {}",
        Quantity::Risk(Measure::Quantile, level).phrase()
    );
    for (name, fit) in fits {
        let parts = fit
            .model()
            .forecast(level)
            .contributions(Measure::Quantile)?;
        let shown = notable(&parts);
        let names = Axis::categories(
            "",
            shown.iter().map(|&at| &fit.model().positions()[at].name),
        );
        all.results.push(
            Figure::new(format!("Largest contributors and hedges of {name}"), Axis::linear(&phrase), names)
                .with(Series::vertical(0.0))
                .with(Series::intervals((0..).map(f64::from).zip(shown.iter().map(|&at| limits(Some(&parts[at]))))))
                .caption("Each is the position's mean loss when the book loses its Value-at-Risk. A hedge lies below zero."),
        );
        let periods = fit.losses().len().saturating_sub(RECENT)..fit.losses().len();
        let times: Vec<f64> = periods
            .clone()
            .map(|period| timeline.position(period))
            .collect();
        let path = fit.path(Measure::Quantile, level)?;
        all.results.push(
            Figure::new(format!("Risk of {name} over time"), timeline.axis(), Axis::linear("Loss"))
                .with_all(figures::exceedances(&times, &fit.losses()[periods.clone()], &path[periods], &phrase))
                .caption("What today's positions would have lost, beside the fitted risk. A backtest judges forecasts from the past alone.")
                .wide(),
        );
    }
    if let [(_, only)] = fits {
        all.diagnostics = figures::tail_diagnostics(only.model().tail(), "the residuals");
    }
    Ok(all)
}
