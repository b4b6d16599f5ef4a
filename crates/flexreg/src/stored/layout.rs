//! The saved form of the features.

use serde::{Deserialize, Serialize};

use super::predictor::StoredPredictor;
use crate::surface::{
    Feature, Form, Layout,
    feature::{Scale, Standard},
};

#[derive(Serialize, Deserialize)]
pub(super) struct StoredLayout {
    features: Vec<StoredFeature>,
    indices: Vec<StoredPredictor>,
}

#[derive(Serialize, Deserialize)]
struct StoredFeature {
    column: Option<usize>,
    form: StoredForm,
}

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
enum StoredForm {
    Number {
        knots: Vec<(f64, f64)>,
        line: StoredStandard,
        log: Option<StoredStandard>,
        two_valued: bool,
    },
    Levels(usize),
    Cycle(f64),
}

#[derive(Serialize, Deserialize)]
struct StoredStandard {
    centre: f64,
    spread: f64,
    reach: (f64, f64),
}

impl StoredLayout {
    pub(super) fn of(layout: &Layout) -> Self {
        Self {
            features: layout.features.iter().map(StoredFeature::of).collect(),
            indices: layout.indices.iter().map(StoredPredictor::of).collect(),
        }
    }

    /// The layout for rows of this many covariates.
    pub(super) fn restore(self, columns: usize) -> Option<Layout> {
        let first_index = self.features.len().checked_sub(self.indices.len())?;
        let known = |feature: &StoredFeature| feature.column.is_some_and(|at| at < columns);
        if !self.features[..first_index].iter().all(known) {
            return None;
        }
        let features = self.features.into_iter().map(StoredFeature::restore);
        let indices = self.indices.into_iter().map(|it| it.restore(first_index));
        Some(Layout {
            features: features.collect(),
            indices: indices.collect::<Option<_>>()?,
        })
    }
}

impl StoredFeature {
    fn of(&Feature { column, ref form }: &Feature) -> Self {
        let form = match form {
            Form::Number(scale) => StoredForm::Number {
                knots: scale.knots.clone(),
                line: StoredStandard::of(scale.line),
                log: scale.log.map(StoredStandard::of),
                two_valued: scale.two_valued,
            },
            Form::Levels(levels) => StoredForm::Levels(*levels),
            Form::Cycle(period) => StoredForm::Cycle(*period),
        };
        Self { column, form }
    }

    fn restore(self) -> Feature {
        let Self { column, form } = self;
        let form = match form {
            StoredForm::Number {
                knots,
                line,
                log,
                two_valued,
            } => Form::Number(Scale {
                knots,
                line: line.restore(),
                log: log.map(StoredStandard::restore),
                two_valued,
            }),
            StoredForm::Levels(levels) => Form::Levels(levels),
            StoredForm::Cycle(period) => Form::Cycle(period),
        };
        Feature { column, form }
    }
}

impl StoredStandard {
    fn of(standard: Standard) -> Self {
        Self {
            centre: standard.centre,
            spread: standard.spread,
            reach: standard.reach,
        }
    }

    fn restore(self) -> Standard {
        Standard {
            centre: self.centre,
            spread: self.spread,
            reach: self.reach,
        }
    }
}
