//! Standard output for a text that is too long to keep.

use std::io::{self, ErrorKind, Write};
use std::path::Path;

use gos_frontend::Diagnostic;

/// The text is written once it has this many bytes.
const BUFFER_BYTES: usize = 1 << 16;

/// As with [`super::print`], a reader that has gone away is no error.
#[derive(Default)]
pub(crate) struct Printer {
    text: String,
    has_lost_reader: bool,
}

impl Printer {
    pub fn add(&mut self, text: &str) -> Result<(), Diagnostic> {
        self.text += text;
        if self.text.len() < BUFFER_BYTES { Ok(()) } else { self.flush() }
    }

    pub fn is_read(&self) -> bool {
        !self.has_lost_reader
    }

    pub fn flush(&mut self) -> Result<(), Diagnostic> {
        let mut stdout = io::stdout().lock();
        match stdout.write_all(std::mem::take(&mut self.text).as_bytes()).and_then(|()| stdout.flush()) {
            Err(error) if error.kind() == ErrorKind::BrokenPipe => self.has_lost_reader = true,
            written => written.map_err(|error| super::unwritable(Path::new("standard output"), &error))?,
        }
        Ok(())
    }
}
