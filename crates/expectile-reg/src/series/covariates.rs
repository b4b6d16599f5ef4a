//! Outside information in a series model.
//!
//! Row `t` of the covariates is what was known once value `t` was, and it enters the forecast of
//! value `t + 1`. No other alignment can be expressed, so the library itself never looks ahead.

use std::ops::Range;

use evt_core::linalg::{Gram, dot, pseudo_inverse};
use evt_core::{Error, Matrix, Result, Warning, WarningKind, check, summary};

/// Honest predictors of market moves come nowhere near this correlation with the next one.
const FORESIGHT: f64 = 0.3;
/// In a short series the correlation must also be this many standard errors, which chance is not.
const FORESIGHT_ERRORS: f64 = 5.0;
/// And it must be this share of that with the error of the same row. The share is below 1 because a
/// leaked value with no memory of its own enters two successive changes alike.
const FORESIGHT_SHARE: f64 = 0.8;
/// A covariate that the rows determine has 1 on the diagonal of their projection, up to rounding.
const DETERMINED: f64 = 0.999;

/// How one covariate `x` moves the mean, or the logarithm of the scale: by
/// `coefficient · (x − centre)`, with `ln x` for `x` if it is `logarithmic`.
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct Effect {
    /// The covariate's name.
    pub name: String,
    /// The slope. For a logarithmic effect on the scale it is an elasticity.
    pub coefficient: f64,
    /// Whether the covariate enters by its logarithm, as a positive one does in the scale.
    pub logarithmic: bool,
    /// The mean of `x`, or of `ln x`, in the fitted rows.
    pub centre: f64,
    /// Its smallest and largest value there. The effect stops growing once the covariate is as far
    /// outside this range as the range is wide.
    pub range: (f64, f64),
}

impl Effect {
    /// The centred covariate that the coefficient multiplies.
    pub(super) fn driver(&self, covariate: f64) -> f64 {
        let (lowest, highest) = self.limits();
        (self.transformed(covariate) - self.centre)
            .max(lowest)
            .min(highest)
    }

    /// The limits of [`Self::driver`].
    pub(super) fn limits(&self) -> (f64, f64) {
        let (low, high) = self.range;
        (
            2.0 * low - high - self.centre,
            2.0 * high - low - self.centre,
        )
    }

    /// Says so if a [`Self::driver`] lies beyond the fitted rows.
    pub(super) fn doubt(&self, driver: f64) -> Option<Warning> {
        let outside = driver < self.range.0 - self.centre || driver > self.range.1 - self.centre;
        outside.then(|| {
            let message = format!(
                "the latest {} is outside the range that was fitted",
                self.name
            );
            Warning::new(WarningKind::OutsideRange, message)
        })
    }

    fn transformed(&self, covariate: f64) -> f64 {
        if self.logarithmic {
            covariate.max(0.0).ln()
        } else {
            covariate
        }
    }
}

/// Values of a series in time order, each with the covariates known at its end.
#[derive(Debug, Clone, Copy)]
pub(super) struct Observations<'a> {
    pub(super) values: &'a [f64],
    covariates: Option<&'a Matrix>,
    /// The row of the covariates that goes with the first value.
    offset: usize,
}

impl<'a> Observations<'a> {
    pub(super) fn new(values: &'a [f64], covariates: Option<&'a Matrix>) -> Result<Self> {
        if let Some(covariates) = covariates {
            check::length("each covariate", covariates.row_count(), values.len())?;
        }
        Ok(Self::aligned(values, covariates))
    }

    /// For lengths that are known to agree.
    pub(super) fn aligned(values: &'a [f64], covariates: Option<&'a Matrix>) -> Self {
        Self {
            values,
            covariates,
            offset: 0,
        }
    }

    pub(super) fn slice(self, rows: Range<usize>) -> Self {
        Self {
            offset: self.offset + rows.start,
            values: &self.values[rows],
            ..self
        }
    }

    /// The same covariates beside other values, as many as before.
    pub(super) fn with_values(self, values: &'a [f64]) -> Self {
        Self { values, ..self }
    }

    pub(super) fn width(&self) -> usize {
        self.covariates.map_or(0, Matrix::column_count)
    }

    pub(super) fn row(&self, t: usize) -> &'a [f64] {
        self.covariates
            .map_or(&[], |matrix| matrix.row(self.offset + t))
    }

    pub(super) fn iter(self) -> impl ExactSizeIterator<Item = (f64, &'a [f64])> {
        self.values
            .iter()
            .enumerate()
            .map(move |(t, &value)| (value, self.row(t)))
    }

    /// An effect of size zero for each covariate.
    fn effects(&self, logarithms: bool) -> Result<Vec<Effect>> {
        let Some(matrix) = self.covariates else {
            return Ok(Vec::new());
        };
        let effect = |j: usize| {
            let mut column: Vec<f64> = self.iter().map(|(_, row)| row[j]).collect();
            let logarithmic = logarithms && column.iter().all(|&x| x > 0.0);
            if logarithmic {
                column.iter_mut().for_each(|x| *x = x.ln());
            }
            // The last row predicts nothing that was observed.
            let fitted = &column[..column.len() - 1];
            check::varies(&format!("covariate {}", matrix.name(j)), fitted)?;
            Ok(Effect {
                name: matrix.name(j),
                coefficient: 0.0,
                logarithmic,
                centre: summary::mean(fitted),
                range: summary::range(fitted),
            })
        };
        (0..self.width()).map(effect).collect()
    }
}

/// The covariates as a search takes them: lagged, centred and of mean square one.
#[derive(Debug, Default)]
pub(super) struct Drivers {
    effects: Vec<Effect>,
    units: Vec<f64>,
    /// Row by row.
    values: Vec<f64>,
}

impl Drivers {
    /// With `logarithms`, a positive covariate enters by its logarithm.
    pub(super) fn new(observations: Observations, logarithms: bool) -> Result<Self> {
        let effects = observations.effects(logarithms)?;
        let (width, count) = (effects.len(), observations.values.len());
        if width == 0 {
            return Ok(Self::default());
        }
        // The first value has no earlier row, and borrows its own. It lies in the burn-in.
        let rows = (0..count).map(|t| observations.row(t.saturating_sub(1)));
        let mut values: Vec<f64> = rows
            .flat_map(|row| effects.iter().zip(row).map(|(effect, &x)| effect.driver(x)))
            .collect();
        let mut gram = Gram::new(width);
        values
            .chunks(width)
            .for_each(|row| gram.add(1.0 / count as f64, row));
        let gram = gram.matrix();
        let units: Vec<f64> = gram.iter().step_by(width + 1).map(|v| v.sqrt()).collect();
        if let Some(j) = units.iter().position(|unit| !(unit * unit).is_normal()) {
            let cause = format!(
                "covariate {} is too large or too small to be squared",
                effects[j].name
            );
            return Err(Error::unsuitable(cause, "change its unit"));
        }
        // The diagonal of the projection onto the directions that the rows determine.
        let inverse = pseudo_inverse(&gram);
        let determined = |j: usize| dot(&inverse[j * width..][..width], &gram[j * width..]);
        if let Some(j) = (0..width).rfind(|&j| determined(j) < DETERMINED) {
            return Err(Error::Collinear {
                what: format!("covariate {}", effects[j].name),
            });
        }
        for (value, unit) in values.iter_mut().zip(units.iter().cycle()) {
            *value /= unit;
        }
        Ok(Self {
            effects,
            units,
            values,
        })
    }

    pub(super) fn width(&self) -> usize {
        self.effects.len()
    }

    /// The drivers of value `t`.
    pub(super) fn row(&self, t: usize) -> &[f64] {
        &self.values[t * self.width()..][..self.width()]
    }

    pub(super) fn copy_to(&self, t: usize, target: &mut [f64]) {
        target
            .iter_mut()
            .zip(self.row(t))
            .for_each(|(to, from)| *to = *from);
    }

    /// Error `t` with the covariates' share of its scale taken out.
    pub(super) fn deflated(&self, t: usize, error: f64, slopes: &[f64]) -> f64 {
        if slopes.is_empty() {
            error
        } else {
            error * (-dot(slopes, self.row(t))).exp()
        }
    }

    /// The effects, in the covariates' own units, of these slopes times `unit`.
    pub(super) fn effects(&self, slopes: &[f64], unit: f64) -> Vec<Effect> {
        let effect = |((effect, own), slope): ((&Effect, &f64), &f64)| Effect {
            coefficient: slope * unit / own,
            ..effect.clone()
        };
        self.effects
            .iter()
            .zip(&self.units)
            .zip(slopes)
            .map(effect)
            .collect()
    }

    /// Warns of each covariate whose change says more about the next error than about the one
    /// in its own row. A column that was dated a row too early does that.
    pub(super) fn foresight(&self, errors: &[f64]) -> Vec<Warning> {
        if self.effects.is_empty() {
            return Vec::new();
        }
        let sizes: Vec<f64> = errors.iter().map(|error| error.abs()).collect();
        let bar = FORESIGHT.max(FORESIGHT_ERRORS / (errors.len() as f64).sqrt());
        let doubt = |(j, effect): (usize, &Effect)| {
            let change = |t: usize| self.row(t)[j] - self.row(t - 1)[j];
            let changes: Vec<f64> = (1..errors.len()).map(change).collect();
            let strongest = |from: usize| {
                let with = |target: &[f64]| correlation(&changes, &target[from..][..changes.len()]);
                with(errors).abs().max(with(&sizes).abs())
            };
            let (ahead, beside) = (strongest(1), strongest(0));
            (ahead > bar && ahead > FORESIGHT_SHARE * beside).then(|| {
                let message = format!(
                    "changes in {} foretell the next value (correlation {ahead:.2}); check that \
                     each was known before that value, or lag it further",
                    effect.name
                );
                Warning::new(WarningKind::LookAhead, message)
            })
        };
        self.effects.iter().enumerate().filter_map(doubt).collect()
    }
}

fn correlation(a: &[f64], b: &[f64]) -> f64 {
    let (mean_a, mean_b) = (summary::mean(a), summary::mean(b));
    let products: f64 = a
        .iter()
        .zip(b)
        .map(|(a, b)| (a - mean_a) * (b - mean_b))
        .sum();
    let spread = summary::standard_deviation(a) * summary::standard_deviation(b);
    products / (spread * (a.len() - 1) as f64)
}
