//! From the bytes that editors and spreadsheets save to clean text.

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use crate::limits::MAX_FILE_BYTES;

/// Why bytes are not text.
#[derive(Debug, thiserror::Error)]
pub(crate) enum DecodeError {
    #[error("cannot read the file: {0}")]
    Unreadable(#[from] std::io::Error),
    #[error("the file is larger than the limit of {} MiB", MAX_FILE_BYTES >> 20)]
    TooLarge,
    #[error("the file starts as {0} but is damaged or cut short")]
    Damaged(&'static str),
    #[error("the file is in UTF-32; save it as UTF-8")]
    Utf32,
    #[error("this is not a text file: it holds NUL bytes")]
    Binary,
}

/// Decodes UTF-8, UTF-16 or Windows-1252, drops a byte-order mark and ends every line with `\n`.
pub(crate) fn decode(bytes: Vec<u8>) -> Result<String, DecodeError> {
    if bytes.len() > MAX_FILE_BYTES {
        return Err(DecodeError::TooLarge);
    }
    if bytes.starts_with(b"\xff\xfe\0\0") || bytes.starts_with(b"\0\0\xfe\xff") {
        return Err(DecodeError::Utf32);
    }
    let mut text = match utf16_flavour(&bytes) {
        Some(encoding) => encoding
            .decode_without_bom_handling_and_without_replacement(&bytes)
            .ok_or(DecodeError::Damaged(encoding.name()))?
            .into_owned(),
        None => String::from_utf8(bytes).unwrap_or_else(|error| decode_legacy(error.as_bytes())),
    };
    if text.contains('\0') {
        return Err(DecodeError::Binary);
    }
    let marks = text.len() - text.trim_start_matches('\u{feff}').len();
    text.drain(..marks);
    // DOS tools end a file with Ctrl-Z.
    text.truncate(text.trim_end_matches('\x1a').len());
    if text.contains('\r') {
        // A Windows program that writes CRLF in text mode produces the first of these.
        text = (text.replace("\r\r\n", "\n").replace("\r\n", "\n")).replace('\r', "\n");
    }
    Ok(text)
}

/// Without a byte-order mark, UTF-16 shows in the zero halves of its ASCII characters.
fn utf16_flavour(bytes: &[u8]) -> Option<&'static Encoding> {
    if let Some((encoding, _)) = Encoding::for_bom(bytes) {
        return (encoding != UTF_8).then_some(encoding);
    }
    let mostly_zero = |half: usize| {
        let units = bytes.chunks_exact(2).take(512);
        let ascii = |unit: &&[u8]| unit[half] == 0 && unit[1 - half] != 0;
        2 * units.clone().filter(ascii).count() > units.len()
    };
    [(1, UTF_16LE), (0, UTF_16BE)]
        .into_iter()
        .find_map(|(half, encoding)| mostly_zero(half).then_some(encoding))
}

/// Keeps what is valid UTF-8, since a legacy comment is often pasted into a modern file.
fn decode_legacy(bytes: &[u8]) -> String {
    let mut text = String::with_capacity(bytes.len());
    for chunk in bytes.utf8_chunks() {
        text.push_str(chunk.valid());
        text.push_str(&WINDOWS_1252.decode_without_bom_handling(chunk.invalid()).0);
    }
    text
}
