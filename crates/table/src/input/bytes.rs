//! Looking ahead in a stream, and gzip.

use std::io::{self, BufRead, BufReader, Cursor, Read};
use std::sync::Arc;

use flate2::bufread::GzDecoder;

use crate::message::{say, value};
use crate::{Error, ErrorKind, Result, limits};

pub(super) type Stream<'a> = Box<dyn Read + 'a>;

/// The first bytes of a text.
pub(super) struct Head {
    pub(super) bytes: Vec<u8>,
    pub(super) is_whole_file: bool,
}

impl Head {
    /// The bytes, less a last line that was cut short.
    pub(super) fn whole_lines(&self) -> &[u8] {
        match memchr::memrchr2(b'\n', b'\r', &self.bytes) {
            Some(end) if !self.is_whole_file => &self.bytes[..end],
            _ => &self.bytes,
        }
    }
}

/// Appends up to `count` bytes, and returns how many there were.
pub(super) fn append(stream: &mut impl Read, count: u64, bytes: &mut Vec<u8>) -> Result<u64> {
    let appended = stream
        .take(count)
        .read_to_end(bytes)
        .map_err(Error::reading)?;
    Ok(appended as u64)
}

/// The first bytes, and a stream that still begins with them.
pub(super) fn peek(mut stream: Stream<'_>, count: u64) -> Result<(Vec<u8>, Stream<'_>)> {
    let mut start = Vec::new();
    append(&mut stream, count, &mut start)?;
    Ok((start.clone(), Box::new(Cursor::new(start).chain(stream))))
}

/// Takes enough from the stream to show a header and some rows, even of a very wide table.
pub(super) fn first_lines(stream: &mut Stream<'_>, skip: usize) -> Result<Head> {
    const CHUNK: u64 = 1 << 18;
    const LINE_ENDS: usize = 40;
    let wanted = skip.saturating_mul(2).saturating_add(LINE_ENDS);
    let (mut bytes, mut line_ends) = (Vec::new(), 0);
    loop {
        let start = bytes.len();
        let is_whole_file = append(stream, CHUNK, &mut bytes)? < CHUNK;
        line_ends += memchr::memchr2_iter(b'\n', b'\r', &bytes[start..]).count();
        if is_whole_file || line_ends >= wanted || bytes.len() > 2 * limits::LINE_BYTES {
            return Ok(Head {
                bytes,
                is_whole_file,
            });
        }
    }
}

/// A whole workbook or archive, since those are not read from front to back.
pub(super) fn whole(mut stream: Stream<'_>) -> Result<Cursor<Arc<[u8]>>> {
    let mut bytes = Vec::new();
    if append(&mut stream, limits::ARCHIVE_BYTES + 1, &mut bytes)? > limits::ARCHIVE_BYTES {
        let message = say![
            "the workbook or zip archive is larger than the limit of ",
            value(limits::ARCHIVE_BYTES >> 30), " GiB";
            "unpack it, or export the sheet as CSV",
        ];
        return Err(Error::new(ErrorKind::Limit, message));
    }
    Ok(Cursor::new(bytes.into()))
}

pub(super) fn gunzip(stream: Stream<'_>) -> Stream<'_> {
    // `Take` counts down the compressed bytes that pass through it.
    let member = GzDecoder::new(BufReader::with_capacity(1 << 15, stream).take(u64::MAX));
    Box::new(Gunzip {
        member: Some(member),
        produced: 0,
    })
}

struct Gunzip<'a> {
    /// A file may be several members end to end. `None` after the last.
    member: Option<GzDecoder<io::Take<BufReader<Stream<'a>>>>>,
    produced: u64,
}

impl Read for Gunzip<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while let Some(member) = &mut self.member {
            let count = member.read(buffer)?;
            if count > 0 || buffer.is_empty() {
                self.produced += count as u64;
                let consumed = u64::MAX - member.get_ref().limit();
                limits::check_expansion(consumed, self.produced).map_err(io::Error::other)?;
                return Ok(count);
            }
            let has_more = skip_padding(member.get_mut())?;
            self.member = self
                .member
                .take()
                .filter(|_| has_more)
                .map(|member| GzDecoder::new(member.into_inner()));
        }
        Ok(0)
    }
}

/// Tapes and some servers fill the last block with zeros. Returns whether anything follows them.
fn skip_padding(input: &mut impl BufRead) -> io::Result<bool> {
    loop {
        let available = input.fill_buf()?;
        let zeros = available.iter().take_while(|&&byte| byte == 0).count();
        if zeros == 0 {
            return Ok(!available.is_empty());
        }
        input.consume(zeros);
    }
}
