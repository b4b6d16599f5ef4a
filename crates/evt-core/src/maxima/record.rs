//! What a record's values say: which are rounded, which are zero, and which are falsely low.

use super::gev::Zero;
use crate::{
    Error, Matrix, Result, check,
    linalg::{PackedCholesky, dot},
    summary,
};

/// At most one year in so many is taken to be falsely low.
const YEARS_PER_LOW: usize = 5;

/// Low years are false if a gap of `LOW_GAP + LOW_GAP_DOUBT / n` interquartile ranges parts them
/// from the `n` others. The second term allows for the error of a short record's range.
const LOW_GAP: f64 = 1.5;
const LOW_GAP_DOUBT: f64 = 25.0;

/// Rounding finer than this share of the scale changes no fit, and densities are quicker.
const FINE_ROUNDING: f64 = 0.05;

/// The interquartile range of Gumbel's law, in scales, and its share below the location.
const GUMBEL_RANGE: f64 = 1.57;
const BELOW_LOCATION: f64 = 0.368;

/// Rounds of reweighting towards least absolute deviations. It is only a start and a screen.
const REWEIGHTINGS: usize = 8;

/// A covariate with less than this share of its variance to itself is collinear.
const SMALLEST_OWN_VARIANCE: f64 = 1e-9;

/// What was found in a record before it was fitted.
#[derive(Debug, Clone, Default, PartialEq)]
#[non_exhaustive]
pub struct Screening {
    /// The step to which the values are rounded, if it is coarse enough to matter.
    pub rounding: Option<f64>,
    /// The number of years of zero that have a chance of their own.
    pub zeros: usize,
    /// The rows that lie too far below the others to share their law. They are left out.
    pub lows: Vec<usize>,
}

/// The mean and the standard deviation of each covariate.
#[derive(Debug, Clone, Default)]
pub(super) struct Axes(pub(super) Vec<(f64, f64)>);

impl Axes {
    /// Refuses a covariate that is constant, or adds nothing to those before it.
    pub(super) fn new(covariates: &Matrix) -> Result<Self> {
        let what = |column| format!("covariate {}", covariates.name(column));
        let axis = |column| {
            let values = covariates.column(column);
            check::varies(&what(column), &values)?;
            let spread = summary::standard_deviation(&values);
            check::positive(&format!("the spread of {}", what(column)), spread)?;
            Ok((summary::mean(&values), spread))
        };
        let axes = Self(
            (0..covariates.column_count())
                .map(axis)
                .collect::<Result<_>>()?,
        );
        let points = axes.standard_rows(covariates);
        let correlation = |i: usize, j: usize| {
            points.iter().map(|x| x[i] * x[j]).sum::<f64>() / points.len() as f64
        };
        let factor = PackedCholesky::new(axes.0.len(), correlation);
        match pivots(&factor).position(|pivot| pivot < SMALLEST_OWN_VARIANCE) {
            Some(column) => Err(Error::Collinear { what: what(column) }),
            None => Ok(axes),
        }
    }

    pub(super) fn standard(&self, point: &[f64]) -> Vec<f64> {
        let pairs = point.iter().zip(&self.0);
        pairs
            .map(|(x, (mean, spread))| (x - mean) / spread)
            .collect()
    }

    pub(super) fn standard_rows(&self, covariates: &Matrix) -> Vec<Vec<f64>> {
        covariates.rows().map(|row| self.standard(row)).collect()
    }
}

/// The squares of a factor's diagonal.
pub(super) fn pivots(factor: &PackedCholesky) -> impl Iterator<Item = f64> {
    (0..factor.size()).map(|i| factor.entries()[i * (i + 3) / 2].powi(2))
}

/// One year, in standard units.
#[derive(Debug, Clone)]
pub(super) struct Row {
    pub(super) value: f64,
    pub(super) point: Vec<f64>,
    /// Whether the value is only known to be this or more.
    pub(super) is_censored: bool,
}

/// The years that follow the extreme value law, in units near its location and scale.
#[derive(Debug, Clone)]
pub(super) struct Record {
    pub(super) rows: Vec<Row>,
    pub(super) centre: f64,
    pub(super) unit: f64,
    /// Half the step of the rounding, in those units; zero for exact values.
    pub(super) blur: f64,
    /// Robust slopes of the values on the covariates.
    pub(super) slopes: Vec<f64>,
    pub(super) zero: Option<Zero>,
}

impl Record {
    /// Takes every value as it stands. There must be one at least.
    pub(super) fn plain(values: &[f64], points: &[Vec<f64>]) -> Self {
        let (slopes, residuals) = robust_line(values, points);
        let centre = summary::quantile(&residuals, BELOW_LOCATION);
        let (least, most) = summary::range(values);
        // Ties can close the quartiles, and a record of one year has no spread at all.
        let spreads = [
            quartile_range(&residuals) / GUMBEL_RANGE,
            most - least,
            centre.abs(),
        ];
        let is_real = |&spread: &f64| spread > 1e-9 * (most - least);
        let unit = spreads.into_iter().find(is_real).unwrap_or(1.0);
        let row = |(value, point): (&f64, &Vec<f64>)| Row {
            value: (value - centre) / unit,
            point: point.clone(),
            is_censored: false,
        };
        Self {
            rows: values.iter().zip(points).map(row).collect(),
            centre,
            unit,
            blur: 0.0,
            slopes: slopes.iter().map(|slope| slope / unit).collect(),
            zero: None,
        }
    }

    /// Sets zeros and false lows apart, and takes rounded values as intervals.
    pub(super) fn screened(values: &[f64], points: &[Vec<f64>]) -> (Self, Screening) {
        let count = |wanted: f64| values.iter().filter(|&&value| value == wanted).count();
        let (least, most) = summary::range(values);
        let others = Vec::from_iter(values.iter().copied().filter(|&value| value != 0.0));
        let step = rounding(&others);
        // On a scale of whole degrees, zero may be just the next value down.
        let next = summary::range(&others).0;
        let stands_apart = next > 1.5 * step || count(0.0) > count(next).max(1);
        let has_floor = least == 0.0 && most > 0.0 && stands_apart;
        let has_ceiling = most == 0.0 && count(0.0) > 1;

        let pick = |rows: &[usize]| -> (Vec<f64>, Vec<Vec<f64>>) {
            rows.iter()
                .map(|&row| (values[row], points[row].clone()))
                .unzip()
        };
        let mut kept =
            Vec::from_iter((0..values.len()).filter(|&row| !has_floor || values[row] > 0.0));
        let zeros = values.len() - kept.len();
        let (wet, at) = pick(&kept);
        let lows = false_lows(&robust_line(&wet, &at).1, step);
        let mut lows = Vec::from_iter(lows.into_iter().map(|low| kept[low]));
        lows.sort_unstable();
        kept.retain(|row| lows.binary_search(row).is_err());

        let (used, at) = pick(&kept);
        let mut record = Self::plain(&used, &at);
        let is_coarse = step > FINE_ROUNDING * record.unit;
        if is_coarse || count(summary::range(&used).0) > 1 {
            record.blur = step / 2.0 / record.unit;
        }
        if has_floor {
            record.zero = Some(Zero::Floor(zeros as f64 / (zeros + used.len()) as f64));
        } else if has_ceiling {
            record.zero = Some(Zero::Ceiling);
            let rows = record.rows.iter_mut().zip(used);
            rows.for_each(|(row, value)| row.is_censored = value == 0.0);
        }
        let rounding = is_coarse.then_some(step);
        (
            record,
            Screening {
                rounding,
                zeros,
                lows,
            },
        )
    }

    /// How far the centre lies from zero, in standard units.
    pub(super) fn origin(&self) -> f64 {
        self.centre / self.unit
    }

    /// Whether the values keep to one side of zero, so that a factor can act on them.
    pub(super) fn has_one_sign(&self) -> bool {
        let origin = self.origin();
        self.rows
            .iter()
            .all(|row| (row.value + origin) * origin >= 0.0)
            && origin != 0.0
    }

    pub(super) fn distinct(&self) -> usize {
        let mut values = Vec::from_iter(self.rows.iter().map(|row| row.value));
        values.sort_unstable_by(f64::total_cmp);
        values.dedup();
        values.len()
    }
}

/// The least gap between two values if some are tied, and otherwise zero.
fn rounding(values: &[f64]) -> f64 {
    let mut sorted = values.to_vec();
    sorted.sort_unstable_by(f64::total_cmp);
    // Means and changes of unit leave equal values a few bits apart.
    sorted.dedup_by(|a, b| (*a - *b).abs() <= 1e-12 * b.abs());
    let gaps = sorted.windows(2).map(|pair| pair[1] - pair[0]);
    let least = gaps
        .reduce(f64::min)
        .filter(|_| sorted.len() < values.len());
    least.unwrap_or(0.0)
}

fn quartile_range(values: &[f64]) -> f64 {
    summary::quantile(values, 0.75) - summary::quantile(values, 0.25)
}

/// The largest group of low values that a wide gap parts from the rest.
fn false_lows(values: &[f64], step: f64) -> Vec<usize> {
    let mut order = summary::decreasing_order(values);
    let sorted = Vec::from_iter(order.iter().map(|&row| values[row]));
    let is_parted = |&kept: &usize| {
        let spread = (sorted[kept / 4] - sorted[kept - 1 - kept / 4]).max(step);
        let gap = sorted[kept - 1] - sorted[kept] - step;
        spread > 0.0 && gap > (LOW_GAP + LOW_GAP_DOUBT / kept as f64) * spread
    };
    let rows = values.len();
    order.split_off(
        (rows - rows / YEARS_PER_LOW..rows)
            .find(is_parted)
            .unwrap_or(rows),
    )
}

/// Slopes that outliers hardly move, and the values less their effect.
fn robust_line(values: &[f64], points: &[Vec<f64>]) -> (Vec<f64>, Vec<f64>) {
    let width = points.first().map_or(0, Vec::len);
    let (mut slopes, mut residuals) = (vec![0.0; width], values.to_vec());
    if width == 0 || values.len() < YEARS_PER_LOW * width {
        return (slopes, residuals);
    }
    for _ in 0..REWEIGHTINGS {
        let (middle, least) = (
            summary::median(&residuals),
            quartile_range(&residuals) / 2.0,
        );
        if least == 0.0 {
            break;
        }
        let weights = Vec::from_iter(
            residuals
                .iter()
                .map(|r| least / (r - middle).abs().max(least)),
        );
        let term = |row: usize, i: usize| if i == width { 1.0 } else { points[row][i] };
        let total = |of_row: &dyn Fn(usize) -> f64| -> f64 {
            weights
                .iter()
                .enumerate()
                .map(|(row, weight)| weight * of_row(row))
                .sum()
        };
        // The small ridge holds a covariate that is constant among these rows.
        let entry = |i, j| total(&|row| term(row, i) * term(row, j)) + 1e-6 * f64::from(i == j);
        slopes = (0..=width)
            .map(|i| total(&|row| term(row, i) * (values[row] - middle)))
            .collect();
        PackedCholesky::new(width + 1, entry).solve(&mut slopes);
        slopes.truncate(width);
        residuals = values
            .iter()
            .zip(points)
            .map(|(y, x)| y - dot(&slopes, x))
            .collect();
    }
    (slopes, residuals)
}
