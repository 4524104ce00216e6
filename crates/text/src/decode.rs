//! Decodes a file's bytes into text. Every kind of file goes through here.

use std::borrow::Cow;

use crate::utf16::Utf16;
use crate::{Encoding, TextError, TextErrorKind};

const UTF8_MARK: &[u8] = "\u{feff}".as_bytes();
/// A byte that never occurs in valid UTF-8.
const NEVER_UTF8: u8 = 0xFF;

/// Decoded text, with its first flaw. The text is available even then, so that the flawed line can be shown.
#[derive(Debug)]
pub struct Decoded<'b> {
    pub text: Cow<'b, str>,
    pub text_error: Option<TextError>,
}

impl Decoded<'_> {
    /// Returns `part` of the text as bytes. Whatever could not be decoded becomes invalid UTF-8 again, so that a later
    /// check still rejects it.
    pub fn bytes_of(&self, part: &str) -> Vec<u8> {
        if self.text_error.is_none() {
            return part.into();
        }
        let pieces: Vec<_> = part.split(char::REPLACEMENT_CHARACTER).map(str::as_bytes).collect();
        pieces.join(&NEVER_UTF8)
    }
}

/// Decodes `bytes`, and normalizes line endings. The encoding comes from the first of these that applies: a byte order
/// mark, content that is UTF-16 or valid UTF-8, an XML declaration, `fallback`.
pub fn decode(bytes: &[u8], fallback: Option<Encoding>) -> Decoded<'_> {
    let (text, text_error) = characters(bytes, fallback);
    let zero =
        memchr::memchr(0, text.as_bytes()).map(|offset| TextError { kind: TextErrorKind::Binary, offset });
    let text_error = zero.or(text_error).map(|text_error| {
        let removed_returns = text[..text_error.offset].matches("\r\n").count();
        TextError { offset: text_error.offset - removed_returns, ..text_error }
    });
    Decoded { text: with_unix_line_ends(text), text_error }
}

/// Returns whether the result of [`decode`] depends on its `fallback` encoding.
pub fn needs_encoding(bytes: &[u8]) -> bool {
    Utf16::of(bytes).is_none()
        && !bytes.starts_with(UTF8_MARK)
        && str::from_utf8(bytes).is_err()
        && Encoding::declared_in(bytes).is_none()
}

/// Removes a byte order mark, and converts the text to UTF-8 if the mark is for UTF-16. Other bytes are unchanged.
///
/// Stored checksums are computed from this result, so it must never change.
pub fn strip_bom(bytes: &[u8]) -> Cow<'_, [u8]> {
    match Utf16::marked(bytes).map(Utf16::read) {
        Some((text, None)) => text.into_bytes().into(),
        _ => bytes.strip_prefix(UTF8_MARK).unwrap_or(bytes).into(),
    }
}

fn characters(bytes: &[u8], fallback: Option<Encoding>) -> (Cow<'_, str>, Option<TextError>) {
    if let Some((text, broken_at)) = Utf16::of(bytes).map(Utf16::read) {
        return (text.into(), broken_at.map(|offset| TextError { kind: TextErrorKind::BrokenUtf16, offset }));
    }
    let after_mark = bytes.strip_prefix(UTF8_MARK);
    let bytes = after_mark.unwrap_or(bytes);
    let valid_length = match str::from_utf8(bytes) {
        Ok(text) => return (text.into(), None),
        Err(error) => error.valid_up_to(),
    };
    let (text, invalid_at) = match Encoding::declared_in(bytes).or(fallback).filter(|_| after_mark.is_none())
    {
        Some(encoding) => {
            let text = encoding.read(bytes);
            let invalid_at = text.find(char::REPLACEMENT_CHARACTER);
            (text, invalid_at)
        }
        None => (String::from_utf8_lossy(bytes).into_owned(), Some(valid_length)),
    };
    (text.into(), invalid_at.map(|offset| TextError { kind: TextErrorKind::InvalidBytes, offset }))
}

pub(crate) fn with_unix_line_ends(text: Cow<'_, str>) -> Cow<'_, str> {
    match (memchr::memchr(b'\r', text.as_bytes()).is_some(), text.contains('\n')) {
        (false, _) => text,
        (true, false) => text.replace('\r', "\n").into(),
        // Any `\r` that is left over is data, inside a string or a body.
        (true, true) => text.replace("\r\n", "\n").into(),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn text(bytes: &[u8], fallback: &str) -> String {
        let decoded = decode(bytes, Some(fallback.parse().unwrap()));
        assert_eq!(decoded.text_error, None);
        decoded.text.into_owned()
    }

    #[test]
    fn unicode_is_never_recoded() {
        let units = || "-- é\r\nx".encode_utf16();
        let little: Vec<u8> = units().flat_map(u16::to_le_bytes).collect();
        let big: Vec<u8> = [0xFEFF].into_iter().chain(units()).flat_map(u16::to_be_bytes).collect();
        for bytes in [&little, &big, "\u{feff}-- é\nx".as_bytes(), "-- é\rx".as_bytes()] {
            assert_eq!(text(bytes, "koi8-r"), "-- é\nx");
            assert!(!needs_encoding(bytes));
        }
    }

    #[test]
    fn a_declaration_comes_before_the_fallback() {
        assert!(text(b"<?xml version='1.0' encoding = 'ISO-8859-2'?>\xE8", "cp1252").ends_with('č'));
        assert!(text(b"<?xml version='1.0' encoding='UTF-8'?>\xE8", "cp1252").ends_with('è'));
        assert_eq!(text(b"\x95\x5C", "cp932"), "表");
    }

    #[test]
    fn the_code_pages_of_dos_differ() {
        assert_eq!(["cp437", "CP850", "ibm852"].map(|name| text(b"\x82\x9D", name)), ["é¥", "éØ", "éŁ"]);
    }

    #[test]
    fn a_flaw_keeps_its_offset_after_recoding() {
        let decoded = decode(b"a\r\n\x95\x5C\r\n\x81", Some("shift_jis".parse().unwrap()));
        let text_error = Some(TextError { kind: TextErrorKind::InvalidBytes, offset: "a\n表\n".len() });
        assert_eq!(decoded.text_error, text_error);
        assert_eq!(decode(&decoded.bytes_of(&decoded.text), None).text_error, text_error);
    }
}
