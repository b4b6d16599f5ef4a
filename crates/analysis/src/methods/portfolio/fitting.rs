//! From books and their prices to a fit.

use std::sync::atomic::{AtomicUsize, Ordering};

use evt_report::count;
use portfolio::{Gaps, Market, Portfolio};
use rayon::prelude::*;

use super::{PortfolioMethod, report};
use crate::{
    analysis::Part,
    control::Control,
    error::{Error, Result},
    frame::{Books, Transform},
    methods::Fitted,
    model::{Fit, Subject},
    notice::Notice,
    results::{Answer, Findings, Quantity, Record, Row},
    spec::Ask,
    wording,
};

pub(crate) fn fit(books: Books, ask: &Ask, control: &Control) -> Result<Part> {
    let Books {
        source,
        history,
        books,
        shocks,
        timeline,
        remarks,
    } = books;
    let periods = history.periods();
    let market = Market::fit(history, &control.progress("Fitting the positions"))
        .map_err(|error| Error::from(error).with_notes(remarks.all()))?;
    let (settings, progress, done) = (
        Portfolio::new().confidence(ask.confidence),
        control.progress("Fitting the books"),
        AtomicUsize::new(0),
    );
    let fit_one = |(name, amounts): &(String, Vec<f64>)| {
        control.check()?;
        let fit = settings
            .fit(&market, amounts)
            .map_err(|error| Error::from(error).during(format!("cannot fit {name}")))?;
        progress.report(done.fetch_add(1, Ordering::Relaxed) + 1, books.len());
        Ok((name.clone(), fit))
    };
    let mut fits: Vec<_> = books.par_iter().map(fit_one).collect::<Result<_>>()?;

    let transform = Transform::default();
    let mut findings = Findings::new(
        &books[0].0,
        transform,
        Record {
            n: periods,
            ..Record::default()
        },
    );
    findings.remark(&remarks);
    findings.notes.extend(notes_on_gaps(&market));
    let last_date = timeline.date(periods - 1);
    let dates = timeline
        .date(0)
        .zip(last_date.as_ref())
        .map(|(first, last)| format!(", {first} to {last}"));
    let names = market.history().names();
    findings.fact(
        "Data",
        format!(
            "{} returns of {} columns of {source}{}",
            count(periods),
            count(names.len()),
            dates.unwrap_or_default()
        ),
    );
    let mut stresses = Vec::new();
    for (index, (name, fit)) in fits.iter().enumerate() {
        let about = |warning| Notice::from(warning).about((books.len() > 1).then_some(name));
        findings
            .record
            .warnings
            .extend(fit.warnings().iter().map(about));
        if !shocks.is_empty() {
            let stress = Row::new(None, Quantity::Stress, Ok(fit.stress(&market, &shocks)?));
            stresses.push(Row {
                response: Some(name.clone()),
                ..stress
            });
        }
        if index < report::MOST_BOOKS {
            findings.fact(name, report::holdings(fit.model()));
            findings.tables.push(report::worst_periods(
                name,
                fit,
                &books[index].1,
                &market,
                &timeline,
            ));
        }
    }
    if !shocks.is_empty() {
        let stated = shocks
            .iter()
            .map(|&(column, change)| format!("{} {}", names[column], wording::percent(change)));
        findings.fact("Shock", stated.collect::<Vec<_>>().join(", "));
    }
    let method = PortfolioMethod {
        books: fits
            .iter()
            .map(|(name, fit)| (name.clone(), fit.model().clone()))
            .collect(),
        last_date,
    };
    fits.truncate(report::MOST_BOOKS);
    findings.draw_with(move |answer| report::draw(&fits, &timeline, answer));
    let fit = Fit {
        subject: Subject {
            source,
            response: books[0].0.clone(),
            transform,
            covariates: Default::default(),
            lag: 0,
            paper: false,
        },
        record: findings.record.clone(),
        span: None,
        outdated: None,
        method: Fitted::Portfolio(method.into()),
    };
    let mut answer = Answer::new(findings, ask.clone());
    answer.rows = stresses;
    fit.answer(answer, control)
}

fn notes_on_gaps(market: &Market) -> impl Iterator<Item = Notice> {
    let note = |code: &str, of: fn(&Gaps) -> usize, what: &str| {
        let columns = market
            .history()
            .names()
            .iter()
            .zip(market.gaps())
            .filter(|(_, gaps)| of(gaps) > 0);
        let each: Vec<String> = columns
            .map(|(name, gaps)| format!("{name} ({})", count(of(gaps))))
            .collect();
        (!each.is_empty()).then(|| Notice::new(code, format!("{what}: {}", wording::some(&each))))
    };
    let filled =
        "filled in missing returns, from the positions that each moves with and its own remainders";
    let carried = note(
        "carried_prices",
        |gaps| gaps.carried,
        "carried the last price over missing ones",
    );
    carried
        .into_iter()
        .chain(note("filled_returns", |gaps| gaps.filled, filled))
}
