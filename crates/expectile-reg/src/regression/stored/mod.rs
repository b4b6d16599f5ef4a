//! The stored form of a regression. Files outlive releases: add fields with a default, and rename
//! none, here or in the public types that this one holds.

mod surface;

use evt_core::{Result, TailFit, Warning, check};
use serde::{Deserialize, Deserializer, Serialize, Serializer, de, ser};

use super::fit::{Domain, Noise, RegressionFit};
use super::fitted::Fitted;
use super::parameters::{RegressionParameters, check_list};
use surface::StoredSurface;

#[derive(Serialize, Deserialize)]
struct Stored {
    covariates: Vec<String>,
    ranges: Vec<(f64, f64)>,
    parameters: RegressionParameters,
    standard_errors: Option<Vec<f64>>,
    surface: StoredSurface,
    tail: TailFit,
    uncensored_share: f64,
    censored_at: Option<f64>,
    warnings: Vec<Warning>,
}

impl Stored {
    /// `None` for a filter of the caller's own.
    fn of(fit: &RegressionFit) -> Option<Self> {
        Some(Self {
            covariates: fit.domain.names.clone(),
            ranges: fit.domain.ranges.clone(),
            parameters: fit.parameters.clone()?,
            standard_errors: fit.standard_errors.clone(),
            surface: StoredSurface::of(&fit.shape)?,
            tail: fit.noise.tail.clone(),
            uncensored_share: fit.noise.uncensored_share,
            censored_at: fit.noise.floor,
            warnings: fit.warnings.clone(),
        })
    }

    fn restore(self) -> Result<RegressionFit> {
        let width = self.covariates.len();
        check::positive("the number of covariates", width as f64)?;
        self.parameters.check(width)?;
        let coordinates = width + usize::from(self.parameters.direction().is_some());
        check::length("the list of ranges", self.ranges.len(), coordinates)?;
        if let Some(errors) = &self.standard_errors {
            let count = self.parameters.named(&self.covariates).len();
            check_list("the list of standard errors", errors, count)?;
        }
        check::positive("the uncensored share", self.uncensored_share)?;
        check::finite("the censoring point", self.censored_at.as_slice())?;
        Ok(RegressionFit {
            shape: self.surface.restore(&self.parameters, width)?,
            parameters: Some(self.parameters),
            standard_errors: self.standard_errors,
            noise: Noise {
                tail: self.tail,
                uncensored_share: self.uncensored_share,
                floor: self.censored_at,
            },
            domain: Domain {
                names: self.covariates,
                ranges: self.ranges,
            },
            fitted: Fitted::default(),
            residuals: Vec::new(),
            warnings: self.warnings,
        })
    }
}

impl Serialize for RegressionFit {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let own = || ser::Error::custom("a regression with a filter of your own cannot be stored");
        Stored::of(self).ok_or_else(own)?.serialize(serializer)
    }
}

impl<'de> Deserialize<'de> for RegressionFit {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        Stored::deserialize(deserializer)?
            .restore()
            .map_err(de::Error::custom)
    }
}
