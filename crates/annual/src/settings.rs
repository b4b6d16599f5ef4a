//! The settings, and the way from them to a model.

use evt_core::{Claims, Error, Level, Result, Tail, summary};

use crate::{
    history::{Exposure, Period},
    inflation::{self, Inflation},
    model::{AnnualModel, Record},
};

/// Settings for the law of a year's total claims.
///
/// The sizes are the sample's own body under a fitted [`Tail`]. Totals are of the losses before any
/// limit, among those that reach the lowest deductible.
#[derive(Debug, Clone)]
pub struct Annual {
    tail: Tail,
    confidence: Level,
    inflation: Option<Inflation>,
    exposure: Option<Exposure>,
}

impl Annual {
    /// The recommended method. No paper describes it, so it has no other mode.
    pub fn new() -> Self {
        Self {
            tail: Tail::new(),
            confidence: Level::DEFAULT_CONFIDENCE,
            inflation: None,
            exposure: None,
        }
    }

    /// Replaces the settings of the tail, but for its confidence. The claims are never taken as a
    /// series or as maxima.
    #[must_use]
    pub fn tail(self, tail: Tail) -> Self {
        Self { tail, ..self }
    }

    /// Sets the confidence of the intervals; 95% unless set.
    #[must_use]
    pub fn confidence(self, confidence: Level) -> Self {
        Self { confidence, ..self }
    }

    /// Brings the claims to the middle of the year being priced. Unless it is set they stay as they
    /// are, with a warning if they drift.
    #[must_use]
    pub fn inflation(self, inflation: Inflation) -> Self {
        Self {
            inflation: Some(inflation),
            ..self
        }
    }

    /// Sets each year's exposure. Unless it is set they are all alike, and the year being priced is
    /// the one after the last claim's.
    #[must_use]
    pub fn exposure(self, exposure: Exposure) -> Self {
        Self {
            exposure: Some(exposure),
            ..self
        }
    }

    /// Fits at least 20 claims, none below zero, from at least three years. If every time is a
    /// whole number, the claims are known only by their years, and those are taken to be complete.
    pub fn fit(&self, claims: &Claims, times: &[f64]) -> Result<AnnualModel> {
        inflation::check_times(claims, times)?;
        if let Some(&negative) = claims.values().iter().find(|&&claim| claim < 0.0) {
            let allowed = "0 or more, so set each recovery against its own claim";
            return Err(Error::out_of_range("a claim", negative, allowed));
        }
        let period = Period::new(times)?;
        let exposure = self.exposure.as_ref();
        let priced_year = exposure.map_or(period.next_year(), Exposure::priced_year);
        let today = period.middle_of(priced_year);
        let drift = self
            .inflation
            .map(|one| one.rate(claims, times))
            .transpose()?;
        let restated = drift.unwrap_or_default().restate(claims, times, today)?;

        let settings = self
            .tail
            .confidence(self.confidence)
            .series(false)
            .maxima(false);
        let tail = settings.fit_claims(&restated)?;
        let overlooked = drift
            .is_none()
            .then(|| Inflation::overlooked(claims, times));
        AnnualModel::new(Record {
            years: period.years(&restated, times, exposure, |amount| {
                tail.law().survival(amount.next_down())
            })?,
            tail,
            book: None,
            priced_year,
            drift,
            mean_age: today - summary::mean(times),
            overlooked: overlooked.flatten(),
        })
    }
}

impl Default for Annual {
    fn default() -> Self {
        Self::new()
    }
}
