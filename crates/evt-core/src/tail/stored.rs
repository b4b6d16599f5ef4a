//! The saved form of a fit. Its types are the format, and no working type is part of it.

mod model;
mod outline;
mod settings;

use std::borrow::Cow;

use serde::{Deserialize, Deserializer, Serialize, Serializer, de};

use self::model::StoredModel;
use super::{
    dependence::{Dependence, Inflation},
    fit::TailFit,
    model::Model,
    settings::Tail,
    textbook::Textbook,
};
use crate::{Error, Result, SortedSample, Warning, rows::Rows};

/// The sorted values are kept because levels inside the data are read from them.
#[derive(Serialize, Deserialize)]
struct Stored<'a> {
    settings: Tail,
    model: StoredModel,
    dependence: Option<StoredDependence>,
    warnings: Cow<'a, [Warning]>,
    sample: Cow<'a, [f64]>,
    censored: Cow<'a, [f64]>,
    deductibles: Cow<'a, [f64]>,
}

#[derive(Serialize, Deserialize)]
struct StoredDependence {
    extremal_index: f64,
    log_error: f64,
    inflation: StoredInflation,
    /// A fit that was saved without it counts clusters only if it is the default one.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    is_counted: bool,
}

#[derive(Serialize, Deserialize)]
struct StoredInflation {
    mass: f64,
    shape: f64,
}

impl StoredDependence {
    fn of(dependence: Dependence) -> Self {
        let Inflation { mass, shape } = dependence.inflation;
        Self {
            extremal_index: dependence.extremal_index,
            log_error: dependence.log_error,
            inflation: StoredInflation { mass, shape },
            is_counted: dependence.is_counted,
        }
    }

    fn restore(self) -> Dependence {
        let StoredInflation { mass, shape } = self.inflation;
        Dependence {
            extremal_index: self.extremal_index,
            log_error: self.log_error,
            inflation: Inflation { mass, shape },
            is_counted: self.is_counted,
        }
    }
}

impl Stored<'_> {
    fn restore(self) -> Result<TailFit> {
        let sorted = SortedSample::new(&self.sample)?;
        let rows = Rows::new(sorted, self.censored.into(), self.deductibles.into())?;
        let model = self.model.restore();
        let dependence = self.dependence.map(StoredDependence::restore);
        let maxima = self.settings.maxima;
        let matches_rows = match &model {
            Model::Frozen(frozen) => !maxima && rows.is_complete() && frozen.is_valid(rows.len()),
            Model::Posterior(curves) | Model::Textbook(Textbook { curves, .. }) => {
                let above = rows.sorted().count_above(curves.cut.threshold);
                let size = if maxima { rows.len() } else { above };
                curves.is_valid() && size > 0 && curves.cut.tail_size == size
            }
        };
        if !matches_rows || dependence.is_some_and(|found| !found.is_valid()) {
            let cause = "the saved tail does not match its sample";
            return Err(Error::unsuitable(cause, "fit it again"));
        }
        TailFit::new(self.settings, rows, model, dependence, self.warnings.into())
    }
}

impl Serialize for TailFit {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let stored = Stored {
            settings: self.settings,
            model: StoredModel::of(&self.model),
            dependence: self.dependence.map(StoredDependence::of),
            warnings: self.warnings().into(),
            sample: self.rows.values().into(),
            censored: self.rows.censored().into(),
            deductibles: self.rows.deductibles().into(),
        };
        stored.serialize(serializer)
    }
}

impl<'de> Deserialize<'de> for TailFit {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let stored = Stored::deserialize(deserializer)?;
        stored.restore().map_err(de::Error::custom)
    }
}
