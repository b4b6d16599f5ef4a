//! Blocks of a fixed span of time.

use std::collections::BTreeSet;
use std::time::Duration;

use crate::error::Error;
use crate::market::{Calendar, DAY, Market, SECOND};
use crate::pairs::{Pairs, Session};

/// Pairs the log-returns of `prices[0]` over a block of time with the largest absolute log-return
/// of `prices[1]` over the next, and leaves out `gap` blocks between pairs.
///
/// `instants` are microseconds since 1970, in order. A missing price is NaN. Days start at midnight
/// and weeks on Monday.
///
/// Each series is judged on the period that the two share:
///
/// - Its *step* is the most common time between two quotes.
/// - Its *session* is the steps of a block that are quoted at least three quarters as often as the
///   most quoted one. The curve has a point at each, less an opening that follows a closure.
/// - A block is *usable* if a quarter of the session is quoted and no gap is longer than a quarter
///   of it. A move across a gap is spread evenly over the gap, so a missing price never becomes a
///   zero return, and no price from after the block enters its curve.
/// - The response comes from the next block in which its market is usually open, so Monday follows
///   Friday. If that block is not usable, the pair is dropped. A move across more than five
///   missing steps does not count towards the response.
///
/// # Errors
/// If the input is not as described, or if blocks of this span have too few or too many prices.
pub fn by_clock(
    instants: &[i64],
    prices: [&[f64]; 2],
    span: Duration,
    gap: usize,
) -> Result<Pairs, Error> {
    let is_price = |price: &f64| price.is_nan() || (price.is_finite() && *price > 0.0);
    let are_prices =
        |series: &&[f64]| series.len() == instants.len() && series.iter().all(is_price);
    let is_in_range = |instant: &i64| instant.unsigned_abs() < 1 << 60;
    if !instants.is_sorted() || !instants.iter().all(is_in_range) || !prices.iter().all(are_prices)
    {
        return Err(Error::Input);
    }
    let span = i64::try_from(span.as_micros())
        .ok()
        .filter(|span| (SECOND..=36_600 * DAY).contains(span));
    let calendar = Calendar {
        span: span.ok_or(Error::Span)?,
    };

    let quoted_blocks = prices.map(|prices| {
        let rows = instants
            .iter()
            .zip(prices)
            .filter(|(_, price)| !price.is_nan());
        let mut blocks = BTreeSet::new();
        blocks.extend(rows.map(|(&instant, _)| calendar.block(instant)));
        blocks
    });
    let [x, y] = &quoted_blocks;
    let period = match (x.first().zip(y.first()), x.last().zip(y.last())) {
        (Some((a, b)), Some((c, d))) if a.max(b) < c.min(d) => *a.max(b)..=*c.min(d),
        _ => return Err(Error::ShortSeries),
    };
    let market = |series: usize| Market::new(series, instants, prices[series], calendar, &period);
    let (curves, responses) = (market(0)?, market(1)?);
    if curves.grid().len() < 2 {
        return Err(Error::ShortBlock);
    }

    let mut pairs = Pairs::default();
    let mut resume = i64::MIN;
    let blocks = x | y;
    for &block in &blocks {
        if block < resume {
            continue;
        }
        let next = responses.next_open(block);
        if !period.contains(&block) {
            pairs.dropped.outside += 1;
        } else if !curves.is_usable(block) {
            pairs.dropped.sparse += 1;
        } else if let Some(response) = responses.largest_move(next) {
            pairs.spread += curves.append_curve(block, &mut pairs.values);
            pairs.responses.push(response);
            pairs.dropped.sparse += blocks.range(block + 1..next).count();
            pairs.starts.push(calendar.start(block));
            let later =
                std::iter::successors(Some(next), |&skipped| Some(curves.next_open(skipped)));
            resume = later
                .take_while(|skipped| period.contains(skipped))
                .nth(gap)
                .unwrap_or(*period.end())
                + 1;
        } else {
            pairs.dropped.unanswered += 1;
        }
    }

    pairs.grid = curves.grid().iter().map(|&step| step as f64).collect();
    pairs.session = Some(Session {
        step: Duration::from_micros(curves.step.unsigned_abs()),
        first: curves.session[0],
        last: curves.session[curves.session.len() - 1],
    });
    Ok(pairs)
}
