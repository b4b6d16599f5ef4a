//! Tables on which the choice of a conditional model is judged.
//!
//! Half of the designs are [set aside](Design::is_set_aside): no constant of any method was chosen
//! by looking at them.

mod aside;
mod noise;
mod tuning;

use evt_core::{Level, Matrix, Result, random::Stream};

use noise::Response;

/// A law of the covariates and of the response given them.
#[derive(Debug, Clone, Copy)]
pub struct Design {
    name: &'static str,
    description: &'static str,
    rows: usize,
    columns: usize,
    /// A column that holds the codes of a category, and its number of levels.
    category: Option<(usize, usize)>,
    covariates: fn(&mut [f64], &mut Stream),
    response: fn(&[f64]) -> Result<Response>,
}

impl Design {
    /// Every design; those set aside come last.
    pub fn all() -> impl Iterator<Item = Self> {
        tuning::DESIGNS.into_iter().chain(aside::DESIGNS)
    }

    /// The design of this name.
    pub fn named(name: &str) -> Option<Self> {
        Self::all().find(|design| design.name == name)
    }

    /// A short name, such as `eqrn-1`.
    pub fn name(&self) -> &'static str {
        self.name
    }

    /// What the truth is, in a few words.
    pub fn description(&self) -> &'static str {
        self.description
    }

    /// Whether the design was kept out of all tuning.
    pub fn is_set_aside(&self) -> bool {
        aside::DESIGNS.iter().any(|other| other.name == self.name)
    }

    /// The number of rows at which the design is studied.
    pub fn rows(&self) -> usize {
        self.rows
    }

    /// The number of levels of a column that holds a category, coded from 0.
    pub fn levels(&self, column: usize) -> Option<usize> {
        let (at, levels) = self.category?;
        (at == column).then_some(levels)
    }

    /// The covariates and the response of `count` rows.
    pub fn sample(&self, count: usize, stream: &mut Stream) -> Result<(Matrix, Vec<f64>)> {
        let mut values = vec![0.0; count * self.columns];
        let draw = |row: &mut [f64]| {
            (self.covariates)(row, stream);
            Ok((self.response)(row)?.draw(stream))
        };
        let response = values.chunks_mut(self.columns).map(draw);
        let response = response.collect::<Result<_>>()?;
        Ok((
            Matrix::from_row_major(values, count, self.columns)?,
            response,
        ))
    }

    /// The true quantile at a point.
    pub fn quantile(&self, point: &[f64], level: Level) -> Result<f64> {
        evt_core::check::length("the point", point.len(), self.columns)?;
        Ok((self.response)(point)?.quantile(level))
    }
}

/// Independent and uniform on [−1, 1].
fn cube(row: &mut [f64], stream: &mut Stream) {
    row.fill_with(|| 2.0 * stream.uniform() - 1.0);
}

/// Independent and uniform on [0, 1].
fn unit_cube(row: &mut [f64], stream: &mut Stream) {
    row.fill_with(|| stream.uniform());
}

/// Standard normal, with correlation 0.6 between neighbours.
fn correlated(row: &mut [f64], stream: &mut Stream) {
    let mut last = stream.normal();
    row.fill_with(|| {
        last = 0.6 * last + 0.8 * stream.normal();
        last
    });
}

/// Lognormal and correlated.
fn skewed(row: &mut [f64], stream: &mut Stream) {
    correlated(row, stream);
    row.iter_mut().for_each(|x| *x = (0.7 * *x).exp());
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn draws_exceed_the_true_quantile_at_its_rate() -> Result<()> {
        let level = Level::new(0.9)?;
        for design in Design::all() {
            let (covariates, response) = design.sample(2_500, &mut Stream::new(1, 0))?;
            let mut above = 0;
            for (row, &value) in covariates.rows().zip(&response) {
                above += usize::from(value > design.quantile(row, level)?);
            }
            // 250 are expected, with a standard deviation of 15.
            assert!(above.abs_diff(250) < 53, "{}: {above}", design.name());
        }
        Ok(())
    }
}
