//! The default risk model: the tail of the responses once their local trend is divided out.
//!
//! A plain kernel mixes responses of different sizes, which fattens the tail and forces a narrow
//! window. Here each window first fits a line to the log of its positive responses. Windows sit at
//! knots evenly spaced in rank, and a score between two knots blends their answers.

use evt_core::{Kernel, Level, Result, check, summary};

use super::{
    line::{Line, Row},
    local::{Handover, LocalSample, Quantile},
    scale::ScoreScale,
};

/// The fewest rows in a sample, and in a window of the local trend.
pub(super) const FEWEST_ROWS: usize = 20;
/// Knots to the width of a window.
const KNOTS_PER_WINDOW: f64 = 4.0;
/// The bias of the trend is read off windows this many times narrower.
const BIAS_RATIO: f64 = 4.0;

#[derive(Debug, Clone)]
pub(super) struct LocalTrend {
    scale: ScoreScale,
    windows: Knots<Detrended>,
    narrow_lines: Knots<Line>,
}

/// What was fitted at each knot, by increasing position.
#[derive(Debug, Clone)]
pub(super) struct Knots<T>(Vec<(f64, T)>);

#[derive(Debug, Clone)]
pub(super) struct Detrended {
    line: Line,
    /// The responses of the window, moved along the line to its centre.
    sample: LocalSample,
}

impl LocalTrend {
    /// From rows by increasing score, with `share` of them in each window.
    pub(super) fn new(scale: ScoreScale, rows: &[Row], share: f64) -> Result<Self> {
        let narrow = (share / BIAS_RATIO).max(FEWEST_ROWS as f64 / rows.len() as f64);
        Ok(Self {
            scale,
            windows: Knots::new(rows, share, Detrended::new)?,
            narrow_lines: Knots::new(rows, narrow, |rows, weights| Ok(Line::fit(rows, weights)))?,
        })
    }

    pub(super) fn at(&self, score: f64, level: Level, confidence: Level) -> Quantile {
        let (position, critical) = (self.scale.position(score), confidence.critical_value());
        let quantile = |(window, share): (&Detrended, f64)| {
            (window.quantile(position, level.tail(), critical), share)
        };
        let [(left, a), (right, b)] = self.windows.around(position).map(quantile);
        let value = a * left.value + b * right.value;
        let (lower, upper) = (
            a * left.lower + b * right.lower,
            a * left.upper + b * right.upper,
        );
        // A window wide enough for a tail can miss a bend in the trend. The interval also holds
        // its own image under the trend of the narrow windows.
        let correction = self.log_correction(position).map_or(1.0, f64::exp);
        Quantile {
            value,
            lower: lower.min(lower * correction),
            upper: upper.max(upper * correction),
            supported: left.supported && right.supported,
        }
    }

    fn log_correction(&self, position: f64) -> Option<f64> {
        let narrow = self
            .narrow_lines
            .around(position)
            .map(|(line, share)| Some(share * line.log_at(position)?));
        let wide = self
            .windows
            .around(position)
            .map(|(window, share)| Some(share * window.line.log_at(position)?));
        Some(narrow[0]? + narrow[1]? - wide[0]? - wide[1]?)
    }
}

impl<T> Knots<T> {
    /// Calls `fit` on the rows and weights of each knot's window.
    pub(super) fn new(
        rows: &[Row],
        share: f64,
        fit: impl Fn(&[Row], &[f64]) -> Result<T>,
    ) -> Result<Self> {
        let (gaps, last) = ((KNOTS_PER_WINDOW / share).ceil() as usize, rows.len() - 1);
        let width = share * rows.len() as f64;
        let knot = |index: usize| {
            let rank = index * last / gaps;
            // Near an end the window reaches further inwards, and so keeps its number of rows.
            let radius = (width / 2.0).max(width - rank.min(last - rank) as f64);
            let reach = (radius as usize).min(last);
            let ranks = rank.saturating_sub(reach)..=(rank + reach).min(last);
            let weight = |other: usize| {
                Kernel::Epanechnikov.weight((other.abs_diff(rank) as f64 / radius).powi(2))
            };
            let weights: Vec<f64> = ranks.clone().map(weight).collect();
            Ok((rows[rank].position, fit(&rows[ranks], &weights)?))
        };
        Ok(Self((0..=gaps).map(knot).collect::<Result<_>>()?))
    }

    /// The fits on either side, with their shares. Past the ends both are the last one.
    fn around(&self, position: f64) -> [(&T, f64); 2] {
        let next = self.0.partition_point(|knot| knot.0 <= position);
        let (start, left) = &self.0[next.saturating_sub(1)];
        let (end, right) = &self.0[next.min(self.0.len() - 1)];
        let share = if end > start {
            (position - start) / (end - start)
        } else {
            0.5
        };
        [(left, 1.0 - share), (right, share)]
    }
}

impl Knots<Detrended> {
    /// The value exceeded with probability `mass`, without its interval.
    pub(super) fn value(&self, position: f64, mass: f64) -> f64 {
        let part = |(window, share): (&Detrended, f64)| {
            share * window.line.growth(position) * window.sample.value(mass)
        };
        self.around(position).map(part).iter().sum()
    }
}

impl Detrended {
    pub(super) fn new(rows: &[Row], weights: &[f64]) -> Result<Self> {
        let line = Line::fit(rows, weights);
        let ratio = |row: &Row| row.response / line.growth(row.position);
        let ratios: Vec<f64> = rows.iter().map(ratio).collect();
        check::finite("the response over its trend", &ratios)?;
        let order = summary::decreasing_order(&ratios);
        let arranged = |values: &[f64]| order.iter().map(|&i| values[i]).collect::<Vec<_>>();
        let sample =
            LocalSample::new(arranged(&ratios), &arranged(weights), Handover::AtThreshold)?;
        Ok(Self { line, sample })
    }

    /// The errors of the quantile and of the slope add in quadrature: on the log scale, unless
    /// the interval reaches zero.
    fn quantile(&self, position: f64, mass: f64, critical: f64) -> Quantile {
        let central = self.sample.quantile(mass, critical);
        let growth = self.line.growth(position);
        let slope_margin = critical * self.line.growth_error(position);
        let widened = |limit: f64, side: f64| {
            let outwards = side * central.value.signum();
            if limit * central.value > 0.0 {
                let log_margin = (limit / central.value).ln().hypot(slope_margin);
                return central.value * (outwards * log_margin).exp();
            }
            let by_slope = central.value * (outwards * slope_margin).exp_m1();
            central.value + side * (limit - central.value).hypot(by_slope)
        };
        Quantile {
            value: growth * central.value,
            lower: growth * widened(central.lower, -1.0),
            upper: growth * widened(central.upper, 1.0),
            supported: central.supported,
        }
    }
}
