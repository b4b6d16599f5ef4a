//! One variable that terms can be made of, freed of its unit.

use evt_core::summary;

/// Steps are placed between this many bins. One more holds the missing values.
pub(crate) const BINS: usize = 512;

/// The ranks of a variable are followed at this many quantiles.
const KNOTS: usize = 16;

/// A curve's axis is this much rank and the rest value: ranks give detail where the rows are, and
/// values keep a long tail from being squeezed into the last bin.
const RANK_SHARE: f64 = 0.7;

/// Lines run on beyond the data by this share of their range, and are flat from there.
const REACH: f64 = 1.0;

/// In the logarithm of a response a line grows exponentially, and a few large values of a skewed
/// covariate would run away. There it ends this share of the range beyond all but this share of
/// the rows on each side. A logarithm, which makes a power, runs on as usual.
const SHORT_REACH: f64 = 0.25;
const OUTER_ROWS: f64 = 0.005;

/// A positive variable gets a logarithm if it spans this factor. Over less, that is nearly a line.
const LOG_SPAN: f64 = 5.0;

/// What terms need to know of one value.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Reading {
    /// The value, standardised.
    pub(crate) line: f32,
    /// Its logarithm, standardised.
    pub(crate) log: f32,
    /// Its place on the axis of curves, from 0 to 1.
    pub(crate) position: f32,
    /// The bin of that place, or the level of a category.
    pub(crate) bin: u16,
}

impl Reading {
    pub(crate) const MISSING: Self = Self {
        line: 0.0,
        log: 0.0,
        position: 0.0,
        bin: BINS as u16,
    };

    pub(crate) fn is_missing(&self) -> bool {
        self.bin == Self::MISSING.bin
    }

    fn at(position: f64) -> Self {
        Self {
            position: position as f32,
            bin: ((position * BINS as f64) as u16).min(BINS as u16 - 1),
            ..Self::MISSING
        }
    }
}

#[derive(Debug, Clone, PartialEq)]
pub(crate) enum Form {
    Number(Scale),
    /// A category with this many levels.
    Levels(usize),
    /// The phase within a period of this length.
    Cycle(f64),
}

/// A variable that is read from a covariate, or from an earlier fit.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Feature {
    /// The covariate; `None` for an index.
    pub(crate) column: Option<usize>,
    pub(crate) form: Form,
}

impl Feature {
    pub(crate) fn read(&self, value: f64) -> Reading {
        match &self.form {
            _ if value.is_nan() => Reading::MISSING,
            Form::Number(scale) => scale.read(value),
            Form::Levels(_) => Reading {
                bin: value as u16,
                ..Reading::MISSING
            },
            Form::Cycle(period) => Reading::at((value / period).rem_euclid(1.0)),
        }
    }
}

/// How a number is standardised and ranked.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Scale {
    /// Increasing values with their positions.
    pub(crate) knots: Vec<(f64, f64)>,
    pub(crate) line: Standard,
    /// Only for a positive variable with a long upper tail.
    pub(crate) log: Option<Standard>,
    pub(crate) two_valued: bool,
}

impl Scale {
    /// `None` unless the values that are present vary. Its line may have the [`SHORT_REACH`].
    pub(crate) fn new(values: impl Iterator<Item = f64>, is_short: bool) -> Option<Self> {
        let mut sorted: Vec<f64> = values.filter(|value| !value.is_nan()).collect();
        sorted.sort_unstable_by(f64::total_cmp);
        let (&low, &high, count) = (sorted.first()?, sorted.last()?, sorted.len());
        let mut line = Standard::new(&sorted)?;
        let outer = (OUTER_ROWS * count as f64) as usize;
        let [first, last] =
            [outer, count - 1 - outer].map(|rank| f64::from(line.apply(sorted[rank])));
        if is_short && first < last {
            let reach = SHORT_REACH * (last - first);
            line.reach = (first - reach, last + reach);
        }

        let mut values: Vec<f64> = (0..=KNOTS)
            .map(|k| sorted[k * (count - 1) / KNOTS])
            .collect();
        values.dedup();
        let rank = |value: f64| {
            (sorted.partition_point(|&v| v < value) + sorted.partition_point(|&v| v <= value))
                as f64
        };
        let position = |value: f64| {
            RANK_SHARE * (rank(value) - rank(low)) / (rank(high) - rank(low))
                + (1.0 - RANK_SHARE) * (value - low) / (high - low)
        };
        let skewed = low > 0.0 && high > LOG_SPAN * low;
        let logs = skewed.then(|| sorted.iter().map(|v| v.ln()).collect::<Vec<_>>());
        Some(Self {
            knots: values.iter().map(|&v| (v, position(v))).collect(),
            line,
            log: logs.and_then(|logs| Standard::new(&logs)),
            two_valued: sorted.iter().all(|&v| v == low || v == high),
        })
    }

    pub(crate) fn has_log(&self) -> bool {
        self.log.is_some()
    }

    pub(crate) fn is_two_valued(&self) -> bool {
        self.two_valued
    }

    fn read(&self, value: f64) -> Reading {
        let after = self.knots.partition_point(|knot| knot.0 <= value);
        let position = match (after.checked_sub(1), self.knots.get(after)) {
            (None, _) => 0.0,
            (_, None) => 1.0,
            (Some(before), Some(right)) => {
                let left = self.knots[before];
                left.1 + (right.1 - left.1) * (value - left.0) / (right.0 - left.0)
            }
        };
        let log = |log: &Standard| log.apply(value.max(0.0).ln());
        Reading {
            line: self.line.apply(value),
            log: self.log.as_ref().map_or(0.0, log),
            ..Reading::at(position)
        }
    }
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Standard {
    pub(crate) centre: f64,
    pub(crate) spread: f64,
    pub(crate) reach: (f64, f64),
}

impl Standard {
    fn new(sorted: &[f64]) -> Option<Self> {
        let (low, high) = (*sorted.first()?, *sorted.last()?);
        let range = high - low;
        if !(range > 0.0 && range.is_finite()) {
            return None;
        }
        // On the unit interval no square overflows.
        let unit: Vec<f64> = sorted.iter().map(|v| (v - low) / range).collect();
        let (mean, deviation) = (summary::mean(&unit), summary::standard_deviation(&unit));
        let standard = |unit: f64| (unit - mean) / deviation;
        Some(Self {
            centre: low + range * mean,
            spread: range * deviation,
            reach: (standard(-REACH), standard(1.0 + REACH)),
        })
    }

    fn apply(&self, value: f64) -> f32 {
        let standard = (value - self.centre) / self.spread;
        standard.max(self.reach.0).min(self.reach.1) as f32
    }
}
