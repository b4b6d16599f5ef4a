//! How much a column loses for each unit that a book loses.
//!
//! Two regressions on the book's moves are averaged. One holds that betas persist, and divides all
//! moves by the book's volatility. The other holds that correlations persist, and rescales each
//! column's moves to its own volatility of today. Both are linear in the column, so the slopes of a
//! book's positions, times their amounts, add up to one.

use std::ops::Range;

use evt_core::{Level, Measure, linalg, summary};
use expectile_reg::LocationScale;
use multiversion::multiversion;

use crate::{
    market::Market,
    memory::{self, DRIFT_NOISE, Memory},
};

/// The decays and shares of each regression's memory, and the usual odds on betas against
/// correlations. They gave the least squared error on half of the study's stocks.
const BETA_MEMORY: [(f64, f64); 2] = [(0.95, 0.2), (0.995, 0.8)];
const CORRELATION_MEMORY: [(f64, f64); 1] = [(0.997, 1.0)];
const ODDS_ON_BETAS: f64 = 2.0;
/// Drift is measured on at most this many columns.
const DRIFT_SAMPLE: usize = 32;
/// A period has no more leverage than one this many standard deviations out.
const MOST_LEVERAGE: f64 = 4.0;
/// The book's worst periods are kept in bands, of this many and then twice as many each time.
const FIRST_BAND: usize = 16;
/// Those bands reach over at most one period in this many.
const TAIL_PART: usize = 4;
/// The worst periods bend a slope only by what they show beyond this many standard errors.
const TAIL_EVIDENCE: f64 = 2.0;
/// The share of the rest that counts as an error.
const TAIL_DOUBT: f64 = 0.7;

/// One column's slope on a book.
#[derive(Debug, Clone)]
pub(crate) struct Slope {
    /// The column's mean loss.
    pub(crate) mean: f64,
    pub(crate) value: f64,
    pub(crate) variance: f64,
    /// For each band of the book's worst periods, the sum of what the long-run beta leaves
    /// unexplained, and of its squares.
    pub(crate) remainders: Vec<[f64; 2]>,
}

/// The slopes of some columns on one book.
#[derive(Debug, Clone)]
pub(crate) struct Slopes {
    pub(crate) columns: Vec<Slope>,
    /// The sum of the book's moves in each band.
    pub(crate) bands: Vec<f64>,
}

/// The ranks of a band's periods, from the worst.
fn ranks(band: usize) -> Range<usize> {
    let end = FIRST_BAND << band;
    if band == 0 { 0..end } else { end / 2..end }
}

impl Slopes {
    /// What the periods that decide a measure add to each slope, and the variance of that.
    pub(crate) fn bends(&self, measure: Measure, level: Level, periods: usize) -> Vec<(f64, f64)> {
        let rank = (level.tail() * periods as f64) as usize;
        let (from, to) = match measure {
            Measure::Shortfall => (0, rank),
            _ => (rank / 2, 2 * rank),
        };
        let is_near =
            |&band: &usize| ranks(band).end > from && ranks(band).start < to.max(2 * FIRST_BAND);
        let near: Vec<usize> = (0..self.bands.len()).filter(is_near).collect();
        let moved: f64 = near.iter().map(|&band| self.bands[band]).sum();
        let bend = |slope: &Slope| {
            let [sum, squares] = [0, 1].map(|i| {
                near.iter()
                    .map(|&band| slope.remainders[band][i])
                    .sum::<f64>()
            });
            if squares <= 0.0 || moved <= 0.0 {
                return (0.0, 0.0);
            }
            let kept = (1.0 - TAIL_EVIDENCE.powi(2) * squares / (sum * sum)).max(0.0);
            let variance = kept * squares + (TAIL_DOUBT * (1.0 - kept) * sum).powi(2);
            (kept * sum / moved, variance / (moved * moved))
        };
        self.columns.iter().map(bend).collect()
    }
}

/// Both regressions on one book.
pub(crate) struct Regressions<'a> {
    market: &'a Market,
    /// One over the book's volatility in each period.
    precisions: Vec<f64>,
    betas: Regressor,
    correlations: Regressor,
    /// The weight of the second.
    share: f64,
}

impl<'a> Regressions<'a> {
    /// `columns` are those whose drift decides the memory and the weights.
    pub(crate) fn new(
        market: &'a Market,
        holdings: &[(usize, f64)],
        (losses, places): (&[f64], &[LocationScale]),
        columns: &[usize],
    ) -> Self {
        let precisions: Vec<f64> = places[..losses.len()]
            .iter()
            .map(|place| place.scale().recip())
            .collect();
        let mut filtered = vec![0.0; losses.len()];
        for &(column, amount) in holdings {
            let own = &market.volatilities[column];
            let (exposure, pairs) = (amount * own.next(), filtered.iter_mut().zip(&own.residuals));
            pairs.for_each(|(total, &residual)| *total += exposure * f64::from(residual));
        }
        let sample = || {
            columns
                .iter()
                .copied()
                .step_by(columns.len().div_ceil(DRIFT_SAMPLE).max(1))
        };
        let betas = Regressor::new(
            deflated(losses, summary::mean(losses), &precisions),
            sample().map(|column| by_book(market, column, &precisions)),
            &BETA_MEMORY,
        );
        let correlations = Regressor::new(
            filtered,
            sample().map(|column| by_own(market, column)),
            &CORRELATION_MEMORY,
        );
        let odds = ODDS_ON_BETAS
            * ((correlations.drift + DRIFT_NOISE) / (betas.drift + DRIFT_NOISE)).powi(2);
        Self {
            market,
            precisions,
            betas,
            correlations,
            share: (1.0 + odds).recip(),
        }
    }

    pub(crate) fn slopes(&self, columns: &[usize]) -> Slopes {
        let (moves, order) = (
            &self.betas.moves,
            summary::decreasing_order(&self.betas.moves),
        );
        let bands = (0..)
            .map(ranks)
            .take_while(|ranks| ranks.end * TAIL_PART <= moves.len());
        let bands: Vec<&[usize]> = bands.map(|ranks| &order[ranks]).collect();
        let slope = |&column: &usize| {
            let own = &self.market.volatilities[column];
            let values = by_book(self.market, column, &self.precisions);
            let (beta, beta_error) = self.betas.slope(&values);
            let (other, other_error) = self.correlations.slope(&by_own(self.market, column));
            let (gap, share) = (own.next() * other - beta, self.share);
            // The two rest on the same periods, so their errors add. Their gap is the model's error.
            let error = (1.0 - share) * beta_error + share * own.next() * other_error;
            let long_run = self.betas.long_run(&values);
            let remainders = |periods: &&[usize]| {
                let rests = periods
                    .iter()
                    .map(|&period| values[period] - long_run * moves[period]);
                rests.fold([0.0; 2], |[sum, squares], rest| {
                    [sum + rest, squares + rest * rest]
                })
            };
            Slope {
                mean: own.mean,
                value: beta + share * gap,
                variance: error * error + share * (1.0 - share) * gap * gap,
                remainders: bands.iter().map(remainders).collect(),
            }
        };
        let moved = |periods: &&[usize]| periods.iter().map(|&period| moves[period]).sum();
        Slopes {
            columns: columns.iter().map(slope).collect(),
            bands: bands.iter().map(moved).collect(),
        }
    }

    /// A column's slope in each period and in the next, on a book that holds only `given`.
    pub(crate) fn path(&self, column: usize, given: usize) -> Vec<f64> {
        let betas = self
            .betas
            .path(&by_book(self.market, column, &self.precisions));
        let others = self.correlations.path(&by_own(self.market, column));
        let [own, given] = [column, given].map(|column| &self.market.volatilities[column]);
        let blend = |period: usize| {
            let other = others[period] * own.at(period) * given.next() / given.at(period);
            betas[period] + self.share * (other - betas[period])
        };
        (0..betas.len()).map(blend).collect()
    }
}

fn deflated(losses: &[f64], mean: f64, precisions: &[f64]) -> Vec<f64> {
    losses
        .iter()
        .zip(precisions)
        .map(|(loss, precision)| (loss - mean) * precision)
        .collect()
}

fn by_book(market: &Market, column: usize, precisions: &[f64]) -> Vec<f64> {
    deflated(
        market.losses(column),
        market.volatilities[column].mean,
        precisions,
    )
}

fn by_own(market: &Market, column: usize) -> Vec<f64> {
    market.volatilities[column]
        .residuals
        .iter()
        .copied()
        .map(f64::from)
        .collect()
}

/// A book's moves, ready to have columns regressed on them.
struct Regressor {
    moves: Vec<f64>,
    /// The moves with their leverage bounded, scaled so that a product with them is the long-run slope.
    instrument: Vec<f64>,
    /// The same under the memory.
    recent: Vec<f64>,
    memory: Memory,
    drift: f64,
    /// What that multiplies a standard error by.
    inflation: f64,
}

impl Regressor {
    fn new(
        moves: Vec<f64>,
        sample: impl Iterator<Item = Vec<f64>>,
        averages: &[(f64, f64)],
    ) -> Self {
        let bound = MOST_LEVERAGE * summary::standard_deviation(&moves);
        let normalised = |weights: Vec<f64>| {
            let total = linalg::dot(&weights, &moves);
            Vec::from_iter(weights.iter().map(|weight| weight / total))
        };
        let instrument = normalised(
            moves
                .iter()
                .map(|step| step.max(-bound).min(bound))
                .collect(),
        );
        let scores = |mut values: Vec<f64>| {
            let slope = linalg::dot(&instrument, &values);
            linalg::add_scaled(&mut values, -slope, &moves);
            products(&values, &instrument)
        };
        let drift = memory::drift(sample.map(scores));
        let memory = Memory::new(averages, drift);
        let weights = memory.weights(moves.len());
        let recent = normalised(products(&weights, &instrument));
        Self {
            moves,
            instrument,
            recent,
            memory,
            drift,
            inflation: memory::inflation(drift, &weights),
        }
    }

    fn long_run(&self, values: &[f64]) -> f64 {
        linalg::dot(&self.instrument, values)
    }

    /// Today's slope, and its standard error.
    fn slope(&self, values: &[f64]) -> (f64, f64) {
        let slope = linalg::dot(&self.recent, values);
        let scores = scores(values, slope, &self.moves, &self.recent);
        (slope, self.inflation * linalg::dot(&scores, &scores).sqrt())
    }

    fn path(&self, values: &[f64]) -> Vec<f64> {
        let [above, below] = [values, &self.moves]
            .map(|values| self.memory.path(&products(values, &self.instrument)));
        above
            .iter()
            .zip(below)
            .map(|(above, below)| above / below)
            .collect()
    }
}

#[multiversion(targets("x86_64+avx512f", "x86_64+avx2"))]
fn scores(values: &[f64], slope: f64, moves: &[f64], weights: &[f64]) -> Vec<f64> {
    let rows = values.iter().zip(moves).zip(weights);
    rows.map(|((value, step), weight)| weight * (value - slope * step))
        .collect()
}

pub(crate) fn products(left: &[f64], right: &[f64]) -> Vec<f64> {
    left.iter()
        .zip(right)
        .map(|(left, right)| left * right)
        .collect()
}
