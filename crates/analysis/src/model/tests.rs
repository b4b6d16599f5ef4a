//! An edited file whose checksum was renewed must be refused or answered, and never panic.

use std::{fs, panic, path::Path};

use rayon::prelude::*;
use serde_json::Value;

use super::envelope;
use crate::{Command, Control, Frame, Model, Result, Spec};

fn predict(file: &[u8], points: &Frame) -> Result<()> {
    let mut spec = Spec::new(Command::Predict);
    (spec.exceeds, spec.per_year) = (vec![3.0], Some(1.0));
    let plain = Spec::new(Command::Predict);
    let model = Model::from_bytes(file)?;
    // Not every model has a whole law, or takes a rate.
    let estimate = |spec: &Spec| model.estimate(spec, Some(points), &Control::new());
    let analysis = estimate(&spec).or_else(|_| estimate(&plain))?;
    analysis.to_json().and(analysis.to_text()).map(drop)
}

#[test]
fn no_edit_of_a_saved_model_panics() {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("../tailwise/tests/data/models");
    let points = Frame::from_path(folder.join("points.csv"));
    let mut opened = 0;
    let folders = [folder.join("version2"), folder.join("version3"), folder];
    let entries = folders.iter().flat_map(|one| fs::read_dir(one).unwrap());
    let paths = entries.map(|entry| entry.unwrap().path());
    for path in paths.filter(|path| path.is_file()) {
        let Ok((version, content)) = envelope::unwrap(&fs::read(&path).unwrap()) else {
            continue;
        };
        let file = |content: &Value| envelope::wrap(version, content);
        predict(file(&content).as_bytes(), &points).unwrap();
        opened += 1;
        // Later files have many more numbers. Each gets 7 to 10 edits, so this tries most of them once.
        let stride = if version == 1 { 1 } else { 11 };
        let text = content.to_string();
        let edits: Vec<_> = sim::damage::edits(&text).step_by(stride).collect();
        let panics = |edit: &&String| {
            let file = file(&serde_json::from_str(edit).unwrap());
            panic::catch_unwind(|| predict(file.as_bytes(), &points).is_ok()).is_err()
        };
        assert_eq!(
            edits.par_iter().filter(panics).count(),
            0,
            "{}",
            path.display()
        );
    }
    assert!(opened >= 44, "only {opened} models were found");
}
