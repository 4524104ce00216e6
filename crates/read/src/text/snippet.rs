//! Runs of tokens that the DDL grammar passes on whole: expressions, queries and inner statements.

use std::borrow::Cow;

use ddlplan_model::{Diagnostic, DiagnosticExt, Origin};

use crate::analysis::offset_in_text;
use crate::{Cursor, ReadError, Result, Statement, Token, TokenKind};

/// A run of tokens that is taken as a whole, such as an expression.
#[derive(Clone, Debug)]
pub struct Snippet<'a> {
    pub text: Cow<'a, str>,
    pub origin: Origin,
}

impl Snippet<'_> {
    /// Turns a diagnostic of the analysis, whose offset counts within this snippet, into an error in its file.
    pub fn error(&self, diagnostic: Diagnostic) -> ReadError {
        let offset = self.origin.offset + offset_in_text(&diagnostic);
        diagnostic.with_origin(Origin { offset, ..self.origin }).into()
    }
}

impl<'a> Cursor<'a> {
    /// Returns whether the next word is a name even if it is a keyword.
    fn is_at_label(&self) -> bool {
        let previous = self.position.checked_sub(1).map(|previous| self.tokens[previous]);
        previous
            .is_some_and(|token| token.is(self.statement.text, "AS") || token.is(self.statement.text, "."))
    }

    /// Returns whether a DDL statement starts here. Inside another statement, that means that a `;` is missing.
    fn starts_ddl(&self) -> bool {
        self.is_any(&[
            "CREATE",
            "ALTER TABLE",
            "DROP TABLE",
            "COMMENT ON TABLE",
            "COMMENT ON COLUMN",
            "COMMENT ON VIEW",
        ]) && !self.is_at_label()
    }

    /// Skips the rest of a statement that has no effect on the schema. Fails if it runs into DDL because a `;` is
    /// missing.
    pub fn skip_statement(&mut self) -> Result<()> {
        if self.at_end() { Ok(()) } else { self.rest_before(&[]).map(drop) }
    }

    /// Returns the source text of the tokens in `range`, including comments.
    pub fn written(&self, range: std::ops::Range<usize>) -> &'a str {
        let tokens = self.statement.tokens.get(range).unwrap_or_default();
        tokens
            .first()
            .zip(tokens.last())
            .map_or("", |(first, last)| &self.statement.text[first.start..last.end])
    }

    /// Skips one token, or all of a bracketed group or `CASE`.
    pub fn skip_group(&mut self) {
        let mut depth = 0_usize;
        while !self.at_end() {
            if self.is_any(&["(", "["]) || (self.is("CASE") && !self.is_at_label()) {
                depth += 1;
            } else if self.is_any(&[")", "]"]) || (self.is("END") && !self.is_at_label()) {
                depth = depth.saturating_sub(1);
            }
            self.position += 1;
            if depth == 0 {
                break;
            }
        }
    }

    /// Parses a parenthesized expression, and returns it without the parentheses.
    pub fn parenthesized(&mut self) -> Result<Snippet<'a>> {
        self.expect("(")?;
        let inner = self.expression(&[])?;
        self.expect(")")?;
        Ok(inner)
    }

    /// Consumes the tokens up to a `,`, a `)` or one of `stops` that is outside all brackets.
    pub fn expression(&mut self, stops: &[&str]) -> Result<Snippet<'a>> {
        let start = self.position;
        let mut wants_operand = true;
        while !self.at_end() && !self.is_any(&[",", ")", ";"]) && (wants_operand || !self.is_any(stops)) {
            wants_operand = self.kind_at(0) == Some(TokenKind::Operator) || self.is_any(&["::", "."]);
            self.skip_group();
        }
        if self.position == start { Err(self.expected("an expression")) } else { Ok(self.since(start)) }
    }

    /// Consumes the rest of the statement, except for one of `endings` at its very end.
    pub fn rest_before(&mut self, endings: &[&str]) -> Result<Snippet<'a>> {
        let start = self.position;
        let closes = |cursor: &Self, ending: &&str| {
            cursor.length_of(ending) == Some(cursor.tokens.len() - cursor.position)
        };
        while !self.at_end() && !endings.iter().any(|ending| closes(self, ending)) {
            if self.position > start && self.starts_ddl() {
                return Err(self.expected("the end of the statement"));
            }
            self.position += 1;
        }
        if self.position == start { Err(self.expected("more")) } else { Ok(self.since(start)) }
    }

    /// Returns the text from `mark` up to the next token, made independent of session settings.
    pub fn since(&self, mark: usize) -> Snippet<'a> {
        let (source, tokens) = (self.statement.text, &self.tokens[mark..self.position]);
        let first = Self { position: mark, ..*self };
        let (origin, start) = (first.origin(), first.offset());
        let text = &source[start..tokens.last().map_or(start, |last| last.end)];
        let lexicon = self.statement.lexicon;
        let has_markers =
            lexicon.conditional_comments.is_some() && (text.contains("*/") || text.contains('!'));
        if lexicon == self.syntax.lexicon() && !has_markers && !text.contains('\u{a0}') {
            return Snippet { text: Cow::Borrowed(text), origin };
        }
        let (mut text, mut copied) = (String::new(), start);
        for (position, token) in (mark..).zip(tokens) {
            let gap = &source[copied..token.start];
            // A conditional comment may open or close outside the text.
            let is_marked =
                has_markers && (gap.contains('!') || gap.matches("/*").count() != gap.matches("*/").count());
            text += &if is_marked { " ".to_owned() } else { gap.replace('\u{a0}', " ") };
            text += &Self { position, ..*self }.under_default_settings();
            copied = token.end;
        }
        Snippet { text: Cow::Owned(text), origin }
    }

    /// Returns the next token, spelled so that it means the same in a new session.
    fn under_default_settings(mut self) -> Cow<'a, str> {
        let (current, usual, written) = (self.statement.lexicon, self.syntax.lexicon(), self.text_at(0));
        match self.kind_at(0) {
            Some(TokenKind::String)
                if current.backslash_escapes != usual.backslash_escapes && written.contains('\\') =>
            {
                match usual.backslash_escapes {
                    true => written.replace('\\', "\\\\").into(),
                    false if written.starts_with('\'') => format!(" E{written}").into(),
                    false => written.into(),
                }
            }
            Some(TokenKind::QuotedName) if usual.double_quoted_strings && written.starts_with('"') => {
                self.label().map_or(written.into(), |name| self.names.quote(&name).into_owned().into())
            }
            _ => written.into(),
        }
    }

    /// Returns the statements inside the dollar-quoted string that is next, as one run of tokens.
    pub fn body_as_statement(&self) -> Option<Statement<'a>> {
        let token = self.tokens.get(self.position).filter(|token| {
            token.kind == TokenKind::String && token.text(self.statement.text).starts_with('$')
        })?;
        let delimiter = token.text(self.statement.text)[1..].find('$')? + 2;
        let body = token.start + delimiter..token.end - delimiter;
        let mut inner = Statement::whole(&self.statement.text[body.clone()], self.statement.lexicon)?;
        for token in &mut inner.tokens {
            *token = Token { start: token.start + body.start, end: token.end + body.start, ..*token };
        }
        let hints = Vec::new();
        Some(Statement { tokens: inner.tokens, hints, ..*self.statement })
    }

    /// Returns the tokens from `mark` up to the next token as a separate statement.
    pub fn statement_since(&self, mark: usize) -> Statement<'a> {
        Statement {
            tokens: self.tokens[mark..self.position].to_vec(),
            hints: self.hints_since(mark),
            ..*self.statement
        }
    }
}
