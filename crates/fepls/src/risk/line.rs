//! The trend of the response in one window.

/// With fewer positive responses a window has no trend.
const FEWEST_FOR_A_SLOPE: usize = 10;

#[derive(Debug, Clone, Copy)]
pub(super) struct Row {
    /// The score on its scale.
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

/// The weighted least-squares line through the logs of the positive responses.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Line {
    /// The mean position, and the mean log there.
    centre: f64,
    height: Option<f64>,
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
            height: Some(height),
            slope,
            slope_error: sum(&|w, x, y| influence(w, x, y).powi(2)).sqrt(),
            squared_residuals: sum(&|w, x, y| w * residual(x, y).powi(2)),
        }
    }

    /// The factor by which responses at `position` exceed those at the centre.
    pub(super) fn growth(&self, position: f64) -> f64 {
        (self.slope * (position - self.centre)).exp()
    }

    /// The standard error of the log of that factor.
    pub(super) fn growth_error(&self, position: f64) -> f64 {
        self.slope_error * (position - self.centre).abs()
    }

    /// The fitted log at `position`, if there were rows enough for a line.
    pub(super) fn log_at(&self, position: f64) -> Option<f64> {
        Some(self.height? + self.slope * (position - self.centre))
    }
}
