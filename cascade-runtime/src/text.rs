//! The one place where files become text, however they were saved, and where text becomes files.

use std::fs::File;
use std::io::{self, BufWriter, Read, Write};
use std::path::Path;
use std::sync::atomic::{AtomicUsize, Ordering};

/// Reads at most `limit` bytes, and decodes them.
///
/// # Errors
/// Why the file cannot be read, or that it is too large.
pub fn read(path: &Path, limit: usize) -> Result<String, String> {
    match read_head(path, limit)? {
        (text, true) => Ok(text),
        _ => Err(format!("the file is larger than the limit of {} MiB", limit >> 20)),
    }
}

/// The text of the first `limit` bytes, and whether that is all.
pub(crate) fn read_head(path: &Path, limit: usize) -> Result<(String, bool), String> {
    let mut bytes = Vec::new();
    let file = File::open(path).map_err(|error| error.to_string())?;
    file.take(limit as u64 + 1).read_to_end(&mut bytes).map_err(|error| error.to_string())?;
    if bytes.starts_with(&[0x1f, 0x8b]) || bytes.starts_with(b"PK\x03\x04") {
        return Err("the file is compressed; unpack it first".to_owned());
    }
    Ok((decode(&bytes), bytes.len() <= limit))
}

/// Writes a file beside `path` and then renames it, so that a reader sees the old content or all of the new.
///
/// # Errors
/// Those of `write`, and of the file system.
pub fn write_atomically<E: From<io::Error>>(
    path: &Path,
    write: impl FnOnce(&mut dyn Write) -> Result<(), E>,
) -> Result<(), E> {
    static WRITES: AtomicUsize = AtomicUsize::new(0);
    let (path, old) = (path.canonicalize().unwrap_or_else(|_| path.to_owned()), path.metadata().ok());
    // A device or a pipe must not be replaced.
    if old.as_ref().is_some_and(|old| !old.is_file()) {
        return write(&mut File::options().write(true).open(path)?);
    }
    let temporary =
        path.with_file_name(format!(".cascade-{}-{}.tmp", std::process::id(), WRITES.fetch_add(1, Ordering::Relaxed)));
    let mut file = BufWriter::new(File::create_new(&temporary)?);
    let written = write(&mut file).and_then(|()| {
        file.flush()?;
        old.map_or(Ok(()), |old| file.get_ref().set_permissions(old.permissions()))?;
        file.get_ref().sync_all()?;
        Ok(std::fs::rename(&temporary, &path)?)
    });
    written.inspect_err(|_| drop(std::fs::remove_file(&temporary)))
}

/// Decodes UTF-8, UTF-16 or UTF-32, with or without a byte-order mark, and makes every line end in `\n`.
///
/// Anything else is taken as Latin-1. Names and numbers are ASCII, so the guess can only affect comments.
pub fn decode(bytes: &[u8]) -> String {
    let wide = |unit: fn([u8; 2]) -> u16| {
        String::from_utf16_lossy(&bytes.as_chunks().0.iter().copied().map(unit).collect::<Vec<_>>())
    };
    let widest = |unit: fn([u8; 4]) -> u32| -> String {
        bytes
            .as_chunks()
            .0
            .iter()
            .map(|quad| char::from_u32(unit(*quad)).unwrap_or(char::REPLACEMENT_CHARACTER))
            .collect()
    };
    let text = match bytes {
        [0xff, 0xfe, 0, 0, ..] | [1..=0x7f, 0, 0, 0, ..] => widest(u32::from_le_bytes),
        [0, 0, 0xfe, 0xff, ..] | [0, 0, 0, 1..=0x7f, ..] => widest(u32::from_be_bytes),
        [0xff, 0xfe, ..] | [1..=0x7f, 0, ..] => wide(u16::from_le_bytes),
        [0xfe, 0xff, ..] | [0, 1..=0x7f, ..] => wide(u16::from_be_bytes),
        _ => {
            let bytes = bytes.strip_prefix(b"\xef\xbb\xbf").unwrap_or(bytes);
            str::from_utf8(bytes).map_or_else(|_| bytes.iter().copied().map(char::from).collect(), str::to_owned)
        }
    };
    tidy(&text)
}

/// Removes byte-order and end-of-file marks, and makes every line end in `\n`.
pub fn tidy(text: &str) -> String {
    text.replace(['\u{feff}', '\u{1a}'], "").replace("\r\r\n", "\n").replace("\r\n", "\n").replace('\r', "\n")
}
