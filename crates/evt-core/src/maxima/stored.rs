//! The saved forms of a model and of a region. These types are the format, and no working type is
//! part of it.

use serde::{Deserialize, Deserializer, Serialize, Serializer, de};

use super::{
    gev::{Climate, Effect, Gev, Zero},
    model::{Doubt, MaximaModel},
    record::{Axes, Record, Row},
    region::{Pattern, Region},
    surface::SLOPES,
};
use crate::{Level, Result, check, tail::DRAWS};

/// The mean and the standard deviation of each covariate.
type StoredAxes = Vec<(f64, f64)>;

#[derive(Serialize, Deserialize)]
struct StoredModel {
    axes: StoredAxes,
    doubt: StoredDoubt,
    years: usize,
    confidence: Level,
}

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
enum StoredDoubt {
    Draws(Vec<StoredDraw>),
    Likelihood {
        record: StoredRecord,
        peak: Vec<f64>,
    },
}

/// The location, scale and shape; any zero; and each covariate's shift, growth and widening.
#[derive(Serialize, Deserialize)]
struct StoredDraw([f64; 3], Option<StoredZero>, Vec<[f64; 3]>);

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
enum StoredZero {
    Floor(f64),
    Ceiling,
}

#[derive(Serialize, Deserialize)]
struct StoredRecord {
    /// Each year's value, its point, and whether it is censored.
    rows: Vec<(f64, Vec<f64>, bool)>,
    centre: f64,
    unit: f64,
    blur: f64,
    slopes: Vec<f64>,
    zero: Option<StoredZero>,
}

#[derive(Serialize, Deserialize)]
struct StoredRegion {
    traits: Vec<StoredTrait>,
    is_scaling: bool,
    axes: StoredAxes,
    descriptors: StoredAxes,
    years: usize,
}

#[derive(Serialize, Deserialize)]
struct StoredTrait {
    coefficients: Vec<f64>,
    precision: Vec<f64>,
    variance: f64,
}

impl Serialize for MaximaModel {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let doubt = match &*self.doubt {
            Doubt::Draws(draws) => StoredDoubt::Draws(draws.iter().map(StoredDraw::new).collect()),
            Doubt::Likelihood { record, peak } => StoredDoubt::Likelihood {
                record: StoredRecord::new(record),
                peak: peak.clone(),
            },
        };
        let stored = StoredModel {
            axes: self.axes.0.clone(),
            doubt,
            years: self.years,
            confidence: self.confidence,
        };
        stored.serialize(serializer)
    }
}

impl<'de> Deserialize<'de> for MaximaModel {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let stored = StoredModel::deserialize(deserializer)?;
        stored.restore().map_err(de::Error::custom)
    }
}

impl Serialize for Region {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let traits = self.traits.iter().map(|pattern| StoredTrait {
            coefficients: pattern.coefficients.clone(),
            precision: pattern.precision.clone(),
            variance: pattern.variance,
        });
        let stored = StoredRegion {
            traits: traits.collect(),
            is_scaling: self.is_scaling,
            axes: self.axes.0.clone(),
            descriptors: self.descriptors.0.clone(),
            years: self.years,
        };
        stored.serialize(serializer)
    }
}

impl<'de> Deserialize<'de> for Region {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let stored = StoredRegion::deserialize(deserializer)?;
        stored.restore().map_err(de::Error::custom)
    }
}

fn restore_axes(axes: StoredAxes) -> Result<Axes> {
    for &(_, spread) in &axes {
        check::positive("a covariate's spread", spread)?;
    }
    Ok(Axes(axes))
}

impl StoredModel {
    fn restore(self) -> Result<MaximaModel> {
        let width = self.axes.len();
        let doubt = match self.doubt {
            StoredDoubt::Draws(draws) => {
                check::length("the list of draws", draws.len(), DRAWS)?;
                let draws = draws.into_iter().map(|draw| draw.restore(width));
                Doubt::Draws(draws.collect::<Result<_>>()?)
            }
            StoredDoubt::Likelihood { record, peak } => {
                check::length("the list of parameters", peak.len(), SLOPES + width)?;
                let record = record.restore(width)?;
                Doubt::Likelihood { record, peak }
            }
        };
        Ok(MaximaModel {
            axes: restore_axes(self.axes)?,
            doubt: doubt.into(),
            years: self.years,
            confidence: self.confidence,
        })
    }
}

impl StoredDraw {
    fn new(Climate { law, effects }: &Climate) -> Self {
        let effect = |one: &Effect| [one.shift, one.growth, one.widening];
        Self(
            [law.location, law.scale, law.shape],
            law.zero.map(StoredZero::new),
            effects.iter().map(effect).collect(),
        )
    }

    fn restore(self, width: usize) -> Result<Climate> {
        let Self([location, scale, shape], zero, effects) = self;
        check::length("a draw's list of effects", effects.len(), width)?;
        let effects = effects.into_iter().map(|[shift, growth, widening]| Effect {
            shift,
            growth,
            widening,
        });
        Ok(Climate {
            law: Gev {
                zero: zero.map(StoredZero::restore),
                ..Gev::new(location, scale, shape)?
            },
            effects: effects.collect(),
        })
    }
}

impl StoredZero {
    fn new(zero: Zero) -> Self {
        match zero {
            Zero::Floor(chance) => Self::Floor(chance),
            Zero::Ceiling => Self::Ceiling,
        }
    }

    fn restore(self) -> Zero {
        match self {
            Self::Floor(chance) => Zero::Floor(chance),
            Self::Ceiling => Zero::Ceiling,
        }
    }
}

impl StoredRecord {
    fn new(record: &Record) -> Self {
        let row = |row: &Row| (row.value, row.point.clone(), row.is_censored);
        Self {
            rows: record.rows.iter().map(row).collect(),
            centre: record.centre,
            unit: record.unit,
            blur: record.blur,
            slopes: record.slopes.clone(),
            zero: record.zero.map(StoredZero::new),
        }
    }

    fn restore(self, width: usize) -> Result<Record> {
        check::positive("the number of years", self.rows.len() as f64)?;
        check::positive("the record's unit", self.unit)?;
        check::length("the list of slopes", self.slopes.len(), width)?;
        let row = |(value, point, is_censored): (f64, Vec<f64>, bool)| {
            check::length("a year's point", point.len(), width)?;
            Ok(Row {
                value,
                point,
                is_censored,
            })
        };
        Ok(Record {
            rows: self.rows.into_iter().map(row).collect::<Result<_>>()?,
            centre: self.centre,
            unit: self.unit,
            blur: self.blur,
            slopes: self.slopes,
            zero: self.zero.map(StoredZero::restore),
        })
    }
}

impl StoredRegion {
    fn restore(self) -> Result<Region> {
        check::length(
            "the list of traits",
            self.traits.len(),
            SLOPES + self.axes.len(),
        )?;
        let pattern = |stored: StoredTrait| Pattern {
            coefficients: stored.coefficients,
            precision: stored.precision,
            variance: stored.variance,
        };
        Ok(Region {
            traits: self.traits.into_iter().map(pattern).collect(),
            is_scaling: self.is_scaling,
            axes: restore_axes(self.axes)?,
            descriptors: restore_axes(self.descriptors)?,
            years: self.years,
        })
    }
}
