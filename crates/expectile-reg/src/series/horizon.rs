//! The risk of the total loss over several periods.

mod law;

use std::array::from_fn;

use evt_core::linalg::{Eigen, dot};
use evt_core::random::{DEFAULT_SEED, Stream};
use evt_core::{Error, Estimate, Level, Measure, Progress, Result, SortedSample, summary};
use rayon::prelude::*;

use super::model::SeriesModel;
use super::noise::Noise;
use super::paths::{LANES, Lanes, Paths};
use crate::leverage::Leverage;

/// The most periods, which bounds the time of a simulation.
const LONGEST: usize = 1_000;
/// A forecast simulates this many paths beyond its level, which leaves it about 1% of noise.
const EXCEEDANCES: f64 = 1_000.0;
/// A central level would need few paths, but the mean and spread of the total need more.
const FEWEST_PATHS: f64 = 20_000.0;
/// Bounds the time and the memory of a far level.
const MOST_PATHS: f64 = 2_000_000.0;
/// No level is accepted that leaves fewer paths than this beyond it.
const FEWEST_EXCEEDANCES: f64 = 100.0;
/// The paths that one random stream serves.
const BATCH: usize = 16 * LANES;
/// The sources of error are moved by this many standard errors to find their slopes.
const NUDGE: f64 = 0.02;
/// The same random numbers drive every scenario, so one path in this many shows their differences.
const SCENARIO_THINNING: usize = 3;
/// A backtest simulates at every origin, so each gets this many times fewer paths.
const BACKTEST_THINNING: f64 = 5.0;
/// A scenario's quantile is averaged, on each side, over one part in this many of the paths beyond.
const QUANTILE_SMOOTHING: usize = 4;
/// The largest logarithm of the factor that skews an interval, or a wide one would explode.
const LARGEST_SKEW: f64 = 1.0;
/// An axis of the coefficients' correlation with less variance than this is rounding error.
const SMALLEST_VARIANCE: f64 = 1e-12;

/// Settings for forecasting the total of a series' next few values.
///
/// The fitted model is simulated with its fitted tail. For log-losses the total is the log-loss
/// over the whole horizon.
///
/// ```
/// use evt_core::random::Stream;
/// use expectile_reg::{Horizon, Level, Measure, Series};
///
/// let mut stream = Stream::new(1, 0);
/// let losses: Vec<f64> = (0..20_000).map(|_| stream.normal()).collect();
/// let fit = Series::new().fit(&losses)?;
///
/// let total = Horizon::new(10)?.simulate(fit.model(), Level::new(0.99)?)?;
/// let value_at_risk = total.estimate(Measure::Quantile)?.value();
/// assert!((value_at_risk / (2.326 * 10_f64.sqrt()) - 1.0).abs() < 0.05);
/// # Ok::<(), expectile_reg::Error>(())
/// ```
#[derive(Debug, Clone)]
pub struct Horizon {
    periods: usize,
    seed: u64,
    progress: Progress,
}

/// The simulated law of a total loss, resolved for one level.
#[derive(Debug, Clone)]
pub struct TotalLoss<'a> {
    model: &'a SeriesModel,
    level: Level,
    totals: SortedSample,
    /// Of three measures under each scenario: as fitted, the tail's two limits, then the nudges.
    scenarios: Option<Vec<Measures>>,
}

impl Horizon {
    /// The total of the next `periods` values, from 1 to 1,000 of them.
    pub fn new(periods: usize) -> Result<Self> {
        if !(1..=LONGEST).contains(&periods) {
            return Err(Error::out_of_range(
                "the horizon",
                periods as f64,
                format!("from 1 to {LONGEST}"),
            ));
        }
        Ok(Self {
            periods,
            seed: DEFAULT_SEED,
            progress: Progress::default(),
        })
    }

    /// Sets the seed of the simulation.
    #[must_use]
    pub fn seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// Reports each finished simulation, and lets the work be cancelled.
    #[must_use]
    pub fn progress(self, progress: Progress) -> Self {
        Self { progress, ..self }
    }

    /// The number of periods.
    pub fn periods(&self) -> usize {
        self.periods
    }

    /// Simulates as many paths as `level` needs, from where the model now stands.
    pub fn simulate<'a>(&self, model: &'a SeriesModel, level: Level) -> Result<TotalLoss<'a>> {
        let fitted = Scenario::fitted(model, Noise::new(&model.tail))?;
        let count = path_count(level, EXCEEDANCES)?;
        let totals = self.totals(&fitted, count, self.seed)?;
        let scenarios = fitted.with_errors(model)?;
        let measures = |(done, scenario): (usize, &Scenario)| {
            self.progress.report(done, scenarios.len());
            Ok(Measures::new(
                &self.totals(scenario, count / SCENARIO_THINNING, self.seed)?,
                level,
            ))
        };
        let scenarios = match scenarios.iter().enumerate().map(measures).collect() {
            Err(Error::Cancelled) => return Err(Error::Cancelled),
            outcome => outcome.ok(),
        };
        Ok(TotalLoss {
            model,
            level,
            totals,
            scenarios,
        })
    }

    /// The totals alone, on a stream of their own and with fewer paths, for a backtest.
    pub(super) fn rough_totals(
        &self,
        model: &SeriesModel,
        noise: &Noise,
        level: Level,
        stream: usize,
    ) -> Result<SortedSample> {
        let (fitted, count) = (
            Scenario::fitted(model, noise.clone())?,
            path_count(level, EXCEEDANCES / BACKTEST_THINNING)?,
        );
        self.totals(&fitted, count, Stream::new(self.seed, stream as u64).seed())
    }

    fn totals(&self, scenario: &Scenario, count: usize, seed: u64) -> Result<SortedSample> {
        let shock_count = if scenario.has_shocks { self.periods } else { 0 };
        let batch = |(index, totals): (usize, &mut [f64])| {
            self.progress.check()?;
            let mut stream = Stream::new(seed, index as u64);
            let (mut noise, mut shocks): (Vec<Lanes>, Vec<Lanes>) = Default::default();
            for lanes in totals.chunks_mut(LANES) {
                noise.clear();
                noise.resize_with(self.periods, || from_fn(|_| scenario.draw(&mut stream)));
                shocks.clear();
                shocks.resize_with(shock_count, || from_fn(|_| stream.normal()));
                lanes.copy_from_slice(&scenario.paths.totals(&noise, &shocks));
            }
            Ok(())
        };
        let mut totals = vec![0.0; count.next_multiple_of(BATCH)];
        totals
            .par_chunks_mut(BATCH)
            .enumerate()
            .try_for_each(batch)?;
        if !totals.iter().all(|total| total.is_finite()) {
            return Err(Error::unsuitable(
                "the fitted model explodes within the horizon",
                "use a shorter one",
            ));
        }
        SortedSample::new(&totals)
    }
}

impl TotalLoss<'_> {
    /// A measure of the total, at the level that was simulated.
    ///
    /// Its interval counts the errors in the tail, in the mean and spread of the noise, and in the
    /// coefficients. Each is simulated on its own, and their margins are added in squares.
    pub fn estimate(&self, measure: Measure) -> Result<Estimate> {
        let one_period = self.model.estimate(measure, self.level)?;
        let value = measured(&self.totals, measure, self.level)?;
        let doubts = one_period.warnings().iter().cloned();
        let estimate = doubts.fold(Estimate::new(value)?, Estimate::with_warning);
        let Some(confidence) = one_period.interval().map(|interval| interval.confidence()) else {
            return Ok(estimate);
        };
        let scenarios = self.scenarios.iter().flatten();
        let measures: Vec<f64> = scenarios.map(|scenario| scenario.get(measure)).collect();
        let reach = (value - self.mean()).abs().max(self.standard_deviation());
        let [below, above] = margins(&measures, reach, confidence);
        Ok(estimate.with_interval(value - below, value + above, confidence))
    }

    /// The mean of the total.
    pub fn mean(&self) -> f64 {
        summary::mean(self.totals.decreasing())
    }

    /// Its standard deviation.
    pub fn standard_deviation(&self) -> f64 {
        summary::standard_deviation(self.totals.decreasing())
    }

    /// The simulated totals, for plots.
    pub fn totals(&self) -> &SortedSample {
        &self.totals
    }
}

/// How far below and above a measure its limits lie, from its value under each scenario and its
/// `reach` from the mean. They are NaN without scenarios.
fn margins(scenarios: &[f64], reach: f64, confidence: Level) -> [f64; 2] {
    let [fitted, lower, upper, nudged @ ..] = scenarios else {
        return [f64::NAN; 2];
    };
    let slopes = nudged
        .iter()
        .map(|nudged| ((nudged - fitted) / NUDGE).powi(2));
    let margin = confidence.critical_value() * slopes.sum::<f64>().sqrt();
    // An error in the scale is a factor: more room above.
    let skew = (0.5 * margin / reach).min(LARGEST_SKEW).exp();
    [
        (lower - fitted).hypot(margin / skew),
        (upper - fitted).hypot(margin * skew),
    ]
}

/// A measure of simulated totals.
pub(super) fn measured(totals: &SortedSample, measure: Measure, level: Level) -> Result<f64> {
    match measure {
        Measure::Quantile => Ok(totals.quantile(level)),
        Measure::Expectile => Ok(totals.expectile(level)),
        Measure::Shortfall => Ok(totals.shortfall(level)),
        other => Err(Error::unsuitable(
            format!("there is no {} over a horizon", other.name()),
            "use another measure",
        )),
    }
}

fn path_count(level: Level, exceedances: f64) -> Result<usize> {
    let rarity = level.tail().min(level.get());
    if rarity * MOST_PATHS < FEWEST_EXCEEDANCES {
        let allowed = format!(
            "within {} of neither 0 nor 1, to be simulated over a horizon",
            FEWEST_EXCEEDANCES / MOST_PATHS
        );
        return Err(Error::out_of_range("the level", level.get(), allowed));
    }
    let fewest = FEWEST_PATHS * exceedances / EXCEEDANCES;
    Ok((exceedances / rarity).clamp(fewest, MOST_PATHS).round() as usize)
}

fn smooth_quantile(totals: &SortedSample, level: Level) -> f64 {
    // One order statistic would move as its single path does, so neighbours are averaged.
    let values = totals.decreasing();
    let rank = (level.tail() * values.len() as f64) as usize;
    let reach = rank.min(values.len() - 1 - rank) / QUANTILE_SMOOTHING;
    summary::mean(&values[rank - reach..=rank + reach])
}

/// The measures under one scenario.
#[derive(Debug, Clone)]
struct Measures {
    quantile: f64,
    expectile: f64,
    shortfall: f64,
}

impl Measures {
    fn new(totals: &SortedSample, level: Level) -> Self {
        Self {
            quantile: smooth_quantile(totals, level),
            expectile: totals.expectile(level),
            shortfall: totals.shortfall(level),
        }
    }

    fn get(&self, measure: Measure) -> f64 {
        match measure {
            Measure::Expectile => self.expectile,
            Measure::Shortfall => self.shortfall,
            _ => self.quantile,
        }
    }
}

/// A filter with a law of the noise, which is shifted and stretched.
#[derive(Clone)]
struct Scenario<'a> {
    paths: Paths,
    has_shocks: bool,
    noise: Noise<'a>,
    shift: f64,
    stretch: f64,
}

impl<'a> Scenario<'a> {
    fn fitted(model: &SeriesModel, noise: Noise<'a>) -> Result<Self> {
        if !model.parameters.mean_effects.is_empty() {
            let cause = "the covariates in the mean are unknown beyond the next period";
            return Err(Error::unsuitable(
                cause,
                "forecast one period, or use a GARCH model with no ARMA part",
            ));
        }
        Ok(Self {
            paths: Paths::new(&model.state, model.dynamics),
            has_shocks: model.dynamics.is_some(),
            noise,
            shift: 0.0,
            stretch: 1.0,
        })
    }

    #[inline]
    fn draw(&self, stream: &mut Stream) -> f64 {
        self.shift + self.stretch * self.noise.exceeded_with(stream.uniform())
    }

    /// This scenario, its tail at each limit, and then a nudge of each other source of error.
    fn with_errors(self, model: &'a SeriesModel) -> Result<Vec<Self>> {
        let (in_mean, in_spread) = self.noise.body_errors();
        let mut scenarios = vec![self.clone()];
        scenarios.extend(self.noise.limits()?.map(|noise| Self {
            noise,
            ..self.clone()
        }));
        scenarios.push(Self {
            shift: NUDGE * in_mean,
            ..self.clone()
        });
        scenarios.push(Self {
            stretch: 1.0 + NUDGE * in_spread,
            ..self.clone()
        });
        for (part, leverage) in model.leverages.iter().flatten().enumerate() {
            for change in nudges(leverage) {
                // What the change does to the average row, the residuals would have undone.
                let shared = dot(&leverage.mean_gradient, &change);
                let (mut state, mut scenario) = (model.state.clone(), self.clone());
                if part == 0 {
                    state.mean.nudge(&change);
                    scenario.shift = -shared;
                } else {
                    state.nudge_scale(&change);
                    scenario.stretch = (-shared).exp();
                }
                scenario.paths = Paths::new(&state, model.dynamics);
                scenarios.push(scenario);
            }
        }
        Ok(scenarios)
    }
}

/// Uncorrelated changes of the coefficients, each [`NUDGE`] standard errors long.
fn nudges(leverage: &Leverage) -> Vec<Vec<f64>> {
    let size = leverage.mean_gradient.len();
    let errors: Vec<f64> = (0..size)
        .map(|i| leverage.covariance(i, i).sqrt())
        .collect();
    let correlation = |at: usize| match errors[at / size] * errors[at % size] {
        product if product > 0.0 => leverage.covariance(at / size, at % size) / product,
        _ => 0.0,
    };
    let Some(eigen) = Eigen::new(&(0..size * size).map(correlation).collect::<Vec<_>>()) else {
        return Vec::new();
    };
    let axes = eigen.values().iter().zip(eigen.vectors().chunks(size));
    let nudge = |(variance, axis): (&f64, &[f64])| {
        // An axis has no sign of its own, and rounding must not pick one.
        let length = (NUDGE * variance.sqrt())
            .copysign(axis.iter().zip(1..).map(|(a, i)| a / f64::from(i)).sum());
        axis.iter()
            .zip(&errors)
            .map(|(a, error)| length * a * error)
            .collect()
    };
    axes.filter(|(variance, _)| **variance > SMALLEST_VARIANCE)
        .map(nudge)
        .collect()
}
