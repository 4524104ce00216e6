//! What can be read of a code page that nobody has named.

use std::borrow::Cow;

/// Each is the same byte in Latin-1 and in the Western, Central European, Turkish and Baltic code pages.
const SHARED_LETTERS: &str = "ÄÉÖÜßäéóöü";

/// Reads the words that are mostly ASCII and otherwise [`SHARED_LETTERS`]. Any other stray byte becomes U+FFFD.
pub fn read(bytes: &[u8]) -> String {
    bytes.chunk_by(|a, b| is_in_word(*a) == is_in_word(*b)).map(word).collect()
}

fn is_in_word(byte: u8) -> bool {
    byte.is_ascii_alphabetic() || !byte.is_ascii()
}

fn word(word: &[u8]) -> Cow<'_, str> {
    let accents = || word.iter().filter(|byte| !byte.is_ascii()).map(|byte| char::from(*byte));
    let is_plain = word.len() > 2 * accents().count() && accents().all(|own| SHARED_LETTERS.contains(own));
    match str::from_utf8(word) {
        Err(_) if is_plain => word.iter().copied().map(char::from).collect(),
        _ => String::from_utf8_lossy(word),
    }
}
