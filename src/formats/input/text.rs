//! Text files as people save them. Every reader goes through here.

use crate::error::{Error, Result};
use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};
use std::io::Read;
use std::path::Path;

/// The error for a file that the system will not hand over.
pub fn unreadable(name: &str, cause: &std::io::Error) -> Error {
    Error::input(format!("cannot read {name}: {cause}"))
}

/// Reads and decodes a file of at most `limit` bytes.
pub fn read(path: &Path, limit: u64) -> Result<String> {
    let name = path.display().to_string();
    read_from(std::fs::File::open(path).map_err(|cause| unreadable(&name, &cause))?, &name, limit)
}

pub fn read_from(reader: impl Read, name: &str, limit: u64) -> Result<String> {
    let mut bytes = Vec::new();
    reader.take(limit + 1).read_to_end(&mut bytes).map_err(|cause| unreadable(name, &cause))?;
    if bytes.len() as u64 > limit {
        return Err(Error::input(format!("{name} is larger than the limit of {} MiB", limit >> 20)));
    }
    decode(&bytes, name)
}

/// UTF-8, UTF-16 or Windows-1252 as a string whose lines end in a line feed.
pub fn decode(bytes: &[u8], name: &str) -> Result<String> {
    // UTF-16 with no byte-order mark shows in the zero bytes of its ASCII characters.
    let mostly_zero = |from: usize| 4 * bytes.iter().skip(from).step_by(2).filter(|&&b| b == 0).count() > bytes.len();
    let (encoding, mark) = match Encoding::for_bom(bytes) {
        Some(marked) => marked,
        None if mostly_zero(1) => (UTF_16LE, 0),
        None if mostly_zero(0) => (UTF_16BE, 0),
        None if std::str::from_utf8(bytes).is_ok() => (UTF_8, 0),
        None => (WINDOWS_1252, 0),
    };
    let text = encoding.decode_without_bom_handling_and_without_replacement(&bytes[mark..]);
    match text.filter(|text| !text.contains('\0')) {
        Some(text) => Ok(text.trim_end_matches('\u{1a}').replace("\r\n", "\n").replace('\r', "\n")),
        None => Err(Error::input(format!("{name} is not a text file")).help("save it as plain text, in UTF-8")),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_encoding_gives_the_same_text() {
        let text = "a = 1 µF/cm²\nb = 2 °C";
        let wide = |bytes: fn(u16) -> [u8; 2], mark: &str| -> Vec<u8> {
            format!("{mark}{text}").encode_utf16().flat_map(bytes).collect()
        };
        let forms = [
            format!("\u{feff}{text}").into_bytes(),
            text.replace('\n', "\r\n").into_bytes(),
            text.replace('\n', "\r").into_bytes(),
            WINDOWS_1252.encode(text).0.into_owned(),
            wide(u16::to_le_bytes, "\u{feff}"),
            wide(u16::to_be_bytes, "\u{feff}"),
            wide(u16::to_le_bytes, ""),
        ];
        for bytes in forms {
            assert_eq!(decode(&bytes, "file").unwrap(), text);
        }
        assert!(decode(b"PK\x03\x04\0\0 and the rest of an archive", "file").is_err());
    }
}
