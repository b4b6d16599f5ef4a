//! Designs in which the tail index depends on a few directions of many covariates.
//!
//! Four come from Section 4.3 of Gardes and Podgorny (hal-04589742): independent uniform
//! covariates, of which two matter. The others have correlated, skewed and discrete covariates in
//! unequal units, directions in which every covariate counts, and a scale that varies too.

mod mixed;
mod published;

use evt_core::{Error, Level, Matrix, Result, check, random::Stream};

use self::{mixed::Mixed, published::Published};

/// A joint law of covariates and a heavy-tailed response, with its true tail.
#[derive(Debug, Clone, PartialEq)]
pub struct Design {
    model: Model,
    width: usize,
}

#[derive(Debug, Clone, Copy, PartialEq)]
enum Model {
    Published(Published),
    Mixed(Mixed),
}

impl Design {
    /// Model 1, 2, 3 or 4 of the paper, with `covariates` ≥ 4 of them; the paper has 4 and 30.
    pub fn published(model: usize, covariates: usize) -> Result<Self> {
        let Some(&model) = Published::ALL.get(model.wrapping_sub(1)) else {
            return Err(Error::out_of_range(
                "the model",
                model as f64,
                "1, 2, 3 or 4",
            ));
        };
        if covariates < 4 {
            let what = "the number of covariates";
            return Err(Error::out_of_range(what, covariates as f64, "at least 4"));
        }
        Ok(Self {
            model: Model::Published(model),
            width: covariates,
        })
    }

    /// Eight mixed covariates. The tail index rises along one direction, the scale along another,
    /// and the noise is Burr with ρ = −1.
    pub fn slope() -> Self {
        Self::mixed(Mixed::Slope, 8)
    }

    /// Twenty mixed covariates. The tail index falls and rises again along one direction, and the
    /// noise is Fréchet.
    pub fn valley() -> Self {
        Self::mixed(Mixed::Valley, 20)
    }

    /// Ten mixed covariates. The tail index depends on the product of two projections, the scale on
    /// a third, and the noise is Pareto.
    pub fn saddle() -> Self {
        Self::mixed(Mixed::Saddle, 10)
    }

    /// [`slope`](Self::slope) with a constant tail index: only the scale varies.
    pub fn flat() -> Self {
        Self::mixed(Mixed::Flat, 8)
    }

    fn mixed(model: Mixed, width: usize) -> Self {
        let model = Model::Mixed(model);
        Self { model, width }
    }

    /// The number of covariates, p.
    pub fn covariate_count(&self) -> usize {
        self.width
    }

    /// The sample size at which the design is studied: 2,000 with four covariates, else 4,000.
    pub fn usual_rows(&self) -> usize {
        if self.width == 4 { 2_000 } else { 4_000 }
    }

    /// The directions that the tail index depends on; none for [`flat`](Self::flat).
    pub fn basis(&self) -> Vec<Vec<f64>> {
        match self.model {
            Model::Published(model) => model.basis(self.width),
            Model::Mixed(model) => model.basis(self.width),
        }
    }

    /// The true tail index at a point.
    pub fn tail_index(&self, point: &[f64]) -> Result<f64> {
        check::length("the point", point.len(), self.width)?;
        Ok(match self.model {
            Model::Published(model) => model.tail_index(point),
            Model::Mixed(model) => model.tail_index(point),
        })
    }

    /// The true quantile of the response at a point.
    pub fn quantile(&self, point: &[f64], level: Level) -> Result<f64> {
        check::length("the point", point.len(), self.width)?;
        Ok(self.exceeded_with(point, level.tail()))
    }

    /// Independent rows of covariates, and their responses.
    pub fn sample(&self, rows: usize, stream: &mut Stream) -> Result<(Matrix, Vec<f64>)> {
        let covariates = self.covariates(rows, stream)?;
        let draw = |point| self.exceeded_with(point, stream.uniform());
        let response = covariates.rows().map(draw).collect();
        Ok((covariates, response))
    }

    /// Fixed points over which to average an error: Halton points of the inner box for the paper's
    /// models, and draws of the covariates for the others.
    pub fn test_points(&self, count: usize) -> Result<Matrix> {
        match self.model {
            Model::Published(_) => {
                Matrix::from_row_major(published::test_points(count, self.width), count, self.width)
            }
            Model::Mixed(_) => self.covariates(count, &mut Stream::new(0, u64::MAX)),
        }
    }

    fn covariates(&self, rows: usize, stream: &mut Stream) -> Result<Matrix> {
        let mut values = vec![0.0; rows * self.width];
        for point in values.chunks_mut(self.width) {
            match self.model {
                Model::Published(_) => point.fill_with(|| stream.uniform()),
                Model::Mixed(_) => mixed::draw_covariates(point, stream),
            }
        }
        Matrix::from_row_major(values, rows, self.width)
    }

    /// The value that the response exceeds with this probability.
    fn exceeded_with(&self, point: &[f64], probability: f64) -> f64 {
        match self.model {
            Model::Published(model) => model.exceeded_with(point, probability),
            Model::Mixed(model) => model.exceeded_with(point, probability),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn designs() -> Vec<Design> {
        let published = (1..=4).map(|model| Design::published(model, 5).unwrap());
        let mixed = [
            Design::slope(),
            Design::valley(),
            Design::saddle(),
            Design::flat(),
        ];
        published.chain(mixed).collect()
    }

    #[test]
    fn the_quantile_is_exceeded_as_often_as_it_says() {
        let level = Level::new(0.9).unwrap();
        for design in designs() {
            let (x, y) = design.sample(10_000, &mut Stream::new(1, 0)).unwrap();
            let above = |(point, y): &(&[f64], f64)| *y > design.quantile(point, level).unwrap();
            // Four binomial standard deviations.
            assert!(x.rows().zip(y).filter(above).count().abs_diff(1_000) < 120);
        }
    }

    #[test]
    fn far_quantiles_grow_at_the_rate_of_the_tail_index() {
        let (far, farther) = (
            Level::new(1.0 - 1e-6).unwrap(),
            Level::new(1.0 - 1e-7).unwrap(),
        );
        for design in designs() {
            for point in design.test_points(20).unwrap().rows() {
                let quantile = |level| design.quantile(point, level).unwrap();
                let rate = (quantile(farther) / quantile(far)).log10();
                assert!((rate - design.tail_index(point).unwrap()).abs() < 1e-5);
            }
        }
    }

    #[test]
    fn the_tail_index_ignores_a_move_orthogonal_to_the_basis() {
        let dot = |a: &[f64], b: &[f64]| a.iter().zip(b).map(|(a, b)| a * b).sum::<f64>();
        for design in designs() {
            let points = design.test_points(2).unwrap();
            let (point, mut step) = (points.row(0), points.row(1).to_vec());
            // Alternating projections reach the orthogonal complement.
            for direction in design.basis().iter().cycle().take(4_000) {
                let along = dot(&step, direction);
                step.iter_mut()
                    .zip(direction)
                    .for_each(|(s, d)| *s -= along * d);
            }
            let moved: Vec<f64> = point.iter().zip(&step).map(|(x, s)| x + s).collect();
            let change = design.tail_index(&moved).unwrap() - design.tail_index(point).unwrap();
            assert!(change.abs() < 1e-9 && dot(&step, &step) > 0.01);
        }
    }

    #[test]
    fn the_published_tail_indices_run_from_a_tenth_to_one() {
        let index =
            |model, x: [f64; 4]| Design::published(model, 4).unwrap().tail_index(&x).unwrap();
        assert!(
            (index(1, [0.0; 4]) - 0.1).abs() < 1e-15 && (index(2, [1.0; 4]) - 1.0).abs() < 1e-15
        );
        assert!((index(3, [0.0; 4]) - 1.0).abs() < 1e-15);
        assert!(
            (index(4, [0.5; 4]) - 0.1).abs() < 1e-15 && (index(4, [1.0; 4]) - 1.0).abs() < 1e-15
        );
        assert!(Design::published(0, 4).is_err() && Design::published(1, 3).is_err());
    }
}
