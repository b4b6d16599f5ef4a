//! Fractional Brownian motion.

use std::{fmt, sync::Arc};

use evt_core::{Error, Result, check, random::Stream};
use realfft::{ComplexToReal, RealFftPlanner, num_complex::Complex};

/// Fractional Brownian motion at evenly spaced times from 0 to 1, drawn exactly by circulant
/// embedding of its increments (Davies and Harte).
#[derive(Clone)]
pub struct FractionalBrownianMotion {
    /// The variance `t^(2H)` at each node.
    variances: Vec<f64>,
    /// The standard deviation of the real and of the imaginary part at each frequency.
    amplitudes: Vec<f64>,
    transform: Arc<dyn ComplexToReal<f64>>,
}

impl FractionalBrownianMotion {
    /// The motion with Hurst index H at `nodes` times.
    pub fn new(hurst: f64, nodes: usize) -> Result<Self> {
        if !(hurst > 0.0 && hurst < 1.0) {
            return Err(Error::out_of_range(
                "the Hurst index",
                hurst,
                "strictly between 0 and 1",
            ));
        }
        if nodes < 2 {
            return Err(Error::too_few("nodes", nodes, 2, "use a finer grid"));
        }
        let steps = nodes - 1;
        let variance = |lag: usize| (lag as f64 / steps as f64).powf(2.0 * hurst);
        let increment_covariance =
            |lag: usize| (variance(lag + 1) + variance(lag.abs_diff(1))) / 2.0 - variance(lag);

        let period = 2 * steps;
        let mut circle: Vec<f64> = (0..period)
            .map(|lag| increment_covariance(lag.min(period - lag)))
            .collect();
        let mut planner = RealFftPlanner::new();
        let forward = planner.plan_fft_forward(period);
        let mut eigenvalues = forward.make_output_vec();
        forward
            .process(&mut circle, &mut eigenvalues)
            .map_err(transform_failed)?;
        // The eigenvalues are never negative for these increments, except by rounding.
        let amplitude = |(frequency, eigenvalue): (usize, &Complex<f64>)| {
            let parts = if frequency % steps == 0 { 1.0 } else { 2.0 };
            (eigenvalue.re.max(0.0) / (parts * period as f64)).sqrt()
        };
        Ok(Self {
            variances: (0..nodes).map(variance).collect(),
            amplitudes: eigenvalues.iter().enumerate().map(amplitude).collect(),
            transform: planner.plan_fft_inverse(period),
        })
    }

    /// One path, which starts at 0.
    pub fn draw(&self, stream: &mut Stream) -> Result<Vec<f64>> {
        let steps = self.variances.len() - 1;
        let coefficient = |(frequency, amplitude): (usize, &f64)| {
            let imaginary = if frequency % steps == 0 {
                0.0
            } else {
                stream.normal()
            };
            Complex::new(stream.normal(), imaginary) * amplitude
        };
        let mut spectrum: Vec<_> = self
            .amplitudes
            .iter()
            .enumerate()
            .map(coefficient)
            .collect();
        let mut increments = self.transform.make_output_vec();
        self.transform
            .process(&mut spectrum, &mut increments)
            .map_err(transform_failed)?;
        let positions = increments[..steps].iter().scan(0.0, |position, increment| {
            *position += increment;
            Some(*position)
        });
        Ok(std::iter::once(0.0).chain(positions).collect())
    }

    /// The variance of `Σⱼ coefficientsⱼ B(tⱼ)`.
    pub fn variance_of(&self, coefficients: &[f64]) -> Result<f64> {
        check::length(
            "the list of coefficients",
            coefficients.len(),
            self.variances.len(),
        )?;
        check::finite("the list of coefficients", coefficients)?;
        let at = &self.variances;
        let covariance = |i: usize, j: usize| (at[i] + at[j] - at[i.abs_diff(j)]) / 2.0;
        let row = |(i, a): (usize, &f64)| {
            a * coefficients
                .iter()
                .enumerate()
                .map(|(j, b)| b * covariance(i, j))
                .sum::<f64>()
        };
        Ok(coefficients.iter().enumerate().map(row).sum())
    }
}

impl fmt::Debug for FractionalBrownianMotion {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("FractionalBrownianMotion")
            .finish_non_exhaustive()
    }
}

fn transform_failed(error: realfft::FftError) -> Error {
    Error::unsuitable(error, "use another number of nodes")
}
