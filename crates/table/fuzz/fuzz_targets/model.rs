//! The reader of saved models. Random bytes never match a checksum, so they are also taken as edits
//! to a real model, which is then wrapped anew.

#![no_main]

#[allow(dead_code, reason = "only the writing half is needed")]
#[path = "../../../analysis/src/model/envelope.rs"]
mod envelope;

use std::sync::LazyLock;
use std::{env, fs};

use analysis::{Command, Control, Frame, Model, Spec};
use serde_json::{Value, json};

const FIXTURES: &str = concat!(
    env!("CARGO_MANIFEST_DIR"),
    "/../../tailwise/tests/data/models"
);

static MODELS: LazyLock<Vec<(u64, Value)>> = LazyLock::new(|| {
    let directory = env::var("MODELS").unwrap_or_else(|_| FIXTURES.into());
    let mut paths: Vec<_> = fs::read_dir(directory)
        .unwrap()
        .map(|entry| entry.unwrap().path())
        .collect();
    paths.sort();
    paths
        .iter()
        .filter_map(|path| envelope::unwrap(&fs::read(path).ok()?).ok())
        .collect()
});

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let _ = Model::from_bytes(bytes);
    let Some((&choice, edits)) = bytes.split_first() else {
        return;
    };
    let (version, mut content) = MODELS[usize::from(choice) % MODELS.len()].clone();
    for &[high, low, kind] in edits.as_chunks().0 {
        let mut places = Vec::new();
        list_places(&content, String::new(), &mut places);
        let place = &places[usize::from(u16::from_be_bytes([high, low])) % places.len()];
        edit(content.pointer_mut(place).unwrap(), kind);
    }
    if let Ok(model) = Model::from_bytes(envelope::wrap(version, &content).as_bytes()) {
        let (spec, control) = (
            Spec::new(Command::Predict),
            Control::new().with_threads(Some(1.try_into().unwrap())),
        );
        let points = Frame::from_path(format!("{FIXTURES}/points.csv"));
        for frame in [None, Some(&points)] {
            let _ = model
                .estimate(&spec, frame, &control)
                .and_then(|analysis| analysis.to_json());
        }
    }
});

/// JSON pointers to every value, but only to the ends of a list, so that long samples do not
/// crowd out the settings.
fn list_places(value: &Value, place: String, places: &mut Vec<String>) {
    match value {
        Value::Object(fields) => {
            for (key, field) in fields {
                list_places(field, format!("{place}/{key}"), places);
            }
        }
        Value::Array(items) if !items.is_empty() => {
            for index in [0, items.len() - 1] {
                list_places(&items[index], format!("{place}/{index}"), places);
            }
        }
        _ => {}
    }
    places.push(place);
}

fn edit(value: &mut Value, kind: u8) {
    match (value, kind % 16) {
        (Value::Array(items), 0..4) => items.clear(),
        (Value::Array(items), 4..7) => items.truncate(1),
        (Value::Array(items), 7..10) => drop(items.pop()),
        (Value::Array(items), 10..13) => items.extend(items.first().cloned()),
        (Value::Array(items), _) => items.reverse(),
        (Value::Bool(flag), _) => *flag = !*flag,
        (value, kind) => {
            let (number, count) = (value.as_f64().unwrap_or(0.5), value.as_u64().unwrap_or(1));
            let choices = json!([
                null,
                "",
                0,
                1,
                -1,
                2,
                0.5,
                1e-320,
                1e308,
                -1e308,
                u32::MAX,
                u64::MAX,
                -number,
                number * 1e6,
                count.saturating_add(1),
                count.saturating_sub(1),
            ]);
            *value = choices[usize::from(kind)].clone();
        }
    }
}
