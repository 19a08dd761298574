//! The one place where files become text.

use crate::{Error, Rejection};
use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};

/// The largest input file, in bytes.
const MAX_FILE_BYTES: u64 = 64 << 20;

/// Reads a file as editors save it: UTF-8 or UTF-16, with or without a byte-order mark, with any
/// line ends. The result has LF line ends and no mark.
///
/// # Errors
/// If the file cannot be read, is over 64 MiB, or is in another encoding.
pub fn read_text(path: &Path) -> Result<String, Error> {
    let bytes = read_bytes(path)?;
    decode(&bytes).map_err(|rejection| Error::rejected(path, "", rejection))
}

/// What has been read from pipes and the like, which give it only once. A process that is started
/// again takes these over.
pub fn streams() -> MutexGuard<'static, Vec<(PathBuf, Vec<u8>)>> {
    static STREAMS: Mutex<Vec<(PathBuf, Vec<u8>)>> = Mutex::new(Vec::new());
    STREAMS.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Reads a file of at most 64 MiB. `-` is standard input.
///
/// # Errors
/// If it cannot be read or is larger.
pub fn read_bytes(path: &Path) -> Result<Vec<u8>, Error> {
    let is_stdin = path == Path::new("-");
    let is_stream = is_stdin
        || path.starts_with("/dev") && !path.starts_with("/dev/shm")
        || path.starts_with("/proc")
        || path.metadata().is_ok_and(|found| !found.is_file());
    if let Some((_, bytes)) = streams().iter().find(|(read, _)| read == path) {
        return Ok(bytes.clone());
    }
    let mut bytes = Vec::new();
    let mut read = |from: &mut dyn Read| from.take(MAX_FILE_BYTES + 1).read_to_end(&mut bytes);
    let done = if is_stdin {
        read(&mut std::io::stdin())
    } else {
        File::open(path).and_then(|mut file| read(&mut file))
    };
    done.map_err(Error::io(path))?;
    if bytes.len() as u64 > MAX_FILE_BYTES {
        let message = format!("the file is over the limit of {} MiB", MAX_FILE_BYTES >> 20);
        return Err(Error::rejected(path, "", Rejection::new("limit", 1, 1, message)));
    }
    streams().extend(is_stream.then(|| (path.to_owned(), bytes.clone())));
    Ok(bytes)
}

/// Decodes the content of a file as [`read_text`] does.
///
/// # Errors
/// If it is in another encoding.
pub fn decode(bytes: &[u8]) -> Result<String, Rejection> {
    // Without a mark, UTF-16 shows in the zero half of each ASCII character.
    let zeros = |from| bytes.iter().take(512).skip(from).step_by(2).filter(|b| **b == 0).count();
    let many = bytes.len().min(512) / 4;
    let text = match bytes {
        [0xff, 0xfe, 0, 0, ..] | [0, 0, 0xfe, 0xff, ..] => Err(refusal("", "the file is UTF-32")),
        [0xff, 0xfe, rest @ ..] => utf16(rest, u16::from_le_bytes),
        [0xfe, 0xff, rest @ ..] => utf16(rest, u16::from_be_bytes),
        _ if zeros(1) > many => utf16(bytes, u16::from_le_bytes),
        _ if zeros(0) > many => utf16(bytes, u16::from_be_bytes),
        _ => utf8(bytes),
    }?;
    Ok(with_line_feeds(text.trim_start_matches('\u{feff}')))
}

fn with_line_feeds(text: &str) -> String {
    text.replace("\r\n", "\n").replace('\r', "\n")
}

fn utf8(bytes: &[u8]) -> Result<String, Rejection> {
    str::from_utf8(bytes).map(str::to_owned).map_err(|error| {
        let (good, bad) = bytes.split_at(error.valid_up_to());
        let cause = format!(
            "byte 0x{:02X} is not UTF-8; the file may be in a legacy code page such as Windows-1252",
            bad[0]
        );
        refusal(&String::from_utf8_lossy(good), &cause)
    })
}

fn utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> Result<String, Rejection> {
    let (pairs, odd) = bytes.as_chunks();
    let mut text = String::new();
    for decoded in char::decode_utf16(pairs.iter().copied().map(unit)) {
        text.push(decoded.map_err(|_| refusal(&text, "the file is broken UTF-16"))?);
    }
    if odd.is_empty() { Ok(text) } else { Err(refusal(&text, "the UTF-16 ends in half a unit")) }
}

fn refusal(before: &str, cause: &str) -> Rejection {
    let before = with_line_feeds(before);
    let message = format!("{cause}. Save it with the UTF-8 encoding");
    Rejection::at("encoding", &before, before.len(), message)
}
