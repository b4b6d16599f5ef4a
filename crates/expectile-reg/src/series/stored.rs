//! The stored forms of a [`SeriesModel`] and a [`Track`]. Files outlive releases: add fields with a
//! default, and rename none, here or in the public types that this one holds.

use std::ops::Range;

use evt_core::{Error, Matrix, Result, TailFit, Warning, check};
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use super::covariates::Observations;
use super::model::SeriesModel;
use super::parameters::SeriesParameters;
use super::paths::IndexDynamics;
use super::state::{Gradients, State};
use super::track::{Run, Track};
use crate::LocationScale;
use crate::stored::StoredLeverage;

/// The filter's memory grows as the square of this, and is allocated before it can be checked.
const MOST_COEFFICIENTS: usize = 4_000;

/// It borrows the tail to write it, and owns it when read.
#[derive(Serialize, Deserialize)]
struct Stored<T> {
    parameters: SeriesParameters,
    /// The filter's lags and their gradients.
    memory: Vec<f64>,
    leverages: Option<[StoredLeverage; 2]>,
    dynamics: Option<StoredDynamics>,
    tail: T,
    warnings: Vec<Warning>,
}

#[derive(Serialize, Deserialize)]
struct StoredDynamics {
    coefficients: [f64; 4],
    shock: f64,
}

impl Serialize for SeriesModel {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let leverages = self.leverages.as_ref();
        let stored = Stored {
            parameters: self.parameters.clone(),
            memory: self.state.clone().memory().map(|value| *value).collect(),
            leverages: leverages.map(|parts| parts.each_ref().map(StoredLeverage::of)),
            dynamics: self.dynamics.map(|dynamics| StoredDynamics {
                coefficients: dynamics.coefficients,
                shock: dynamics.shock,
            }),
            tail: &self.tail,
            warnings: self.warnings.clone(),
        };
        stored.serialize(serializer)
    }
}

impl<'de> Deserialize<'de> for SeriesModel {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        Stored::<TailFit>::deserialize(deserializer)?
            .restore()
            .map_err(serde::de::Error::custom)
    }
}

impl Stored<TailFit> {
    fn restore(self) -> Result<SeriesModel> {
        let Self {
            parameters,
            memory,
            leverages,
            dynamics,
            tail,
            warnings,
        } = self;
        let count = parameters.values().len();
        if count > MOST_COEFFICIENTS {
            let allowed = format!("at most {MOST_COEFFICIENTS}");
            return Err(Error::out_of_range(
                "the number of coefficients",
                count as f64,
                allowed,
            ));
        }
        parameters.check()?;

        // Any observation gives a filter of the right shape, whose memory is then overwritten.
        let ones = Matrix::from_rows(&[vec![1.0; parameters.covariate_count()]]).ok();
        let mut state = State::new(&parameters, Observations::aligned(&[1.0], ones.as_ref()));
        let leverages = match leverages {
            Some([mean, scale]) => {
                state = state.tracked();
                let mut gradients = Gradients::default();
                state.gradients(&mut gradients);
                let [in_mean, in_scale] = gradients.map(|gradient| gradient.len());
                Some([mean.restore(in_mean)?, scale.restore(in_scale)?])
            }
            None => None,
        };
        check::length("the filter's memory", memory.len(), state.memory().count())?;
        check::finite("the filter's memory", &memory)?;
        state
            .memory()
            .zip(memory)
            .for_each(|(cell, value)| *cell = value);
        let next = state.forecast();
        LocationScale::new(next.location(), next.scale())?;
        Ok(SeriesModel {
            parameters,
            state,
            leverages,
            dynamics: dynamics.map(|stored| IndexDynamics {
                coefficients: stored.coefficients,
                shock: stored.shock,
            }),
            tail,
            warnings,
        })
    }
}

#[derive(Serialize)]
struct StoredTrack<'a> {
    series_length: usize,
    horizon: usize,
    values: &'a [f64],
    runs: Vec<StoredRun>,
}

#[derive(Serialize)]
struct StoredRun {
    rows: Range<usize>,
    offset: usize,
}

impl Serialize for Track {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let run = |run: &Run| StoredRun {
            rows: run.rows.clone(),
            offset: run.offset,
        };
        let stored = StoredTrack {
            series_length: self.series_length,
            horizon: self.horizon,
            values: &self.values,
            runs: self.runs.iter().map(run).collect(),
        };
        stored.serialize(serializer)
    }
}
