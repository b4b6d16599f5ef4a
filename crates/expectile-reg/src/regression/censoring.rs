//! Residuals of a response that is seen as `max(Y, y₀)`.
//!
//! Each row has its own *limit* `(y₀ − g)/σ`, and a censored row's residual equals its limit.

use evt_core::summary;

use super::fitted::Fitted;

/// The anchor is chosen on at most this many rows.
const PROBED_ROWS: usize = 20_000;
/// The candidates are this many evenly spaced quantiles of the limits.
const CANDIDATES: i32 = 10;
/// Each is weighted by this power of what it sees. That is a soft maximum, because a hard one would
/// jump between the steps of a fit.
const SHARPNESS: i32 = 30;

/// A residual level, the *anchor*, and the rows whose limit is not above it.
///
/// Those rows are chosen on `x` alone, and above the anchor their residuals are seen exactly. A
/// higher anchor admits more rows and leaves less of each, so it is put where most is seen.
pub(super) fn usable_rows(
    residuals: &[f64],
    fitted: &Fitted,
    censoring_point: f64,
) -> (f64, Vec<bool>) {
    let limits = fitted.standardise(std::iter::repeat(censoring_point));
    let stride = limits.len().div_ceil(PROBED_ROWS);
    let probe: Vec<f64> = limits.iter().copied().step_by(stride).collect();
    let (mut total, mut mass) = (0.0, 0.0);
    for share in (1..=CANDIDATES).map(|step| f64::from(step) / f64::from(CANDIDATES)) {
        let anchor = summary::quantile(&probe, share);
        let rows = probe.iter().zip(residuals.iter().step_by(stride));
        let seen = rows
            .filter(|&(&limit, &r)| limit <= anchor && r > anchor)
            .count();
        let weight = (seen as f64 / probe.len() as f64).powi(SHARPNESS);
        (total, mass) = (total + weight * share, mass + weight);
    }
    let anchor = summary::quantile(&limits, if mass > 0.0 { total / mass } else { 1.0 });
    (
        anchor,
        limits.iter().map(|&limit| limit <= anchor).collect(),
    )
}

/// `function` of each residual. A censored row gets that function's mean below its limit, as in
/// Buckley and James's regression, from the Kaplan–Meier estimate of the noise's law.
pub(super) fn impute(
    residuals: &[f64],
    response: &[f64],
    censoring_point: f64,
    function: impl Fn(f64) -> f64,
) -> Vec<f64> {
    let mut values: Vec<f64> = residuals
        .iter()
        .map(|&residual| function(residual))
        .collect();
    // Going up, `mean` is over the law given that it is at most the current residual. An exact
    // residual takes one part in `rank` of that law, and a censored one takes none.
    let mut mean = 0.0;
    for (row, rank) in summary::decreasing_order(residuals)
        .into_iter()
        .rev()
        .zip(1..)
    {
        if rank == 1 || response[row] > censoring_point {
            mean += (values[row] - mean) / f64::from(rank);
        } else {
            values[row] = mean;
        }
    }
    values
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_censored_residual_becomes_the_kaplan_meier_mean_below_it() {
        // The row censored at 4 shares its mass between 1 and 3, so 5 has a quarter of the law.
        let residuals = [5.0, 1.0, 4.0, 6.0, 3.0];
        let imputed = impute(&residuals, &[1.0, 1.0, 0.0, 0.0, 1.0], 0.0, |r| r);
        assert_eq!(imputed, [5.0, 1.0, 2.0, 0.75 * 2.0 + 0.25 * 5.0, 3.0]);
    }
}
