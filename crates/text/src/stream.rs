//! Decodes text that is too large to decode at once.

use std::borrow::Cow;
use std::io::{self, Cursor, Read};

use encoding_rs::{Decoder, DecoderResult};

use crate::utf16::Utf16;
use crate::{Encoding, TextErrorKind};

const CHUNK_BYTES: u64 = 64 << 10;

/// Returns a reader that converts UTF-16 to UTF-8, and fails at an incomplete character. Other input is unchanged.
pub fn utf16_to_utf8<'r>(mut input: impl Read + 'r) -> io::Result<Box<dyn Read + 'r>> {
    let mut start = Vec::new();
    input.by_ref().take(CHUNK_BYTES).read_to_end(&mut start)?;
    let decoder = Utf16::of(&start).map(Utf16::decoder);
    let input = Cursor::new(start).chain(input);
    Ok(match decoder {
        Some(_) => Box::new(Recoded { input, decoder, ready: Cursor::default(), line: 1 }),
        None => Box::new(input),
    })
}

struct Recoded<R> {
    input: R,
    /// The decoder, or `None` once the input has ended.
    decoder: Option<Decoder>,
    ready: Cursor<String>,
    line: usize,
}

impl<R: Read> Read for Recoded<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while self.ready.position() == self.ready.get_ref().len() as u64
            && let Some(decoder) = &mut self.decoder
        {
            let mut chunk = Vec::new();
            let is_last = self.input.by_ref().take(CHUNK_BYTES).read_to_end(&mut chunk)? == 0;
            let room = decoder.max_utf8_buffer_length_without_replacement(chunk.len());
            let mut text = String::with_capacity(room.unwrap_or_default());
            let (result, _) = decoder.decode_to_string_without_replacement(&chunk, &mut text, is_last);
            self.line += memchr::memchr_iter(b'\n', text.as_bytes()).count();
            if result != DecoderResult::InputEmpty {
                let text_error = TextErrorKind::BrokenUtf16;
                let message =
                    format!("line {}: {}\nhelp: {}", self.line, text_error.message(), text_error.remedy());
                return Err(io::Error::new(io::ErrorKind::InvalidData, message));
            }
            self.ready = Cursor::new(text);
            self.decoder.take_if(|_| is_last);
        }
        self.ready.read(buffer)
    }
}

/// Returns text that has the quotes and delimiters of `lines` at the same offsets, with `_` for each byte that is not
/// UTF-8.
pub fn mask_invalid_bytes(lines: &[u8], fallback: Option<Encoding>) -> Cow<'_, str> {
    let text = match (str::from_utf8(lines), fallback) {
        (Ok(text), _) => Cow::Borrowed(text),
        (Err(_), Some(encoding)) if encoding.is_double_byte() => mask_double_byte(lines, encoding).into(),
        (Err(_), _) => {
            lines.utf8_chunks().flat_map(|chunk| [chunk.valid(), &"___"[..chunk.invalid().len()]]).collect()
        }
    };
    match text.strip_prefix('\u{feff}') {
        Some(rest) => format!("   {rest}").into(),
        None => text,
    }
}

/// Replaces every non-ASCII character with a `_` per byte, because a trail byte may look like a backslash or a
/// backtick.
fn mask_double_byte(bytes: &[u8], encoding: Encoding) -> String {
    let mut follows_lead_byte = false;
    let shown = |&byte: &u8| {
        let is_trail_byte = follows_lead_byte && byte >= b'@';
        follows_lead_byte = !is_trail_byte && encoding.is_lead_byte(byte);
        if is_trail_byte || !byte.is_ascii() { '_' } else { char::from(byte) }
    };
    bytes.iter().map(shown).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn recoded(bytes: &[u8]) -> io::Result<String> {
        io::read_to_string(utf16_to_utf8(bytes)?)
    }

    #[test]
    fn a_character_may_lie_across_two_chunks() {
        let text = format!("--{}", "🐈\n".repeat(CHUNK_BYTES as usize));
        let marked: Vec<_> = format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_be_bytes).collect();
        let unmarked: Vec<_> = text.encode_utf16().flat_map(u16::to_le_bytes).collect();
        for bytes in [&marked, &unmarked, text.as_bytes()] {
            assert!(recoded(bytes).unwrap() == text);
        }
    }

    #[test]
    fn half_a_character_is_an_error_at_its_line() {
        assert!(recoded(b"\xFF\xFEa\0\n\0b").unwrap_err().to_string().starts_with("line 2: "));
    }

    #[test]
    fn a_trail_byte_is_not_taken_for_a_backslash() {
        // `表`, a katakana of one byte, and a backslash.
        assert_eq!(mask_invalid_bytes(b"'\x95\x5C\xB1\x5C''", "shift_jis".parse().ok()), r"'___\''");
    }
}
