//! The automatic model: which mean to fit, and an average of two models of the scale.

use evt_core::{Warning, WarningKind};

use super::covariates::Drivers;
use super::garch::{Criterion, Garch};
use super::likelihood::Density;
use super::newton::{Bounds, minimise};
use super::parameters::{SeriesParameters, ThresholdParameters};
use super::prior::{self, NOISE_FREEDOM, WEIGHT_POWERS};
use super::volatility::Form;

/// A term enters the mean at this many robust standard errors. The bar is high because the mean
/// of a return is tiny beside its risk, and a needless term adds only noise.
const CLEAR_EVIDENCE: f64 = 4.0;

/// A series is stale when this share of its values repeat the one before, as they do when the
/// price is unchanged on a quarter of the days.
const STALE_SHARE: f64 = 0.06;

/// The threshold model's weight stays clear of 0 and 1, where its prior has no logarithm.
const WEIGHT_BOUNDS: Bounds = (0.001, 0.999);

/// Says so if the series is stale. Student's likelihood then pays more for a scale near zero on
/// the unchanged days than it charges for the jumps between them, and the scale collapses.
pub(super) fn staleness(series: &[f64]) -> Option<Warning> {
    let repeats = series.windows(2).filter(|pair| pair[0] == pair[1]).count();
    let share = repeats as f64 / series.len() as f64;
    (share > STALE_SHARE).then(|| {
        let message = format!(
            "{:.0}% of the values repeat the one before, as with stale prices; only the Gaussian likelihood copes with that, and the automatic model turns to it",
            100.0 * share
        );
        Warning::new(WarningKind::Ties, message)
    })
}

/// The ARMA orders for a centred series.
pub(super) fn mean_orders(series: &[f64]) -> (usize, usize) {
    let products = series.windows(2).map(|pair| pair[0] * pair[1]);
    if is_clear(products) { (1, 1) } else { (0, 0) }
}

/// Whether any covariate clearly moves the mean of a centred series.
pub(super) fn moves_the_mean(series: &[f64], drivers: &Drivers) -> bool {
    let products = |j: usize| {
        series
            .iter()
            .enumerate()
            .map(move |(t, value)| value * drivers.row(t)[j])
    };
    (0..drivers.width()).any(|j| is_clear(products(j)))
}

/// Whether terms that would be martingale differences add up to too much, whatever their variances.
fn is_clear(terms: impl Iterator<Item = f64>) -> bool {
    let (sum, squares) = terms.fold((0.0, 0.0), |(sum, squares), term| {
        (sum + term, squares + term * term)
    });
    sum.abs() > CLEAR_EVIDENCE * squares.sqrt()
}

/// The scale's parameters for errors of mean square one, and whether every search converged.
pub(super) fn scale(errors: &[f64], drivers: &Drivers, stale: bool) -> (SeriesParameters, bool) {
    let freedom = (!stale).then_some(NOISE_FREEDOM);
    let density = freedom.map_or(Density::Gaussian, Density::Student);
    let threshold = Garch {
        errors,
        drivers,
        form: Form::Threshold,
        orders: (1, 1),
        criterion: Criterion::Posterior(density, prior::THRESHOLD),
    };
    let first = threshold.fit();
    // The two share the covariates' factor, so the second sees errors that are already deflated.
    let (deflated, by_threshold): (Vec<f64>, Vec<f64>) = threshold.path(&first.point).unzip();
    let gjr = Garch {
        errors: &deflated,
        drivers: &Drivers::default(),
        form: Form::Leverage,
        orders: (1, 1),
        criterion: Criterion::Posterior(density, prior::GJR),
    };
    let second = gjr.fit();
    let by_gjr: Vec<f64> = gjr
        .path(&second.point)
        .map(|(_, deviation)| deviation)
        .collect();
    let average = Average {
        errors: &deflated,
        by_gjr: &by_gjr,
        by_threshold: &by_threshold,
    };
    let weight = average.weight(density);

    // Student's likelihood fixes another moment of the noise than its variance.
    let squares = average
        .rows(weight)
        .map(|(error, deviation, _)| (error / deviation).powi(2));
    let variance = squares.sum::<f64>() / errors.len() as f64;
    let (deviation, [a, b]) = (variance.sqrt(), [&first.point, &second.point]);
    let parameters = SeriesParameters {
        omega: variance * b[0],
        alpha: vec![variance * b[1]],
        beta: vec![b[2]],
        gamma: Some(variance * b[3]),
        threshold: Some(ThresholdParameters {
            omega: deviation * a[0],
            alpha: deviation * a[1],
            beta: a[2],
            gamma: deviation * a[3],
            lambda: deviation * a[4],
            weight,
        }),
        scale_effects: drivers.effects(threshold.slopes(a), 1.0),
        degrees_of_freedom: freedom,
        ..SeriesParameters::default()
    };
    (parameters, first.converged && second.converged)
}

/// Errors with their standard deviations under the two models.
struct Average<'a> {
    errors: &'a [f64],
    by_gjr: &'a [f64],
    by_threshold: &'a [f64],
}

impl Average<'_> {
    /// Each error, its averaged deviation, and the derivative of that in the weight.
    fn rows(&self, weight: f64) -> impl Iterator<Item = (f64, f64, f64)> {
        let deviations = self.by_gjr.iter().zip(self.by_threshold);
        self.errors
            .iter()
            .zip(deviations)
            .map(move |(&error, (gjr, threshold))| {
                (error, gjr + weight * (threshold - gjr), threshold - gjr)
            })
    }

    /// The most likely weight of the threshold model.
    fn weight(&self, density: Density) -> f64 {
        let objective = |point: &[f64]| {
            let mut local = prior::weight(point[0]);
            for (error, deviation, gap) in self.rows(point[0]) {
                let (term, slope) = (density.term((error / deviation).powi(2)), gap / deviation);
                local.value += deviation.ln() + term.misfit + density.cost(term.factor);
                local.gradient[0] += (1.0 - term.pull) * slope;
                local.information[0] += density.information() * slope * slope;
            }
            local.value.is_finite().then_some(local)
        };
        let mode = WEIGHT_POWERS.0 / (WEIGHT_POWERS.0 + WEIGHT_POWERS.1);
        minimise(objective, &[mode], &[WEIGHT_BOUNDS]).point[0]
    }
}
