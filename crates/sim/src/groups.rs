//! A linear model with a categorical covariate, some of whose levels are rare.

use evt_core::{Level, Matrix, Result, check, random::Stream};

use crate::Law;

const LEVELS: usize = 12;
/// Each level is this many times as common as the last, so the rarest has 0.6% of the rows.
const DECAY: f64 = 0.7;

/// `Y = 1 + 2x + aⱼ + (1 + x + bⱼ) ε` in level `j` of twelve, for a uniform `x`. A row is `x` and an
/// indicator of each level but the first.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Groups {
    noise: Law,
}

impl Groups {
    /// The design with this noise.
    pub fn new(noise: Law) -> Self {
        Self { noise }
    }

    /// The row of a value of `x` in a level, counted from 0.
    pub fn point(x: f64, level: usize) -> [f64; LEVELS] {
        std::array::from_fn(|j| if j == 0 { x } else { f64::from(j == level) })
    }

    /// Independent rows, and their responses.
    pub fn sample(&self, rows: usize, stream: &mut Stream) -> Result<(Matrix, Vec<f64>)> {
        let draw = |_| {
            let survival = 1.0 - stream.uniform() * (1.0 - DECAY.powi(LEVELS as i32));
            let point = Self::point(stream.uniform(), survival.log(DECAY) as usize);
            (point, response(&point, self.noise.draw(stream)))
        };
        let (points, response): (Vec<_>, _) = (0..rows).map(draw).unzip();
        Ok((Matrix::from_rows(&points)?, response))
    }

    /// The true quantile at a row.
    pub fn quantile(&self, point: &[f64], level: Level) -> Result<f64> {
        check::length("the point", point.len(), LEVELS)?;
        Ok(response(point, self.noise.quantile(level)))
    }
}

fn response(point: &[f64], noise: f64) -> f64 {
    let level = (1..LEVELS).find(|&j| point[j] > 0.0).unwrap_or(0) as f64;
    let (shift, stretch) = (2.0 * (1.3 * level).sin(), 0.3 - 0.8 * (2.1 * level).cos());
    1.0 + 2.0 * point[0] + shift + (1.0 + point[0] + stretch) * noise
}
