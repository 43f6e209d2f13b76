//! A series of numbers that may be too long for memory.

use std::io::{self, Read, Seek, SeekFrom, Write};
use std::sync::{Mutex, PoisonError};

use dashu_int::UBig;
use gos_frontend::Diagnostic;
use tempfile::SpooledTempFile;

use crate::tool::scratch_error;

/// A tape moves to a temporary file once it has this many bytes, and is read and written in about as many.
const CHUNK_BYTES: usize = 1 << 16;

/// Numbers of one width, which are added at the end and read from the start.
#[derive(Debug)]
pub struct Tape {
    item_bytes: usize,
    length: u64,
    file: Mutex<SpooledTempFile>,
    /// The last items, which are not in the file yet.
    tail: Vec<u8>,
}

/// A place in a [`Tape`].
pub struct Reader<'a> {
    tape: &'a Tape,
    /// How many items have been read.
    pub position: u64,
    chunk: io::Cursor<Vec<u8>>,
}

impl Tape {
    pub fn new(width: usize) -> Self {
        Tape {
            item_bytes: width.div_ceil(8).max(1),
            length: 0,
            file: SpooledTempFile::new(CHUNK_BYTES).into(),
            tail: Vec::new(),
        }
    }

    pub fn len(&self) -> u64 {
        self.length
    }

    pub fn push(&mut self, item: &UBig) -> Result<(), Diagnostic> {
        let end = self.tail.len() + self.item_bytes;
        self.tail.extend_from_slice(&item.to_le_bytes());
        self.tail.resize(end, 0);
        self.length += 1;
        if end >= CHUNK_BYTES {
            let file = self.file.get_mut().unwrap_or_else(PoisonError::into_inner);
            file.seek(SeekFrom::End(0)).and_then(|_| file.write_all(&self.tail)).map_err(scratch_error)?;
            self.tail.clear();
        }
        Ok(())
    }

    pub fn reader(&self) -> Reader<'_> {
        Reader { tape: self, position: 0, chunk: io::Cursor::default() }
    }

    /// Some whole items, from the one with this number on.
    fn chunk(&self, first: u64) -> io::Result<Vec<u8>> {
        let (mut file, mut bytes) = (self.file.lock().unwrap_or_else(PoisonError::into_inner), Vec::new());
        file.seek(SeekFrom::Start(first * self.item_bytes as u64))?;
        (&mut *file).take(CHUNK_BYTES.next_multiple_of(self.item_bytes) as u64).read_to_end(&mut bytes)?;
        Ok(if bytes.is_empty() { self.tail.clone() } else { bytes })
    }
}

impl Reader<'_> {
    /// `None` at the end.
    pub fn read(&mut self) -> Result<Option<UBig>, Diagnostic> {
        if self.position == self.tape.length {
            return Ok(None);
        }
        if self.chunk.position() == self.chunk.get_ref().len() as u64 {
            self.chunk = io::Cursor::new(self.tape.chunk(self.position).map_err(scratch_error)?);
        }
        let start = self.chunk.position() as usize;
        self.chunk.set_position((start + self.tape.item_bytes) as u64);
        self.position += 1;
        Ok(Some(UBig::from_le_bytes(&self.chunk.get_ref()[start..][..self.tape.item_bytes])))
    }
}
