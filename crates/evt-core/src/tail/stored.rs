//! The saved form of a fit.

use std::borrow::Cow;

use serde::{Deserialize, Deserializer, Serialize, Serializer, de};

use super::{
    dependence::Dependence, fit::TailFit, model::Model, settings::Tail, textbook::Textbook,
};
use crate::{Error, Result, SortedSample, Warning, rows::Rows};

/// The sorted values are kept because levels inside the data are read from them.
#[derive(Serialize, Deserialize)]
struct Stored<'a> {
    settings: Tail,
    model: Cow<'a, Model>,
    dependence: Option<Dependence>,
    warnings: Cow<'a, [Warning]>,
    sample: Cow<'a, [f64]>,
    censored: Cow<'a, [f64]>,
    deductibles: Cow<'a, [f64]>,
}

impl Stored<'_> {
    fn restore(self) -> Result<TailFit> {
        let sorted = SortedSample::new(&self.sample)?;
        let rows = Rows::new(sorted, self.censored.into(), self.deductibles.into())?;
        let maxima = self.settings.maxima;
        let matches_rows = match &*self.model {
            Model::Frozen(frozen) => !maxima && rows.is_complete() && frozen.is_valid(rows.len()),
            Model::Posterior(curves) | Model::Textbook(Textbook { curves, .. }) => {
                let above = rows.sorted().count_above(curves.cut.threshold);
                let size = if maxima { rows.len() } else { above };
                curves.is_valid() && size > 0 && curves.cut.tail_size == size
            }
        };
        if !matches_rows || self.dependence.is_some_and(|found| !found.is_valid()) {
            let cause = "the saved tail does not match its sample";
            return Err(Error::unsuitable(cause, "fit it again"));
        }
        let (model, warnings) = (self.model.into_owned(), self.warnings.into());
        TailFit::new(self.settings, rows, model, self.dependence, warnings)
    }
}

impl Serialize for TailFit {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let stored = Stored {
            settings: self.settings,
            model: Cow::Borrowed(&self.model),
            dependence: self.dependence,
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
