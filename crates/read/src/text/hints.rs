//! `@renamed from=old_name` in a comment.

use std::ops::Range;

use ddlplan_model::{FormerNames, Origin, QualifiedName};

use crate::{Cursor, Lexer, Lexicon, ReadError, Result, Token, TokenKind};

const MARKER: &str = "@renamed";

#[derive(Clone, Debug)]
pub(crate) struct Hint {
    pub comment: Token,
    /// The tokens of the old name.
    pub name: Vec<Token>,
}

impl Hint {
    /// Parses the hint in `comment`, if it starts with one.
    pub fn parse(text: &str, file: usize, comment: Token, lexicon: Lexicon) -> Result<Option<Self>> {
        let Some(rest) =
            comment.text(text)[1..].trim_start_matches(['-', '*', ' ', '\t', '\n']).strip_prefix(MARKER)
        else {
            return Ok(None);
        };
        let malformed = || {
            let origin = Origin { file, offset: comment.start };
            ReadError::new(
                origin,
                "this rename hint has no old name",
                "write it as `-- @renamed from=old_name`",
            )
        };
        let name =
            rest.trim_start().strip_prefix("from").and_then(|rest| rest.trim_start().strip_prefix('='));
        let mut lexer = Lexer::new(&text[..comment.end], lexicon);
        lexer.position = comment.end - name.ok_or_else(malformed)?.len();
        let name: Vec<_> = lexer.map_while(std::result::Result::ok).take(3).collect();
        match name.first().map(|token| token.kind) {
            Some(TokenKind::Word | TokenKind::QuotedName | TokenKind::String | TokenKind::Number) => {
                Ok(Some(Self { comment, name }))
            }
            _ => Err(malformed()),
        }
    }

    /// Returns the position of the token that the hint applies to: the previous one if it is on the same line,
    /// otherwise the next.
    fn anchor(&self, text: &str, tokens: &[Token]) -> usize {
        let next = tokens.partition_point(|token| token.start < self.comment.start);
        match next.checked_sub(1) {
            Some(previous) if self.shares_line_with(text, tokens[previous]) => {
                previous - usize::from(previous > 0 && tokens[previous].is(text, ","))
            }
            _ => next,
        }
    }

    /// Returns whether `token` comes before the hint on the same line.
    fn shares_line_with(&self, text: &str, token: Token) -> bool {
        text.get(token.end..self.comment.start).is_some_and(|between| !between.contains('\n'))
    }
}

impl Cursor<'_> {
    /// Returns the old names that hints declare for the list element from `mark` up to the next token.
    pub fn element_hints(&self, mark: usize) -> FormerNames {
        let (text, last) = (self.statement.text, self.tokens[self.position - 1]);
        self.hints(self.hints_near(mark..self.position + 1), |hint, anchor| {
            // A hint after the `)` of a one-line statement may be about its last element.
            (mark..self.position).contains(&anchor)
                || (anchor == self.position && self.is(")") && hint.shares_line_with(text, last))
        })
    }

    /// Returns the old names that hints declare on the statement's first line, or outside the range of tokens
    /// `elements`.
    pub fn hints_outside(&self, elements: Range<usize>) -> FormerNames {
        self.hints(&self.statement.hints, |hint, anchor| {
            !elements.contains(&anchor) || hint.shares_line_with(self.statement.text, self.tokens[0])
        })
    }

    /// Returns the old names that hints declare anywhere in the statement.
    pub fn statement_hints(&self) -> FormerNames {
        self.hints(&self.statement.hints, |_, _| true)
    }

    /// Returns the hints on the tokens from `mark` up to the next token, including a `;` that follows them.
    pub(super) fn hints_since(&self, mark: usize) -> Vec<Hint> {
        let range = mark..self.position + usize::from(self.is(";"));
        let is_within = |hint: &&Hint| range.contains(&hint.anchor(self.statement.text, self.tokens));
        self.hints_near(range.clone()).iter().filter(is_within).cloned().collect()
    }

    /// Returns a slice that includes all hints on the tokens in `range`. This avoids scanning thousands of hints in a
    /// batch.
    fn hints_near(&self, range: Range<usize>) -> &[Hint] {
        let hints = &self.statement.hints;
        let before = |token: &Token| hints.partition_point(|hint| hint.comment.start < token.start);
        let first =
            range.start.checked_sub(1).and_then(|previous| self.tokens.get(previous)).map_or(0, before);
        &hints[first..self.tokens.get(range.end + 1).map_or(hints.len(), before)]
    }

    #[inline]
    fn hints(&self, hints: &[Hint], wanted: impl Fn(&Hint, usize) -> bool) -> FormerNames {
        if hints.is_empty() {
            return FormerNames::new();
        }
        let hints = hints.iter().filter(|hint| wanted(hint, hint.anchor(self.statement.text, self.tokens)));
        hints.flat_map(|hint| Cursor { tokens: &hint.name, position: 0, ..*self }.old_names()).collect()
    }

    /// Returns the name in a hint, both parsed and as written, since case matters for names such as enum labels.
    fn old_names(mut self) -> Vec<QualifiedName> {
        let start = self.offset();
        let as_written = self.statement.text[start..]
            .split(|c: char| c.is_whitespace() || c == '*')
            .next()
            .unwrap_or_default();
        match self.kind_at(0) {
            Some(TokenKind::String) => {
                self.string().into_iter().map(|text| QualifiedName::bare(text.as_str())).collect()
            }
            Some(TokenKind::Number) => vec![QualifiedName::bare(as_written)],
            _ => {
                let parsed = self
                    .written_label()
                    .map(|written| QualifiedName { namespace: written.namespace, name: written.name });
                parsed.into_iter().chain([QualifiedName::bare(as_written)]).collect()
            }
        }
    }
}
