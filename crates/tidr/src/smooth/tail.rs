//! Predictions of the default estimator, and their intervals.

use evt_core::{Error, Estimate, Level, Matrix, Result};
use nalgebra::DMatrix;

use super::ridge::Surface;
use crate::{
    parameters::{Reader, Writer},
    whitening::Whitening,
};

/// `ln Y` is exponential with mean `γ(x)` above a threshold `u(x)`.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct SmoothTail {
    pub(super) whitening: Whitening,
    pub(super) log_index: Surface,
    pub(super) threshold: Surface,
    /// The tail probability that the power law gives to `u(x)`.
    pub(super) threshold_probability: f64,
    /// The largest tail probability that the fit describes.
    pub(super) deepest: f64,
    /// The allowance for the bias of `ln γ`, as a variance.
    pub(super) squared_bias: f64,
    pub(crate) confidence: Level,
}

impl SmoothTail {
    pub(crate) fn tail_index(&self, point: &[f64]) -> Result<Estimate> {
        let (index, log_error) = self.index(&self.whiten(point));
        Ok(Estimate::new(index)?.with_log_error(log_error, self.confidence))
    }

    pub(crate) fn tail_indices(&self, points: &Matrix) -> Vec<Option<f64>> {
        let index = |log: f64| Some(log.exp()).filter(|index| index.is_finite());
        let of_chunk = |x: &DMatrix<f64>| self.log_index.function.values(x).into_iter().map(index);
        self.whitening.map_rows(points, of_chunk)
    }

    pub(crate) fn quantile(&self, point: &[f64], level: Level) -> Result<Estimate> {
        if level.tail() > self.deepest {
            let lowest = ((1.0 - self.deepest) * 1e4).ceil() / 1e4;
            let allowed = format!("at least {lowest}, where the fitted tail begins");
            return Err(Error::out_of_range("the level", level.get(), allowed));
        }
        let x = self.whiten(point);
        let (index, log_error) = self.index(&x);
        let reach = (self.threshold_probability / level.tail()).ln();
        let log_quantile = self.threshold.function.values(&x)[0] + index * reach;

        // Each limit joins that of the threshold with that of the extrapolation, which is skewed.
        let z = self.confidence.critical_value();
        let of_threshold = z * self.threshold.variances(&x)[0].max(0.0).sqrt();
        let limit = |sign: f64| {
            let of_index = index * reach * (sign * z * log_error).exp_m1();
            (log_quantile + sign * of_threshold.hypot(of_index)).exp()
        };
        let estimate = Estimate::new(log_quantile.exp())?;
        Ok(estimate.with_interval(limit(-1.0), limit(1.0), self.confidence))
    }

    fn whiten(&self, point: &[f64]) -> DMatrix<f64> {
        self.whitening.apply([point].into_iter())
    }

    /// The tail index, and the standard error of its logarithm.
    fn index(&self, x: &DMatrix<f64>) -> (f64, f64) {
        let variance = self.log_index.variances(x)[0] + self.squared_bias;
        (self.log_index.function.values(x)[0].exp(), variance.sqrt())
    }

    pub(crate) fn write(&self, writer: &mut Writer) {
        self.whitening.write(writer);
        self.log_index.write(writer, "log_index");
        self.threshold.write(writer, "threshold");
        writer.number("threshold.probability", self.threshold_probability);
        writer.number("deepest_probability", self.deepest);
        writer.number("log_index.squared_bias", self.squared_bias);
        writer.number("confidence", self.confidence.get());
    }

    pub(crate) fn read(reader: Reader, width: usize) -> Result<Self> {
        Ok(Self {
            whitening: Whitening::read(reader, width)?,
            log_index: Surface::read(reader, "log_index", width)?,
            threshold: Surface::read(reader, "threshold", width)?,
            threshold_probability: reader.positive("threshold.probability")?,
            deepest: reader.fraction("deepest_probability")?,
            squared_bias: reader.number("log_index.squared_bias")?,
            confidence: Level::new(reader.fraction("confidence")?)?,
        })
    }
}
