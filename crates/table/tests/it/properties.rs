//! Seeded property tests.

use evt_table::{Block, Cutter, Reader};
use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::RngSeed;

use crate::limits::gzip;
use crate::{cells, series};

pub(crate) fn seeded(cases: u32) -> ProptestConfig {
    ProptestConfig {
        cases,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    }
}

#[derive(Clone, Debug)]
struct Dialect {
    separator: &'static str,
    /// The decimal mark and the thousands mark.
    marks: (&'static str, &'static str),
    /// What stands before and after each number.
    unit: (&'static str, &'static str),
    missing: &'static str,
    quotes_all: bool,
    line_end: &'static str,
    preamble: &'static [&'static str],
    has_header: bool,
    date_format: &'static str,
    is_newest_first: bool,
    encoding: &'static str,
    is_gzipped: bool,
}

prop_compose! {
    fn dialects()(
        separator in select(&[",", ";", "\t", "|", ", ", " "][..]),
        marks in select(&[(".", ""), (",", ""), (".", ","), (",", "."), (",", "\u{a0}"), (".", "'")][..]),
        unit in select(&[("", ""), ("$", ""), ("", " €"), ("", "%")][..]),
        missing in select(&["", "NA", "n/a", ".", "#N/A", "NaN"][..]),
        line_end in select(&["\n", "\r\n", "\r"][..]),
        preamble in select(vec![&[][..], &["Daily report", ""], &["# a, \"b; c", "# d"]]),
        date_format in select(&["%Y-%m-%d", "%d/%m/%Y", "%-m/%-d/%y", "%d.%m.%Y", "%b %d, %Y"][..]),
        encoding in select(&["utf-8", "utf-8 bom", "utf-16le bom", "utf-16be", "windows-1252"][..]),
        [quotes_all, has_header, is_newest_first, is_gzipped] in any::<[bool; 4]>(),
    ) -> Dialect {
        Dialect {
            separator, marks, unit, missing, quotes_all, line_end, preamble, has_header,
            date_format, is_newest_first, encoding, is_gzipped,
        }
    }
}

impl Dialect {
    fn number(&self, cents: i64) -> String {
        let digits = (cents.abs() / 100).to_string();
        let groups: Vec<_> = digits
            .as_bytes()
            .rchunks(3)
            .rev()
            .map(String::from_utf8_lossy)
            .collect();
        let sign = if cents < 0 { "-" } else { "" };
        let ((decimal, thousands), (before, after)) = (self.marks, self.unit);
        format!(
            "{sign}{before}{}{decimal}{:02}{after}",
            groups.join(thousands),
            cents.abs() % 100
        )
    }

    fn line(&self, cells: impl Iterator<Item = String>) -> String {
        let separator = &self.separator[..1];
        let quote = |cell: String| {
            let needs_quotes = cell.contains(separator) || (cell.is_empty() && separator == " ");
            if self.quotes_all || needs_quotes {
                format!("\"{cell}\"")
            } else {
                cell
            }
        };
        cells.map(quote).collect::<Vec<_>>().join(self.separator)
    }

    fn write(&self, rows: &[[Option<i64>; 3]]) -> Vec<u8> {
        let days = jiff::civil::date(2024, 1, 30).series(jiff::Span::new().days(1));
        let row = |(day, row): (jiff::civil::Date, &[Option<i64>; 3])| {
            let numbers = row
                .iter()
                .map(|cell| cell.map_or(self.missing.to_owned(), |cents| self.number(cents)));
            self.line(
                [day.strftime(self.date_format).to_string()]
                    .into_iter()
                    .chain(numbers),
            )
        };
        let mut body: Vec<String> = days.zip(rows).map(row).collect();
        if self.is_newest_first {
            body.reverse();
        }
        let mut lines: Vec<String> = self.preamble.iter().map(|&line| line.to_owned()).collect();
        if self.has_header {
            lines.push(self.line(["Date", "Net loss", "B", "C"].into_iter().map(String::from)));
        }
        lines.extend(body);
        let bytes = self.encode(&lines.join(self.line_end));
        if self.is_gzipped { gzip(&bytes) } else { bytes }
    }

    fn encode(&self, text: &str) -> Vec<u8> {
        let marked = format!("\u{feff}{text}");
        match self.encoding {
            "utf-8" => text.into(),
            "utf-8 bom" => marked.into(),
            "utf-16le bom" => marked.encode_utf16().flat_map(u16::to_le_bytes).collect(),
            "utf-16be" => text.encode_utf16().flat_map(u16::to_be_bytes).collect(),
            _ => encoding_rs::WINDOWS_1252.encode(text).0.into_owned(),
        }
    }
}

/// Goes as far as the bytes allow, and checks whatever table comes out.
fn exercise(bytes: &[u8]) -> Result<(), TestCaseError> {
    let Ok(source) = Reader::new().open_stream(bytes) else {
        return Ok(());
    };
    let last = source.names().len() - 1;
    let Ok(mut table) = source.read_series(&[last]) else {
        return Ok(());
    };
    prop_assert_eq!(table.column(0).len(), table.row_count());
    for block in ["1d", "1w", "2"] {
        if let Ok(pairs) = Cutter::new(block.parse::<Block>()?).cut(&table, 0, 0) {
            prop_assert_eq!(pairs.values().len(), pairs.len() * pairs.grid().len());
            prop_assert!(pairs.values().iter().all(|value| value.is_finite()));
        }
    }
    if table.log_losses(&[0]).is_ok() && table.drop_incomplete().is_ok() {
        prop_assert!(table.column(0).iter().all(|value| value.is_finite()));
    }
    Ok(())
}

const FRAGMENTS: &[&str] = &[
    ",",
    ",",
    ";",
    "\t",
    " ",
    "\n",
    "\n",
    "\n",
    "\r",
    "\"",
    "#",
    "1",
    "23",
    "456",
    ".",
    "-",
    "e",
    "1e308",
    "1e-320",
    "%",
    "€",
    "(",
    ")",
    "NA",
    "date",
    "Total",
    "sep=",
    "2024-01-31",
    "9999-12-31 24:00",
    "1/2/03",
    "12:30",
    "pm",
    "Jan",
    "\u{feff}",
    "\u{a0}",
];

proptest! {
    #![proptest_config(seeded(1000))]

    #[test]
    fn any_dialect_reads_back_the_same_numbers(
        dialect in dialects(),
        rows in prop::collection::vec(
            prop::array::uniform3(prop::option::weighted(0.9, prop_oneof![-999_i64..999, -999_999_999_i64..999_999_999])),
            3..20,
        ),
    ) {
        let table = series(dialect.write(&rows), if dialect.has_header { "net_loss..c" } else { "2..4" })?;
        for column in 0..3 {
            let expected: Vec<_> = rows.iter().map(|row| row[column].map(|cents| cents as f64 / 100.0)).collect();
            prop_assert_eq!(cells(&table, column), expected);
        }
    }

    #[test]
    fn arbitrary_bytes_never_panic(
        start in select(vec![&b""[..], b"\xff\xfe", b"\x1f\x8b", b"PK\x03\x04", b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1"]),
        bytes in prop::collection::vec(any::<u8>(), 0..600),
    ) {
        exercise(&[start, &bytes].concat())?;
    }

    #[test]
    fn jumbled_pieces_of_tables_never_panic(pieces in prop::collection::vec(select(FRAGMENTS), 0..40)) {
        exercise(pieces.concat().as_bytes())?;
    }

    #[test]
    fn irregular_quotes_give_whole_finite_curves(
        quotes in prop::collection::vec((1..20, 0..6, prop::option::weighted(0.9, 1..99)), 1..200),
    ) {
        let line = |(day, hour, price): &(i32, i32, Option<i32>)| {
            format!("2024-01-{day:02} {:02}:00,{}\n", 4 * hour, price.map_or(String::new(), |price| price.to_string()))
        };
        exercise(format!("time,p\n{}", quotes.iter().map(line).collect::<String>()).as_bytes())?;
    }
}
