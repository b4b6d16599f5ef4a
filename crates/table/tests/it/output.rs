//! Files that appear whole or not at all.

use std::fs;
use std::io::Write;

use evt_table::{Cell, CsvWriter, ErrorKind, OutputFile};

use crate::{assert_refused, uniform};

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

#[test]
fn a_directory_is_refused_before_any_work() {
    let directory = tempfile::tempdir().unwrap();
    for path in [
        directory.path().to_owned(),
        directory.path().join("new/"),
        directory.path().join("new/."),
    ] {
        assert_refused(
            OutputFile::create(path, &[]),
            ErrorKind::Setting,
            &["directory"],
        );
    }
}

#[cfg(unix)]
#[test]
fn an_unfinished_file_has_no_name_for_an_interrupt_to_leave() {
    let directory = tempfile::tempdir().unwrap();
    let mut file = OutputFile::create(directory.path().join("out.csv"), &[]).unwrap();
    file.write_all(&[b'1'; 1 << 20]).unwrap();
    assert_eq!(fs::read_dir(directory.path()).unwrap().count(), 0);
    file.commit().unwrap();

    fs::write(directory.path().join("plain.csv"), "").unwrap();
    let [ours, plain] =
        ["out.csv", "plain.csv"].map(|name| fs::metadata(directory.path().join(name)).unwrap());
    assert_eq!(
        (ours.len(), ours.permissions()),
        (1 << 20, plain.permissions())
    );
}

#[cfg(unix)]
#[test]
fn a_link_stays_a_link_even_if_its_target_is_new() {
    let directory = tempfile::tempdir().unwrap();
    let link = directory.path().join("link.csv");
    std::os::unix::fs::symlink("target.csv", &link).unwrap();
    for text in ["first", "second"] {
        let mut file = OutputFile::create(&link, &[]).unwrap();
        file.write_all(text.as_bytes()).unwrap();
        file.commit().unwrap();
        assert!(link.is_symlink());
        assert_eq!(
            fs::read_to_string(directory.path().join("target.csv")).unwrap(),
            text
        );
    }
}

#[cfg(target_os = "linux")]
#[test]
fn a_log_behind_a_descriptor_is_appended_to() {
    use std::os::fd::AsRawFd;
    let mut log = tempfile::NamedTempFile::new().unwrap();
    log.write_all(b"earlier\n").unwrap();
    let mut file = OutputFile::create(format!("/dev/fd/{}", log.as_raw_fd()), &[]).unwrap();
    file.write_all(b"later\n").unwrap();
    file.commit().unwrap();
    assert_eq!(fs::read_to_string(log.path()).unwrap(), "earlier\nlater\n");
}

#[test]
fn numbers_are_spelled_as_the_standard_library_spells_them() {
    let scaled = (0..4000).map(|index| (uniform(index) - 0.5) * 10_f64.powi(index as i32 % 20 - 2));
    let values = scaled
        .chain([0.0, -0.0, 1.0, 1e-5, 1e15, 0.1 + 0.2])
        .filter(|value| *value == 0.0 || (1e-5..1e16).contains(&value.abs()));
    let mut bytes = Vec::new();
    let mut writer = CsvWriter::without_header(&mut bytes);
    values
        .clone()
        .for_each(|value| writer.row([Cell::Number(value)]).unwrap());
    writer.finish().unwrap();
    for (text, value) in String::from_utf8(bytes).unwrap().lines().zip(values) {
        assert_eq!(text.parse::<f64>().unwrap().to_bits(), value.to_bits());
        // Two last digits can be equally near, and the two libraries then choose differently.
        let standard = value.to_string();
        assert_eq!(text[..text.len() - 1], standard[..standard.len() - 1]);
    }
}

#[test]
fn a_row_of_another_length_is_an_error() {
    let mut writer = CsvWriter::new(Vec::new(), ["a", "b"]).unwrap();
    assert!(writer.row([Cell::Empty]).is_err());
}
