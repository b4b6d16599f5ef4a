//! Looking ahead in a stream, and gzip.

use std::io::{self, Cursor, Read};

use flate2::read::MultiGzDecoder;

use crate::{Error, Result, limits};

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
pub(super) fn append(stream: &mut Stream<'_>, count: u64, bytes: &mut Vec<u8>) -> Result<u64> {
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

pub(super) fn decompressed(stream: Stream<'_>) -> Result<Stream<'_>> {
    let (start, stream) = peek(stream, 2)?;
    if start != [0x1f, 0x8b] {
        return Ok(stream);
    }
    // `Take` counts down the compressed bytes that pass through it.
    Ok(Box::new(Gunzip {
        decoder: MultiGzDecoder::new(stream.take(u64::MAX)),
        produced: 0,
    }))
}

struct Gunzip<'a> {
    decoder: MultiGzDecoder<io::Take<Stream<'a>>>,
    produced: u64,
}

impl Read for Gunzip<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.decoder.read(buffer)?;
        self.produced += count as u64;
        let consumed = u64::MAX - self.decoder.get_ref().limit();
        limits::check_expansion(consumed, self.produced).map_err(io::Error::other)?;
        Ok(count)
    }
}
