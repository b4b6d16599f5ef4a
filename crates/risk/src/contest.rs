//! How well each candidate forecasts rows that it was not fitted on, and the weight that earns.
//!
//! The score is a sum of pinball losses over several high levels. It is proper, and far less noisy
//! than the loss at one extreme level, which rests on a handful of rows.

use std::sync::atomic::{AtomicUsize, Ordering};

use evt_core::{Error, Level, Progress, Result, Warning, roots, summary, trend};
use rayon::prelude::*;

use crate::candidate::{Candidate, Member};
use crate::settings::Risk;

use crate::{blend, cases::Cases, folds, mixture::Averaging};

/// The chances above the levels that are scored.
pub(crate) const TAILS: [f64; 6] = [0.15, 0.08, 0.05, 0.02, 0.01, 0.005];

const FOLDS: usize = 3;

/// Scores come from at most this many rows, and no fold is begun once this many are scored.
pub(crate) const MOST_ROWS: usize = 60_000;
const ENOUGH_HELD_OUT: usize = 12_000;

/// A candidate this many standard errors behind the leader is fitted no more.
const HOPELESS: f64 = 3.0;

/// The prior odds of a flexible model. It holds the others, and gains most from the rows held out.
const FLEXIBLE_ODDS: f64 = 3.0;

/// A smaller weight is not worth a model's time.
const LEAST_WEIGHT: f64 = 0.04;

/// The trees get a share of about this size by chance alone where they have nothing to add.
const LEAST_SHARE: f64 = 0.15;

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
    pub(crate) forecasts: Vec<Forecast>,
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
    /// The unit of the loss of each.
    spreads: Vec<f64>,
    pub(crate) averaging: Averaging,
}

impl Contest {
    pub(crate) fn run(
        cases: &Cases,
        averaging: Averaging,
        settings: &Risk,
        steps: &Steps,
    ) -> Result<Self> {
        let mut contest = Self {
            entries: Candidate::ALL.map(Entry::new).into(),
            rows: Vec::new(),
            spreads: Vec::new(),
            averaging,
        };
        let folds = folds::deal(cases, FOLDS, settings.seed);
        for (fold, held_out) in folds.iter().enumerate().take(steps.folds) {
            let training = cases.subset(&folds::others(&folds, fold));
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
        contest.blend(cases);
        contest.entries.sort_by(|a, b| a.score.total_cmp(&b.score));
        Ok(contest)
    }

    /// The weighted forecast of each held-out row.
    pub(crate) fn forecasts(&self) -> impl Iterator<Item = Forecast> {
        (0..self.rows.len()).map(|place| {
            let weighted = self.entries.iter().filter(|entry| entry.weight > 0.0);
            std::array::from_fn(|level| {
                self.averaging.mean(
                    weighted
                        .clone()
                        .map(|e| (e.weight, e.forecasts[place][level])),
                )
            })
        })
    }

    /// A warning if those forecasts are exceeded ever more often, or ever less.
    pub(crate) fn trend(&self, cases: &Cases) -> Option<Warning> {
        let exceeded = |(&row, forecast): (&usize, Forecast)| {
            (
                row,
                forecast
                    .iter()
                    .filter(|&&own| cases.response()[row] > own)
                    .count() as f64,
            )
        };
        let mut counts = Vec::from_iter(self.rows.iter().zip(self.forecasts()).map(exceeded));
        counts.sort_unstable_by_key(|count| count.0);
        let dates = (cases.observations.dates())
            .map(|all| Vec::from_iter(counts.iter().map(|count| all[count.0])));
        trend::of_scores(counts.len(), |at| counts[at].1, dates.as_deref())
    }

    fn is_complete(&self, entry: &Entry) -> bool {
        entry.failure.is_none() && entry.losses.len() == self.rows.len()
    }

    /// The best but for the trees, which are weighed apart.
    fn leader(&self) -> &Entry {
        let total = |entry: &Entry| entry.losses.iter().sum::<f64>();
        let complete = self.entries.iter().filter(|entry| self.is_complete(entry));
        complete
            .filter(|entry| entry.candidate != Candidate::Trees)
            .min_by(|a, b| total(a).total_cmp(&total(b)))
            .unwrap_or(&self.entries[0])
    }

    /// The constant model always runs, as it stands in wherever another has no forecast. So do the
    /// trees, which can help from behind.
    fn is_running(&self, entry: &Entry) -> bool {
        self.is_complete(entry)
            && (matches!(entry.candidate, Candidate::Constant | Candidate::Trees)
                || entry.behind(self.leader()).1 < HOPELESS)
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
        self.spreads
            .extend(spreads.iter().map(|spread| spread.max(least)));
        for entry in playing {
            let own = |place: usize| {
                loss(cases, self.rows[place], entry.forecasts[place]) / self.spreads[place]
            };
            entry.losses.extend(places.clone().map(own));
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
                let weight = if self.is_complete(entry) && entry.candidate != Candidate::Trees {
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
    }

    /// Gives the trees their share, out of the weights of all the others.
    fn blend(&mut self, cases: &Cases) {
        let is_trees = |entry: &Entry| entry.candidate == Candidate::Trees;
        let Some(trees) = self
            .entries
            .iter()
            .find(|e| is_trees(e) && self.is_complete(e))
        else {
            return;
        };
        let others = Vec::from_iter(self.forecasts());
        let share = blend::share(|share| {
            let of_place = |place: usize| {
                let (own, other) = (trees.forecasts[place], others[place]);
                let mixed = std::array::from_fn(|at| {
                    self.averaging
                        .mean([(share, own[at]), (1.0 - share, other[at])].into_iter())
                });
                loss(cases, self.rows[place], mixed) / self.spreads[place]
            };
            (0..self.rows.len()).map(of_place).collect()
        });
        let share = if share < LEAST_SHARE { 0.0 } else { share };
        for entry in &mut self.entries {
            entry.weight = if is_trees(entry) {
                share
            } else {
                (1.0 - share) * entry.weight
            };
        }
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

    fn behind(&self, other: &Self) -> (f64, f64) {
        behind(&self.losses, &other.losses)
    }
}

/// How much larger the mean of some losses is than that of others on the rows that both have, and
/// the same in standard errors.
pub(crate) fn behind(losses: &[f64], others: &[f64]) -> (f64, f64) {
    let gaps = Vec::from_iter(losses.iter().zip(others).map(|(a, b)| a - b));
    // One absurd forecast would otherwise be its own excuse: it raises the gap and its standard
    // error alike. Luck moves the gap by no more than it moves the other's losses.
    let luck = summary::standard_deviation(others);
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

fn loss(cases: &Cases, row: usize, forecast: Forecast) -> f64 {
    let (value, limit) = (cases.response()[row], cases.observations.limit(row));
    let at_level = |(tail, quantile): (f64, f64)| {
        // The quantile of a limited claim is that of the loss, up to the limit.
        let miss = value - quantile.min(limit);
        // The fourth root of the chance keeps the highest levels from counting for nothing.
        miss * (f64::from(miss > 0.0) - tail) / tail.sqrt().sqrt()
    };
    TAILS.into_iter().zip(forecast).map(at_level).sum()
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
    use evt_core::random::Stream;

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
