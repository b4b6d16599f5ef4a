//! The four forecasts of a book's Value-at-Risk that risk desks run.

use evt_core::{Result, linalg, summary};
use expectile_reg::{LocationScale, Series};

pub(super) const METHODS: [&str; 4] = [
    "historical simulation",
    "RiskMetrics",
    "dynamic correlation",
    "filtered simulation",
];
pub(super) const LEVEL: f64 = 0.99;
pub(super) const WINDOW: usize = 1_000;
pub(super) const REFIT_EVERY: usize = 250;
const HISTORY: usize = 500;
const RISKMETRICS_DECAY: f64 = 0.94;
/// The dynamic correlation's `a` and `a + b` are the likeliest of these.
const REACTIONS: [f64; 6] = [0.002, 0.005, 0.01, 0.02, 0.035, 0.06];
const PERSISTENCES: [f64; 5] = [0.9, 0.96, 0.98, 0.99, 0.997];

/// Each method's forecasts for each book, from day [`WINDOW`] on. `losses` are per unit held.
pub(super) fn forecasts(losses: &[Vec<f64>], books: &[&[f64]]) -> Result<Vec<[Vec<f64>; 4]>> {
    let days = losses[0].len();
    let from_history = |amounts: &&[f64]| {
        let own = combine(losses, amounts);
        let historical =
            (WINDOW..days).map(|day| summary::quantile(&own[day - HISTORY..day], LEVEL));
        [
            historical.collect(),
            riskmetrics(&own),
            Vec::new(),
            Vec::new(),
        ]
    };
    let mut all: Vec<_> = books.iter().map(from_history).collect();
    for origin in (WINDOW..days).step_by(REFIT_EVERY) {
        let margins = Margins::fit(losses, origin - WINDOW..days.min(origin + REFIT_EVERY))?;
        let dynamic = margins.dynamic_correlation(books);
        for ((book, amounts), dynamic) in all.iter_mut().zip(books).zip(dynamic) {
            book[2].extend(dynamic);
            book[3].extend(margins.filtered_simulation(amounts));
        }
    }
    Ok(all)
}

pub(super) fn combine(columns: &[Vec<f64>], amounts: &[f64]) -> Vec<f64> {
    let mut total = vec![0.0; columns[0].len()];
    for (column, &amount) in columns.iter().zip(amounts) {
        linalg::add_scaled(&mut total, amount, column);
    }
    total
}

fn riskmetrics(losses: &[f64]) -> Vec<f64> {
    let (mut variance, normal) = (0.0_f64, summary::normal_quantile(LEVEL));
    let forecast = |loss: &f64| {
        let risk = normal * variance.sqrt();
        variance += (1.0 - RISKMETRICS_DECAY) * (loss * loss - variance);
        risk
    };
    losses
        .iter()
        .map(forecast)
        .collect::<Vec<_>>()
        .split_off(WINDOW)
}

/// A GJR model of each position, over one window and the days up to the next.
struct Margins {
    places: Vec<Vec<LocationScale>>,
    residuals: Vec<Vec<f64>>,
}

impl Margins {
    fn fit(losses: &[Vec<f64>], days: std::ops::Range<usize>) -> Result<Self> {
        let (mut places, mut residuals) = (Vec::new(), Vec::new());
        for column in losses {
            let column = &column[days.clone()];
            let fit = Series::new().gjr().fit(&column[..WINDOW])?;
            let path: Vec<_> = fit
                .path()
                .chain(fit.forecasts(&column[WINDOW..])?)
                .collect();
            let residual = |(loss, at): (&f64, &LocationScale)| (loss - at.location()) / at.scale();
            residuals.push(column.iter().zip(&path).map(residual).collect());
            places.push(path);
        }
        Ok(Self { places, residuals })
    }

    /// A book's mean loss on a day, and its exposure to each residual.
    fn exposures(&self, amounts: &[f64], day: usize) -> (f64, Vec<f64>) {
        let held = || self.places.iter().map(|path| path[day]).zip(amounts);
        (
            held().map(|(at, amount)| amount * at.location()).sum(),
            held().map(|(at, amount)| amount * at.scale()).collect(),
        )
    }

    fn filtered_simulation(&self, amounts: &[f64]) -> impl Iterator<Item = f64> {
        (WINDOW..self.residuals[0].len()).map(|day| {
            let (mean, exposures) = self.exposures(amounts, day);
            let scenarios = combine(&self.residuals, &exposures);
            mean + summary::quantile(&scenarios[day - WINDOW..day], LEVEL)
        })
    }

    fn dynamic_correlation(&self, books: &[&[f64]]) -> Vec<Vec<f64>> {
        let (width, days) = (self.residuals.len(), self.residuals[0].len());
        let moment = |cell: usize| {
            let [a, b] = [cell / width, cell % width].map(|j| &self.residuals[j][..WINDOW]);
            linalg::dot(a, b) / WINDOW as f64
        };
        let target: Vec<f64> = (0..width * width).map(moment).collect();
        let (reaction, persistence) = self.likeliest(&target);
        let (mut moments, mut paths) = (target.clone(), vec![Vec::new(); books.len()]);
        for day in 0..days {
            let today: Vec<f64> = self.residuals.iter().map(|column| column[day]).collect();
            for (amounts, path) in books.iter().zip(&mut paths) {
                let (mean, mut exposures) = self.exposures(amounts, day);
                let loss = linalg::dot(&exposures, &today);
                (0..width).for_each(|j| exposures[j] /= moments[j * width + j].sqrt());
                let rows = moments.chunks(width).zip(&exposures);
                let variance: f64 = rows.map(|(row, e)| e * linalg::dot(row, &exposures)).sum();
                path.push((mean, variance.sqrt(), loss / variance.sqrt()));
            }
            for (cell, moment) in moments.iter_mut().enumerate() {
                let news = today[cell / width] * today[cell % width];
                *moment = step(*moment, target[cell], news, (reaction, persistence));
            }
        }
        let forecasts = |path: Vec<(f64, f64, f64)>| {
            let noise: Vec<f64> = path[..WINDOW].iter().map(|day| day.2).collect();
            let quantile = summary::quantile(&noise, LEVEL);
            Vec::from_iter(path[WINDOW..].iter().map(|day| day.0 + day.1 * quantile))
        };
        paths.into_iter().map(forecasts).collect()
    }

    /// By the composite likelihood of neighbouring pairs.
    fn likeliest(&self, target: &[f64]) -> (f64, f64) {
        let width = self.residuals.len();
        let misfit = |rates: (f64, f64)| {
            let mut total = 0.0;
            for j in 1..width {
                let target = [(j - 1) * (width + 1), j * (width + 1), j * width + j - 1]
                    .map(|cell| target[cell]);
                let mut moments = target;
                for (x, y) in self.residuals[j - 1]
                    .iter()
                    .zip(&self.residuals[j][..WINDOW])
                {
                    let rho = moments[2] / (moments[0] * moments[1]).sqrt();
                    let free = 1.0 - rho * rho;
                    total += free.ln() + (x * x + y * y - 2.0 * rho * x * y) / free;
                    let news = [x * x, y * y, x * y];
                    moments = [0, 1, 2].map(|i| step(moments[i], target[i], news[i], rates));
                }
            }
            total
        };
        let grid = REACTIONS
            .into_iter()
            .flat_map(|a| PERSISTENCES.map(|sum| (a, sum)));
        let best = grid
            .map(|rates| (misfit(rates), rates))
            .min_by(|a, b| a.0.total_cmp(&b.0));
        best.map_or((0.0, 0.0), |(_, rates)| rates)
    }
}

fn step(moment: f64, target: f64, news: f64, (reaction, persistence): (f64, f64)) -> f64 {
    target + persistence * (moment - target) + reaction * (news - moment)
}
