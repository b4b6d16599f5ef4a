//! Records of maxima whose true law is known in every year.

use evt_core::{Matrix, Result, law::Distribution, maxima::Gev, random::Stream};

/// How the law moves between the first year and the last.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Change {
    None,
    /// The location rises by so many scales.
    Shift(f64),
    /// The location and the scale grow by this factor.
    Factor(f64),
    /// The location rises by so many scales, and the scale grows by this factor.
    Both(f64, f64),
}

#[derive(Clone, Copy)]
pub(super) struct Design {
    pub(super) name: &'static str,
    pub(super) years: usize,
    /// The first year's location, at a scale of 1.
    location: f64,
    shape: f64,
    pub(super) change: Change,
    /// The step of the rounding, or zero.
    step: f64,
    /// The covariate is this power of time: above 1 it speeds up, as warming has.
    pace: f64,
}

const fn design(
    name: &'static str,
    years: usize,
    location: f64,
    shape: f64,
    change: Change,
    step: f64,
    pace: f64,
) -> Design {
    Design {
        name,
        years,
        location,
        shape,
        change,
        step,
        pace,
    }
}

#[rustfmt::skip]
pub(super) const TUNING: [Design; 7] = [
    design("steady rain", 30, 3.5, 0.1, Change::None, 0.0, 1.0),
    design("steady heat, rounded", 60, 20.0, -0.2, Change::None, 0.6, 1.0),
    design("rising sea", 50, 10.0, -0.05, Change::Shift(2.5), 0.0, 1.0),
    design("warming, rounded", 40, 20.0, -0.2, Change::Shift(1.2), 0.5, 2.0),
    design("growing floods", 25, 2.5, 0.2, Change::Factor(1.4), 0.0, 1.0),
    design("growing rain", 100, 3.5, 0.1, Change::Factor(1.2), 0.0, 2.0),
    design("widening surges", 70, 6.0, 0.0, Change::Both(1.0, 1.4), 0.0, 1.0),
];

/// Written with the others, and first run once the constants were fixed.
#[rustfmt::skip]
pub(super) const SET_ASIDE: [Design; 7] = [
    design("steady floods", 45, 2.0, 0.3, Change::None, 0.0, 1.0),
    design("steady wind, rounded", 25, 8.0, -0.1, Change::None, 0.4, 1.0),
    design("slowly rising sea", 35, 12.0, 0.05, Change::Shift(0.8), 0.0, 1.0),
    design("fast warming", 100, 18.0, -0.25, Change::Shift(2.0), 0.0, 3.0),
    design("milder cold, rounded", 55, -4.0, -0.15, Change::Shift(-1.5), 0.3, 2.0),
    design("shrinking floods", 80, 3.0, 0.15, Change::Factor(0.7), 0.0, 1.0),
    design("growing rain, rounded", 60, 4.0, 0.05, Change::Factor(1.35), 0.25, 2.0),
];

impl Design {
    /// The law at a covariate that is 0 in the first year and 1 in the last.
    pub(super) fn law(&self, x: f64) -> Result<Gev> {
        let (location, scale) = match self.change {
            Change::None => (self.location, 1.0),
            Change::Shift(rise) => (self.location + rise * x, 1.0),
            Change::Factor(factor) => (self.location * factor.powf(x), factor.powf(x)),
            Change::Both(rise, factor) => (self.location + rise * x, factor.powf(x)),
        };
        Gev::new(location, scale, self.shape)
    }

    pub(super) fn sample(&self, stream: &mut Stream) -> Result<(Vec<f64>, Matrix)> {
        let time = |year: usize| (year as f64 / (self.years - 1) as f64).powf(self.pace);
        let covariate = Vec::from_iter((0..self.years).map(time));
        let draw = |&x: &f64| {
            let value = self.law(x)?.exceeded_with(stream.uniform());
            Ok(if self.step > 0.0 {
                (value / self.step).round() * self.step
            } else {
                value
            })
        };
        let maxima = covariate.iter().map(draw).collect::<Result<_>>()?;
        Ok((maxima, Matrix::from_columns(&[covariate])?))
    }

    /// The event of an attribution, which is the rarer climate's 50-year level, and its true ratio.
    pub(super) fn event(&self) -> Result<(f64, f64)> {
        let (first, last) = (self.law(0.0)?, self.law(1.0)?);
        let event = first.exceeded_with(0.02).min(last.exceeded_with(0.02));
        Ok((event, last.survival(event) / first.survival(event)))
    }
}
