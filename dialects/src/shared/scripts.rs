//! For cutting a script as an engine's own client does.

use ddlplan_read::{Cursor, Extent, Lexer, ReadError, Token, TokenKind};

/// Passes each token but comments to `ends`, with the script and the lexer after it, until one ends the statement.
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

/// The next token that is no comment.
pub fn peek(lexer: &Lexer<'_>) -> Option<Token> {
    lexer.clone().map_while(Result::ok).find(|token| token.kind != TokenKind::Comment)
}

pub fn is_any(token: Token, text: &str, words: &[&str]) -> bool {
    words.iter().any(|word| token.is(text, word))
}

pub fn starts_line(token: Token, text: &str) -> bool {
    text[..token.start].trim_end_matches([' ', '\t']).chars().next_back().is_none_or(|last| last == '\n')
}

/// What follows `token` on its line, less any comment.
pub fn rest_of_line(token: Token, text: &str) -> &str {
    let line = text[token.end..].split('\n').next().unwrap_or_default();
    line.split("--").next().unwrap_or_default().trim()
}

/// For a command that brings in other SQL, so that skipping it would change the schema.
pub fn inclusion(cursor: &Cursor<'_>, message: impl Into<String>) -> ReadError {
    cursor.error(message, "write the statements out, or put the files in one folder and pass that")
}
