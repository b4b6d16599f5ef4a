//! How well each candidate forecasts rows that it was not fitted on, and the weight that earns.
//!
//! The score is a sum of pinball losses over several high levels. It is proper, and far less noisy
//! than the loss at one extreme level, which rests on a handful of rows.

use std::sync::atomic::{AtomicUsize, Ordering};

use evt_core::{Error, Level, Progress, Result, random::Stream, roots, summary};
use rayon::prelude::*;

use crate::candidate::{Candidate, Member};
use crate::settings::Risk;

use crate::cases::Cases;

/// The chances above the levels that are scored.
pub(crate) const TAILS: [f64; 6] = [0.15, 0.08, 0.05, 0.02, 0.01, 0.005];

const FOLDS: usize = 3;

/// A series is held out in this many blocks of neighbouring rows, dealt to the folds in turn.
const BLOCKS: usize = 30;

/// Scores come from at most this many rows, and no fold is begun once this many are scored.
const MOST_ROWS: usize = 60_000;
const ENOUGH_HELD_OUT: usize = 12_000;

/// A candidate this many standard errors behind the leader is fitted no more.
const HOPELESS: f64 = 3.0;

/// A level's loss is divided by this power of its chance, so that the highest levels still count.
const EMPHASIS: f64 = 0.25;

/// The prior odds of a flexible model. It holds the others, and gains most from the rows held out.
const FLEXIBLE_ODDS: f64 = 3.0;

/// A smaller weight is not worth a model's time.
const LEAST_WEIGHT: f64 = 0.04;

/// No row's spread counts as less than this share of the mean one, or it would decide alone.
const LEAST_SPREAD: f64 = 0.1;

/// The chance of passing a deductible is sought down to e⁻¹⁶, and found to a thousandth of itself.
const RAREST_LOG_CHANCE: f64 = -16.0;
const HALVINGS: usize = 14;

/// A candidate's quantile of one row at each of the [`TAILS`].
pub(crate) type Forecast = [f64; TAILS.len()];

/// One candidate in the contest.
pub(crate) struct Entry {
    pub(crate) candidate: Candidate,
    /// Why it could not be fitted.
    pub(crate) failure: Option<Error>,
    /// Of the held-out rows in turn, up to where it was given up.
    forecasts: Vec<Forecast>,
    losses: Vec<f64>,
    /// The loss as a share of the constant model's.
    pub(crate) score: f64,
    pub(crate) weight: f64,
}

/// How a candidate did.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Standing {
    /// Such as `flexible-log`.
    pub name: &'static str,
    /// Its held-out loss as a share of the constant model's, or why it could not be fitted.
    pub score: Result<f64>,
    /// Its share of the average.
    pub weight: f64,
}

/// Counts the fits of the candidates: one for each fold that is played, and one on all the rows.
pub(crate) struct Steps<'a> {
    folds: usize,
    done: AtomicUsize,
    progress: &'a Progress,
}

impl<'a> Steps<'a> {
    pub(crate) fn new(progress: &'a Progress, rows: usize) -> Self {
        let held_out = rows.min(MOST_ROWS).div_ceil(FOLDS).max(1);
        Self {
            folds: ENOUGH_HELD_OUT.div_ceil(held_out).min(FOLDS),
            done: AtomicUsize::new(0),
            progress,
        }
    }

    pub(crate) fn advance(&self) {
        let done = self.done.fetch_add(1, Ordering::Relaxed) + 1;
        self.progress
            .report(done, (self.folds + 1) * Candidate::ALL.len());
    }
}

pub(crate) struct Contest {
    /// From the best score down, and then those that failed.
    pub(crate) entries: Vec<Entry>,
    /// The held-out rows, in the order in which they were scored.
    pub(crate) rows: Vec<usize>,
}

impl Contest {
    pub(crate) fn run(cases: &Cases, settings: &Risk, steps: &Steps) -> Result<Self> {
        let mut contest = Self {
            entries: Candidate::ALL.map(Entry::new).into(),
            rows: Vec::new(),
        };
        let folds = folds(cases, settings.seed);
        for (fold, held_out) in folds.iter().enumerate().take(steps.folds) {
            let mut others = [&folds[..fold], &folds[fold + 1..]].concat().concat();
            others.sort_unstable();
            let training = cases.subset(&others);
            let running: Vec<bool> = contest
                .entries
                .iter()
                .map(|e| contest.is_running(e))
                .collect();
            contest
                .entries
                .par_iter_mut()
                .zip(running)
                .for_each(|(entry, running)| {
                    match running.then(|| entry.candidate.fit(&training, settings)) {
                        Some(Ok(member)) => {
                            entry.forecasts.extend(forecasts(&member, cases, held_out))
                        }
                        Some(Err(error)) => entry.failure = Some(error),
                        None => {}
                    }
                    steps.advance();
                });
            settings.progress.check()?;
            if let Some(error) = &contest.entries[0].failure {
                return Err(error.clone());
            }
            contest.score(cases, held_out);
        }
        contest.weigh();
        Ok(contest)
    }

    /// The weighted forecast of each held-out row.
    pub(crate) fn forecasts(&self) -> impl Iterator<Item = Forecast> {
        (0..self.rows.len()).map(|place| {
            let weighted = self.entries.iter().filter(|entry| entry.weight > 0.0);
            std::array::from_fn(|level| {
                weighted
                    .clone()
                    .map(|e| e.weight * e.forecasts[place][level])
                    .sum()
            })
        })
    }

    fn is_complete(&self, entry: &Entry) -> bool {
        entry.failure.is_none() && entry.losses.len() == self.rows.len()
    }

    fn leader(&self) -> &Entry {
        let total = |entry: &Entry| entry.losses.iter().sum::<f64>();
        let complete = self.entries.iter().filter(|entry| self.is_complete(entry));
        complete
            .min_by(|a, b| total(a).total_cmp(&total(b)))
            .unwrap_or(&self.entries[0])
    }

    /// The constant model always runs, as it stands in wherever another has no forecast.
    fn is_running(&self, entry: &Entry) -> bool {
        self.is_complete(entry)
            && (entry.candidate == Candidate::Constant || entry.behind(self.leader()).1 < HOPELESS)
    }

    /// Adds the losses of a fold whose forecasts have just been made.
    fn score(&mut self, cases: &Cases, held_out: &[usize]) {
        let places = self.rows.len()..self.rows.len() + held_out.len();
        self.rows.extend(held_out);
        let fallback = self.entries[0].forecasts[places.clone()].to_vec();
        let mut playing: Vec<&mut Entry> = self.entries.iter_mut().collect();
        playing.retain(|entry| entry.forecasts.len() == places.end);
        for entry in &mut playing {
            let pairs = entry.forecasts[places.clone()]
                .iter_mut()
                .flatten()
                .zip(fallback.as_flattened());
            pairs
                .filter(|(own, _)| !own.is_finite())
                .for_each(|(own, other)| *own = *other);
        }
        // Each row's loss is in units of its own spread, so that the widest rows do not decide alone.
        let spread = |place: usize| {
            let of_entry = |entry: &&mut Entry| {
                let [first, .., last] = entry.forecasts[place];
                last - first
            };
            summary::median(&playing.iter().map(of_entry).collect::<Vec<_>>())
        };
        let spreads: Vec<f64> = places.clone().map(spread).collect();
        let least = (LEAST_SPREAD * summary::mean(&spreads)).max(f64::MIN_POSITIVE);
        let emphasis = TAILS.map(|tail| tail.powf(-EMPHASIS));
        for entry in playing {
            for ((place, &row), spread) in places.clone().zip(held_out).zip(&spreads) {
                let (value, limit) = (cases.response()[row], cases.observations.limit(row));
                let loss = |level: usize| {
                    // The quantile of a limited claim is that of the loss, up to the limit.
                    let miss = value - entry.forecasts[place][level].min(limit);
                    emphasis[level] * miss * (f64::from(miss > 0.0) - TAILS[level])
                };
                entry
                    .losses
                    .push((0..TAILS.len()).map(loss).sum::<f64>() / spread.max(least));
            }
        }
    }

    /// Gives each candidate a weight that follows its chance of being truly as good as the leader.
    fn weigh(&mut self) {
        let leader = self.leader();
        let loss = |entry: &Entry| summary::mean(&leader.losses) + entry.behind(leader).0;
        let verdict = |entry: &Entry| match entry.failure {
            Some(_) => (f64::INFINITY, 0.0),
            None => {
                let prior = if entry.candidate.is_flexible() {
                    FLEXIBLE_ODDS
                } else {
                    1.0
                };
                let chance = summary::normal_survival(entry.behind(leader).1);
                let weight = if self.is_complete(entry) {
                    prior * chance
                } else {
                    0.0
                };
                (
                    loss(entry) / loss(&self.entries[0]).max(f64::MIN_POSITIVE),
                    weight,
                )
            }
        };
        let verdicts: Vec<(f64, f64)> = self.entries.iter().map(verdict).collect();
        let least = LEAST_WEIGHT * verdicts.iter().map(|verdict| verdict.1).sum::<f64>();
        let kept = |weight: f64| if weight >= least { weight } else { 0.0 };
        let total: f64 = verdicts.iter().map(|verdict| kept(verdict.1)).sum();
        for (entry, (score, weight)) in self.entries.iter_mut().zip(verdicts) {
            (entry.score, entry.weight) = (score, kept(weight) / total);
        }
        self.entries.sort_by(|a, b| a.score.total_cmp(&b.score));
    }
}

impl Entry {
    fn new(candidate: Candidate) -> Self {
        Self {
            candidate,
            failure: None,
            forecasts: Vec::new(),
            losses: Vec::new(),
            score: f64::INFINITY,
            weight: 0.0,
        }
    }

    pub(crate) fn standing(&self) -> Standing {
        Standing {
            name: self.candidate.name(),
            score: self.failure.clone().map_or(Ok(self.score), Err),
            weight: self.weight,
        }
    }

    /// How much larger its mean loss is than another's on the rows that both forecast, and the same
    /// in standard errors.
    fn behind(&self, other: &Self) -> (f64, f64) {
        let gaps: Vec<f64> = self
            .losses
            .iter()
            .zip(&other.losses)
            .map(|(a, b)| a - b)
            .collect();
        // One absurd forecast would otherwise be its own excuse: it raises the gap and its standard
        // error alike. Luck moves the gap by no more than it moves the other's losses.
        let luck = summary::standard_deviation(&other.losses);
        let (gap, deviation) = (
            summary::mean(&gaps),
            summary::standard_deviation(&gaps).min(luck),
        );
        if deviation > 0.0 {
            let independent = gaps.len() as f64 / evt_core::clusters::variance_inflation(&gaps);
            (gap, gap * independent.sqrt() / deviation)
        } else {
            (0.0, 0.0)
        }
    }
}

/// The rows of each fold, in order.
fn folds(cases: &Cases, seed: u64) -> [Vec<usize>; FOLDS] {
    let mut rows = cases.draw(MOST_ROWS, seed);
    if !cases.is_series {
        Stream::new(seed, 1).shuffle(&mut rows);
    }
    let mut folds: [Vec<usize>; FOLDS] = Default::default();
    for (place, &row) in rows.iter().enumerate() {
        folds[place * BLOCKS / rows.len() % FOLDS].push(row);
    }
    folds.iter_mut().for_each(|fold| fold.sort_unstable());
    folds
}

fn forecasts(member: &Member, cases: &Cases, rows: &[usize]) -> Vec<Forecast> {
    let deductibles = cases.observations.claims().deductible_values();
    let lowest = cases.observations.lowest_deductible();
    let forecast = |&row: &usize| {
        let point = cases.point(row);
        let values = member.values(&point);
        // A row with a higher deductible is a draw from what lies above that.
        let own = deductibles
            .map(|all| all[row])
            .filter(|&own| Some(own) > lowest);
        let reach = own.map_or(1.0, |deductible| chance_above(deductible, &values));
        TAILS.map(|tail| Level::new(1.0 - tail * reach).map_or(f64::NAN, &values))
    };
    rows.par_iter().map(forecast).collect()
}

/// Inverts a quantile function.
pub(crate) fn chance_above(value: f64, quantile: impl Fn(Level) -> f64) -> f64 {
    let is_rarer = |log: f64| Level::new(1.0 - log.exp()).is_ok_and(|at| quantile(at) > value);
    let (_, log) = roots::bracket(RAREST_LOG_CHANCE, 0.0, HALVINGS, is_rarer);
    log.exp()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn one_absurd_forecast_puts_a_model_out_of_the_contest() {
        let mut stream = Stream::new(1, 0);
        let entry = |losses: Vec<f64>| Entry {
            losses,
            ..Entry::new(Candidate::Flexible)
        };
        let leader = entry((0..2_000).map(|_| stream.exponential()).collect());
        for (loss, is_hopeless) in [(10.0, false), (1e4, true), (1e200, true)] {
            let mut rival = entry(leader.losses.clone());
            rival.losses[7] = loss;
            assert_eq!(rival.behind(&leader).1 > HOPELESS, is_hopeless, "{loss}");
        }
    }
}
