//! Internal to ddlplan: turns files as people save them into UTF-8 text with `\n` line ends.
//!
//! SQL, TOML, XML and Java all pass through [`decode`]. Each reader decides how to handle a [`TextError`].

mod conflict;
mod decode;
mod dos;
mod encoding;
mod error;
mod latin;
mod stream;
mod utf16;

pub use conflict::conflicts;
pub use decode::{Decoded, decode, needs_encoding, strip_bom};
pub use encoding::Encoding;
pub use error::{TextError, TextErrorKind};
pub use latin::{GUESSED_LETTERS, guess_latin};
pub use stream::{mask_invalid_bytes, utf16_to_utf8};

/// The suffixes of the files that are read as an ORM model, and not as SQL.
pub const MODEL_SUFFIXES: &[&str] = &[".java", ".xml"];

/// Returns whether a file of this name is read as part of an ORM model.
pub fn is_model_file(name: &str) -> bool {
    let name = name.to_ascii_lowercase();
    MODEL_SUFFIXES.iter().any(|suffix| name.ends_with(suffix))
}
