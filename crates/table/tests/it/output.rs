//! Files that appear whole or not at all.

use std::fs;
use std::io::Write;

use evt_table::{Cell, CsvWriter, ErrorKind, OutputFile};

use crate::assert_refused;

#[test]
fn a_file_is_replaced_only_on_commit() {
    let directory = tempfile::tempdir().unwrap();
    let path = directory.path().join("out.csv");
    fs::write(&path, "old").unwrap();

    let mut abandoned = OutputFile::create(&path, &[]).unwrap();
    abandoned.write_all(b"partial").unwrap();
    drop(abandoned);
    assert_eq!(fs::read_to_string(&path).unwrap(), "old");
    assert_eq!(fs::read_dir(directory.path()).unwrap().count(), 1);

    let mut finished = OutputFile::create(&path, &[]).unwrap();
    finished.write_all(b"new").unwrap();
    finished.commit().unwrap();
    assert_eq!(fs::read_to_string(&path).unwrap(), "new");
    assert_eq!(fs::read_dir(directory.path()).unwrap().count(), 1);
}

#[test]
fn an_input_is_not_overwritten_under_another_spelling() {
    let directory = tempfile::tempdir().unwrap();
    let input = directory.path().join("in.csv");
    fs::write(&input, "data").unwrap();
    fs::create_dir(directory.path().join("sub")).unwrap();
    let detour = directory.path().join("sub/../in.csv");
    assert_refused(
        OutputFile::create(detour, &[&input]),
        ErrorKind::Setting,
        &["is an input"],
    );
}

#[test]
fn a_missing_directory_is_reported_before_any_work() {
    assert_refused(
        OutputFile::create("no/such/out.csv", &[]),
        ErrorKind::Io,
        &["no/such/out.csv"],
    );
}

#[test]
fn names_never_become_formulas() {
    let mut bytes = Vec::new();
    let mut writer = CsvWriter::new(&mut bytes, ["=1+1", " @x", "-2+3", "+1.5"]).unwrap();
    writer
        .row([
            Cell::Text("+a"),
            Cell::Number(-1.0),
            Cell::Number(f64::NAN),
            Cell::Empty,
        ])
        .unwrap();
    writer.finish().unwrap();
    assert_eq!(
        String::from_utf8(bytes).unwrap(),
        "'=1+1,' @x,'-2+3,+1.5\n'+a,-1,,\n"
    );
}
