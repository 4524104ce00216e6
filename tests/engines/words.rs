//! Tokenizes SQL, ignoring whitespace, comments, and the case and quoting of names.
//!
//! The harness has a separate tokenizer, so that a bug in ddlplan's lexer cannot hide itself.

use std::iter::Peekable;
use std::str::Chars;

#[derive(Clone, PartialEq)]
pub enum Word {
    /// A keyword, an unquoted name, a number or a symbol.
    Bare(String),
    Quoted(String),
    /// The contents of a string literal.
    Text(String),
    /// The words inside a pair of parentheses.
    Group(Vec<Word>),
}

impl Word {
    pub fn is(&self, keyword: &str) -> bool {
        matches!(self, Self::Bare(word) if word == keyword)
    }
}

pub fn words(sql: &str) -> Vec<Word> {
    group(&mut sql.chars().peekable())
}

pub fn to_text(words: &[Word]) -> String {
    let spellings = words.iter().map(|word| match word {
        Word::Bare(name) | Word::Quoted(name) => name.clone(),
        Word::Text(text) => format!("'{}'", text.replace('\'', "''")),
        Word::Group(inner) => format!("({})", to_text(inner)),
    });
    spellings.collect::<Vec<_>>().join(" ")
}

/// Normalizes `sql`, so that two texts with the same words compare equal.
pub fn normalized(sql: &str) -> String {
    to_text(&words(sql))
}

fn group(rest: &mut Peekable<Chars>) -> Vec<Word> {
    let in_word = |c: &char| c.is_alphanumeric() || matches!(c, '_' | '$');
    let mut words = Vec::new();
    while let Some(first) = rest.next() {
        match first {
            ')' => break,
            '(' => words.push(Word::Group(group(rest))),
            '\'' => words.push(Word::Text(quoted(rest, '\''))),
            '"' | '`' => words.push(Word::Quoted(quoted(rest, first).to_lowercase())),
            '[' => words.push(Word::Quoted(quoted(rest, ']').to_lowercase())),
            '-' if rest.next_if_eq(&'-').is_some() => while rest.next_if(|c| *c != '\n').is_some() {},
            '/' if rest.next_if_eq(&'*').is_some() => skip_comment(rest),
            _ if first.is_whitespace() => {}
            _ if in_word(&first) => {
                let word: String =
                    [first].into_iter().chain(std::iter::from_fn(|| rest.next_if(in_word))).collect();
                words.push(Word::Bare(word.to_lowercase()));
            }
            sign => words.push(Word::Bare(sign.to_string())),
        }
    }
    words
}

fn quoted(rest: &mut Peekable<Chars>, quote: char) -> String {
    let mut text = String::new();
    while let Some(c) = rest.next() {
        if c == quote && rest.next_if_eq(&quote).is_none() {
            break;
        }
        text.push(c);
    }
    text
}

fn skip_comment(rest: &mut Peekable<Chars>) {
    while let Some(c) = rest.next() {
        if c == '*' && rest.next_if_eq(&'/').is_some() {
            break;
        }
    }
}
