//! Blocks of a fixed span of time.

use std::collections::BTreeSet;
use std::time::Duration;

use jiff::SignedDuration;

use super::market::{Calendar, Market};
use super::{CurvePairs, no_curves};
use crate::error::quoted;
use crate::note::counted;
use crate::times::{DAY, SECOND, civil};
use crate::{Error, ErrorKind, Note, Result, Table, Times};

pub(super) fn cut(
    table: &Table,
    columns: [usize; 2],
    span: Duration,
    gap: usize,
) -> Result<CurvePairs> {
    let Some(Times { instants, .. }) = table.times() else {
        let message = "a block on the clock needs dates; name their column with --date, or give --block as a number of rows";
        return Err(Error::new(ErrorKind::Data, message));
    };
    let span = i64::try_from(span.as_micros())
        .ok()
        .filter(|span| (SECOND..=36_600 * DAY).contains(span));
    let calendar = Calendar {
        span: span.ok_or_else(|| no_curves("a block must last from a second to a century"))?,
    };

    let quoted_blocks = columns.map(|column| {
        let rows = instants
            .iter()
            .zip(table.column(column))
            .filter(|(_, price)| !price.is_nan());
        let mut blocks = BTreeSet::new();
        blocks.extend(rows.map(|(&instant, _)| calendar.block(instant)));
        blocks
    });
    let [x, y] = &quoted_blocks;
    let period = match (x.first().zip(y.first()), x.last().zip(y.last())) {
        (Some((a, b)), Some((c, d))) if a.max(b) < c.min(d) => *a.max(b)..=*c.min(d),
        _ => {
            return Err(no_curves(
                "the two columns share fewer than 2 blocks with prices",
            ));
        }
    };
    let market = |column: usize| {
        Market::new(
            &table.names()[column],
            instants,
            table.column(column),
            calendar,
            &period,
        )
    };
    let (curves, responses) = (market(columns[0])?, market(columns[1])?);
    if curves.grid().len() < 2 {
        return Err(no_curves("a block usually holds fewer than 2 returns"));
    }

    let mut pairs = CurvePairs::default();
    let mut starts = Vec::new();
    let [mut outside, mut sparse, mut unanswered, mut shared] = [0; 4];
    let mut resume = i64::MIN;
    let blocks = x | y;
    for &block in &blocks {
        if block < resume {
            continue;
        }
        let next = responses.next_open(block);
        if !period.contains(&block) {
            outside += 1;
        } else if !curves.is_usable(block) {
            sparse += 1;
        } else if let Some(response) = responses.largest_move(next) {
            shared += curves.append_curve(block, &mut pairs.values);
            pairs.responses.push(response);
            sparse += blocks.range(block + 1..next).count();
            starts.push(calendar.start(block));
            let later =
                std::iter::successors(Some(next), |&skipped| Some(curves.next_open(skipped)));
            resume = later
                .take_while(|skipped| period.contains(skipped))
                .nth(gap)
                .unwrap_or(*period.end())
                + 1;
        } else {
            unanswered += 1;
        }
    }

    pairs.grid = curves.grid().iter().map(|&step| step as f64).collect();
    pairs.times = Some(Times::new(starts));
    pairs.dropped = outside + sparse + unanswered;
    pairs
        .notes
        .push(session_note(&table.names()[columns[0]], &curves, calendar));
    let message = format!(
        "dropped {}: {outside} outside the period that the two series share, {sparse} with too few \
         prices for a curve, {unanswered} with too few in the next block for a response",
        counted(pairs.dropped, "block")
    );
    pairs.notes.push(Note::new("dropped_blocks", message));
    if shared > 0 {
        let message = format!(
            "{shared} of the {} curve values are even shares of a move across missing prices",
            pairs.values.len()
        );
        pairs.notes.push(Note::new("spread_returns", message));
    }
    Ok(pairs)
}

fn session_note(name: &str, market: &Market<'_>, calendar: Calendar) -> Note {
    let [first, last] = [0, market.session.len() - 1].map(|position| market.session[position]);
    let hours = if calendar.span == DAY {
        let clock = |step: usize| civil(step as i64 * market.step).time();
        format!("from {} to {}", clock(first), clock(last))
    } else {
        format!("from step {first} to step {last} of a block")
    };
    let message = format!(
        "{} is usually quoted every {:#} {hours}, which gives {} per curve",
        quoted(name),
        SignedDuration::from_micros(market.step),
        counted(market.grid().len(), "return"),
    );
    Note::new("session", message)
}
