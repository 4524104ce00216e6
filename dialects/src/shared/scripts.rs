//! Helpers for splitting a script as an engine's command-line client does.

use ddlplan_read::{Cursor, Extent, Lexer, ReadError, Token, TokenKind};

/// Consumes tokens up to the delimiter, or until `ends` returns true. `ends` is not called for comments.
pub fn until<'t>(
    lexer: &mut Lexer<'t>,
    mut ends: impl FnMut(Token, &'t str, &mut Lexer<'t>) -> bool,
) -> Extent {
    let text = lexer.text();
    while let Some(Ok(token)) = lexer.next() {
        if token.kind == TokenKind::Delimiter
            || (token.kind != TokenKind::Comment && ends(token, text, lexer))
        {
            return Extent::Sql(token.start);
        }
    }
    Extent::Sql(text.len())
}

/// Returns the next token that is not a comment, without consuming it.
pub fn peek(lexer: &Lexer<'_>) -> Option<Token> {
    lexer.clone().map_while(Result::ok).find(|token| token.kind != TokenKind::Comment)
}

pub fn is_any(token: Token, text: &str, words: &[&str]) -> bool {
    words.iter().any(|word| token.is(text, word))
}

pub fn starts_line(token: Token, text: &str) -> bool {
    text[..token.start].trim_end_matches([' ', '\t']).chars().next_back().is_none_or(|last| last == '\n')
}

/// Returns the rest of the line after `token`, without any `--` comment.
pub fn rest_of_line(token: Token, text: &str) -> &str {
    let line = text[token.end..].split('\n').next().unwrap_or_default();
    line.split("--").next().unwrap_or_default().trim()
}

/// Returns the error for a command that includes another file. Skipping it would leave the schema incomplete.
pub fn inclusion(cursor: &Cursor<'_>, message: impl Into<String>) -> ReadError {
    cursor.error(message, "write the statements out, or put the files in one folder and pass that")
}
