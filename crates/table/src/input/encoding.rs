//! Any text encoding to UTF-8.

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};
use encoding_rs_io::DecodeReaderBytesBuilder;

use super::bytes::{Stream, append, peek};
use crate::message::{flag, say, value};
use crate::settings::unknown;
use crate::{Error, ErrorKind, Note, Result};

pub(super) fn as_utf8<'a>(
    stream: Stream<'a>,
    label: Option<&str>,
    notes: &mut Vec<Note>,
) -> Result<Stream<'a>> {
    let (start, mut stream) = peek(stream, 1 << 16)?;
    let encoding = if let Some((encoding, length)) = Encoding::for_bom(&start) {
        append(&mut stream, length as u64, &mut Vec::new())?;
        encoding
    } else if let Some(label) = label {
        Encoding::for_label_no_replacement(label.as_bytes()).ok_or_else(|| {
            unknown(
                label,
                "an encoding",
                "a name such as utf-8, windows-1252 or shift_jis",
            )
        })?
    } else if let Some(encoding) = unmarked_utf16(&start) {
        encoding
    } else if is_mostly_utf8(&start) {
        UTF_8
    } else {
        let encoding = code_page(&start);
        let message = say![
            "the file is not UTF-8 and was read as ", value(encoding.name());
            "pass ", flag("encoding"), " if names look wrong",
        ];
        notes.push(Note::new("encoding", message));
        encoding
    };
    if is_binary(&encoding.decode_with_bom_removal(&start).0) {
        let message = say![
            "the file is not text, gzip, zip, Parquet or a workbook";
            "export it as CSV or .xlsx",
        ];
        return Err(Error::new(ErrorKind::Format, message));
    }
    if encoding == UTF_8 {
        return Ok(stream);
    }
    Ok(Box::new(
        DecodeReaderBytesBuilder::new()
            .encoding(Some(encoding))
            .build(stream),
    ))
}

/// In UTF-16, digits and separators have a zero in every other byte.
fn unmarked_utf16(start: &[u8]) -> Option<&'static Encoding> {
    let share =
        |is_ascii: fn(&[u8]) -> bool| start.chunks_exact(2).filter(|unit| is_ascii(unit)).count();
    if share(|unit| unit[0] != 0 && unit[1] == 0) > start.len() / 4 {
        Some(UTF_16LE)
    } else if share(|unit| unit[0] == 0 && unit[1] != 0) > start.len() / 4 {
        Some(UTF_16BE)
    } else {
        None
    }
}

/// One stray byte must not turn all the accents of a UTF-8 file into something else.
fn is_mostly_utf8(start: &[u8]) -> bool {
    let (mut valid, mut invalid) = (0, 0);
    for chunk in start.utf8_chunks() {
        valid += chunk.valid().chars().filter(|c| !c.is_ascii()).count();
        invalid += usize::from(!chunk.invalid().is_empty());
    }
    valid >= invalid
}

fn code_page(start: &[u8]) -> &'static Encoding {
    // The detector judges letters. Given only €, £, ¥ or a no-break space, it picks at random.
    const WESTERN_SYMBOLS: &[u8] = b"\x80\x92\x96\xa0\xa3\xa5\xb0";
    if start
        .iter()
        .all(|byte| byte.is_ascii() || WESTERN_SYMBOLS.contains(byte))
    {
        return WINDOWS_1252;
    }
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    detector.feed(start, false);
    detector.guess(None, Utf8Detection::Deny)
}

fn is_binary(text: &str) -> bool {
    let controls = text
        .bytes()
        .filter(|byte| matches!(byte, 0..=8 | 14..=25))
        .count();
    controls > 2 + text.len() / 50
}
