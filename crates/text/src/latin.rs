//! Guesses a few Latin letters in a file whose code page was not named.

use std::borrow::Cow;

use crate::decode::{needs_encoding, with_unix_line_ends};

/// The letters that can be guessed. They have the same bytes in all Latin code pages of Windows and ISO. In the DOS and
/// Western Mac code pages those bytes are capitals or symbols, which do not occur among lowercase letters.
pub const GUESSED_LETTERS: [char; 3] = ['é', 'ö', 'ü'];

/// Returns the text with [`GUESSED_LETTERS`] wherever the surrounding word supports the guess, and U+FFFD for any other
/// invalid byte.
///
/// Returns `None` if there is nothing to guess, or if the file has one of those letters in UTF-8. So every such letter
/// in the result is a guess.
pub fn guess_latin(bytes: &[u8]) -> Option<String> {
    if !needs_encoding(bytes) || bytes.utf8_chunks().any(|chunk| chunk.valid().contains(GUESSED_LETTERS)) {
        return None;
    }
    let text: String = bytes.chunk_by(|a, b| is_in_word(*a) == is_in_word(*b)).map(word).collect();
    text.contains(GUESSED_LETTERS).then(|| with_unix_line_ends(text.into()).into_owned())
}

fn is_in_word(byte: u8) -> bool {
    byte.is_ascii_alphabetic() || !byte.is_ascii()
}

fn word(word: &[u8]) -> Cow<'_, str> {
    let non_ascii = word.iter().filter(|byte| !byte.is_ascii()).count();
    // Two non-ASCII bytes in a row may be one character of Chinese, Japanese or Korean.
    let continues_word = |[before, byte]: &[u8; 2]| {
        byte.is_ascii_lowercase() || (before.is_ascii() && GUESSED_LETTERS.contains(&char::from(*byte)))
    };
    if non_ascii > 0
        && word.len() > 2 * non_ascii
        && word[0].is_ascii()
        && word.array_windows().all(continues_word)
    {
        word.iter().copied().map(char::from).collect()
    } else {
        String::from_utf8_lossy(word)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_letter_is_guessed_among_lowercase_letters() {
        assert_eq!(guess_latin(b"'M\xFCller'\r\ncaf\xE9 \xE8").unwrap(), "'Müller'\ncafé \u{fffd}");
    }

    #[test]
    fn ambiguous_bytes_are_not_guessed() {
        let texts: [(&str, &[u8]); 8] = [
            ("NÚMERO in DOS", b"N\xE9MERO"),
            ("Última in DOS", b"\xE9ltima"),
            ("põe in DOS", b"p\xE4e"),
            ("m³ in DOS", b"m\xFC"),
            ("PIÈCE on a Mac", b"PI\xE9CE"),
            ("Chinese after a name", b"order\xE9\xF6"),
            ("crème or crčme", b"cr\xE8me"),
            ("a blob in UTF-8", b"caf\xC3\xA9 caf\xE9"),
        ];
        for (meant, bytes) in texts {
            assert_eq!(guess_latin(bytes), None, "{meant}");
        }
    }
}
