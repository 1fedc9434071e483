//! Files as text, whatever encoding and line ends they were saved with.

use crate::files::InputFiles;
use std::fs::File;
use std::io::Read;
use std::path::Path;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};
use regex::Regex;
use unicode_normalization::UnicodeNormalization;

use super::limits::MAX_FILE_BYTES;
use shiftadd_spec::{Error, Result};

/// A fault on a line, counted from the start of the text that was parsed.
pub type Located<T> = std::result::Result<T, (usize, Error)>;

pub fn fault<T>(line: usize, cause: impl std::fmt::Display) -> Located<T> {
    Err((line, Error::invalid(cause)))
}

/// One of our own patterns.
pub fn pattern(source: &str) -> Regex {
    Regex::new(source).expect("the pattern is valid")
}

/// The file's text with `\n` line ends.
pub fn read(path: &Path, read: &InputFiles) -> Result<String> {
    decode(&read_bytes(path, read)?).map_err(|error| error.at(path.display()))
}

/// `-` is standard input.
pub fn read_bytes(path: &Path, read: &InputFiles) -> Result<Vec<u8>> {
    let too_large = || Error::in_file(path, format!("larger than the limit of {} MB", MAX_FILE_BYTES >> 20));
    read.note(if path == Path::new("-") { Path::new("/dev/stdin") } else { path });
    let source: Box<dyn Read> = if path == Path::new("-") {
        Box::new(std::io::stdin())
    } else {
        let file = File::open(path).map_err(|error| Error::in_file(path, error))?;
        if file.metadata().is_ok_and(|metadata| metadata.len() > MAX_FILE_BYTES) {
            return Err(too_large());
        }
        Box::new(file)
    };
    let mut bytes = Vec::new();
    source.take(MAX_FILE_BYTES + 1).read_to_end(&mut bytes).map_err(|error| Error::in_file(path, error))?;
    if bytes.len() as u64 > MAX_FILE_BYTES {
        return Err(too_large());
    }
    Ok(bytes)
}

pub fn decode(bytes: &[u8]) -> Result<String> {
    let (encoding, mark) = Encoding::for_bom(bytes).unwrap_or_else(|| (guess_encoding(bytes), 0));
    let (text, malformed) = encoding.decode_without_bom_handling(&bytes[mark..]);
    if malformed || text.contains('\0') {
        return Err(Error::invalid("not text in UTF-8, UTF-16 or Windows-1252; save it as plain text or CSV"));
    }
    // Joined files carry their marks inside, and DOS ends a file with Ctrl-Z.
    let text = text.trim_end_matches('\x1a').replace('\u{feff}', "");
    Ok(text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace(['\r', '\u{85}', '\u{2028}'], "\n"))
}

fn guess_encoding(bytes: &[u8]) -> &'static Encoding {
    let mostly_zero = |first| 4 * bytes.iter().skip(first).step_by(2).filter(|&&byte| byte == 0).count() > bytes.len();
    if mostly_zero(1) {
        UTF_16LE
    } else if mostly_zero(0) {
        UTF_16BE
    } else if str::from_utf8(bytes).is_ok() {
        UTF_8
    } else {
        WINDOWS_1252
    }
}

/// The number of the line that holds byte `offset`.
pub fn line_of(text: &str, offset: usize) -> usize {
    1 + text.bytes().take(offset).filter(|&byte| byte == b'\n').count()
}

/// A place in a file, as editors write it.
pub fn place(path: &Path, line: usize) -> String {
    format!("{}:{line}", path.display())
}

/// What a name looks like in a table: the same for names that differ only in spaces or unseen characters.
pub fn appearance(name: &str) -> String {
    let is_unseen = |c: &char| matches!(c, '\u{ad}' | '\u{200b}'..='\u{200f}' | '\u{2060}'..='\u{2064}' | '\u{fe0f}');
    name.nfc().filter(|c| !is_unseen(c)).collect::<String>().split_whitespace().collect::<Vec<_>>().join(" ")
}

/// Text that was copied from a page or a chat often has one.
pub fn refuse_fence(text: &str, path: &Path) -> Result<()> {
    let is_fence = |line: &str| ["```", "~~~"].iter().any(|fence| line.trim_start().starts_with(fence));
    let complain =
        |index| Error::invalid("this is a Markdown fence; keep only the lines inside it").at(place(path, index + 1));
    text.lines().position(is_fence).map(complain).map_or(Ok(()), Err)
}
