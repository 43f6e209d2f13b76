//! Reading a text file that may be too large for memory.

use std::io::Read;

use encoding_rs::Decoder;

use super::{Saved, check_size, normalise, unreadable};
use crate::{Diagnostic, Limits};

/// The bytes that are read at once. The first so many decide the encoding.
const PIECE_BYTES: u64 = 1 << 18;

/// The text of a file as [`super::decode`] gives it, in pieces of whole lines. The limit on a file holds for one line.
pub struct Pieces<'a, R> {
    reader: R,
    name: String,
    limits: &'a Limits,
    decoder: Option<Decoder>,
    /// The start of a line that has not ended yet.
    rest: String,
    has_ended: bool,
}

impl<'a, R: Read> Pieces<'a, R> {
    /// Messages call the file `name`.
    pub fn new(reader: R, name: &str, limits: &'a Limits) -> Self {
        Pieces { reader, name: name.into(), limits, decoder: None, rest: String::new(), has_ended: false }
    }

    fn read(&mut self) -> Result<String, Diagnostic> {
        let mut bytes = Vec::new();
        (&mut self.reader)
            .take(PIECE_BYTES)
            .read_to_end(&mut bytes)
            .map_err(|error| unreadable(&self.name, &error))?;
        self.has_ended = (bytes.len() as u64) < PIECE_BYTES;
        let decoder = self.decoder.get_or_insert_with(|| {
            // A character that is cut in two would not pass for UTF-8.
            let whole = bytes
                .iter()
                .rposition(u8::is_ascii)
                .filter(|_| !self.has_ended)
                .map_or(bytes.len(), |last| last + 1);
            Saved::of(&bytes[..whole]).encoding.new_decoder_with_bom_removal()
        });
        let start = self.rest.len();
        self.rest.reserve(decoder.max_utf8_buffer_length(bytes.len()).expect("a piece is small"));
        let _ = decoder.decode_to_string(&bytes, &mut self.rest, self.has_ended);
        // A carriage return at the very end may be the first half of a line ending.
        let last_line =
            self.rest[start..].strip_suffix('\r').unwrap_or(&self.rest[start..]).rfind(['\n', '\r']);
        let end = if self.has_ended { self.rest.len() } else { last_line.map_or(0, |last| start + last + 1) };
        let piece = normalise(self.rest.drain(..end).as_str());
        check_size(self.rest.len(), &self.name, self.limits).map(|()| piece)
    }
}

impl<R: Read> Iterator for Pieces<'_, R> {
    type Item = Result<String, Diagnostic>;

    fn next(&mut self) -> Option<Self::Item> {
        while !self.has_ended {
            match self.read() {
                Ok(piece) if piece.is_empty() => {}
                outcome => return Some(outcome),
            }
        }
        None
    }
}
