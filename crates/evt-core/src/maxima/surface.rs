//! The likelihood of one form of change, and its peak.
//!
//! The parameters are, in the record's standard units: the location, the logarithm of the scale,
//! the shape, a slope of the location for each covariate in use, and for [`Form::Widening`] as
//! many slopes of the log-scale.

use super::{
    gev::{Climate, Effect, Gev, NEARLY_GUMBEL, depth},
    record::{Record, Row, pivots},
};
use crate::linalg::{PackedCholesky, dot};

/// The place of the shape among the parameters, and of the first slope.
pub(super) const SHAPE: usize = 2;
pub(super) const SLOPES: usize = 3;

/// Below −1 the likelihood has no peak. Above 3 it can have a spike at the smallest value.
pub(super) const SHAPES: std::ops::Range<f64> = -1.0..3.0;

/// Newton's method stops when the log-likelihood can rise by no more than this.
const TOLERANCE: f64 = 1e-11;
const MOST_STEPS: usize = 100;
pub(super) const MOST_HALVINGS: usize = 30;

/// The step of a finite difference, in standard units.
pub(super) const NUDGE: f64 = 1e-6;

/// How covariates change the law.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Form {
    /// They do not.
    Stationary,
    /// They add to the location, as with temperatures and sea levels.
    Shifting,
    /// They multiply the location and the scale alike, as with rain and floods.
    Scaling,
    /// They add to the location, and multiply the scale by a factor of its own.
    Widening,
}

impl Form {
    /// Its name in lower case.
    pub fn name(self) -> &'static str {
        match self {
            Self::Stationary => "stationary",
            Self::Shifting => "shifting",
            Self::Scaling => "scaling",
            Self::Widening => "widening",
        }
    }
}

/// A prior of one parameter: Student's law.
#[derive(Debug, Clone, Copy)]
pub(super) struct Belief {
    pub(super) centre: f64,
    pub(super) spread: f64,
    pub(super) freedom: f64,
}

impl Belief {
    /// The log-density, less that at the centre, and its slope.
    fn log_density(&self, value: f64) -> (f64, f64) {
        let z = (value - self.centre) / self.spread;
        let (power, base) = (self.freedom + 1.0, self.freedom + z * z);
        (
            -power / 2.0 * (base / self.freedom).ln(),
            -power * z / base / self.spread,
        )
    }

    fn log_peak(&self) -> f64 {
        let log_beta = statrs::function::beta::ln_beta(0.5, self.freedom / 2.0);
        -log_beta - (self.spread * self.freedom.sqrt()).ln()
    }
}

pub(super) struct Surface<'a> {
    pub(super) record: &'a Record,
    pub(super) form: Form,
    /// The covariates in use.
    pub(super) columns: Vec<usize>,
    /// For each parameter; `None` is flat. Without any, the surface is the plain likelihood.
    pub(super) priors: Vec<Option<Belief>>,
}

pub(super) struct Peak {
    pub(super) at: Vec<f64>,
    pub(super) height: f64,
    /// Minus the second derivatives.
    pub(super) information: PackedCholesky,
    pub(super) is_reached: bool,
}

impl<'a> Surface<'a> {
    /// The plain likelihood, with every covariate linear in the location.
    pub(super) fn linear(record: &'a Record) -> Self {
        let columns = (0..record.slopes.len()).collect();
        Self {
            record,
            form: Form::Shifting,
            columns,
            priors: Vec::new(),
        }
    }

    /// What [`height`](Self::height) leaves out of the priors' densities.
    pub(super) fn log_constant(&self) -> f64 {
        self.priors.iter().flatten().map(Belief::log_peak).sum()
    }

    /// The logarithm of the likelihood times the priors; minus infinity where there is no law.
    pub(super) fn height(&self, at: &[f64]) -> f64 {
        self.evaluate::<false>(at, &mut [])
    }

    pub(super) fn gradient(&self, at: &[f64]) -> Vec<f64> {
        let mut gradient = vec![0.0; at.len()];
        if !self.evaluate::<true>(at, &mut gradient).is_finite() {
            gradient.fill(f64::NAN);
        }
        gradient
    }

    fn evaluate<const SLOPED: bool>(&self, at: &[f64], gradient: &mut [f64]) -> f64 {
        let shape = at[SHAPE];
        if !SHAPES.contains(&shape) {
            return f64::NEG_INFINITY;
        }
        let mut total = self.log_prior(at, gradient);
        let (shifts, widenings) = at[SLOPES..].split_at(self.columns.len());
        let (origin, precision) = (self.record.origin(), (-at[1]).exp());
        for row in &self.record.rows {
            let point = || self.columns.iter().map(|&column| row.point[column]);
            let along = |slopes: &[f64]| point().zip(slopes).map(|(x, b)| x * b).sum::<f64>();
            let shift = along(shifts);
            let widening = match self.form {
                Form::Scaling => shift / origin,
                _ => along(widenings),
            };
            let factor = if widening == 0.0 { 1.0 } else { widening.exp() };
            let location = match self.form {
                Form::Scaling => (at[0] + origin) * factor - origin,
                _ => at[0] + shift,
            };
            let law = [location, at[1] + widening, shape];
            let (term, by) = term::<SLOPED>(row, self.record.blur, law, precision / factor);
            if !term.is_finite() {
                return f64::NEG_INFINITY;
            }
            total += term;
            if SLOPED {
                let (by_location, by_shift) = match self.form {
                    Form::Scaling => (
                        by[0] * factor,
                        (by[0] * (location + origin) + by[1]) / origin,
                    ),
                    _ => (by[0], by[0]),
                };
                let slopes = point()
                    .map(|x| x * by_shift)
                    .chain(point().map(|x| x * by[1]));
                let parts = [by_location, by[1], by[2]].into_iter().chain(slopes);
                gradient
                    .iter_mut()
                    .zip(parts)
                    .for_each(|(sum, part)| *sum += part);
            }
        }
        total
    }

    fn log_prior(&self, at: &[f64], gradient: &mut [f64]) -> f64 {
        let mut total = 0.0;
        for (place, prior) in self.priors.iter().enumerate() {
            let Some(prior) = prior else { continue };
            let (mut log, mut slope) = prior.log_density(at[place]);
            if place == SHAPE && at[SHAPE] < 0.0 {
                // A factor of 1 − ξ⁴ keeps the peak off the edge at −1.
                let room = 1.0 - at[SHAPE].powi(4);
                (log, slope) = (log + room.ln(), slope - 4.0 * at[SHAPE].powi(3) / room);
            }
            total += log;
            if let Some(sum) = gradient.get_mut(place) {
                *sum += slope;
            }
        }
        total
    }

    /// Minus the second derivatives, with as much added to the diagonal as makes them definite.
    pub(super) fn information(&self, at: &[f64], gradient: &[f64]) -> PackedCholesky {
        let column = |place: usize| {
            let difference = |nudge: f64| {
                let mut moved = at.to_vec();
                moved[place] += nudge;
                let pairs = gradient.iter().zip(self.gradient(&moved));
                let column = Vec::from_iter(pairs.map(|(here, there)| (here - there) / nudge));
                column
                    .iter()
                    .all(|entry| entry.is_finite())
                    .then_some(column)
            };
            let inside = difference(NUDGE).or_else(|| difference(-NUDGE));
            inside.unwrap_or_else(|| vec![0.0; at.len()])
        };
        let columns = Vec::from_iter((0..at.len()).map(column));
        let mut damping = 0.0;
        loop {
            let entry = |i: usize, j: usize| {
                columns[i][j].midpoint(columns[j][i]) + damping * f64::from(i == j)
            };
            let factor = PackedCholesky::new(at.len(), entry);
            let is_sound = |(i, pivot): (usize, f64)| pivot > 1e-10 * entry(i, i).abs().max(1.0);
            if pivots(&factor).enumerate().all(is_sound) || damping == f64::INFINITY {
                return factor;
            }
            damping = (4.0 * damping).max(1.0);
        }
    }

    /// A nearly light tail, wide enough to hold every row.
    fn start(&self) -> Vec<f64> {
        let is_linear = self.form != Form::Scaling;
        let slope = |&column: &usize| {
            if is_linear {
                self.record.slopes[column]
            } else {
                0.0
            }
        };
        let lowest = |lowest: f64, row: &Row| {
            let shift: f64 = self
                .columns
                .iter()
                .map(|at| slope(at) * row.point[*at])
                .sum();
            lowest.min(row.value - shift)
        };
        let scale = self.record.rows.iter().fold(-2.0, lowest) / -2.0;
        let mut start = vec![0.0, scale.ln(), 0.1];
        start.extend(self.columns.iter().map(slope));
        if self.form == Form::Widening {
            start.extend(self.columns.iter().map(|_| 0.0));
        }
        start
    }

    /// Newton's method, with steps halved until they climb.
    pub(super) fn peak(&self) -> Peak {
        let mut at = self.start();
        let (mut height, mut steps) = (self.height(&at), 0);
        loop {
            let gradient = self.gradient(&at);
            let information = self.information(&at, &gradient);
            let mut step = gradient.clone();
            information.solve(&mut step);
            let promise = dot(&step, &gradient);
            let trial = |halvings: usize| {
                let moved = stepped(&at, 0.5_f64.powi(halvings as i32), &step);
                Some((self.height(&moved), moved)).filter(|(there, _)| *there > height)
            };
            let goes_on = promise > TOLERANCE && steps < MOST_STEPS;
            match goes_on
                .then(|| (0..MOST_HALVINGS).find_map(trial))
                .flatten()
            {
                Some(higher) => (height, at) = higher,
                None => {
                    let is_reached = promise < TOLERANCE.sqrt();
                    return Peak {
                        at,
                        height,
                        information,
                        is_reached,
                    };
                }
            }
            steps += 1;
        }
    }

    /// The parameters in the data's own units.
    pub(super) fn climate(&self, at: &[f64]) -> Climate {
        let Record {
            centre, unit, zero, ..
        } = *self.record;
        let mut effects = vec![Effect::default(); self.record.slopes.len()];
        for (place, &column) in self.columns.iter().enumerate() {
            let (effect, slope) = (&mut effects[column], at[SLOPES + place]);
            match self.form {
                Form::Scaling => effect.growth = slope / self.record.origin(),
                _ => effect.shift = slope * unit,
            }
            effect.widening = *at.get(SLOPES + self.columns.len() + place).unwrap_or(&0.0);
        }
        let (location, scale) = (centre + unit * at[0], unit * at[1].exp());
        let law = Gev {
            location,
            scale,
            shape: at[SHAPE],
            zero,
        };
        Climate { law, effects }
    }
}

/// `from + length · direction`.
pub(super) fn stepped(from: &[f64], length: f64, direction: &[f64]) -> Vec<f64> {
    from.iter()
        .zip(direction)
        .map(|(from, step)| from + length * step)
        .collect()
}

/// One row's log-likelihood, and its slopes in the location, the log-scale and the shape.
#[inline]
fn term<const SLOPED: bool>(
    row: &Row,
    blur: f64,
    [location, log_scale, shape]: [f64; 3],
    precision: f64,
) -> (f64, [f64; 3]) {
    // A value's depth, the rate at which it is passed, and the slopes of the depth.
    let place = |value: f64| {
        let z = (value - location) * precision;
        let (depth, bend) = (depth(shape, z), shape * z);
        let mut slopes = [0.0; 3];
        if SLOPED && depth.is_finite() {
            let by_shape = match bend.abs() < NEARLY_GUMBEL {
                true => z * z * (bend * 2.0 / 3.0 - 0.5),
                false => (z / (1.0 + bend) - depth) / shape,
            };
            slopes = [-precision / (1.0 + bend), -z / (1.0 + bend), by_shape];
        }
        (depth, (-depth).exp(), slopes)
    };
    if blur == 0.0 && !row.is_censored {
        let (depth, rate, slopes) = place(row.value);
        let [by_location, by_scale, by_shape] = slopes.map(|slope| slope * (rate - 1.0 - shape));
        let density = -log_scale - (1.0 + shape) * depth - rate;
        return (density, [by_location, by_scale - 1.0, by_shape - depth]);
    }
    let top = if row.is_censored {
        f64::INFINITY
    } else {
        row.value + blur
    };
    let ((_, low_rate, low_slopes), (_, high_rate, high_slopes)) =
        (place(row.value - blur), place(top));
    // F(high) − F(low) is F(high) times this share, which keeps its digits in both tails.
    let share = -(high_rate - low_rate).exp_m1();
    let low_pull = if share < 1.0 {
        low_rate * (1.0 - share)
    } else {
        0.0
    };
    let slope = |i: usize| (high_rate * high_slopes[i] - low_pull * low_slopes[i]) / share;
    (share.ln() - high_rate, std::array::from_fn(slope))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn gradients_match_differences_for_every_form_and_kind_of_row() {
        let values = [12.0, 9.0, 15.0, 11.0, 10.0, 19.0, 13.0, 12.0];
        let points = Vec::from_iter((0..8).map(|row| vec![f64::from(row) / 4.0 - 1.0]));
        let mut record = Record::plain(&values, &points);
        record.rows[5].is_censored = true;
        let belief = Belief {
            centre: 0.1,
            spread: 0.3,
            freedom: 4.0,
        };
        for (form, size) in [(Form::Shifting, 4), (Form::Scaling, 4), (Form::Widening, 5)] {
            for (blur, shape) in [(0.0, -0.1), (0.0, 1e-6), (0.3, 0.0), (0.3, 0.3)] {
                record.blur = blur;
                let priors = vec![Some(belief); size];
                let surface = Surface {
                    form,
                    priors,
                    ..Surface::linear(&record)
                };
                let at = &[0.1, 0.3, shape, 0.2, -0.1][..size];
                for (place, slope) in surface.gradient(at).into_iter().enumerate() {
                    let axis = Vec::from_iter((0..size).map(|i| f64::from(i == place)));
                    let height = |step| surface.height(&stepped(at, step, &axis));
                    let difference = (height(1e-5) - height(-1e-5)) / 2e-5;
                    assert!((slope - difference).abs() < 1e-5, "{form:?} {blur} {place}");
                }
            }
        }
    }
}
