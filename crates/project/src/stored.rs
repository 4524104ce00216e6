//! Reading the TOML files that a project stores, with errors that point at the line.

use std::borrow::Cow;
use std::fs;
use std::path::Path;

use serde::Deserialize;
use serde::de::DeserializeOwned;

use crate::error::{Error, Result};

/// A kind of stored TOML file.
pub trait Stored: DeserializeOwned {
    /// The newest format that this ddlplan reads.
    const FORMAT: u32;
    /// What to do about a file that cannot be read.
    const REMEDY: &str;

    fn load(path: &Path) -> Result<Self> {
        Self::parse(path, &fs::read(path).map_err(Error::reading(path))?)
    }

    fn parse(path: &Path, bytes: &[u8]) -> Result<Self> {
        #[derive(Deserialize)]
        struct Header {
            format: Option<u32>,
        }

        let bytes = to_utf8(bytes);
        let text = str::from_utf8(&bytes).map_err(|error| {
            let readable = String::from_utf8_lossy(&bytes);
            malformed(
                path,
                &readable,
                error.valid_up_to(),
                "this is not UTF-8 text",
                "save the file as UTF-8",
            )
        })?;
        let text = with_unix_line_ends(text);
        let explain = |error: toml::de::Error| {
            let offset = error.span().map_or(0, |span| span.start);
            match unknown_setting(error.message()) {
                Some((problem, remedy)) => malformed(path, &text, offset, &problem, &remedy),
                None => malformed(path, &text, offset, error.message().trim_end(), Self::REMEDY),
            }
        };
        // The number is read first: a newer format may hold anything else.
        match toml::from_str::<Header>(&text).map_err(explain)?.format {
            Some(found) if found > Self::FORMAT => {
                Err(Error::NewerFormat { path: path.to_owned(), found, known: Self::FORMAT })
            }
            _ => toml::from_str(&text).map_err(explain),
        }
    }
}

pub fn with_unix_line_ends(text: &str) -> String {
    text.replace("\r\n", "\n").replace('\r', "\n")
}

/// A fault that shows only once the file has been parsed, at the offset that the parser gave.
pub fn fault_at(path: &Path, bytes: &[u8], offset: usize, problem: &str, remedy: &str) -> Error {
    malformed(path, &with_unix_line_ends(&String::from_utf8_lossy(&to_utf8(bytes))), offset, problem, remedy)
}

fn malformed(path: &Path, text: &str, offset: usize, problem: &str, remedy: &str) -> Error {
    let before = &text[..text.floor_char_boundary(offset)];
    let line_start = before.rfind('\n').map_or(0, |newline| newline + 1);
    Error::Malformed {
        path: path.to_owned(),
        line: before.matches('\n').count() + 1,
        column: before[line_start..].chars().count() + 1,
        text: text[line_start..].lines().next().unwrap_or_default().to_owned(),
        problem: problem.to_owned(),
        remedy: remedy.to_owned(),
    }
}

/// Rewords serde's "unknown field `a`, expected one of `b`, `c`" to name the nearest of them.
fn unknown_setting(message: &str) -> Option<(String, String)> {
    let (unknown, expected) = message.strip_prefix("unknown field `")?.rsplit_once("`, expected ")?;
    let known = expected.split('`').skip(1).step_by(2);
    let likeness = |name: &str| strsim::jaro_winkler(unknown, name);
    let nearest = known.max_by(|a, b| likeness(a).total_cmp(&likeness(b)))?;
    Some((format!("unknown setting `{unknown}`"), format!("the nearest known setting is `{nearest}`")))
}

/// Drops a byte order mark, and recodes the UTF-16 that one announces. Other bytes pass unchanged.
pub fn to_utf8(bytes: &[u8]) -> Cow<'_, [u8]> {
    let recode = |text: &[u8], unit: fn([u8; 2]) -> u16| {
        let (pairs, []) = text.as_chunks() else { return None };
        let units = pairs.iter().copied().map(unit);
        char::decode_utf16(units)
            .collect::<Result<String, _>>()
            .ok()
            .map(|text| Cow::Owned(text.into_bytes()))
    };
    match bytes {
        [0xef, 0xbb, 0xbf, text @ ..] => Some(Cow::Borrowed(text)),
        [0xff, 0xfe, text @ ..] => recode(text, u16::from_le_bytes),
        [0xfe, 0xff, text @ ..] => recode(text, u16::from_be_bytes),
        _ => None,
    }
    .unwrap_or(Cow::Borrowed(bytes))
}
