//! The saved form of the estimators that assume a power law.

use serde::{Deserialize, Serialize};

use super::{
    Frozen,
    averaged::Averaged,
    bent::BentTail,
    weissman::{Correction, PowerLaw},
};
use crate::{Level, Tail};

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(in crate::tail) enum StoredFrozen {
    PowerLaw {
        settings: Tail,
        tail_size: usize,
        tail_index: f64,
        mass: f64,
        threshold: f64,
        anchor: f64,
        anchor_survival: f64,
        mean: f64,
        correction: Option<StoredCorrection>,
    },
    Averaged {
        tail_size: usize,
        threshold: f64,
        draws: Vec<(f64, StoredBend)>,
        confidence: Level,
    },
}

#[derive(Serialize, Deserialize)]
pub(in crate::tail) struct StoredCorrection {
    rho: f64,
    b: f64,
}

#[derive(Serialize, Deserialize)]
pub(in crate::tail) struct StoredBend {
    tail_index: f64,
    bend: f64,
    rate: f64,
    mass: f64,
    body_mean: f64,
}

impl StoredFrozen {
    pub(in crate::tail) fn of(model: &Frozen) -> Self {
        match model {
            Frozen::PowerLaw(law) => Self::PowerLaw {
                settings: law.settings,
                tail_size: law.tail_size,
                tail_index: law.tail_index,
                mass: law.mass,
                threshold: law.threshold,
                anchor: law.anchor,
                anchor_survival: law.anchor_survival,
                mean: law.mean,
                correction: (law.correction)
                    .map(|Correction { rho, b }| StoredCorrection { rho, b }),
            },
            Frozen::Averaged(model) => Self::Averaged {
                tail_size: model.tail_size,
                threshold: model.threshold,
                draws: model
                    .draws
                    .iter()
                    .map(|(origin, tail)| (*origin, StoredBend::of(tail)))
                    .collect(),
                confidence: model.confidence,
            },
        }
    }

    pub(in crate::tail) fn restore(self) -> Frozen {
        match self {
            Self::PowerLaw {
                settings,
                tail_size,
                tail_index,
                mass,
                threshold,
                anchor,
                anchor_survival,
                mean,
                correction,
            } => Frozen::PowerLaw(PowerLaw {
                settings,
                tail_size,
                tail_index,
                mass,
                threshold,
                anchor,
                anchor_survival,
                mean,
                correction: correction.map(|StoredCorrection { rho, b }| Correction { rho, b }),
            }),
            Self::Averaged {
                tail_size,
                threshold,
                draws,
                confidence,
            } => Frozen::Averaged(Averaged {
                tail_size,
                threshold,
                draws: draws
                    .iter()
                    .map(|(origin, tail)| (*origin, tail.restore()))
                    .collect(),
                confidence,
            }),
        }
    }
}

impl StoredBend {
    fn of(tail: &BentTail) -> Self {
        Self {
            tail_index: tail.tail_index,
            bend: tail.bend,
            rate: tail.rate,
            mass: tail.mass,
            body_mean: tail.body_mean,
        }
    }

    fn restore(&self) -> BentTail {
        BentTail {
            tail_index: self.tail_index,
            bend: self.bend,
            rate: self.rate,
            mass: self.mass,
            body_mean: self.body_mean,
        }
    }
}
