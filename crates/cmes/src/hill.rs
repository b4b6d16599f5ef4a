//! The tail index of the response in one window.

use evt_core::{Error, Result};

use crate::{
    sample::RankedSample,
    window::{Cut, Window},
};

/// With fewer effective tail points, a window widens if it may, and the estimate carries a warning.
pub(crate) const AMPLE_TAIL_POINTS: f64 = 20.0;

#[derive(Debug, Clone)]
pub(crate) struct Hill {
    pub(crate) index: f64,
    pub(crate) cut: Cut,
    /// `Σ wᵢ² aᵢ` and `Σ wᵢ² aᵢ²`.
    pub(crate) influence: f64,
    pub(crate) variance: f64,
}

/// The local Hill index on the top `mass` of the response.
pub(crate) fn local_hill(sample: &RankedSample, window: &Window, mass: f64) -> Result<Hill> {
    let ranked = &sample.by_response;
    let top = window.top(ranked, &ranked.response, mass);
    if top.cut.threshold <= 0.0 {
        return Err(Error::ThresholdNotPositive {
            threshold: top.cut.threshold,
        });
    }
    let log_threshold = top.cut.threshold.ln();
    // With e the log-excess and v = w², a = s(e − γ)/α. Rows with s < 1 have e = 0.
    let [we, vs, ve, vss, vee] = top.sum(move |row| {
        let (excess, v) = (row.log_response - log_threshold, row.weight * row.weight);
        [
            row.weight * excess,
            v * row.share,
            v * excess,
            v * row.share * row.share,
            v * excess * excess,
        ]
    });
    let index = we / mass;
    if index <= 0.0 {
        let cause = "the largest responses near this point are all equal";
        return Err(Error::unsuitable(
            cause,
            "use a larger k1, or responses that are not capped",
        ));
    }
    let variance = (vee - 2.0 * index * ve + index * index * vss) / (mass * mass);
    Ok(Hill {
        index,
        cut: top.cut,
        influence: (ve - index * vs) / mass,
        variance: variance.max(0.0),
    })
}
