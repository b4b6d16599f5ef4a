//! The default risk model: the tail of the responses once their local trend is divided out.
//!
//! A plain kernel mixes responses of different sizes, which fattens the tail and forces a narrow
//! window. Here each window first fits a line to the log of its positive responses. Windows sit at
//! knots evenly spaced in rank, and a score between two knots blends their answers.

use evt_core::{Kernel, Level, Result, check, summary};

use super::{
    local::{Handover, LocalSample, Quantile},
    scale::ScoreScale,
};

/// Knots to the width of a window.
const KNOTS_PER_WINDOW: f64 = 4.0;
/// With fewer positive responses a window has no trend.
const FEWEST_FOR_A_SLOPE: usize = 10;

#[derive(Debug, Clone, Copy)]
pub(super) struct Row {
    /// The score on its [`ScoreScale`].
    pub(super) position: f64,
    pub(super) response: f64,
    log_response: Option<f64>,
}

impl Row {
    pub(super) fn new(position: f64, response: f64) -> Self {
        Self {
            position,
            response,
            log_response: (response > 0.0).then(|| response.ln()),
        }
    }
}

#[derive(Debug, Clone)]
pub(super) struct LocalTrend {
    scale: ScoreScale,
    knots: Vec<Knot>,
}

#[derive(Debug, Clone)]
struct Knot {
    position: f64,
    line: Line,
    /// The responses of the window, moved along the line to its centre.
    detrended: LocalSample,
}

impl LocalTrend {
    /// From rows by increasing score, with `share` of them in each window.
    pub(super) fn new(scale: ScoreScale, rows: &[Row], share: f64) -> Result<Self> {
        let gaps = (KNOTS_PER_WINDOW / share).ceil() as usize;
        let knot = |index: usize| Knot::new(rows, index * (rows.len() - 1) / gaps, share);
        Ok(Self {
            scale,
            knots: (0..=gaps).map(knot).collect::<Result<_>>()?,
        })
    }

    pub(super) fn at(&self, score: f64, level: Level, confidence: Level) -> Quantile {
        let (position, critical) = (self.scale.position(score), confidence.critical_value());
        let [(left, a), (right, b)] = self
            .neighbours(position)
            .map(|(knot, share)| (knot.quantile(position, level.tail(), critical), share));
        Quantile {
            value: a * left.value + b * right.value,
            lower: a * left.lower + b * right.lower,
            upper: a * left.upper + b * right.upper,
            supported: left.supported && right.supported,
        }
    }

    /// The value alone, at a position on the scale.
    pub(super) fn value(&self, position: f64, mass: f64) -> f64 {
        let part = |(knot, share): (&Knot, f64)| {
            share * knot.line.growth(position) * knot.detrended.value(mass)
        };
        self.neighbours(position).map(part).iter().sum()
    }

    /// The knots on either side, with their shares. Past the ends both are the last one.
    fn neighbours(&self, position: f64) -> [(&Knot, f64); 2] {
        let next = self.knots.partition_point(|knot| knot.position <= position);
        let left = &self.knots[next.saturating_sub(1)];
        let right = &self.knots[next.min(self.knots.len() - 1)];
        let gap = right.position - left.position;
        let share = if gap > 0.0 {
            (position - left.position) / gap
        } else {
            0.5
        };
        [(left, 1.0 - share), (right, share)]
    }
}

impl Knot {
    fn new(rows: &[Row], rank: usize, share: f64) -> Result<Self> {
        // Near an end the window reaches further inwards, and so keeps its number of rows.
        let width = share * rows.len() as f64;
        let to_nearer_end = rank.min(rows.len() - 1 - rank) as f64;
        let radius = (width / 2.0).max(width - to_nearer_end);
        let reach = (radius as usize).min(rows.len());
        let ranks = rank.saturating_sub(reach)..(rank + reach + 1).min(rows.len());
        let weight = |other: usize| {
            Kernel::Epanechnikov.weight((other.abs_diff(rank) as f64 / radius).powi(2))
        };
        let weights: Vec<f64> = ranks.clone().map(weight).collect();
        let window = &rows[ranks];

        let line = Line::fit(window, &weights);
        let ratio = |row: &Row| row.response / line.growth(row.position);
        let ratios: Vec<f64> = window.iter().map(ratio).collect();
        check::finite("the response over its trend", &ratios)?;
        let order = summary::decreasing_order(&ratios);
        let arranged = |values: &[f64]| order.iter().map(|&i| values[i]).collect::<Vec<_>>();
        let detrended = LocalSample::new(
            arranged(&ratios),
            &arranged(&weights),
            Handover::AtThreshold,
        )?;
        Ok(Self {
            position: rows[rank].position,
            line,
            detrended,
        })
    }

    fn quantile(&self, position: f64, mass: f64, critical: f64) -> Quantile {
        let central = self.detrended.quantile(mass, critical);
        let growth = self.line.growth(position);
        let slope_margin = critical * self.line.slope_error * (position - self.line.centre).abs();
        let widened = |limit: f64, side: f64| {
            let outwards = side * central.value.signum();
            let by_slope = central.value * (outwards * slope_margin).exp_m1();
            let combined = if limit * central.value > 0.0 {
                let log_margin = (limit / central.value).ln().hypot(slope_margin);
                central.value * (outwards * log_margin).exp()
            } else {
                central.value + side * (limit - central.value).hypot(by_slope)
            };
            growth * combined
        };
        Quantile {
            value: growth * central.value,
            lower: widened(central.lower, -1.0),
            upper: widened(central.upper, 1.0),
            supported: central.supported,
        }
    }
}

/// The weighted least-squares line through the logs of the positive responses.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Line {
    /// The mean position.
    centre: f64,
    slope: f64,
    slope_error: f64,
    pub(super) squared_residuals: f64,
}

impl Line {
    pub(super) fn fit(rows: &[Row], weights: &[f64]) -> Self {
        let point = |(row, &w): (&Row, &f64)| Some((w, row.position, row.log_response?));
        let points = rows
            .iter()
            .zip(weights)
            .filter_map(point)
            .filter(|point| point.0 > 0.0);
        let sum = |term: &dyn Fn(f64, f64, f64) -> f64| -> f64 {
            points.clone().map(|(w, x, y)| term(w, x, y)).sum()
        };
        // Rows are in order, so the two ends tell whether the positions vary at all.
        let position = |point: (f64, f64, f64)| point.1;
        let ends = (
            points.clone().next().map(position),
            points.clone().next_back().map(position),
        );
        if points.clone().count() < FEWEST_FOR_A_SLOPE || ends.0 == ends.1 {
            return Self::default();
        }
        let total = sum(&|w, _, _| w);
        let (centre, height) = (sum(&|w, x, _| w * x) / total, sum(&|w, _, y| w * y) / total);
        let spread = sum(&|w, x, _| w * (x - centre).powi(2));
        let slope = sum(&|w, x, y| w * (x - centre) * (y - height)) / spread;
        let residual = |x: f64, y: f64| y - height - slope * (x - centre);
        // The jackknife form of the sandwich, since heavy-tailed scores give a few rows great
        // leverage.
        let influence = |w: f64, x: f64, y: f64| {
            let leverage = w / total + w * (x - centre).powi(2) / spread;
            w * (x - centre) * residual(x, y) / (1.0 - leverage).max(f64::EPSILON) / spread
        };
        Self {
            centre,
            slope,
            slope_error: sum(&|w, x, y| influence(w, x, y).powi(2)).sqrt(),
            squared_residuals: sum(&|w, x, y| w * residual(x, y).powi(2)),
        }
    }

    /// The factor by which responses at `position` exceed those at the centre.
    fn growth(&self, position: f64) -> f64 {
        (self.slope * (position - self.centre)).exp()
    }
}
