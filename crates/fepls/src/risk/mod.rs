//! Quantiles of the response given a score.

mod kernel;
mod line;
mod local;
mod scale;
mod trend;
mod window;

use evt_core::{Error, Estimate, Level, Result, Warning, WarningKind, check, summary};

pub(crate) use self::kernel::NadarayaWatson;
use self::trend::{FEWEST_ROWS, LocalTrend};

/// How the rows near a score give a quantile. Both extrapolate with the local Hill index.
///
/// At a given bandwidth, the numbers of a smoother never change.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "serde", serde(rename_all = "snake_case"))]
#[non_exhaustive]
pub enum Smoother {
    /// Divides the responses in a window by their trend in the score, and takes the tail of the
    /// ratios. The bandwidth is the share of the rows in a window, chosen by cross-validation.
    LocalTrend,
    /// Inverts the distribution function with Gaussian weights (equation 19). The bandwidth is in
    /// the unit of the score, chosen by Silverman's rule.
    NadarayaWatson,
}

/// The upper tail of a response given one score.
#[derive(Debug, Clone)]
pub struct RiskModel {
    scores: Vec<f64>,
    response: Vec<f64>,
    score_range: (f64, f64),
    bandwidth: f64,
    pub(crate) confidence: Level,
    fitted: Fitted,
}

#[derive(Debug, Clone)]
enum Fitted {
    Trend(LocalTrend),
    Kernel(NadarayaWatson),
}

impl RiskModel {
    /// Fits the model on any scores. With no bandwidth, one is chosen from the data.
    pub fn new(
        scores: &[f64],
        response: &[f64],
        smoother: Smoother,
        bandwidth: Option<f64>,
    ) -> Result<Self> {
        check::length("the list of scores", scores.len(), response.len())?;
        check::sample("the response", response, FEWEST_ROWS)?;
        check::sample("the score", scores, FEWEST_ROWS)?;
        let score_range = summary::range(scores);
        check::positive("the range of the scores", score_range.1 - score_range.0)?;
        if let Some(bandwidth) = bandwidth {
            check::positive("the bandwidth", bandwidth)?;
        }
        let (bandwidth, fitted) = match smoother {
            Smoother::NadarayaWatson => {
                let bandwidth = bandwidth.unwrap_or_else(|| kernel::silverman(scores));
                (
                    bandwidth,
                    Fitted::Kernel(NadarayaWatson::new(scores, response, bandwidth)),
                )
            }
            Smoother::LocalTrend => {
                let (scale, rows) = scale::ScoreScale::arrange(scores, response);
                let share = bandwidth.unwrap_or_else(|| window::choose(&rows));
                let smallest = FEWEST_ROWS as f64 / rows.len() as f64;
                if share < smallest {
                    let allowed = format!("at least {smallest}, the share of {FEWEST_ROWS} rows");
                    return Err(Error::out_of_range("the bandwidth", share, allowed));
                }
                (share, Fitted::Trend(LocalTrend::new(scale, &rows, share)?))
            }
        };
        Ok(Self {
            scores: scores.to_vec(),
            response: response.to_vec(),
            score_range,
            bandwidth,
            confidence: Level::DEFAULT_CONFIDENCE,
            fitted,
        })
    }

    /// Sets the confidence of the intervals.
    #[must_use]
    pub fn confidence(mut self, confidence: Level) -> Self {
        self.confidence = confidence;
        self
    }

    /// The quantile of the response at this score.
    pub fn quantile(&self, score: f64, level: Level) -> Result<Estimate> {
        check::finite("the score", &[score])?;
        let quantile = match &self.fitted {
            Fitted::Trend(trend) => trend.at(score, level, self.confidence),
            Fitted::Kernel(kernel) => kernel.at(score, level, self.confidence)?,
        };
        let estimate = quantile.into_estimate(self.confidence)?;
        let (lowest, highest) = self.score_range;
        if (lowest..=highest).contains(&score) {
            return Ok(estimate);
        }
        let message = format!(
            "the score {score:.3e} lies outside those of the sample, {lowest:.3e} to {highest:.3e}"
        );
        Ok(estimate.with_warning(Warning::new(WarningKind::OutsideRange, message)))
    }

    /// The score of each row: cross-fitted by default, in sample in the paper preset.
    pub fn scores(&self) -> &[f64] {
        &self.scores
    }

    /// The response of each row.
    pub fn response(&self) -> &[f64] {
        &self.response
    }

    /// The smoother.
    pub fn smoother(&self) -> Smoother {
        match self.fitted {
            Fitted::Trend(_) => Smoother::LocalTrend,
            Fitted::Kernel(_) => Smoother::NadarayaWatson,
        }
    }

    /// The bandwidth, in the smoother's unit.
    pub fn bandwidth(&self) -> f64 {
        self.bandwidth
    }
}
