//! Finds the `INSERT` statements in a batch, where statements need no delimiter.

use std::mem;
use std::ops::Range;

use crate::{Lexer, Statement, Token, TokenKind};

/// The objects whose body extends to the end of the batch. An `INSERT` in such a body is part of the definition.
const MODULES: [&str; 4] = ["PROC", "PROCEDURE", "FUNCTION", "TRIGGER"];
/// The words by which the reader tracks block nesting. An `INSERT` that contains one must be kept.
const BLOCK_WORDS: [&str; 3] = ["BEGIN", "CASE", "END"];

/// The ranges of the `INSERT … VALUES (…)` statements that are followed by another `INSERT` or the end of the text.
pub struct Rows {
    /// The inserts that another `INSERT` follows. One that directly follows a different statement is excluded, because
    /// that may be an `IF`.
    pub inner: Vec<Range<usize>>,
    pub last: Option<Range<usize>>,
}

impl Rows {
    pub fn find(lexer: Lexer<'_>) -> Self {
        let (text, lexicon) = (lexer.text(), lexer.lexicon);
        let row = |tokens: Vec<Token>| {
            let piece = Statement { text, file: 0, shift: 0, lexicon, tokens, hints: Vec::new() };
            values(&piece.tokens, text).filter(|_| piece.is_rows())
        };
        let (mut inner, mut piece, mut follows_row) = (Vec::new(), Vec::<Token>::new(), true);
        for token in lexer {
            match token {
                Ok(token) if token.is(text, "INSERT") => {
                    let is_blank = piece.iter().all(|token| token.kind == TokenKind::Comment);
                    let found = row(mem::replace(&mut piece, vec![token]));
                    let is_inner = mem::replace(&mut follows_row, is_blank || found.is_some());
                    inner.extend(found.filter(|_| is_inner));
                }
                Ok(token) if !MODULES.iter().any(|word| token.is(text, word)) => piece.push(token),
                _ => return Self { inner, last: None },
            }
        }
        Self { inner, last: row(piece) }
    }
}

/// Returns the range of `piece` without trailing comments, if it is a single `INSERT … VALUES` statement.
fn values(piece: &[Token], text: &str) -> Option<Range<usize>> {
    let is_comment = |token: &Token| token.kind == TokenKind::Comment;
    let tokens = &piece[..=piece.iter().rposition(|token| !is_comment(token))?];
    let mut rest = after(tokens, "INSERT", text)?;
    rest = after(rest, "INTO", text).unwrap_or(rest);
    rest = after_name(rest)?;
    while let Some(part) = after(rest, ".", text) {
        rest = after_name(part)?;
    }
    rest = after(after_group(rest, text).unwrap_or(rest), "VALUES", text)?;
    rest = after_group(rest, text)?;
    while let Some(next) = after(rest, ",", text) {
        rest = after_group(next, text)?;
    }
    let counts = |token: &Token| is_comment(token) || BLOCK_WORDS.iter().any(|word| token.is(text, word));
    let is_all = after(rest, ";", text).unwrap_or(rest).is_empty() && !tokens.iter().any(counts);
    is_all.then_some(tokens.first()?.start..tokens.last()?.end)
}

fn after<'p>(tokens: &'p [Token], word: &str, text: &str) -> Option<&'p [Token]> {
    tokens.split_first().filter(|(first, _)| first.is(text, word)).map(|(_, rest)| rest)
}

fn after_name(tokens: &[Token]) -> Option<&[Token]> {
    let (first, rest) = tokens.split_first()?;
    matches!(first.kind, TokenKind::Word | TokenKind::QuotedName).then_some(rest)
}

fn after_group<'p>(tokens: &'p [Token], text: &str) -> Option<&'p [Token]> {
    let (inner, mut depth) = (after(tokens, "(", text)?, 1_usize);
    let close = inner.iter().position(|token| {
        depth = depth + usize::from(token.is(text, "(")) - usize::from(token.is(text, ")"));
        depth == 0
    })?;
    Some(&inner[close + 1..])
}
