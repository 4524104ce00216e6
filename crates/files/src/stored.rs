//! Reads the TOML files that a project stores, with errors that point at the line.

use std::fs;
use std::path::Path;

use ddlplan_model::{Error, ErrorExt, ErrorKind, SourceLine};
use ddlplan_text::{Decoded, Encoding, TextError, TextErrorKind, conflicts, decode};
use serde::Deserialize;
use serde::de::DeserializeOwned;
use toml_parser::Source;
use toml_parser::lexer::{Token, TokenKind};

use crate::Result;

/// A kind of stored TOML file.
pub trait Stored: DeserializeOwned {
    /// The newest format that this ddlplan reads.
    const FORMAT: u32;
    /// The help text for a file that cannot be parsed.
    const REMEDY: &str;

    fn load(path: &Path) -> Result<Self> {
        Self::parse(path, &fs::read(path).map_err(Error::reading(path))?)
    }

    fn parse(path: &Path, bytes: &[u8]) -> Result<Self> {
        #[derive(Deserialize)]
        struct Header {
            format: Option<u32>,
        }

        let text = with_plain_spaces(text_of(path, bytes, None)?);
        let explain = |error: toml::de::Error| {
            let offset = error.span().map_or(0, |span| span.start);
            match unknown_setting(error.message()) {
                Some((problem, remedy)) => error_at(path, &text, offset, &problem, &remedy),
                None => error_at(path, &text, offset, error.message().trim_end(), Self::REMEDY),
            }
        };
        // The format number is read first, since a newer format may change everything else.
        match toml::from_str::<Header>(&text).map_err(explain)?.format {
            Some(found) if found > Self::FORMAT => Err(newer_format(path, found, Self::FORMAT)),
            _ => toml::from_str(&text).map_err(explain),
        }
    }
}

/// Decodes a stored file. Fails on any invalid byte or merge conflict, since nothing in such a file may be skipped.
pub fn text_of(path: &Path, bytes: &[u8], encoding: Option<Encoding>) -> Result<String> {
    let Decoded { text, text_error } = decode(bytes, encoding);
    // TOML does not allow a lone `\r`.
    let text = text.replace('\r', "\n");
    match text_error
        .or_else(|| conflicts(&text).next().map(|offset| TextError { kind: TextErrorKind::Conflict, offset }))
    {
        None => Ok(text),
        Some(TextError { kind: TextErrorKind::Binary, offset }) => {
            Err(error_at(path, &text, offset, "this is a binary file", "restore it from source control"))
        }
        Some(TextError { kind, offset }) => Err(error_at(path, &text, offset, kind.message(), kind.remedy())),
    }
}

/// Replaces the non-breaking spaces outside strings, which come with settings pasted from a web page. Each becomes
/// two plain spaces, so that byte offsets stay the same.
fn with_plain_spaces(text: String) -> String {
    const NO_BREAK: char = '\u{a0}';
    if !text.contains(NO_BREAK) {
        return text;
    }
    let plain = text.replace(NO_BREAK, "  ");
    let piece = |token: Token| {
        let source = if token.kind() == TokenKind::Whitespace { &plain } else { &text };
        &source[token.span().start()..token.span().end()]
    };
    Source::new(&plain).lex().map(piece).collect()
}

/// Creates the error for a mistake at a byte offset in the `text` of a stored file.
pub fn error_at(path: &Path, text: &str, offset: usize, message: &str, remedy: &str) -> Error {
    let location = SourceLine::at(text, offset).in_file(path.display().to_string());
    Error::new(ErrorKind::InvalidConfig, message, remedy).with_location(Some(location))
}

/// Creates the error for a file that a later ddlplan has written.
pub fn newer_format(path: &Path, found: u32, known: u32) -> Error {
    let message =
        format!("{} is in format {found}, and this ddlplan reads formats up to {known}", path.display());
    Error::new(ErrorKind::InvalidConfig, message, "upgrade ddlplan")
}

/// Rewords serde's "unknown field `a`, expected one of `b`, `c`" to suggest the nearest known field.
fn unknown_setting(message: &str) -> Option<(String, String)> {
    let (unknown, expected) = message.strip_prefix("unknown field `")?.rsplit_once("`, expected ")?;
    let known = expected.split('`').skip(1).step_by(2);
    let likeness = |name: &str| strsim::jaro_winkler(unknown, name);
    let nearest = known.max_by(|a, b| likeness(a).total_cmp(&likeness(b)))?;
    Some((format!("unknown setting `{unknown}`"), format!("the nearest known setting is `{nearest}`")))
}
