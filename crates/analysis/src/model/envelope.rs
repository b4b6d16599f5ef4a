//! The wrapping of a model file: its format, its version, and a checksum of its content.

use crc32fast::Hasher;
use serde_json::Value;

use crate::message::{Message, flag, say, value};

const FORMAT: &str = "tailwise-model";
pub(super) const VERSION: u64 = 3;

pub(super) fn remedy() -> Message {
    say!["restore it, or fit again with ", flag("save")]
}

pub(super) fn wrap(version: u64, model: &Value) -> String {
    let (program, checksum) = (env!("CARGO_PKG_VERSION"), checksum(model));
    let head = format!(
        r#""format":"{FORMAT}","version":{version},"tailwise":"{program}","checksum":"{checksum}""#
    );
    format!("{{{head},\n\"model\":{model}}}\n")
}

/// The version and the content, or else what is wrong with the file, to follow its name.
pub(super) fn unwrap(bytes: &[u8]) -> Result<(u64, Value), Message> {
    let not_a_model = || {
        say![
            "is not a Tailwise model";
            "give the file that ", flag("save"), " wrote, and then the data",
        ]
    };
    let bytes = bytes.strip_prefix("\u{feff}".as_bytes()).unwrap_or(bytes);
    let mut file: Value = serde_json::from_slice(bytes).map_err(|error| match error {
        _ if error.is_eof() => say!["is cut short"; remedy()],
        _ if bytes.starts_with(b"{") => say!["is damaged (", value(error), ")"; remedy()],
        _ => not_a_model(),
    })?;
    if file["format"] != FORMAT {
        return Err(not_a_model());
    }
    match file["version"].as_u64() {
        None | Some(0) => Err(say!["has no valid format version"; remedy()]),
        Some(newer) if newer > VERSION => Err(say![
            "has format version ", value(newer), ", and this Tailwise reads up to ", value(VERSION);
            "upgrade to a newer Tailwise",
        ]),
        Some(version) if file["checksum"] == checksum(&file["model"]) => {
            Ok((version, file["model"].take()))
        }
        Some(_) => Err(say![
            "was edited or damaged after it was saved (its checksum does not match)";
            remedy(),
        ]),
    }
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
