//! A constant plus ridge functions, `η(x) = c + Σ f(Bᵀx)`, of whitened covariates.

use evt_core::Result;
use nalgebra::{DMatrix, DVector};

use super::series::{Series, columns};
use crate::{
    parameters::{Reader, Writer},
    subspace,
    whitening::CHUNK,
};

/// One smooth function `f` of the projections on an orthonormal basis `B`.
#[derive(Debug, Clone, PartialEq)]
pub(super) struct Ridge {
    pub(super) series: Series,
    pub(super) coefficients: DVector<f64>,
    pub(super) directions: DMatrix<f64>,
    /// Whether the directions are parameters, or are held fixed.
    pub(super) turns: bool,
}

impl Ridge {
    /// The zero function of these directions.
    pub(super) fn flat(x: &DMatrix<f64>, directions: DMatrix<f64>, turns: bool) -> Self {
        let series = Series::around(&(x * &directions));
        Self {
            coefficients: DVector::zeros(series.len()),
            series,
            directions,
            turns,
        }
    }

    /// The number of parameters: the coefficients, then the directions if they turn.
    pub(super) fn len(&self) -> usize {
        self.series.len() + if self.turns { self.directions.len() } else { 0 }
    }

    fn append_gradients(&self, x: &DMatrix<f64>, gradients: &mut Vec<f64>) {
        let projections = x * &self.directions;
        gradients.extend_from_slice(self.series.values(&projections).as_slice());
        for axis in (0..self.directions.ncols()).filter(|_| self.turns) {
            let slopes = self.series.slopes(&projections, axis) * &self.coefficients;
            for covariate in columns(x) {
                gradients.extend(covariate.iter().zip(slopes.as_slice()).map(|(x, s)| x * s));
            }
        }
    }
}

/// Its parameters are the constant, then those of each ridge.
#[derive(Debug, Clone, PartialEq)]
pub(super) struct RidgeSum {
    pub(super) constant: f64,
    pub(super) ridges: Vec<Ridge>,
}

impl RidgeSum {
    pub(super) fn len(&self) -> usize {
        1 + self.ridges.iter().map(Ridge::len).sum::<usize>()
    }

    /// Each ridge, with the position of its first parameter.
    pub(super) fn blocks(&self) -> impl Iterator<Item = (usize, &Ridge)> {
        self.ridges.iter().scan(1, |next, ridge| {
            let start = *next;
            *next += ridge.len();
            Some((start, ridge))
        })
    }

    pub(super) fn values(&self, x: &DMatrix<f64>) -> Vec<f64> {
        let mut values = DVector::repeat(x.nrows(), self.constant);
        for ridge in &self.ridges {
            let projections = x * &ridge.directions;
            for (first, chunk) in chunks(&projections) {
                let terms = ridge.series.values(&chunk);
                values
                    .rows_mut(first, chunk.nrows())
                    .gemv(1.0, &terms, &ridge.coefficients, 1.0);
            }
        }
        values.data.into()
    }

    /// The derivative of each row's value (a row) in each parameter (a column).
    pub(super) fn gradients(&self, x: &DMatrix<f64>) -> DMatrix<f64> {
        let mut gradients = Vec::with_capacity(x.nrows() * self.len());
        gradients.resize(x.nrows(), 1.0);
        for ridge in &self.ridges {
            ridge.append_gradients(x, &mut gradients);
        }
        DMatrix::from_vec(x.nrows(), self.len(), gradients)
    }

    /// The function after a step in its parameters, with the directions orthonormal again.
    pub(super) fn moved(&self, step: &DVector<f64>) -> Option<Self> {
        let moved = |(start, ridge): (usize, &Ridge)| {
            let mut ridge = ridge.clone();
            let terms = ridge.series.len();
            ridge.coefficients += step.rows(start, terms);
            if ridge.turns {
                let turn = &step.as_slice()[start + terms..];
                ridge
                    .directions
                    .iter_mut()
                    .zip(turn)
                    .for_each(|(entry, by)| *entry += by);
                ridge.directions = subspace::orthonormalise(ridge.directions)?;
            }
            Some(ridge)
        };
        Some(Self {
            constant: self.constant + step[0],
            ridges: self.blocks().map(moved).collect::<Option<_>>()?,
        })
    }
}

/// Bands of rows, each with the index of its first.
pub(super) fn chunks(x: &DMatrix<f64>) -> impl Iterator<Item = (usize, DMatrix<f64>)> {
    (0..x.nrows()).step_by(CHUNK).map(|first| {
        let rows = CHUNK.min(x.nrows() - first);
        let mut values = Vec::with_capacity(rows * x.ncols());
        columns(x).for_each(|column| values.extend_from_slice(&column[first..first + rows]));
        (first, DMatrix::from_vec(rows, x.ncols(), values))
    })
}

/// A fitted function, with the posterior covariance of its parameters.
#[derive(Debug, Clone, PartialEq)]
pub(super) struct Surface {
    pub(super) function: RidgeSum,
    pub(super) covariance: DMatrix<f64>,
}

impl Surface {
    /// The variance of the value at each row, by the delta method.
    pub(super) fn variances(&self, x: &DMatrix<f64>) -> Vec<f64> {
        let of_chunk = |(_, chunk)| {
            let gradients = self.function.gradients(&chunk);
            let products = (&gradients * &self.covariance).component_mul(&gradients);
            Vec::from(products.column_sum().data)
        };
        chunks(x).flat_map(of_chunk).collect()
    }

    pub(super) fn write(&self, writer: &mut Writer, name: &str) {
        writer.number(&format!("{name}.constant"), self.function.constant);
        writer.list(&format!("{name}.covariance"), self.covariance.as_slice());
        for (index, ridge) in self.function.ridges.iter().enumerate() {
            let name = |part| format!("{name}.{index}.{part}");
            writer.list(&name("directions"), ridge.directions.as_slice());
            writer.list(&name("middles"), ridge.series.middles.as_slice());
            writer.list(&name("stretches"), ridge.series.stretches.as_slice());
            writer.list(&name("coefficients"), ridge.coefficients.as_slice());
            writer.number(&name("turns"), f64::from(ridge.turns));
        }
    }

    pub(super) fn read(reader: Reader, name: &str, width: usize) -> Result<Self> {
        let read_ridge = |index| {
            let name = |part| format!("{name}.{index}.{part}");
            let directions = reader.basis(&name("directions"), width)?;
            let per_direction = |part| reader.vector(&name(part), directions.ncols());
            let series = Series::new(per_direction("middles")?, per_direction("stretches")?);
            Ok(Ridge {
                coefficients: reader.vector(&name("coefficients"), series.len())?,
                turns: reader.number(&name("turns"))? != 0.0,
                series,
                directions,
            })
        };
        let indices = (0..).take_while(|index| reader.has(&format!("{name}.{index}.directions")));
        let function = RidgeSum {
            constant: reader.number(&format!("{name}.constant"))?,
            ridges: indices.map(read_ridge).collect::<Result<_>>()?,
        };
        Ok(Self {
            covariance: reader.matrix(
                &format!("{name}.covariance"),
                function.len(),
                function.len(),
            )?,
            function,
        })
    }
}

#[cfg(test)]
mod tests {
    use evt_core::random::Stream;

    use super::*;

    #[test]
    fn gradients_equal_finite_differences() {
        let mut stream = Stream::new(1, 0);
        let mut random = |rows, columns| DMatrix::from_fn(rows, columns, |_, _| stream.normal());
        let x = random(300, 4);
        let mut ridge = |dimension| {
            let directions = subspace::orthonormalise(random(4, dimension)).unwrap();
            let mut ridge = Ridge::flat(&x, directions, true);
            ridge.coefficients = random(ridge.series.len(), 1).column(0).into();
            ridge
        };
        let function = RidgeSum {
            constant: 0.5,
            ridges: vec![ridge(1), ridge(2)],
        };

        // Turns must be orthogonal to the basis, or orthonormalising would undo part of them.
        let mut step = DVector::from(random(function.len(), 1).column(0)) * 1e-7;
        for (start, ridge) in function.blocks() {
            let turn = &mut step.as_mut_slice()[start + ridge.series.len()..start + ridge.len()];
            let raw = DMatrix::from_column_slice(4, ridge.directions.ncols(), turn);
            turn.copy_from_slice(
                (&raw - &ridge.directions * ridge.directions.tr_mul(&raw)).as_slice(),
            );
        }
        let at = |step: &DVector<f64>| DVector::from(function.moved(step).unwrap().values(&x));
        let expected = (at(&step) - at(&-&step)) / 2.0;
        assert!((function.gradients(&x) * step - &expected).norm() < 1e-6 * expected.norm());
    }
}
