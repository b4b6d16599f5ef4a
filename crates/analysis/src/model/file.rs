//! A model to bytes and back.

use std::{fs, path::Path};

use serde::Deserialize;

use super::{
    contents::Model,
    envelope::{self, VERSION, remedy},
    version1, version2,
    version3::Contents,
};
use crate::{
    control::Control,
    error::{Error, ErrorKind, Result},
    message::{flag, say, value},
    origin::file_name,
};

impl Model {
    /// The content of a model file, which every later release can open.
    ///
    /// # Errors
    /// If the fit holds a number that JSON cannot.
    pub fn to_bytes(&self) -> Result<Vec<u8>> {
        // Better to fail now than to hand over a file that does not open.
        let checked = serde_json::to_value(Contents::of(self))
            .and_then(|content| <Contents>::deserialize(&content).map(|_| content));
        let content = checked.map_err(|error| {
            Error::fit(say![
                "this fit cannot be saved (", value(error), ")";
                "leave out ", flag("save"),
            ])
        })?;
        Ok(envelope::wrap(VERSION, &content).into_bytes())
    }

    /// Opens the content of a model file of this or any earlier release.
    ///
    /// # Errors
    /// With [`ErrorKind::ModelFile`], if it is damaged, edited or from a newer release.
    pub fn from_bytes(bytes: &[u8]) -> Result<Self> {
        decode(bytes, "the file")
    }

    /// Opens a model file.
    ///
    /// # Errors
    /// If it cannot be read, or as for [`from_bytes`](Self::from_bytes).
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        let name = path.display().to_string();
        let bytes = fs::read(path)
            .map_err(|error| Error::from(error).during(format!("cannot read the model {name}")))?;
        Ok(Self {
            name: Some(file_name(path)),
            ..decode(&bytes, &name)?
        })
    }
}

fn decode(bytes: &[u8], name: &str) -> Result<Model> {
    let refuse = |problem| Error::new(ErrorKind::ModelFile, say![value(name), " ", problem]);
    let (version, content) = envelope::unwrap(bytes).map_err(refuse)?;
    let model = match version {
        1 => Control::new().run(|| version1::migrate(&content)),
        2 => version2::migrate(&content).and_then(Contents::restore),
        _ => Contents::deserialize(&content)
            .map_err(Error::from)
            .and_then(Contents::restore),
    };
    model.map_err(|error| {
        refuse(say!["holds a model that cannot be read (", value(error), ")"; remedy()])
    })
}
