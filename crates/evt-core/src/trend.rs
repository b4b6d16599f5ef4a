//! Whether extremes become commoner or rarer along a record.
//!
//! The record is cut into a few long blocks, each measured against what its seasons lead one to
//! expect. A line or a step must stand out from the scatter of those blocks, so clusters count as
//! the noise that they are.

use crate::{Observations, Warning, WarningKind, summary};

/// Few enough to outlast a cluster, and enough to measure their scatter.
const BLOCKS: usize = 16;

/// A block should expect this many extremes.
const FEWEST_EXPECTED: f64 = 2.0;

/// A row scores a point for each of these shares of the largest values that it is among.
const SHARES: [f64; 3] = [0.25, 0.1, 0.03];

/// Those shares need not be exact, so they are found among at most this many rows.
const MOST_RANKED: usize = 20_000;

/// A shorter record cannot tell a trend from a season.
const FEWEST_YEARS: f64 = 1.9;
const YEAR: f64 = 365.2425 * 86_400.0;
const SEASONS: usize = 12;

/// The t-statistics of a line, and of the best step, that each come by chance about once in a hundred.
const LINE_SCORE: f64 = 3.2;
const STEP_SCORE: f64 = 4.2;

/// Neighbouring blocks count as correlated by at most this. More is the curve of the trend itself.
const MOST_CORRELATION: f64 = 0.5;

/// A smaller change in the rate of extremes is not worth a warning.
const MATERIAL: f64 = 1.3;

/// A warning if the large values of a series, [in time order](Observations::in_time_order), drift
/// or step.
pub fn of_values(observations: &Observations) -> Option<Warning> {
    let values = observations.values();
    observations.is_series().then_some(())?;
    let some = values.iter().step_by(values.len() / MOST_RANKED + 1);
    let some = Vec::from_iter(some.copied());
    let thresholds = SHARES.map(|share| summary::quantile(&some, 1.0 - share));
    let score = |row: usize| thresholds.iter().filter(|&&at| values[row] > at).count() as f64;
    of_scores(values.len(), score, observations.dates())
}

/// The same from a count for each row of how extreme it was, such as the number of its forecasts
/// that it exceeded. The dates are in seconds, and those that are missing come last.
pub fn of_scores(
    rows: usize,
    score: impl Fn(usize) -> f64,
    dates: Option<&[f64]>,
) -> Option<Warning> {
    let rows = dates.map_or(rows, |dates| {
        dates.partition_point(|date| !date.is_nan()).min(rows)
    });
    if let Some(dates) = dates {
        (dates[rows.checked_sub(1)?] - dates[0] >= FEWEST_YEARS * YEAR).then_some(())?;
    }
    let season = |row: usize| {
        dates.map_or(0, |dates| {
            let years = dates[row] / YEAR;
            ((years - years.floor()) * SEASONS as f64) as usize % SEASONS
        })
    };
    let (mut seasons, mut extremes) = ([(0.0, 0.0); SEASONS], 0.0);
    for row in 0..rows {
        let (own, (total, count)) = (score(row), &mut seasons[season(row)]);
        (*total, *count, extremes) = (*total + own, *count + 1.0, extremes + own.min(1.0));
    }
    (extremes >= FEWEST_EXPECTED * BLOCKS as f64).then_some(())?;

    // Each block expects as much as any other. The root of a count has a steady spread.
    let each = seasons.iter().map(|season| season.0).sum::<f64>() / BLOCKS as f64;
    let (mut blocks, mut starts, mut expected) = ([0.0; BLOCKS], [rows; BLOCKS], 0.0);
    for row in 0..rows {
        let (block, (total, count)) = (
            ((expected / each) as usize).min(BLOCKS - 1),
            seasons[season(row)],
        );
        blocks[block] += score(row) / each;
        starts[block] = starts[block].min(row);
        expected += total / count;
    }
    let roots = blocks.map(f64::sqrt);
    let line = Fit::new(&roots, |block| block as f64);
    let steps =
        (2..BLOCKS - 1).map(|from| (from, Fit::new(&roots, |block| f64::from(block >= from))));
    let (from, step) = steps.max_by(|a, b| a.1.score.total_cmp(&b.1.score))?;
    (line.score > LINE_SCORE || step.score > STEP_SCORE).then_some(())?;

    let is_step = step.squares < line.squares / 2.0;
    let (before, after) = blocks.split_at(if is_step { from } else { BLOCKS / 2 });
    let [before, after] = [before, after].map(summary::mean);
    (before.max(after) > MATERIAL * before.min(after)).then_some(())?;
    let way = if after > before { "commoner" } else { "rarer" };
    let change = match (is_step, dates) {
        (false, _) => format!("have become steadily {way}"),
        (true, None) => format!("are {way} from about row {}", starts[from] + 1),
        (true, Some(dates)) => {
            let year = 1970.0 + dates[starts[from].min(rows - 1)] / YEAR;
            format!("are {way} from about {year:.0}")
        }
    };
    let message = format!("large values {change}, and the fit takes old and new rows alike");
    Some(Warning::new(WarningKind::Trend, message))
}

/// The regression of the blocks on one shape.
struct Fit {
    /// The size of its t-statistic.
    score: f64,
    /// Of its residuals.
    squares: f64,
}

impl Fit {
    fn new(blocks: &[f64; BLOCKS], shape: impl Fn(usize) -> f64) -> Self {
        let centred = |values: [f64; BLOCKS]| values.map(|value| value - summary::mean(&values));
        let (shape, blocks) = (centred(std::array::from_fn(shape)), centred(*blocks));
        let dot = crate::linalg::dot;
        let slope = dot(&shape, &blocks) / dot(&shape, &shape);
        let left: [f64; BLOCKS] = std::array::from_fn(|at| blocks[at] - slope * shape[at]);
        let squares = dot(&left, &left).max(f64::MIN_POSITIVE);
        // Fitting two numbers takes about 2/BLOCKS off a correlation.
        let correlation = dot(&left[1..], &left[..BLOCKS - 1]) / squares + 2.0 / BLOCKS as f64;
        let correlation = correlation.clamp(0.0, MOST_CORRELATION);
        let variance = squares / (BLOCKS - 2) as f64 * (1.0 + correlation) / (1.0 - correlation);
        Self {
            score: slope.abs() * (dot(&shape, &shape) / variance).sqrt(),
            squares,
        }
    }
}
