//! The values of strings and quoted names.

use sqlparser::dialect::Dialect;
use sqlparser::tokenizer::{Token, Tokenizer};

use super::java_string;
use crate::Lexicon;

/// Returns the value of a string token, or `None` if one of its escapes is invalid.
pub(super) fn string_value(token: &str, lexicon: Lexicon, dialect: &dyn Dialect) -> Option<String> {
    match token.as_bytes() {
        [b'$', ..] => {
            let delimiter = token[1..].find('$')? + 2;
            Some(token[delimiter..token.len() - delimiter].to_owned())
        }
        [b'q' | b'Q', ..] | [_, b'q' | b'Q', b'\'', ..]
            if lexicon.delimited_strings && !token.starts_with('\'') =>
        {
            Some(token.get(token.find('\'')? + 2..token.len() - 2)?.to_owned())
        }
        _ if lexicon.java_strings => java_string::value(token),
        [_, ..] if !lexicon.escape_prefixes => Some(quoted_text(token, lexicon.backslash_escapes)),
        [b'\'', ..] if lexicon.backslash_escapes => unescaped(&format!("E{token}"), dialect),
        [b'e' | b'E' | b'u' | b'U', ..] => unescaped(token, dialect),
        _ => Some(token[token.find('\'')? + 1..token.len() - 1].replace("''", "'")),
    }
}

/// Returns the text of a quoted name.
pub(super) fn name_value(token: &str, dialect: &dyn Dialect) -> Option<String> {
    if token.starts_with(['`', '[']) {
        return Some(quoted_text(token, false));
    }
    let text = token[token.find('"')? + 1..token.len() - 1].replace("\"\"", "\"");
    if token.starts_with('"') {
        Some(text)
    } else {
        unescaped(&format!("U&'{}'", text.replace('\'', "''")), dialect)
    }
}

fn unescaped(token: &str, dialect: &dyn Dialect) -> Option<String> {
    match Tokenizer::new(dialect, token).tokenize().ok()?.pop()? {
        Token::EscapedStringLiteral(value) | Token::UnicodeStringLiteral(value) => Some(value),
        _ => None,
    }
}

/// Returns the unescaped text between a token's quotes. `\%` and `\_` keep their backslash, for `LIKE` patterns.
fn quoted_text(token: &str, backslash_escapes: bool) -> String {
    let mut characters = token.trim_start_matches(char::is_alphabetic).chars();
    let (_, closing) = (characters.next(), characters.next_back());
    let mut text = String::with_capacity(token.len());
    while let Some(character) = characters.next() {
        if character == '\\' && backslash_escapes {
            match characters.next() {
                Some(wildcard @ ('%' | '_')) => text.extend(['\\', wildcard]),
                other => text.extend(other.map(escaped)),
            }
        } else {
            text.push(character);
            if Some(character) == closing {
                characters.next();
            }
        }
    }
    text
}

pub(super) fn escaped(letter: char) -> char {
    match letter {
        '0' => '\0',
        'b' => '\u{8}',
        'n' => '\n',
        'r' => '\r',
        't' => '\t',
        'Z' => '\u{1a}',
        other => other,
    }
}
