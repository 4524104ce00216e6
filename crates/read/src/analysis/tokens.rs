//! Converts the reader's tokens to sqlparser's, so that both agree on names, strings and types.
//!
//! A span holds byte offsets rather than lines and columns. It is empty for a synthetic token.

use std::ops::Range;

use ddlplan_model::{DataType, Diagnostic, Name};
use rustc_hash::FxHashMap;
use sqlparser::keywords::Keyword;
use sqlparser::tokenizer::{Location, Span, Token, TokenWithSpan, Word};

use super::operands::ends_operand;
use crate::analysis::invalid_at;
use crate::{Cursor, Result, Scope, Statement, TokenKind};

pub(super) struct Tokens {
    pub list: Vec<TokenWithSpan>,
    pub types: Types,
}

/// The types in a text. Each becomes a single token, whose offset is the key.
pub(super) type Types = FxHashMap<usize, WrittenType>;

pub(super) struct WrittenType {
    pub data_type: DataType,
    /// The source range of the type's qualified name, without modifiers.
    pub name: Range<usize>,
}

pub struct TokenWriter<'a> {
    pub cursor: Cursor<'a>,
    pub scope: &'a Scope<'a>,
    tokens: Tokens,
}

impl Tokens {
    pub fn read(text: &str, scope: &Scope<'_>) -> std::result::Result<Self, Diagnostic> {
        let statement = Statement::whole(text, scope.syntax.lexicon()).ok_or_else(|| {
            invalid_at(0, "syntax error: a quote or comment in this expression is not closed", "close it")
        })?;
        let tokens = Self { list: Vec::with_capacity(statement.tokens.len()), types: Types::default() };
        let mut writer = TokenWriter { cursor: Cursor::new(&statement, scope.syntax), scope, tokens };
        scope.syntax.semantics().translate(&mut writer)?;
        Ok(writer.tokens)
    }
}

impl TokenWriter<'_> {
    /// Returns the token that was written `back` places before the last.
    pub fn written(&self, back: usize) -> Option<&Token> {
        self.tokens.list.iter().rev().nth(back).map(|token| &token.token)
    }

    /// Returns whether the last token written ends a value.
    pub fn follows_operand(&self) -> bool {
        self.written(0).is_some_and(ends_operand)
    }

    /// Writes a token that is not in the text.
    pub fn insert(&mut self, token: Token) {
        self.tokens.list.push(TokenWithSpan::wrap(token));
    }

    /// Writes `token` in place of the next one.
    pub fn replace(&mut self, token: Token) {
        let range = self.next_range();
        self.cursor.advance();
        self.push(token, range);
    }

    /// Copies the next word or quoted name. With `NoKeyword`, the parser treats it as a name.
    pub fn word(&mut self, keyword: Keyword) -> Result<()> {
        let range = self.next_range();
        let quote_style = (self.cursor.kind_at(0) == Some(TokenKind::QuotedName)).then_some('"');
        let value = self.cursor.label()?.to_string();
        self.push(Token::Word(Word { value, quote_style, keyword }), range);
        Ok(())
    }

    /// Writes the next word, in lower case, as `keyword`.
    pub fn keyword(&mut self, keyword: Keyword) {
        let value = self.cursor.text_at(0).to_ascii_lowercase();
        self.replace(Token::Word(Word { value, quote_style: None, keyword }));
    }

    /// Copies the next string, with `prefix` before its value.
    pub fn string(&mut self, prefix: &str) -> Result<()> {
        let start = self.cursor.origin().offset;
        let mut value = self.cursor.string()?;
        value.insert_str(0, prefix);
        self.push(Token::SingleQuotedString(value), start..self.consumed_end());
        Ok(())
    }

    /// Copies the next type.
    pub fn data_type(&mut self) -> Result<()> {
        let start = self.cursor.mark();
        let data_type = self.scope.syntax.data_type(&mut self.cursor, self.scope)?;
        self.type_at(start, data_type);
        Ok(())
    }

    /// Writes `data_type` as the type that the text has at `mark`.
    pub fn type_at(&mut self, mark: usize, data_type: DataType) {
        let mut name = self.cursor.clone();
        name.rewind(mark);
        let start = name.origin().offset;
        let mut end = start + name.advance().len();
        while name.eat(".") {
            end = name.origin().offset + name.advance().len();
        }
        self.tokens.types.insert(start, WrittenType { data_type, name: start..end });
        self.push(Token::make_word("type", Some('"')), start..end);
    }

    /// Returns whether the next word is reserved.
    pub fn at_reserved_word(&self) -> bool {
        self.cursor.kind_at(0) == Some(TokenKind::Word)
            && self.scope.names().is_reserved(self.cursor.text_at(0))
    }

    /// Returns the next token as a case-folded name.
    pub fn folded(&self) -> Name {
        self.scope.names().unquoted(self.cursor.text_at(0))
    }

    fn next_range(&self) -> Range<usize> {
        let start = self.cursor.origin().offset;
        start..start + self.cursor.text_at(0).len()
    }

    fn consumed_end(&self) -> usize {
        let mut last = self.cursor.clone();
        last.rewind(self.cursor.mark() - 1);
        last.origin().offset + last.text_at(0).len()
    }

    fn push(&mut self, token: Token, range: Range<usize>) {
        let location = |offset: usize| Location::new(1, offset as u64 + 1);
        self.tokens
            .list
            .push(TokenWithSpan::new(token, Span::new(location(range.start), location(range.end))));
    }
}

/// Returns the byte range that `span` covers, or `None` for a synthetic token.
pub(super) fn range_of(span: Span) -> Option<Range<usize>> {
    Some((span.start.column as usize).checked_sub(1)?..(span.end.column as usize).checked_sub(1)?)
}

/// Returns the token's text if it is an unquoted word.
pub(super) fn bare_word(token: &Token) -> Option<&str> {
    match token {
        Token::Word(Word { value, quote_style: None, .. }) => Some(value),
        _ => None,
    }
}

pub(super) fn keyword_of(token: &Token) -> Keyword {
    match token {
        Token::Word(word) => word.keyword,
        _ => Keyword::NoKeyword,
    }
}
