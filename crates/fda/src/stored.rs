//! The saved form of a grid: a list of its parts. The weights follow from them.

use serde::{Deserialize, Deserializer, Serialize, Serializer, de};

use crate::grid::{Grid, Part};

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
enum StoredPart {
    Line(Vec<f64>),
    Surface(Vec<f64>, Vec<f64>),
    Coordinates(usize),
}

impl Serialize for Grid {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_seq(self.parts.iter().cloned().map(|part| match part {
            Part::Line(nodes) => StoredPart::Line(nodes),
            Part::Surface(rows, columns) => StoredPart::Surface(rows, columns),
            Part::Coordinates(size) => StoredPart::Coordinates(size),
        }))
    }
}

impl<'de> Deserialize<'de> for Grid {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let stored = Vec::deserialize(deserializer)?;
        let parts = stored.into_iter().map(|part| match part {
            StoredPart::Line(nodes) => Part::Line(nodes),
            StoredPart::Surface(rows, columns) => Part::Surface(rows, columns),
            StoredPart::Coordinates(size) => Part::Coordinates(size),
        });
        Self::of_parts(parts.collect()).map_err(de::Error::custom)
    }
}
