//! Archives, Parquet, and the formats that are only named.

use std::io::{Cursor, Write};

use evt_table::{ErrorKind, Reader};

use crate::limits::gzip;
use crate::{assert_refused, read, read_with};

const TABLE: &[u8] = b"y\n1\n2\n";

pub(crate) fn zip(files: &[(&str, &[u8])]) -> Vec<u8> {
    let mut writer = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (name, bytes) in files {
        writer
            .start_file(*name, zip::write::SimpleFileOptions::default())
            .unwrap();
        writer.write_all(bytes).unwrap();
    }
    writer.finish().unwrap().into_inner()
}

#[test]
fn a_zip_of_one_table_is_read_whatever_lies_beside_it() {
    let archive = zip(&[
        ("README.txt", b"Hello"),
        ("__MACOSX/._a.csv", b"\0"),
        ("data/a.csv", TABLE),
    ]);
    assert_eq!(read(archive, "y").unwrap().column(0), [1.0, 2.0]);
    let workbook = zip(&[("book.xls", include_bytes!("../data/prices.xls"))]);
    assert_eq!(read(workbook, "price").unwrap().column(0)[0], 1.251);
}

#[test]
fn a_zip_of_several_tables_needs_the_flag_that_it_names() {
    let archive = zip(&[("x/a.csv", TABLE), ("x/b.csv", b"y\n3\n")]);
    assert_refused(
        read(&archive, "y"),
        ErrorKind::Ambiguous,
        &["b.csv", "--sheet \"a.csv\""],
    );
    let table = read_with(&Reader::new().sheet("a.csv"), archive, "y").unwrap();
    assert_eq!((table.column(0), table.notes()), (&[1.0, 2.0][..], &[][..]));
}

#[test]
fn a_damaged_or_nested_archive_is_refused() {
    let mut archive = zip(&[("a.csv", TABLE)]);
    assert_refused(
        read(zip(&[("a.zip", &archive)]), "y"),
        ErrorKind::Format,
        &["inside an archive"],
    );
    archive[36] ^= 1;
    assert_refused(read(archive, "y"), ErrorKind::Format, &["zip"]);
}

#[test]
fn zeros_after_a_gzip_file_are_padding() {
    let file = [gzip(TABLE), vec![0; 700], gzip(b"3\n"), vec![0; 70_000]].concat();
    assert_eq!(read(file, "y").unwrap().column(0), [1.0, 2.0, 3.0]);
}

#[test]
fn another_format_is_named() {
    for (start, name) in [
        (&b"\xef\xbb\xbf[\n  {\"y\": 1}]"[..], "JSON"),
        (b"{\"y\":1}\n{\"y\":2}\n", "JSON"),
        (b"<!DOCTYPE html>\n<p>Too many requests, 429", "HTML"),
        (b"ARROW1\0\0", "Feather"),
        (b"\x89HDF\r\n", "NetCDF"),
        (b"\x28\xb5\x2f\xfd", "Zstandard"),
        (&gzip(b"X\n\0\0\0\x03"), ".rds"),
        (
            &zip(&[("[Content_Types].xml", b""), ("word/document.xml", b"")]),
            "Word",
        ),
    ] {
        assert_refused(read(start, "y"), ErrorKind::Format, &[name]);
    }
    assert_eq!(read("PAR1,[m]\n1,2\n", "par1").unwrap().column(0), [1.0]);
}

/// The files were written by pyarrow, with another compression for each column of the first.
#[cfg(feature = "parquet")]
mod parquet {
    use evt_table::{Kind, Role};

    use super::*;
    use crate::{cells, dates, series, series_with};

    const TYPES: &[u8] = include_bytes!("../data/types.parquet");

    fn quarters(sign: f64) -> impl DoubleEndedIterator<Item = f64> {
        (0..300).map(move |row| sign * f64::from(row) / 4.0)
    }

    #[test]
    fn every_type_of_number_is_read() {
        let table = read(TYPES, "single,whole,money").unwrap();
        for (column, sign) in [1.0, -4.0, -1.0].into_iter().enumerate() {
            assert_eq!(table.column(column), quarters(sign).collect::<Vec<_>>());
        }
    }

    #[test]
    fn nulls_and_text_are_read_from_both_versions_of_pages() {
        for name in ["types", "second_version"] {
            let mut source = Reader::new()
                .open(format!(
                    "{}/tests/data/{name}.parquet",
                    env!("CARGO_MANIFEST_DIR")
                ))
                .unwrap();
            let positions = source.columns("double,region").unwrap();
            source.treat_as(positions[1], Role::Covariate);
            let table = source.read(&positions).unwrap();
            let expected = quarters(1.0)
                .enumerate()
                .map(|(row, value)| (row % 7 != 3).then_some(value));
            assert_eq!(cells(&table, 0), expected.collect::<Vec<_>>());
            assert_eq!(cells(&table, 1), [Some(0.0), Some(1.0), None].repeat(100));
            assert_eq!(
                table.kind(1),
                &Kind::Category(vec!["north".into(), "south".into()])
            );
        }
    }

    #[test]
    fn dates_and_timestamps_order_the_rows() {
        let table = series(TYPES, "single").unwrap();
        assert_eq!(table.column(0), quarters(1.0).rev().collect::<Vec<_>>());
        assert_eq!(dates(&table)[0], "2024-01-01");
        let reader = Reader::new().date_column("stamp").only("flag", "false");
        assert_eq!(
            dates(&series_with(&reader, TYPES, "single").unwrap())[1],
            "2024-01-01 09:03:00"
        );
    }

    #[test]
    fn a_column_of_lists_is_refused_only_if_it_is_used() {
        assert_refused(read(TYPES, "9"), ErrorKind::Format, &["lists"]);
    }

    #[test]
    fn a_truncated_file_is_refused() {
        assert_refused(
            read(&TYPES[..5000], "1"),
            ErrorKind::Format,
            &["Parquet", "complete"],
        );
    }
}
