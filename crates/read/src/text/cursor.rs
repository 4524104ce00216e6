//! Steps through the tokens of a statement. Keywords are matched by their text, so a grammar needs
//! no list of them.

use ddlplan_model::{NameRules, Origin};

use super::token::is_same_word;
use crate::{ReadError, Result, Statement, Syntax, Token, TokenKind};

const CASE_BIT: u8 = b'a' ^ b'A';

#[derive(Clone)]
pub struct Cursor<'a> {
    pub(super) statement: &'a Statement<'a>,
    pub(super) syntax: &'a dyn Syntax,
    pub(super) names: &'a NameRules,
    pub(super) tokens: &'a [Token],
    pub(super) position: usize,
}

impl<'a> Cursor<'a> {
    pub fn new(statement: &'a Statement<'a>, syntax: &'a dyn Syntax) -> Self {
        Self { statement, syntax, names: syntax.names(), tokens: &statement.tokens, position: 0 }
    }

    /// Returns a cursor in the same dialect at the start of another statement, such as this one's body.
    pub fn over<'b>(&self, statement: &'b Statement<'b>) -> Cursor<'b>
    where
        'a: 'b,
    {
        Cursor::new(statement, self.syntax)
    }

    /// Returns the position of the next token, for [`Self::rewind`] and [`Self::since`].
    #[inline]
    pub fn mark(&self) -> usize {
        self.position
    }

    #[inline]
    pub fn rewind(&mut self, mark: usize) {
        self.position = mark;
    }

    #[inline]
    pub fn at_end(&self) -> bool {
        self.position >= self.tokens.len()
    }

    #[inline]
    pub fn kind_at(&self, ahead: usize) -> Option<TokenKind> {
        self.tokens.get(self.position + ahead).map(|token| token.kind)
    }

    /// Returns the text of the token `ahead` places after the next, or an empty string past the end of the statement.
    #[inline]
    pub fn text_at(&self, ahead: usize) -> &'a str {
        self.tokens.get(self.position + ahead).map_or("", |token| token.text(self.statement.text))
    }

    /// Returns the whole text of the statement's file.
    pub fn file_text(&self) -> &'a str {
        self.statement.text
    }

    #[inline]
    pub fn origin(&self) -> Origin {
        Origin { file: self.statement.file, offset: self.statement.shift + self.offset() }
    }

    /// Returns the offset of the next token in the statement's own text.
    #[inline]
    pub(super) fn offset(&self) -> usize {
        let end = || self.tokens.last().map_or(0, |last| last.end);
        self.tokens.get(self.position).map_or_else(end, |token| token.start)
    }

    /// Returns whether the next token is the first on its line.
    pub fn starts_line(&self) -> bool {
        let previous = self.position.checked_sub(1).map(|previous| self.tokens[previous].end);
        previous.is_none_or(|end| self.statement.text[end..self.offset()].contains('\n'))
    }

    /// Returns a cursor over only the tokens in `range`.
    pub fn within(&self, range: std::ops::Range<usize>) -> Self {
        Self { tokens: &self.tokens[..range.end], position: range.start, ..*self }
    }

    #[inline]
    pub fn advance(&mut self) -> &'a str {
        let text = self.text_at(0);
        self.position += usize::from(!self.at_end());
        text
    }

    pub fn skip_rest(&mut self) {
        self.position = self.tokens.len();
    }

    /// Returns how many tokens `phrase` matches here, if it matches. A phrase is keywords and symbols separated by
    /// single spaces.
    #[inline]
    pub(super) fn length_of(&self, phrase: &str) -> Option<usize> {
        // Most phrases can be ruled out by the first letter or the length of their first word.
        let (token, wanted) = (self.tokens.get(self.position)?, phrase.as_bytes());
        let first = self.statement.text.as_bytes().get(token.start)?;
        if (first ^ wanted.first()?) & !CASE_BIT != 0 {
            return None;
        }
        match wanted.get(token.end - token.start..)? {
            [] if self.statement.text.as_bytes().get(token.start..token.end) == Some(wanted) => Some(1),
            [] | [b' ', ..] => self.match_all_of(phrase),
            _ => None,
        }
    }

    fn match_all_of(&self, phrase: &str) -> Option<usize> {
        let mut rest = phrase.as_bytes();
        for (index, token) in self.tokens[self.position..].iter().enumerate() {
            let text = &self.statement.text.as_bytes()[token.start..token.end];
            let (word, after) = rest.split_at_checked(text.len())?;
            match after {
                _ if !is_same_word(word, text) => return None,
                [] => return Some(index + 1),
                [b' ', after @ ..] => rest = after,
                _ => return None,
            }
        }
        None
    }

    #[inline]
    pub fn is(&self, phrase: &str) -> bool {
        self.length_of(phrase).is_some()
    }

    #[inline]
    pub fn is_any(&self, phrases: &[&str]) -> bool {
        phrases.iter().any(|phrase| self.is(phrase))
    }

    /// Returns whether `phrase` comes anywhere in the rest of the statement.
    #[inline]
    pub fn contains(&self, phrase: &str) -> bool {
        let first = phrase.split(' ').next().unwrap_or_default();
        let mut rest = self.tokens.iter().enumerate().skip(self.position);
        rest.any(|(position, token)| {
            token.is(self.statement.text, first) && Self { position, ..*self }.is(phrase)
        })
    }

    #[inline]
    pub fn eat(&mut self, phrase: &str) -> bool {
        self.length_of(phrase).inspect(|length| self.position += length).is_some()
    }

    #[inline]
    pub fn eat_any(&mut self, phrases: &[&str]) -> bool {
        phrases.iter().any(|phrase| self.eat(phrase))
    }

    /// Consumes the first of `choices` that matches, and returns its value.
    pub fn choose<T: Clone>(&mut self, choices: &[(&str, T)]) -> Option<T> {
        choices.iter().find(|(phrase, _)| self.eat(phrase)).map(|(_, value)| value.clone())
    }

    #[inline]
    pub fn expect(&mut self, phrase: &str) -> Result<()> {
        if self.eat(phrase) { Ok(()) } else { Err(self.expected(&format!("`{phrase}`"))) }
    }

    pub fn expect_choice<T: Clone>(&mut self, choices: &[(&str, T)]) -> Result<T> {
        self.choose(choices).ok_or_else(|| {
            let phrases: Vec<_> = choices.iter().map(|(phrase, _)| *phrase).collect();
            self.expected(&format!("one of {}", phrases.join(", ")))
        })
    }

    pub fn expect_end(&self) -> Result<()> {
        if self.at_end() { Ok(()) } else { Err(self.expected("the end of the statement")) }
    }

    /// Runs `parse` if `phrase` is next.
    pub fn after<T>(
        &mut self,
        phrase: &str,
        parse: impl FnOnce(&mut Self) -> Result<T>,
    ) -> Result<Option<T>> {
        self.eat(phrase).then(|| parse(self)).transpose()
    }

    /// Returns a syntax error at the next token.
    pub fn expected(&self, what: &str) -> ReadError {
        let found = self.text_at(0).lines().next().map(|line| line.chars().take(40).collect::<String>());
        let remedy = match found.as_deref() {
            Some("<<<<<<<" | "=======" | ">>>>>>>") => "resolve the merge conflict",
            Some("CREATE" | "create" | "ALTER" | "alter") => "end the statement before this one with `;`",
            _ => "correct the syntax at or just before this place",
        };
        let found = found.map_or_else(|| "the end of the statement".to_owned(), |found| format!("`{found}`"));
        self.error(format!("syntax error: expected {what}, found {found}"), remedy)
    }

    pub fn error(&self, message: impl Into<String>, remedy: impl Into<String>) -> ReadError {
        ReadError::new(self.origin(), message, remedy)
    }

    /// Parses a comma-separated list of one or more items.
    pub fn separated<T>(&mut self, mut item: impl FnMut(&mut Self) -> Result<T>) -> Result<Vec<T>> {
        let mut items = vec![item(self)?];
        while self.eat(",") {
            items.push(item(self)?);
        }
        Ok(items)
    }

    /// Parses a parenthesized list of one or more items.
    pub fn list<T>(&mut self, item: impl FnMut(&mut Self) -> Result<T>) -> Result<Vec<T>> {
        self.expect("(")?;
        let items = self.separated(item)?;
        if self.eat(")") { Ok(items) } else { Err(self.expected("`,` or `)`")) }
    }

    pub fn list_or_empty<T>(&mut self, item: impl FnMut(&mut Self) -> Result<T>) -> Result<Vec<T>> {
        if self.eat("( )") { Ok(Vec::new()) } else { self.list(item) }
    }

    /// Parses a parenthesized list, or returns an empty one if no `(` is next.
    pub fn optional_list<T>(&mut self, item: impl FnMut(&mut Self) -> Result<T>) -> Result<Vec<T>> {
        if self.is("(") { self.list(item) } else { Ok(Vec::new()) }
    }
}
