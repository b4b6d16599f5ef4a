//! How well each candidate forecasts rows that it was not fitted on, and the weight that earns.
//!
//! The score is a sum of pinball losses over several high levels. It is proper, and far less noisy
//! than the loss at one extreme level, which rests on a handful of rows.

use std::sync::atomic::{AtomicUsize, Ordering};

use evt_core::{Error, Level, Progress, Result, random::Stream, summary};
use rayon::prelude::*;

use super::candidate::{Candidate, Member, Settings};

use super::sample::Sample;

/// The chances above the levels that are scored.
pub(super) const TAILS: [f64; 6] = [0.15, 0.08, 0.05, 0.02, 0.01, 0.005];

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

/// A candidate's quantile of one row at each of the [`TAILS`].
pub(super) type Forecast = [f64; TAILS.len()];

/// One candidate in the contest.
pub(super) struct Entry {
    pub(super) candidate: Candidate,
    /// Why it could not be fitted.
    pub(super) failure: Option<Error>,
    /// Of the held-out rows in turn, up to where it was given up.
    forecasts: Vec<Forecast>,
    losses: Vec<f64>,
    /// The loss as a share of the constant model's.
    pub(super) score: f64,
    pub(super) weight: f64,
}

pub(super) struct Contest {
    /// From the best score down, and then those that failed.
    pub(super) entries: Vec<Entry>,
    /// The held-out rows, in the order in which they were scored.
    pub(super) rows: Vec<usize>,
}

impl Contest {
    pub(super) fn run(sample: &Sample, settings: &Settings, progress: &Progress) -> Result<Self> {
        let mut contest = Self {
            entries: Candidate::ALL.map(Entry::new).into(),
            rows: Vec::new(),
        };
        let folds = folds(sample, settings.seed);
        let played = ENOUGH_HELD_OUT.div_ceil(folds[0].len().max(1)).min(FOLDS);
        let (done, total) = (AtomicUsize::new(0), played * Candidate::ALL.len());
        for (fold, held_out) in folds.iter().enumerate().take(played) {
            let mut others = [&folds[..fold], &folds[fold + 1..]].concat().concat();
            others.sort_unstable();
            let training = sample.subset(&others);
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
                            entry.forecasts.extend(forecasts(&member, sample, held_out))
                        }
                        Some(Err(error)) => entry.failure = Some(error),
                        None => {}
                    }
                    progress.report(done.fetch_add(1, Ordering::Relaxed) + 1, total);
                });
            progress.check()?;
            if let Some(error) = &contest.entries[0].failure {
                return Err(error.clone());
            }
            contest.score(sample, held_out);
        }
        contest.weigh();
        Ok(contest)
    }

    /// The weighted forecast of each held-out row.
    pub(super) fn forecasts(&self) -> impl Iterator<Item = Forecast> {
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
    fn score(&mut self, sample: &Sample, held_out: &[usize]) {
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
        let least = (0.1 * summary::mean(&spreads)).max(f64::MIN_POSITIVE);
        let emphasis = TAILS.map(|tail| tail.powf(-EMPHASIS));
        for entry in playing {
            for ((place, &row), spread) in places.clone().zip(held_out).zip(&spreads) {
                let (value, limit) = (sample.response[row], sample.limit(row));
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
fn folds(sample: &Sample, seed: u64) -> [Vec<usize>; FOLDS] {
    let mut rows = sample.draw(MOST_ROWS, seed);
    if !sample.is_series {
        Stream::new(seed, 1).shuffle(&mut rows);
    }
    let mut folds: [Vec<usize>; FOLDS] = Default::default();
    for (place, &row) in rows.iter().enumerate() {
        folds[place * BLOCKS / rows.len() % FOLDS].push(row);
    }
    folds.iter_mut().for_each(|fold| fold.sort_unstable());
    folds
}

fn forecasts(member: &Member, sample: &Sample, rows: &[usize]) -> Vec<Forecast> {
    let lowest = sample.deductibles.as_ref().map(|all| summary::range(all).0);
    let forecast = |&row: &usize| {
        let point = sample.point(row);
        let values = member.values(&point);
        let exceeded_with = |chance: f64| Level::new(1.0 - chance).map_or(f64::NAN, &values);
        // A row with a higher deductible is a draw from what lies above that.
        let own = sample
            .deductibles
            .as_ref()
            .map(|all| all[row])
            .filter(|&own| Some(own) > lowest);
        let reach = own.map_or(1.0, |deductible| chance_above(deductible, exceeded_with));
        TAILS.map(|tail| exceeded_with(tail * reach))
    };
    rows.par_iter().map(forecast).collect()
}

/// Inverts a quantile function, by bisection on the logarithm of the chance.
fn chance_above(value: f64, exceeded_with: impl Fn(f64) -> f64) -> f64 {
    let (mut rare, mut common) = (-16.0_f64, 0.0);
    for _ in 0..14 {
        let middle = rare.midpoint(common);
        *(if exceeded_with(middle.exp()) > value {
            &mut rare
        } else {
            &mut common
        }) = middle;
    }
    common.exp()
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
