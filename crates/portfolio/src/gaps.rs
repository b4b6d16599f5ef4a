//! Stand-ins for the losses that are not known, so that no position costs the others their days.

use evt_core::{Error, Result, linalg, summary};
use rayon::prelude::*;

use crate::history::{History, LONGEST_HOLIDAY};

/// Fewer known losses than this tell nothing of a position's size of move.
const FEWEST_KNOWN: usize = 5;
/// A price that has not moved for this many periods up to the last is no longer a market's.
const FROZEN: usize = 10;
/// A price is also stale if it is unchanged in this share of about a year's periods. A market that
/// shuts at weekends, beside one that does not, stays below it.
const THINLY_TRADED: (f64, usize) = (0.4, 250);
/// Proxies are sought among at most this many complete columns, which keeps the work linear.
const MOST_CANDIDATES: usize = 48;
const MOST_PROXIES: usize = 4;
/// A proxy needs this many standard errors, as it is the best of many.
const CLEAR_EVIDENCE: f64 = 3.0;

/// What a position's history lacked.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Gaps {
    /// The missing prices over which the last one was carried.
    pub carried: usize,
    /// The losses that were filled in: from the positions that it moves with, plus its own
    /// remainders from other days.
    pub filled: usize,
    /// Whether its price has stopped, or mostly does not move.
    pub is_stale: bool,
}

/// Leaves no NaN.
pub(crate) fn fill(history: &mut History) -> Result<Vec<Gaps>> {
    let periods = history.periods();
    let columns = history.losses.par_iter_mut().zip(&history.carried);
    let gaps: Vec<Gaps> = columns
        .map(|(losses, &carried)| survey(losses, carried))
        .collect();
    if let Some(short) = gaps
        .iter()
        .position(|gaps| periods - gaps.filled < FEWEST_KNOWN)
    {
        let what = format!("returns of {}", history.names[short]);
        let remedy = "hold a similar position with a longer history in its place";
        return Err(Error::too_few(
            what,
            periods - gaps[short].filled,
            FEWEST_KNOWN,
            remedy,
        ));
    }
    if gaps.iter().any(|gaps| gaps.filled > 0) {
        let candidates = candidates(&history.losses, &gaps);
        let columns = history.losses.par_iter_mut().zip(&gaps);
        let incomplete = columns.filter(|(_, gaps)| gaps.filled > 0);
        incomplete.for_each(|(losses, _)| complete(losses, &candidates));
    }
    Ok(gaps)
}

/// The losses after a price has stopped become unknown, since zeros would make its risk fade away.
fn survey(losses: &mut [f64], carried: usize) -> Gaps {
    let is_idle = |loss: &&f64| loss.is_nan() || **loss == 0.0;
    let (periods, idle) = (
        losses.len(),
        losses.iter().rev().take_while(is_idle).count(),
    );
    let unquoted = losses.iter().rev().take_while(|loss| loss.is_nan()).count();
    let has_stopped = idle >= FROZEN || unquoted > LONGEST_HOLIDAY;
    if has_stopped && idle < periods {
        losses[periods - idle..].fill(f64::NAN);
    }
    let (share, span) = THINLY_TRADED;
    let recent = &losses[periods.saturating_sub(span)..];
    let unchanged = recent.iter().filter(|&&loss| loss == 0.0).count();
    Gaps {
        carried,
        filled: losses.iter().filter(|loss| loss.is_nan()).count(),
        is_stale: has_stopped || unchanged as f64 > share * recent.len() as f64,
    }
}

/// Some complete columns, and the mean of them all.
fn candidates(losses: &[Vec<f64>], gaps: &[Gaps]) -> Vec<Vec<f64>> {
    let columns = losses.iter().zip(gaps).filter(|(_, gaps)| gaps.filled == 0);
    let complete: Vec<&Vec<f64>> = columns.map(|(losses, _)| losses).collect();
    let mut mean = vec![0.0; losses[0].len()];
    for column in &complete {
        linalg::add_scaled(&mut mean, (complete.len() as f64).recip(), column);
    }
    let step = complete.len().div_ceil(MOST_CANDIDATES).max(1);
    complete
        .into_iter()
        .step_by(step)
        .cloned()
        .chain([mean])
        .collect()
}

/// Explains the known losses by one proxy after another. What is left of them is used again on the
/// other days, or the filled history would look better hedged and calmer than it was.
fn complete(losses: &mut [f64], candidates: &[Vec<f64>]) {
    let known: Vec<usize> = (0..losses.len())
        .filter(|&day| !losses[day].is_nan())
        .collect();
    let on_known = |column: &[f64]| Vec::from_iter(known.iter().map(|&day| column[day]));
    let seen: Vec<Vec<f64>> = candidates.iter().map(|column| on_known(column)).collect();
    let (mut rest, mut explained) = (on_known(losses), vec![0.0; losses.len()]);
    for _ in 0..MOST_PROXIES {
        let fits = seen.iter().zip(candidates).map(|(seen, whole)| {
            let product = linalg::dot(seen, &rest);
            let slope = product / linalg::dot(seen, seen).max(f64::MIN_POSITIVE);
            (slope * product, slope, seen, whole)
        });
        let unexplained = |gain: f64| (linalg::dot(&rest, &rest) - gain) / (known.len() - 1) as f64;
        let best = fits.max_by(|a, b| a.0.total_cmp(&b.0));
        let clear = best.filter(|best| best.0 > CLEAR_EVIDENCE.powi(2) * unexplained(best.0));
        let Some((_, slope, seen, whole)) = clear else {
            break;
        };
        linalg::add_scaled(&mut rest, -slope, seen);
        linalg::add_scaled(&mut explained, slope, whole);
    }
    // The mean of a short history is noise, which must not be repeated over a long one.
    let drift = summary::mean(&rest);
    for (day, loss) in losses
        .iter_mut()
        .enumerate()
        .filter(|(_, loss)| loss.is_nan())
    {
        *loss = explained[day] + rest[day % rest.len()] - drift;
    }
}
