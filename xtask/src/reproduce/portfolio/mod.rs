//! The risk of books of positions.

mod books;
mod designs;
mod desk;
mod rolling;

use std::path::Path;

use anyhow::Result;
use evt_core::random::Stream;
use evt_table::Reader;
use rayon::prelude::*;

use self::designs::Design;
use super::{Context, Findings, Measured, Study, Table, market::PRICES};

pub(super) const STUDIES: &[Study] = &[
    Study {
        name: "portfolio-forecasts",
        title: "Rolling Value-at-Risk of 48 books, and each stock on the market's bad days",
        needs: &[PRICES],
        run: forecasts,
    },
    Study {
        name: "portfolio-intervals",
        title: "Coverage of a book's risk and of its contributions",
        needs: &[],
        run: intervals,
    },
];

const HALVES: [&str; 2] = ["tuning", "set aside"];

/// The simple returns of some columns, negated.
fn losses(context: &Context, path: &Path, columns: &str) -> Result<Vec<Vec<f64>>> {
    let mut source = Reader::new().open(path)?;
    let columns = source.columns(columns)?;
    let days = context.sized(desk::WINDOW + desk::REFIT_EVERY, usize::MAX);
    let of_prices = |prices: &Vec<f64>| {
        prices
            .windows(2)
            .take(days)
            .map(|pair| 1.0 - pair[1] / pair[0])
            .collect()
    };
    Ok(source
        .read_series(&columns)?
        .into_columns()
        .iter()
        .map(of_prices)
        .collect())
}

fn forecasts(context: &Context) -> Result<Findings> {
    let (stocks, rates) = (
        context.data(&PRICES)?,
        crate::workspace_root().join("data/ecb_euro_rates.csv"),
    );
    let title = "Our pinball loss at 99% over each desk method's, averaged over 12 books";
    let mut table = Table::new("books", title, &["prices", "books"]);
    for (name, path, columns) in [
        ("stocks", &stocks, "AAPL..XOM"),
        ("euro rates", &rates, "USD..AUD"),
    ] {
        let losses = losses(context, path, columns)?;
        let books = books::draw(losses.len());
        let desks = desk::forecasts(
            &losses,
            &Vec::from_iter(books.iter().map(|book| &book.amounts[..])),
        )?;
        let scores = books
            .par_iter()
            .zip(&desks)
            .map(|(book, desks)| rolling::scores(&losses, &book.amounts, desks));
        let scores = scores.collect::<Result<Vec<_>, _>>()?;
        for (half, is_set_aside) in HALVES.into_iter().zip([false, true]) {
            let own = || {
                books
                    .iter()
                    .zip(&scores)
                    .filter(|(book, _)| book.is_set_aside == is_set_aside)
                    .map(|(_, scores)| scores)
            };
            for (method, column) in desk::METHODS.into_iter().enumerate() {
                let ratio = Measured::mean(&Vec::from_iter(
                    own().map(|(losses, _)| losses[4] / losses[method]),
                ));
                table.push(
                    &[name, half],
                    column,
                    context.sized(ratio.into(), ratio.at_most(0.98)),
                );
            }
            let share = Measured::mean(&Vec::from_iter(own().map(|&(_, share)| share)));
            table.push(
                &[name, half],
                "exceeded",
                context.sized(share.into(), share.between(0.008, 0.013)),
            );
        }
    }

    let days = rolling::bad_days(&losses(context, &stocks, "AAPL..XOM,SP500")?)?;
    let title = format!(
        "Our squared error over a moving beta's, on the index's {} bad days",
        days.len()
    );
    let mut bad_days = Table::new("bad-days", title, &["stocks"]);
    for (first, half) in HALVES.into_iter().enumerate() {
        let errors = || {
            days.iter()
                .flat_map(|day| day.iter().skip(first).step_by(2))
        };
        let [beta, ours] =
            [0, 1].map(|method| errors().map(|errors| errors[method].powi(2)).sum::<f64>());
        let ratio = Measured::exact(ours / beta);
        bad_days.push(
            &[half],
            "ratio",
            context.sized(ratio.into(), ratio.at_most(0.96)),
        );
    }

    let mut findings = Findings::default();
    findings.note(
        "A third of the books are long, a third neutral and a third pairs. The window is 1,000 days, refitted every \
         250. Every second book and stock was set aside during tuning, but all of them share the same days.",
    );
    findings.table(table);
    findings.table(bad_days);
    Ok(findings)
}

fn intervals(context: &Context) -> Result<Findings> {
    let mut table = Table::new(
        "coverage",
        "Coverage of 95% intervals at the 99% level",
        &["design", "measure"],
    );
    for (design, name) in Design::ALL {
        let futures = design.futures(&mut Stream::new(context.seed(name), u64::MAX));
        let trials = context.replicate(name, context.sized(4, 400), |stream| {
            design.trial(&futures, stream)
        });
        let trials = trials.into_iter().collect::<Result<Vec<_>, _>>()?;
        for (index, measure) in ["quantile", "shortfall"].into_iter().enumerate() {
            for (column, parts) in [("total", 0..1), ("long positions", 1..5), ("hedge", 5..6)] {
                let judged = trials.iter().flat_map(|trial| &trial[index][parts.clone()]);
                let held = judged.map(|(estimate, truth)| {
                    estimate
                        .interval()
                        .is_some_and(|interval| interval.contains(*truth))
                });
                let coverage = Measured::share(held);
                table.push(
                    &[name, measure],
                    column,
                    context.sized(coverage.into(), coverage.at_least(0.88)),
                );
            }
        }
    }
    let mut findings = Findings::default();
    findings.note("Each sample is 1,500 days of four long positions and a hedge, with Student noise of six degrees of freedom.");
    findings.table(table);
    Ok(findings)
}
