//! The saved form of an estimator's numbers.

use serde::{Deserialize, Serialize};

use crate::tail::{
    curve::Curve, curves::Curves, cut::Cut, frozen::stored::StoredFrozen, model::Model,
    textbook::Textbook,
};

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(super) enum StoredModel {
    Posterior(StoredCurves),
    Textbook {
        curves: StoredCurves,
        tilt: f64,
        log_likelihood: f64,
    },
    Frozen(StoredFrozen),
}

#[derive(Serialize, Deserialize)]
pub(super) struct StoredCurves {
    cut: StoredCut,
    central: [f64; 6],
    draws: Vec<[f64; 6]>,
}

#[derive(Serialize, Deserialize)]
struct StoredCut {
    threshold: f64,
    tail_size: usize,
}

impl StoredModel {
    pub(super) fn of(model: &Model) -> Self {
        match model {
            Model::Posterior(curves) => Self::Posterior(StoredCurves::of(curves)),
            Model::Textbook(model) => Self::Textbook {
                curves: StoredCurves::of(&model.curves),
                tilt: model.tilt,
                log_likelihood: model.log_likelihood,
            },
            Model::Frozen(model) => Self::Frozen(StoredFrozen::of(model)),
        }
    }

    pub(super) fn restore(self) -> Model {
        match self {
            Self::Posterior(curves) => Model::Posterior(curves.restore()),
            Self::Textbook {
                curves,
                tilt,
                log_likelihood,
            } => Model::Textbook(Textbook {
                curves: curves.restore(),
                tilt,
                log_likelihood,
            }),
            Self::Frozen(model) => Model::Frozen(model.restore()),
        }
    }
}

impl StoredCurves {
    fn of(curves: &Curves) -> Self {
        Self {
            cut: StoredCut {
                threshold: curves.cut.threshold,
                tail_size: curves.cut.tail_size,
            },
            central: numbers(&curves.central),
            draws: curves.draws.iter().map(numbers).collect(),
        }
    }

    fn restore(self) -> Curves {
        Curves {
            cut: Cut {
                threshold: self.cut.threshold,
                tail_size: self.cut.tail_size,
            },
            central: curve(self.central),
            draws: self.draws.into_iter().map(curve).collect(),
        }
    }
}

pub(super) fn numbers(c: &Curve) -> [f64; 6] {
    [c.threshold, c.mass, c.reach, c.power, c.scale, c.shape]
}

pub(super) fn curve([threshold, mass, reach, power, scale, shape]: [f64; 6]) -> Curve {
    Curve {
        threshold,
        mass,
        reach,
        power,
        scale,
        shape,
    }
}
