//! The saved form of the settings.

use serde::{Deserialize, Deserializer, Serialize, Serializer};

use crate::{
    Level,
    tail::settings::{ExpectileForm, Extrapolation, Family, Tail},
};

#[derive(Serialize, Deserialize)]
struct StoredSettings {
    published: bool,
    extrapolation: Extrapolation,
    expectile_form: ExpectileForm,
    tail_size: Option<usize>,
    confidence: Level,
    #[serde(default)]
    family: StoredFamily,
    #[serde(default)]
    threshold: Option<f64>,
    #[serde(default)]
    series: bool,
    #[serde(default)]
    maxima: bool,
}

/// Settings that were saved with no family mean a power law.
#[derive(Default, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
enum StoredFamily {
    #[default]
    PowerLaw,
    Automatic,
    Textbook,
}

impl Serialize for Tail {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let stored = StoredSettings {
            published: self.published,
            extrapolation: self.extrapolation,
            expectile_form: self.expectile_form,
            tail_size: self.tail_size,
            confidence: self.confidence,
            family: match self.family {
                Family::PowerLaw => StoredFamily::PowerLaw,
                Family::Automatic => StoredFamily::Automatic,
                Family::Textbook => StoredFamily::Textbook,
            },
            threshold: self.threshold,
            series: self.series,
            maxima: self.maxima,
        };
        stored.serialize(serializer)
    }
}

impl<'de> Deserialize<'de> for Tail {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let stored = StoredSettings::deserialize(deserializer)?;
        Ok(Self {
            published: stored.published,
            extrapolation: stored.extrapolation,
            expectile_form: stored.expectile_form,
            tail_size: stored.tail_size,
            confidence: stored.confidence,
            family: match stored.family {
                StoredFamily::PowerLaw => Family::PowerLaw,
                StoredFamily::Automatic => Family::Automatic,
                StoredFamily::Textbook => Family::Textbook,
            },
            threshold: stored.threshold,
            series: stored.series,
            maxima: stored.maxima,
        })
    }
}
