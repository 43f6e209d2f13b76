//! Reading text files as people save them.

pub(crate) mod pieces;

use std::borrow::Cow;
use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use crate::{Diagnostic, Limits};

/// Spans hold 32-bit offsets, and decoding can triple the length.
const LARGEST_FILE: u64 = 1 << 30;

/// Reads and decodes a file that is within the size limit.
pub fn read(path: &Path, limits: &Limits) -> Result<String, Diagnostic> {
    let name = path.display().to_string();
    read_from(File::open(path).map_err(|error| unreadable(&name, &error))?, &name, limits)
}

/// Like [`read`], from a stream that messages call `name`.
pub fn read_from(reader: impl Read, name: &str, limits: &Limits) -> Result<String, Diagnostic> {
    read_bytes(reader, name, limits).map(|bytes| decode(&bytes))
}

/// Like [`read_from`], without decoding.
pub fn read_bytes(reader: impl Read, name: &str, limits: &Limits) -> Result<Vec<u8>, Diagnostic> {
    let mut bytes = Vec::new();
    let mut bounded = reader.take(limits.file_size.min(LARGEST_FILE) + 1);
    bounded.read_to_end(&mut bytes).map_err(|error| unreadable(name, &error))?;
    check_size(bytes.len(), name, limits)?;
    Ok(bytes)
}

/// Refuses a file of `size` bytes if that is over the limit.
pub(crate) fn check_size(size: usize, name: &str, limits: &Limits) -> Result<(), Diagnostic> {
    let limit = limits.file_size.min(LARGEST_FILE);
    if size as u64 <= limit {
        return Ok(());
    }
    Err(Diagnostic::error(format!("`{name}` is larger than the limit of {limit} bytes"))
        .help("split the file, or raise the limit with `--max-file-size`"))
}

/// Says why the file called `name` could not be read.
pub fn unreadable(name: &str, error: &io::Error) -> Diagnostic {
    let (cause, help) = match error.kind() {
        io::ErrorKind::NotFound => ("there is no such file".into(), "check the spelling of the path"),
        io::ErrorKind::IsADirectory => ("it is a directory".into(), "name a file inside it"),
        _ => (error.to_string(), "check the path and the file's permissions"),
    };
    Diagnostic::error(format!("cannot read `{name}`: {cause}")).help(help)
}

/// The text of a file in UTF-8, UTF-16 or a legacy code page, with no byte order mark, and with `\n` at
/// the end of each line.
pub fn decode(bytes: &[u8]) -> String {
    normalise(&Saved::of(bytes).text)
}

/// Saves `text` the way that `original` was: with its encoding, byte order mark and line endings.
pub fn encode_like(original: &[u8], text: &str) -> Vec<u8> {
    let saved = Saved::of(original);
    let text = if saved.text.contains("\r\n") { text.replace('\n', "\r\n") } else { text.to_string() };
    let mut bytes = saved.mark.to_vec();
    if saved.encoding == UTF_16LE {
        bytes.extend(text.encode_utf16().flat_map(u16::to_le_bytes));
    } else if saved.encoding == UTF_16BE {
        bytes.extend(text.encode_utf16().flat_map(u16::to_be_bytes));
    } else {
        bytes.extend_from_slice(&saved.encoding.encode(&text).0);
    }
    bytes
}

/// How a file was saved, and what it says.
struct Saved<'a> {
    /// The byte order mark; may be empty.
    mark: &'a [u8],
    encoding: &'static Encoding,
    text: Cow<'a, str>,
}

impl<'a> Saved<'a> {
    fn of(bytes: &'a [u8]) -> Self {
        let marked = Encoding::for_bom(bytes);
        let (mark, body) = bytes.split_at(marked.map_or(0, |(_, length)| length));
        let encoding = match marked {
            // A file marked as UTF-8 can still hold a comment pasted from a code page.
            Some((encoding, _)) if encoding != UTF_8 => encoding,
            _ => guess_encoding(body),
        };
        Saved { mark, encoding, text: encoding.decode_without_bom_handling(body).0 }
    }
}

/// Drops a byte order mark, and makes `\n` of every line ending.
pub fn normalise(text: &str) -> String {
    text.trim_start_matches('\u{feff}').replace("\r\n", "\n").replace('\r', "\n")
}

/// The encoding that the bytes themselves suggest.
fn guess_encoding(bytes: &[u8]) -> &'static Encoding {
    // In UTF-16 every ASCII character has a zero byte, always on the same side.
    let zeros_from = |first| bytes.iter().skip(first).step_by(2).filter(|&&byte| byte == 0).count();
    let (even, odd) = (zeros_from(0), zeros_from(1));
    if even.max(odd) * 16 > bytes.len() {
        if odd >= even { UTF_16LE } else { UTF_16BE }
    } else if str::from_utf8(bytes).is_ok() {
        UTF_8
    } else {
        // Any code page would do: only comments and titles may hold more than ASCII.
        WINDOWS_1252
    }
}
