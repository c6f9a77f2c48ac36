//! Text: files read within a size limit and however they were saved, and words and numbers for messages.

use std::borrow::Cow;
use std::fs::File;
use std::io::Read;
use std::path::Path;

use flate2::read::MultiGzDecoder;

use super::{Error, Result, files};

/// A pipe or device tells its size only by being read, so less is taken from one.
const MAX_STREAM_BYTES: u64 = 160 << 20;

/// The bytes of a file, or of standard input for `-`. A `.gz` file is unpacked, and the limit is on what comes out.
pub fn read_bytes(path: &Path, max_bytes: u64) -> Result<Vec<u8>> {
    let read = || -> std::io::Result<(Option<Vec<u8>>, u64)> {
        let (source, length): (Box<dyn Read>, _) = if path == Path::new("-") {
            (Box::new(std::io::stdin()), None)
        } else {
            let file = File::open(path)?;
            let metadata = file.metadata()?;
            (Box::new(file), metadata.is_file().then_some(metadata.len()))
        };
        let limit = if length.is_some() { max_bytes } else { max_bytes.min(MAX_STREAM_BYTES) };
        if length.is_some_and(|length| length > limit) {
            return Ok((None, limit));
        }
        let source = if files::is_packed(path) { Box::new(MultiGzDecoder::new(source)) } else { source };
        let mut bytes = Vec::with_capacity(length.unwrap_or(0) as usize + 1);
        source.take(limit + 1).read_to_end(&mut bytes)?;
        Ok(((bytes.len() as u64 <= limit).then_some(bytes), limit))
    };
    let cause = match read() {
        Ok((Some(bytes), _)) => return Ok(bytes),
        Ok((None, limit)) => format!("the input is larger than the limit of {} MB", limit >> 20),
        Err(error) if files::is_packed(path) && error.raw_os_error().is_none() => {
            format!("cannot be unpacked as gzip: {error}")
        }
        Err(error) => format!("cannot be read: {error}"),
    };
    Err(Error::input(cause).in_file(path.display()))
}

/// The decoded text of a file, or of standard input for `-`.
pub fn read_text(path: &Path, max_bytes: u64) -> Result<String> {
    Ok(decode(&read_bytes(path, max_bytes)?).into_owned())
}

/// Text with `\n` line ends and no byte-order mark. Bytes that are not UTF-8 are taken as Latin-1.
pub fn decode(bytes: &[u8]) -> Cow<'_, str> {
    let utf16 = |body: &[u8], unit: fn([u8; 2]) -> u16| {
        let units: Vec<u16> = body.as_chunks().0.iter().copied().map(unit).collect();
        Cow::Owned(String::from_utf16_lossy(&units))
    };
    let text = match bytes {
        [0xFF, 0xFE, body @ ..] => utf16(body, u16::from_le_bytes),
        [0xFE, 0xFF, body @ ..] => utf16(body, u16::from_be_bytes),
        [0xEF, 0xBB, 0xBF, body @ ..] | body => utf8_or_latin1(body),
    };
    if text.contains('\r') { Cow::Owned(text.replace("\r\n", "\n").replace('\r', "\n")) } else { text }
}

fn utf8_or_latin1(bytes: &[u8]) -> Cow<'_, str> {
    if let Ok(text) = str::from_utf8(bytes) {
        return Cow::Borrowed(text);
    }
    let mut text = String::with_capacity(bytes.len());
    for chunk in bytes.utf8_chunks() {
        text.push_str(chunk.valid());
        text.extend(chunk.invalid().iter().map(|&byte| char::from(byte)));
    }
    Cow::Owned(text)
}

/// A user's word as a message can show it: short, and without control characters.
///
/// ```
/// assert_eq!(majmap::shown("a\tb"), "a?b");
/// ```
pub fn shown(word: &str) -> String {
    let mut short: String = word.chars().take(120).map(|c| if c.is_control() { '?' } else { c }).collect();
    if word.chars().nth(120).is_some() {
        short.push('…');
    }
    short
}

/// That many significant digits, with an exponent only where plain digits get long.
///
/// ```
/// assert_eq!(majmap::rounded(1234.5, 3), "1230");
/// ```
pub fn rounded(value: f64, digits: usize) -> String {
    let short: f64 = format!("{value:.*e}", digits - 1).parse().unwrap_or(value);
    if short == 0.0 || (1e-3..1e7).contains(&short.abs()) { short.to_string() } else { format!("{short:e}") }
}

/// A name that is taken, as a latch's `NAME_next` may be, gets underscores at its end.
pub fn distinct(names: &[String]) -> Vec<String> {
    let (mut names, mut taken) = (names.to_vec(), rustc_hash::FxHashSet::default());
    for name in &mut names {
        while !taken.insert(name.clone()) {
            name.push('_');
        }
    }
    names
}

pub fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

#[cfg(test)]
mod tests {
    use super::decode;

    #[test]
    fn the_way_a_file_was_saved_changes_nothing() {
        assert_eq!(decode(b"\xEF\xBB\xBFa\r\nb\rc"), "a\nb\nc");
        assert_eq!(decode(b"# caf\xE9\n\xC3\xA9"), "# café\né");
        assert_eq!(decode(b"\xFF\xFEa\0\r\0\n\0"), "a\n");
    }
}
