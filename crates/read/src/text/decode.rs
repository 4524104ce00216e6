//! Decodes a source file, checks it for invalid bytes and merge conflicts, and maps offsets to lines.

use std::borrow::Cow;
use std::sync::OnceLock;

use ddlplan_model::{Diagnostic, DiagnosticExt, Location, Origin, SourceLine};
use ddlplan_text::{Decoded, GUESSED_LETTERS, TextErrorKind, conflicts, guess_latin};

use super::excerpt::Lines;
use crate::{Lexicon, ReadError, Result, Splitter, Statement, TokenKind};

#[derive(Clone, Debug)]
pub struct SourceFile {
    pub name: String,
    pub text: String,
    invalid_bytes: InvalidBytes,
    /// The line index, which is built when a location is first needed.
    lines: OnceLock<Lines>,
}

/// How bytes that are invalid in the file's encoding were decoded. They are harmless in rows, which are not read.
#[derive(Clone, Copy, Debug, PartialEq)]
enum InvalidBytes {
    None,
    Replaced,
    /// Each of the [`GUESSED_LETTERS`] in the text was guessed from windows-1252. Other invalid bytes were replaced.
    Guessed,
}

impl SourceFile {
    /// Decodes a file. The text is returned even on an error, so that the error can be shown in its line. Owned bytes
    /// that are already valid UTF-8 are not copied.
    pub fn decode<'b>(position: usize, name: &str, bytes: impl Into<Cow<'b, [u8]>>) -> (Self, Result<()>) {
        let bytes = bytes.into();
        let Decoded { text, text_error } = ddlplan_text::decode(&bytes, None);
        let fatal = text_error.filter(|text_error| text_error.kind != TextErrorKind::InvalidBytes);
        let (text, invalid_bytes) = match text_error {
            None if matches!(text, Cow::Borrowed(all) if all.len() == bytes.len()) => (
                String::from_utf8(bytes.into_owned()).expect("they have just been read as UTF-8"),
                InvalidBytes::None,
            ),
            None => (text.into_owned(), InvalidBytes::None),
            Some(_)
                if fatal.is_none()
                    && let Some(guessed) = guess_latin(&bytes) =>
            {
                (guessed, InvalidBytes::Guessed)
            }
            Some(_) => (text.into_owned(), InvalidBytes::Replaced),
        };
        (
            Self { name: name.to_owned(), text, invalid_bytes, lines: OnceLock::new() },
            fatal.map_or(Ok(()), |text_error| {
                Err(text_read_error(text_error.kind, position, text_error.offset))
            }),
        )
    }

    /// Returns the offset of the first replaced or guessed character in `part`.
    pub(super) fn first_undecodable(&self, part: &str) -> Option<usize> {
        match self.invalid_bytes {
            InvalidBytes::None => None,
            InvalidBytes::Replaced => part.find(char::REPLACEMENT_CHARACTER),
            InvalidBytes::Guessed => part.find(|character| {
                character == char::REPLACEMENT_CHARACTER || GUESSED_LETTERS.contains(&character)
            }),
        }
    }

    /// Fails if `statement` would put an undecodable character or a guessed name into the schema. Returns a warning for
    /// a guessed character in a string or comment.
    pub(crate) fn check_decoded(&self, statement: &Statement<'_>) -> Result<Option<ReadError>> {
        if self.invalid_bytes != InvalidBytes::None {
            statement.check_decoded()?;
        }
        if self.invalid_bytes != InvalidBytes::Guessed || statement.is_rows() {
            return Ok(None);
        }
        let Statement { tokens, hints, file, .. } = statement;
        let guess_in = |start: usize, end: usize| Some(start + self.text[start..end].find(GUESSED_LETTERS)?);
        let names =
            tokens.iter().filter(|token| matches!(token.kind, TokenKind::Word | TokenKind::QuotedName));
        let mut exact = names.chain(hints.iter().map(|hint| &hint.comment));
        if let Some(offset) = exact.find_map(|token| guess_in(token.start, token.end)) {
            return Err(text_read_error(TextErrorKind::InvalidBytes, *file, offset));
        }
        let guess =
            tokens.first().zip(tokens.last()).and_then(|(first, last)| guess_in(first.start, last.end));
        let message =
            "this text is neither UTF-8 nor UTF-16, and its accents are read as those of windows-1252";
        Ok(guess.map(|offset| {
            ReadError::new(Origin { file: *file, offset }, message, TextErrorKind::InvalidBytes.remedy())
        }))
    }

    /// Fails at a merge conflict or an undecodable character anywhere in the file. Use it for files of which no part is
    /// skipped.
    pub fn check_intact(&self, position: usize) -> Result<()> {
        if let Some(offset) = conflicts(&self.text).next() {
            return Err(text_read_error(TextErrorKind::Conflict, position, offset));
        }
        let undecodable = self.first_undecodable(&self.text);
        undecodable
            .map_or(Ok(()), |offset| Err(text_read_error(TextErrorKind::InvalidBytes, position, offset)))
    }

    /// Fails at a merge conflict, even in a body or a comment. Conflict markers are allowed only in the strings of
    /// inserted rows.
    pub fn check_merged(&self, position: usize, lexicon: Lexicon) -> Result<()> {
        let mut splitter = Splitter::new(&self.text, position, lexicon);
        let statements = std::iter::from_fn(|| splitter.next_statement().ok().flatten());
        let mut values = statements
            .filter(Statement::is_rows)
            .flat_map(|statement| statement.tokens)
            .filter(|token| token.kind == TokenKind::String)
            .peekable();
        for offset in conflicts(&self.text) {
            while values.next_if(|value| value.end <= offset).is_some() {}
            if values.peek().is_none_or(|value| value.start > offset) {
                return Err(text_read_error(TextErrorKind::Conflict, position, offset));
            }
        }
        Ok(())
    }

    pub fn line_at(&self, offset: usize) -> SourceLine<'_> {
        let offset = self.text.floor_char_boundary(offset);
        let lines = self.lines.get_or_init(|| Lines::of(&self.text));
        let index = lines.starts.partition_point(|start| *start <= offset) - 1;
        let (start, end) =
            (lines.starts[index], lines.starts.get(index + 1).map_or(self.text.len(), |next| next - 1));
        SourceLine {
            number: lines.number(index),
            column: self.text[start..offset].chars().count() + 1,
            text: &self.text[start..end],
        }
    }
}

/// Returns the file, line and column of `origin`, which counts positions in `files`.
pub fn location_in(files: &[SourceFile], origin: Origin) -> Option<Location> {
    let file = files.get(origin.file)?;
    Some(file.line_at(origin.offset).in_file(&file.name))
}

/// Sets a diagnostic's location from its origin in `files`.
pub fn locate_in(files: &[SourceFile], diagnostic: impl Into<Diagnostic>) -> Diagnostic {
    let diagnostic = diagnostic.into();
    let location = diagnostic.origin().and_then(|origin| location_in(files, origin));
    diagnostic.with_location(location)
}

pub(super) fn text_read_error(kind: TextErrorKind, file: usize, offset: usize) -> ReadError {
    ReadError::new(Origin { file, offset }, kind.message(), kind.remedy())
}
