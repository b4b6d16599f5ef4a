//! Input past the limits is refused without being read to its end.

use std::io::{self, Read, Write};

use evt_table::{ErrorKind, Reader};
use flate2::Compression;
use flate2::write::GzEncoder;

use crate::{assert_refused, read};

pub(crate) fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = GzEncoder::new(Vec::new(), Compression::default());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

#[test]
fn an_endless_line() {
    assert_refused(
        Reader::new().open_stream(io::repeat(b'7')),
        ErrorKind::Limit,
        &["line 1", "16 MiB"],
    );
}

#[test]
fn an_endless_quoted_cell() {
    let source = Reader::new().open_stream(b"a,b\n1,2\n3,4\n5,\"".chain(io::repeat(b'\n')));
    assert_refused(
        source.and_then(|source| source.read(&[0])),
        ErrorKind::Limit,
        &["line 4"],
    );
}

#[test]
fn too_many_columns() {
    assert_refused(
        read("1,".repeat(100_001), "1"),
        ErrorKind::Limit,
        &["100000 columns"],
    );
}

#[test]
fn a_gzip_bomb() {
    let padding = gzip(format!("#{}\n", " ".repeat(1 << 20)).as_bytes());
    let file = [gzip(b"a,b\n1,2\n"), padding.repeat(1000)].concat();
    assert_refused(read(file, "a"), ErrorKind::Limit, &["decompresses"]);
}

#[test]
fn a_truncated_gzip_file_is_not_taken_for_a_shorter_table() {
    let file = gzip(
        (0..1000)
            .map(|row| format!("{row}\n"))
            .collect::<String>()
            .as_bytes(),
    );
    assert_refused(
        read(&file[..file.len() / 2], "1"),
        ErrorKind::Io,
        &["complete"],
    );
}
