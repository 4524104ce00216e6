use std::fmt;

use ddlplan_text::strip_bom;
use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};

/// The SHA-256 of a text, in hex. The style of line ends and a byte order mark are ignored, since git and editors
/// change them. Stored files hold these values, so the rule can never change.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(transparent)]
pub struct Checksum(String);

impl Checksum {
    pub fn of(bytes: &[u8]) -> Self {
        let text = strip_bom(bytes);
        let mut hasher = Sha256::new();
        let mut pieces = text.split(|&byte| byte == b'\r');
        hasher.update(pieces.next().unwrap_or_default());
        for after_return in pieces {
            hasher.update(b"\n");
            hasher.update(after_return.strip_prefix(b"\n").unwrap_or(after_return));
        }
        Self(hex::encode(hasher.finalize()))
    }

    pub fn as_str(&self) -> &str {
        &self.0
    }
}

impl fmt::Display for Checksum {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn is_plain_sha256_for_a_plain_file() {
        let published = "ba7816bf8f01cfea414140de5dae2223b00361a396177a9cb410ff61f20015ad";
        assert_eq!(Checksum::of(b"abc").as_str(), published);
    }

    #[test]
    fn ignores_how_the_text_was_saved() {
        let plain = Checksum::of("é\n\nb\n".as_bytes());
        let utf16: Vec<_> = "\u{feff}é\r\n\r\nb\r\n".encode_utf16().flat_map(u16::to_le_bytes).collect();
        for saved in
            ["é\r\n\r\nb\r\n".as_bytes(), "é\r\rb\r".as_bytes(), "\u{feff}é\n\nb\n".as_bytes(), &utf16]
        {
            assert_eq!(Checksum::of(saved), plain);
        }
        assert_ne!(Checksum::of("é\nb\n".as_bytes()), plain);
    }
}
