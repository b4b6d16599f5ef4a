//! The saved form of a fit. Its types are the format, and no working type is part of it.
//!
//! Restoring a part gives `None` if using it would reach outside some list.

mod layout;
mod predictor;

use evt_core::{Error, Level, Warning};
use serde::{Deserialize, Deserializer, Serialize, Serializer, de};

use self::{layout::StoredLayout, predictor::StoredPredictor};
use crate::covariate::Kind;
use crate::curve::{Band, RiskCurve};
use crate::excess::Excess;
use crate::fit::FlexibleFit;
use crate::model::{Model, Seen};
use crate::response::Link;
use crate::stage::tilt::Tilt;

#[derive(Serialize, Deserialize)]
struct StoredModel {
    covariates: Vec<StoredCovariate>,
    layout: StoredLayout,
    floor: Option<(f64, StoredPredictor)>,
    link: StoredLink,
    location: StoredPredictor,
    log_scale: StoredPredictor,
    typical: (f64, f64),
    #[serde(default, skip_serializing_if = "Option::is_none")]
    scales: Option<(f64, f64)>,
    excess: Option<StoredExcess>,
    pooled: RiskCurve,
    tail_index: Band,
    tail_size: usize,
    complexity: f64,
    confidence: Level,
    warnings: Vec<Warning>,
}

#[derive(Serialize, Deserialize)]
struct StoredCovariate {
    name: String,
    kind: StoredKind,
    range: Option<(f64, f64)>,
}

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
enum StoredKind {
    Number,
    Category(usize),
    Time,
}

#[derive(Serialize, Deserialize)]
struct StoredLink {
    origin: Option<f64>,
    centre: f64,
    spread: f64,
}

#[derive(Serialize, Deserialize)]
struct StoredExcess {
    share: f64,
    rate: StoredPredictor,
    tilt: StoredTilt,
}

#[derive(Serialize, Deserialize)]
struct StoredTilt {
    predictor: StoredPredictor,
    range: (f64, f64),
    hazards: [f64; 15],
}

impl StoredModel {
    fn of(model: &Model) -> Self {
        Self {
            covariates: model.covariates.iter().map(StoredCovariate::of).collect(),
            layout: StoredLayout::of(&model.layout),
            floor: (model.floor.as_ref()).map(|(value, odds)| (*value, StoredPredictor::of(odds))),
            link: StoredLink {
                origin: model.link.origin,
                centre: model.link.centre,
                spread: model.link.spread,
            },
            location: StoredPredictor::of(&model.location),
            log_scale: StoredPredictor::of(&model.log_scale),
            typical: model.typical,
            scales: model.scales,
            excess: model.excess.as_ref().map(StoredExcess::of),
            pooled: model.pooled.clone(),
            tail_index: model.tail_index,
            tail_size: model.tail_size,
            complexity: model.complexity,
            confidence: model.confidence,
            warnings: model.warnings.clone(),
        }
    }

    fn restore(self) -> Option<Model> {
        let layout = self.layout.restore(self.covariates.len())?;
        let features = layout.features.len();
        Some(Model {
            covariates: self
                .covariates
                .iter()
                .map(StoredCovariate::restore)
                .collect(),
            layout,
            floor: match self.floor {
                Some((value, odds)) => Some((value, odds.restore(features)?)),
                None => None,
            },
            link: Link {
                origin: self.link.origin,
                centre: self.link.centre,
                spread: self.link.spread,
            },
            location: self.location.restore(features)?,
            log_scale: self.log_scale.restore(features)?,
            typical: self.typical,
            scales: self.scales,
            excess: match self.excess {
                Some(excess) => Some(excess.restore(features)?),
                None => None,
            },
            pooled: self.pooled,
            tail_index: self.tail_index,
            tail_size: self.tail_size,
            complexity: self.complexity,
            confidence: self.confidence,
            warnings: self.warnings,
        })
    }
}

impl StoredCovariate {
    fn of(seen: &Seen) -> Self {
        Self {
            name: seen.name.clone(),
            kind: match seen.kind {
                Kind::Number => StoredKind::Number,
                Kind::Category(levels) => StoredKind::Category(levels),
                Kind::Time => StoredKind::Time,
            },
            range: seen.range,
        }
    }

    fn restore(&self) -> Seen {
        Seen {
            name: self.name.clone(),
            kind: match self.kind {
                StoredKind::Number => Kind::Number,
                StoredKind::Category(levels) => Kind::Category(levels),
                StoredKind::Time => Kind::Time,
            },
            range: self.range,
        }
    }
}

impl StoredExcess {
    fn of(Excess { share, rate, tilt }: &Excess) -> Self {
        Self {
            share: *share,
            rate: StoredPredictor::of(rate),
            tilt: StoredTilt {
                predictor: StoredPredictor::of(&tilt.predictor),
                range: tilt.range,
                hazards: tilt.hazards,
            },
        }
    }

    fn restore(self, features: usize) -> Option<Excess> {
        Some(Excess {
            share: self.share,
            rate: self.rate.restore(features)?,
            tilt: Tilt {
                predictor: self.tilt.predictor.restore(features)?,
                range: self.tilt.range,
                hazards: self.tilt.hazards,
            },
        })
    }
}

impl Serialize for FlexibleFit {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        StoredModel::of(&self.0).serialize(serializer)
    }
}

impl<'de> Deserialize<'de> for FlexibleFit {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let model = StoredModel::deserialize(deserializer)?.restore();
        model.map(Self).ok_or_else(|| {
            let cause = "the parts of the stored fit disagree";
            de::Error::custom(Error::unsuitable(cause, "fit it again"))
        })
    }
}
