//! A decoded file, what makes it unfit to read, and its lines.

use std::sync::OnceLock;

use ddlplan_model::Origin;
use ddlplan_text::{Decoded, FlawKind, conflicts};

use super::excerpt::Lines;
use crate::{Lexicon, Problem, Result, Splitter, Statement, TokenKind};

#[derive(Clone, Debug)]
pub struct SourceFile {
    pub name: String,
    pub text: String,
    /// Whether bytes of some legacy code page were replaced. That does no harm in rows, which are not read.
    pub(crate) is_lossy: bool,
    /// Worked out when a place is first shown.
    lines: OnceLock<Lines>,
}

/// The line around an offset. Numbers count from 1, and columns count characters.
#[derive(Clone, Copy, Debug)]
pub struct SourceLine<'a> {
    pub number: usize,
    pub column: usize,
    pub text: &'a str,
}

impl SourceFile {
    /// The text is made readable even where there is a problem, so that the problem can be shown in its line.
    pub fn decode(position: usize, name: &str, bytes: &[u8]) -> (Self, Result<()>) {
        let Decoded { text, flaw } = ddlplan_text::decode(bytes, None);
        let fatal = flaw.filter(|flaw| flaw.kind != FlawKind::StrayBytes);
        (
            Self {
                name: name.to_owned(),
                text: text.into_owned(),
                is_lossy: flaw.is_some(),
                lines: OnceLock::new(),
            },
            fatal.map_or(Ok(()), |flaw| Err(refusal(flaw.kind, position, flaw.offset))),
        )
    }

    /// For a file in which everything counts. Fails at a merge conflict, or at what could not be decoded.
    pub fn check_intact(&self, position: usize) -> Result<()> {
        if let Some(offset) = conflicts(&self.text).next() {
            return Err(refusal(FlawKind::Conflict, position, offset));
        }
        let stray = self.is_lossy.then(|| self.text.find(char::REPLACEMENT_CHARACTER)).flatten();
        stray.map_or(Ok(()), |offset| Err(refusal(FlawKind::StrayBytes, position, offset)))
    }

    /// Fails at a merge conflict, even in a body or a comment. Only the values of a row may hold its markers.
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
                return Err(refusal(FlawKind::Conflict, position, offset));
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

pub(super) fn refusal(kind: FlawKind, file: usize, offset: usize) -> Box<Problem> {
    Problem::new(Origin { file, offset }, kind.message(), kind.remedy())
}
