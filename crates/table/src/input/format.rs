//! Tells a file's format from its first bytes.

use crate::message::{say, value};
use crate::{Error, ErrorKind, Result};

/// How many bytes decide.
pub(super) const LENGTH: u64 = 512;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Format {
    Gzip,
    Zip,
    /// The container of `.xls`, and of any workbook with a password.
    Compound,
    Parquet,
    Text,
}

const UNPACK: &str = "unpack it, or pack it with gzip or zip";
const EXPORT: &str =
    "export the table as CSV or Parquet, or pass it as a data frame in Python or R";

/// Formats that are not read: where their mark stands, the mark, their name and the remedy.
const OTHERS: &[(usize, &[u8], &str, &str)] = &[
    (0, b"\x28\xb5\x2f\xfd", "compressed with Zstandard", UNPACK),
    (4, b"1AY&SY", "compressed with bzip2", UNPACK),
    (0, b"\xfd7zXZ\0", "compressed with xz", UNPACK),
    (0, b"\x04\x22\x4d\x18", "compressed with LZ4", UNPACK),
    (0, b"7z\xbc\xaf\x27\x1c", "a 7z archive", UNPACK),
    (0, b"Rar!\x1a\x07", "a RAR archive", UNPACK),
    (257, b"ustar\0", "a tar archive", UNPACK),
    (257, b"ustar  \0", "a tar archive", UNPACK),
    (0, b"ARROW1\0", "an Arrow or Feather file", EXPORT),
    (0, b"\xff\xff\xff\xff", "an Arrow stream", EXPORT),
    (0, b"Obj\x01", "an Avro file", EXPORT),
    (0, b"ORC\n", "an ORC file", EXPORT),
    (0, b"\x89HDF", "an HDF5 or NetCDF file", EXPORT),
    (0, b"CDF\x01", "a NetCDF file", EXPORT),
    (0, b"CDF\x02", "a NetCDF file", EXPORT),
    (0, b"SQLite format 3", "an SQLite database", EXPORT),
    (8, b"DUCK\x40", "a DuckDB database", EXPORT),
    (4, b"Standard Jet DB", "an Access database", EXPORT),
    (4, b"Standard ACE DB", "an Access database", EXPORT),
    (0, b"X\n\0\0", "an R data file (.rds)", EXPORT),
    (0, b"RDX2\n", "an R data file (.RData)", EXPORT),
    (0, b"RDX3\n", "an R data file (.RData)", EXPORT),
    (0, b"\x93NUMPY", "a NumPy array", EXPORT),
    (0, b"\x80\x04\x95", "a Python pickle", EXPORT),
    (0, b"\x80\x05\x95", "a Python pickle", EXPORT),
    (0, b"MATLAB 5.0 MAT", "a MATLAB file", EXPORT),
    (0, b"MATLAB 7.3 MAT", "a MATLAB file", EXPORT),
    (0, b"<stata_dta>", "a Stata file", EXPORT),
    (0, b"$FL2@(#)", "an SPSS file", EXPORT),
    (12, b"\xc2\xea\x81\x60", "a SAS file", EXPORT),
    (0, b"HEADER RECORD*******", "a SAS transport file", EXPORT),
    (0, b"%PDF-", "a PDF document", "save its table as CSV"),
    (0, b"\x89PNG", "a PNG image", "check the path"),
    (0, b"\xff\xd8\xff", "a JPEG image", "check the path"),
    (
        0,
        b"version https://git-lfs",
        "a Git LFS pointer",
        "fetch its content with git lfs pull",
    ),
];

impl Format {
    pub(super) fn of(start: &[u8]) -> Result<Self> {
        let has =
            |at: usize, mark: &[u8]| start.get(at..).is_some_and(|rest| rest.starts_with(mark));
        if let Some((_, _, name, remedy)) = OTHERS.iter().find(|(at, mark, ..)| has(*at, mark)) {
            return Err(not_read(name, remedy));
        }
        Ok(match start {
            [0x1f, 0x8b, ..] => Self::Gzip,
            [b'P', b'K', 3, 4, ..] | [b'P', b'K', 5, 6, ..] => Self::Zip,
            [0xd0, 0xcf, 0x11, 0xe0, 0xa1, 0xb1, 0x1a, 0xe1, ..] => Self::Compound,
            // A header may begin with these letters too.
            [b'P', b'A', b'R', b'1', next, ..] if *next < b' ' && !next.is_ascii_whitespace() => {
                Self::Parquet
            }
            _ => Self::Text,
        })
    }
}

/// Refuses decoded text that is markup, which commas would cut into nonsense.
pub(super) fn check_text(text: &[u8]) -> Result<()> {
    let start: Vec<u8> = text
        .iter()
        .filter(|byte| !byte.is_ascii_whitespace())
        .take(16)
        .map(u8::to_ascii_lowercase)
        .collect();
    let begins = |marks: &[&str]| marks.iter().any(|mark| start.starts_with(mark.as_bytes()));
    let is_list = matches!(start[..], [b'[', b'0'..=b'9' | b'-' | b'"', ..])
        && start.contains(&b',')
        && !start.contains(&b']');
    if begins(&["{\"", "[{", "[[", "[]", "{}"]) || is_list {
        Err(not_read("JSON", EXPORT))
    } else if begins(&["<!doctypehtml", "<html", "<table", "<head>", "<meta"]) {
        Err(not_read(
            "an HTML page",
            "check that the download worked, or open it in a spreadsheet and save it as CSV",
        ))
    } else if begins(&["<?xml"]) {
        Err(not_read("XML", "save its table as CSV or .xlsx"))
    } else {
        Ok(())
    }
}

pub(super) fn not_read(name: &str, remedy: &str) -> Error {
    Error::new(
        ErrorKind::Format,
        say!["the file is ", value(name), ", which is not read"; remedy],
    )
}
