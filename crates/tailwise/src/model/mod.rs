//! Writing and reading the model file: a versioned envelope with a checksum around a [`Model`].

mod format;

use std::{
    fs,
    io::{self, Write},
    path::Path,
};

use anyhow::{Context, Result, bail, ensure};
use crc32fast::Hasher;
use serde::Deserialize;
use serde_json::Value;

pub(crate) use format::*;

const FORMAT: &str = "tailwise-model";
const VERSION: u64 = 1;
const REMEDY: &str = "restore it, or fit again with --save";

pub(crate) fn write(out: &mut dyn Write, model: &Model) -> io::Result<()> {
    let model = serde_json::to_value(model)?;
    let (program, checksum) = (env!("CARGO_PKG_VERSION"), checksum(&model));
    writeln!(
        out,
        r#"{{"format":"{FORMAT}","version":{VERSION},"tailwise":"{program}","checksum":"{checksum}","#
    )?;
    writeln!(out, r#""model":{model}}}"#)
}

pub(crate) fn read(path: &Path) -> Result<Model> {
    let name = path.display();
    let bytes = fs::read(path).with_context(|| format!("cannot read the model {name}"))?;
    let not_a_model = || {
        format!(
            "{name} is not a Tailwise model; give the file that --save wrote, and then the data"
        )
    };
    let file: Value = match serde_json::from_slice(&bytes) {
        Ok(file) => file,
        Err(error) if error.is_eof() => bail!("{name} is cut short; {REMEDY}"),
        Err(error) if bytes.starts_with(b"{") => bail!("{name} is damaged ({error}); {REMEDY}"),
        Err(_) => bail!(not_a_model()),
    };
    ensure!(file["format"] == FORMAT, not_a_model());
    match file["version"].as_u64() {
        Some(VERSION) => {}
        Some(newer) if newer > VERSION => bail!(
            "{name} has format version {newer}, and this Tailwise reads up to {VERSION}; upgrade to a newer Tailwise"
        ),
        _ => bail!("{name} has no valid format version; {REMEDY}"),
    }
    ensure!(
        file["checksum"] == checksum(&file["model"]),
        "{name} was edited or damaged after it was saved (its checksum does not match); {REMEDY}"
    );
    Model::deserialize(&file["model"])
        .with_context(|| format!("{name} holds a model that this Tailwise cannot read"))
}

/// A CRC-32 of the content and not of its spelling, so a file survives re-indenting, reordered
/// keys and changed line ends.
fn checksum(model: &Value) -> String {
    let mut hasher = Hasher::new();
    feed(&mut hasher, model);
    format!("{:08x}", hasher.finalize())
}

fn feed(hasher: &mut Hasher, value: &Value) {
    let mut tagged = |tag: u8, word: u64| {
        hasher.update(&[tag]);
        hasher.update(&word.to_le_bytes());
    };
    match value {
        Value::Null => tagged(b'z', 0),
        Value::Bool(flag) => tagged(b'b', u64::from(*flag)),
        // Adding zero turns -0 into 0, as some JSON tools do.
        Value::Number(number) => tagged(
            b'n',
            number.as_f64().map_or(0, |number| (number + 0.0).to_bits()),
        ),
        Value::String(text) => {
            tagged(b's', text.len() as u64);
            hasher.update(text.as_bytes());
        }
        Value::Array(items) => {
            tagged(b'a', items.len() as u64);
            items.iter().for_each(|item| feed(hasher, item));
        }
        Value::Object(fields) => {
            tagged(b'o', fields.len() as u64);
            let mut fields: Vec<_> = fields.iter().collect();
            fields.sort_by_key(|(key, _)| *key);
            for (key, field) in fields {
                feed(hasher, &key.as_str().into());
                feed(hasher, field);
            }
        }
    }
}
