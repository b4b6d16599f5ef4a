//! The stored form of a fit. Files outlive releases: add fields with a default, and rename none.

use evt_core::{Kernel, Level, Matrix, Result, Warning, check};
use serde::{Deserialize, Deserializer, Serialize, Serializer, de};

use crate::{fit::CmesFit, settings::Cmes, timeline::Timeline};

/// The rows are in time order if they cluster, and else by decreasing value of the given variable.
#[derive(Serialize, Deserialize)]
struct Stored {
    as_published: bool,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    is_signed: bool,
    kernel: Kernel,
    bandwidths: Vec<f64>,
    widening: bool,
    tail_size: usize,
    index_tail_size: usize,
    confidence: Level,
    #[serde(default)]
    clustered: bool,
    extremal_index: Option<f64>,
    warnings: Vec<Warning>,
    names: Vec<String>,
    /// A column each.
    covariates: Vec<Vec<f64>>,
    response: Vec<f64>,
    given: Vec<f64>,
}

impl Stored {
    fn of(fit: &CmesFit) -> Self {
        let sample = &fit.sample;
        let (covariates, response, given) = match &fit.timeline {
            Some(rows) => (&rows.covariates, &rows.response, &rows.given),
            None => (
                &sample.by_given.covariates,
                &sample.by_given.response,
                &sample.given,
            ),
        };
        Self {
            as_published: fit.settings.as_published,
            is_signed: fit.settings.is_signed,
            kernel: fit.kernel(),
            bandwidths: fit.bandwidths().to_vec(),
            widening: fit.widens(),
            tail_size: fit.tail_size(),
            index_tail_size: fit.index_tail_size(),
            confidence: fit.settings.confidence,
            clustered: fit.allows_for_clusters(),
            extremal_index: fit.extremal_index(),
            warnings: fit.warnings.clone(),
            names: sample.covariates.iter().map(|c| c.name.clone()).collect(),
            covariates: covariates.clone(),
            response: response.clone(),
            given: given.clone(),
        }
    }

    /// With all the tuning set, a fit only checks and sorts the rows.
    fn restore(self) -> Result<CmesFit> {
        check::length("the list of names", self.names.len(), self.covariates.len())?;
        let matrix = || Matrix::from_columns(&self.covariates)?.with_names(&self.names);
        let covariates = (!self.covariates.is_empty()).then(matrix).transpose()?;
        let preset = if self.as_published {
            Cmes::paper()
        } else {
            Cmes::new()
        };
        let mut fit = preset
            .kernel(self.kernel)
            .bandwidths(&self.bandwidths)
            .widening(self.widening)
            .tail_size(self.tail_size)
            .index_tail_size(self.index_tail_size)
            .confidence(self.confidence)
            .fit_sample(covariates.as_ref(), &self.response, &self.given)?;
        let timeline = || Timeline::new(covariates.as_ref(), &self.response, &self.given);
        fit.timeline = self.clustered.then(timeline);
        fit.settings.is_signed = self.is_signed;
        fit.extremal_index = self.extremal_index;
        fit.warnings = self.warnings;
        Ok(fit)
    }
}

impl Serialize for CmesFit {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        Stored::of(self).serialize(serializer)
    }
}

impl<'de> Deserialize<'de> for CmesFit {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        Stored::deserialize(deserializer)?
            .restore()
            .map_err(de::Error::custom)
    }
}
