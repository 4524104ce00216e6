//! Rewrites PostgreSQL's tokens into a form that sqlparser understands.

use ddlplan_model::DataType;
use ddlplan_read::analysis::TokenWriter;
use ddlplan_read::analysis::operands::{keyword_of, symbol};
use ddlplan_read::{Cursor, Result, TokenKind};
use sqlparser::keywords::Keyword;
use sqlparser::tokenizer::Token;

use super::can_be_name;
use super::forms::DOCUMENT_FORMS;

const INTERVAL_FIELDS: [&str; 7] = ["year", "month", "day", "hour", "minute", "second", "to"];
const EXCLUSIONS: [&str; 4] = ["exclude current row", "exclude group", "exclude ties", "exclude no others"];
/// The `IS DOCUMENT` tests, which are passed to the parser as operators.
const DOCUMENT_TESTS: [(&str, &str); 2] = [("is document", "is"), ("is not document", "is not")];
/// The types that can have a name of several words, or modifiers, in a typed literal.
#[rustfmt::skip]
const LONG_TYPE_NAMES: [&str; 15] = [
    "bit", "bpchar", "char", "character", "dec", "decimal", "double", "float", "interval", "national",
    "numeric", "time", "timestamp", "timestamptz", "varchar",
];

/// The kind of bracket that encloses a token, where that changes how the token is read.
#[derive(Clone, Copy, PartialEq)]
enum Bracket {
    Other,
    /// A cast, in which `AS` is followed by a type.
    Cast,
    /// An XML or SQL/JSON form, in which `RETURNING` is followed by a type.
    Document,
    /// A column definition list after a function in `FROM`.
    Definitions,
    /// A window or a `WITH` query. `has_keys` is true once a `BY` has been seen.
    Window {
        has_keys: bool,
    },
}

struct Translator<'w, 'a> {
    writer: &'w mut TokenWriter<'a>,
    brackets: Vec<Bracket>,
}

pub fn translate(writer: &mut TokenWriter<'_>) -> Result<()> {
    let mut translator = Translator { writer, brackets: Vec::new() };
    while let Some(kind) = translator.writer.cursor.kind_at(0) {
        match kind {
            TokenKind::Word | TokenKind::QuotedName => translator.word()?,
            TokenKind::String => translator.string()?,
            _ => translator.symbol(kind)?,
        }
    }
    Ok(())
}

fn keyword(word: &str) -> Token {
    Token::make_word(word, None)
}

fn is_name(kind: Option<TokenKind>) -> bool {
    matches!(kind, Some(TokenKind::Word | TokenKind::QuotedName))
}

impl<'a> Translator<'_, 'a> {
    fn cursor(&mut self) -> &mut Cursor<'a> {
        &mut self.writer.cursor
    }

    fn within(&self) -> Bracket {
        self.brackets.last().copied().unwrap_or(Bracket::Other)
    }

    fn follows(&self, token: &Token) -> bool {
        self.writer.written(0) == Some(token)
    }

    fn follows_any(&self, keywords: &[Keyword]) -> bool {
        keyword_of(self.writer.written(0)).is_some_and(|last| keywords.contains(&last))
    }

    fn insert_keywords(&mut self, phrase: &str) {
        phrase.split(' ').for_each(|word| self.writer.insert(keyword(word)));
    }

    fn symbol(&mut self, kind: TokenKind) -> Result<()> {
        let text = self.cursor().text_at(0);
        let token = match text {
            _ if kind == TokenKind::Number => Token::Number(text.to_owned(), false),
            _ if kind == TokenKind::Parameter => Token::Placeholder(text.to_owned()),
            "::" => {
                self.writer.replace(Token::DoubleColon);
                return self.writer.data_type();
            }
            "(" => return self.open(),
            "[" => {
                self.brackets.push(Bracket::Other);
                Token::LBracket
            }
            ")" | "]" => {
                self.brackets.pop();
                if text == ")" { Token::RParen } else { Token::RBracket }
            }
            "*" if self.follows(&Token::Period) => Token::make_word(text, None),
            ":" => Token::Colon,
            ":=" => Token::Assignment,
            "=>" => Token::RArrow,
            "^" => Token::Caret,
            _ if let Some(token) = symbol(text) => token,
            _ if kind == TokenKind::Operator => Token::CustomBinaryOperator(text.to_owned()),
            _ => return Err(self.cursor().expected("an operator or a value")),
        };
        self.writer.replace(token);
        Ok(())
    }

    fn open(&mut self) -> Result<()> {
        // The parser does not accept parentheses around the number after `FETCH FIRST`.
        if keyword_of(self.writer.written(1)) == Some(Keyword::FETCH) && self.cursor().text_at(2) == ")" {
            self.cursor().advance();
            self.symbol(TokenKind::Number)?;
            return self.cursor().expect(")");
        }
        let before = match self.writer.written(0) {
            Some(Token::Word(word)) if word.quote_style.is_none() => word.value.as_str(),
            _ => "",
        };
        let within = match before {
            "cast" | "xmlserialize" => Bracket::Cast,
            _ if DOCUMENT_FORMS.contains(&before) => Bracket::Document,
            _ if self.starts_definitions() => Bracket::Definitions,
            "over" | "as" => Bracket::Window { has_keys: false },
            _ => Bracket::Other,
        };
        if within == Bracket::Definitions && self.follows_any(&[Keyword::AS]) {
            self.writer.insert(Token::make_word("", Some('"')));
        }
        self.brackets.push(within);
        self.writer.replace(Token::LParen);
        Ok(())
    }

    /// Returns whether the parenthesis opens a column list as in `f() AS t(a integer)` or `f() AS (a integer)`.
    fn starts_definitions(&self) -> bool {
        let written = |back| self.writer.written(back);
        let mut back = usize::from(keyword_of(written(0)) == Some(Keyword::NoKeyword));
        back += usize::from(keyword_of(written(back)) == Some(Keyword::AS));
        let mut inside = self.writer.cursor.clone();
        inside.advance();
        back > 0
            && written(back) == Some(&Token::RParen)
            && is_name(inside.kind_at(1))
            && !inside.is_any(&["insert into", "delete from", "update", "merge into"])
            && inside.name().is_ok()
    }

    fn string(&mut self) -> Result<()> {
        // After these keywords, the parser would read a string as a window frame's interval and stop at its cast.
        if self.follows_any(&[Keyword::RANGE, Keyword::BETWEEN, Keyword::AND]) {
            self.writer.insert(keyword("asymmetric"));
        }
        let mark = self.cursor().mark();
        match self.cursor().text_at(0).split_once('\'').map_or("", |(prefix, _)| prefix) {
            radix @ ("b" | "B" | "x" | "X") => {
                self.writer.insert(Token::make_word("bit string", Some('"')));
                self.writer.insert(Token::LParen);
                self.writer.string(radix)?;
                self.writer.insert(Token::RParen);
            }
            "n" | "N" => {
                self.writer.string("")?;
                self.writer.insert(Token::DoubleColon);
                self.writer.type_at(mark, DataType::builtin("bpchar"));
            }
            _ => self.writer.string("")?,
        }
        Ok(())
    }

    fn word(&mut self) -> Result<()> {
        let is_materialization = self.cursor().is_any(&["materialized (", "not materialized"]);
        if self.follows(&Token::Period) || (self.follows_any(&[Keyword::AS]) && !is_materialization) {
            return self.writer.word(Keyword::NoKeyword);
        }
        if self.within() == Bracket::Definitions {
            self.writer.word(Keyword::NoKeyword)?;
            return if self.cursor().is_any(&[",", ")"]) { Ok(()) } else { self.writer.data_type() };
        }
        let is_reserved = self.writer.at_reserved_word();
        let word = self.writer.folded();
        let as_keyword =
            keyword_of(Some(&keyword(&word))).filter(|as_keyword| is_reserved || can_be_name(*as_keyword));
        let as_keyword = as_keyword.unwrap_or(Keyword::NoKeyword);
        if self.phrase(&word)? || (!is_reserved && self.typed_literal(&word, as_keyword)?) {
            return Ok(());
        }
        if let (Keyword::BY, Some(Bracket::Window { has_keys })) = (as_keyword, self.brackets.last_mut()) {
            *has_keys = true;
        }
        self.writer.word(as_keyword)?;
        match (as_keyword, self.within()) {
            (Keyword::AS, Bracket::Cast) | (Keyword::RETURNING, Bracket::Document) => self.writer.data_type(),
            _ => Ok(()),
        }
    }

    /// Translates a phrase that starts with `word` if it needs rewriting, and returns whether it did.
    fn phrase(&mut self, word: &str) -> Result<bool> {
        match word {
            "at" if self.cursor().eat("at time zone") => self.insert_keywords("at time zone"),
            "at" if self.follows_operand() && self.cursor().eat("at local") => {
                self.insert_keywords("at time zone");
                self.writer.insert(Token::Placeholder("local".to_owned()));
            }
            "is" if let Some(name) = self.cursor().choose(&DOCUMENT_TESTS) => {
                self.writer.insert(Token::CustomBinaryOperator(name.to_owned()));
                self.writer.insert(Token::Placeholder("document".to_owned()));
            }
            "isnull" if self.cursor().eat(word) => self.insert_keywords("is null"),
            "notnull" if self.cursor().eat(word) => self.insert_keywords("is not null"),
            "similar" if !self.cursor().is("similar to") => self.writer.replace(Token::Comma),
            "rows" if self.is_rows_from() && self.cursor().eat("rows from") => {
                self.writer.insert(Token::make_word("rows from", Some('"')));
            }
            "table" => {
                self.writer.replace(keyword("select"));
                self.writer.insert(Token::Mul);
                self.insert_keywords("from");
            }
            "operator" if self.cursor().is("operator (") && self.is_operator_name() => {
                while self.cursor().kind_at(0) != Some(TokenKind::Operator) {
                    self.cursor().advance();
                }
                let name = self.cursor().text_at(0);
                self.writer
                    .replace(Token::CustomBinaryOperator(if name == "!=" { "<>" } else { name }.to_owned()));
                self.cursor().expect(")")?;
            }
            // If these were keywords, the parser would allow them after only a few operators.
            "any" | "some" => self.writer.word(Keyword::NoKeyword)?,
            "all" if self.follows_any(&[Keyword::BY]) && self.cursor().eat(word) => {}
            "all" if self.follows_operator() => self.writer.word(Keyword::NoKeyword)?,
            "exclude"
                if matches!(self.within(), Bracket::Window { .. }) && self.cursor().eat_any(&EXCLUSIONS) => {}
            "rows" | "range" | "groups" => {
                self.hoist_exclusion();
                return Ok(false);
            }
            _ => return Ok(false),
        }
        Ok(true)
    }

    /// Returns whether `ROWS FROM` comes next, followed by a call. Otherwise `rows` is a column name before `FROM`.
    fn is_rows_from(&self) -> bool {
        let mut ahead = self.writer.cursor.clone();
        ahead.eat("rows from (") && !ahead.is("values") && ahead.written_name().is_ok() && ahead.is("(")
    }

    fn is_operator_name(&self) -> bool {
        let cursor = &self.writer.cursor;
        let position = if cursor.text_at(3) == "." { 4 } else { 2 };
        cursor.kind_at(position) == Some(TokenKind::Operator) && cursor.text_at(position + 1) == ")"
    }

    fn follows_operand(&self) -> bool {
        use Token::{RBracket, RParen, SingleQuotedString};
        matches!(self.writer.written(0), Some(RParen | RBracket | SingleQuotedString(_)))
            || keyword_of(self.writer.written(0)).is_some_and(can_be_name)
    }

    fn follows_operator(&self) -> bool {
        use Token::{CustomBinaryOperator, Eq, Gt, GtEq, Lt, LtEq, Neq};
        matches!(self.writer.written(0), Some(Eq | Neq | Lt | Gt | LtEq | GtEq | CustomBinaryOperator(_)))
            || self.follows_any(&[Keyword::LIKE, Keyword::ILIKE])
    }

    /// Moves a window frame's `EXCLUDE` clause, which the parser does not support, before the frame as an extra key.
    fn hoist_exclusion(&mut self) {
        let Bracket::Window { has_keys } = self.within() else { return };
        let mut ahead = self.cursor().clone();
        ahead.advance();
        let is_frame = ahead.is_any(&["between", "unbounded", "current row", "interval"])
            || matches!(ahead.kind_at(0), Some(TokenKind::Number | TokenKind::String));
        while is_frame && !ahead.at_end() && !ahead.is_any(&[")", ",", "exclude"]) {
            ahead.skip_group();
        }
        let Some(exclusion) = EXCLUSIONS[..3].iter().find(|exclusion| is_frame && ahead.is(exclusion)) else {
            return;
        };
        if has_keys {
            self.writer.insert(Token::Comma)
        } else {
            self.insert_keywords("order by")
        }
        self.writer.insert(Token::Placeholder((*exclusion).to_owned()));
    }

    /// Rewrites a typed literal such as `date '2024-01-31'` as a cast, and returns whether one came next.
    fn typed_literal(&mut self, word: &str, as_keyword: Keyword) -> Result<bool> {
        let within = self.within();
        let cursor = &self.writer.cursor;
        let is_keyword = match as_keyword {
            Keyword::NoKeyword if word == "return" => true,
            Keyword::NoKeyword => {
                within != Bracket::Other && ["content", "document", "passing", "version"].contains(&word)
            }
            Keyword::TIME | Keyword::JSON => false,
            _ => true,
        };
        let name_length = if cursor.text_at(1) == "." { 3 } else { 1 };
        let is_likely =
            cursor.kind_at(name_length) == Some(TokenKind::String) || LONG_TYPE_NAMES.contains(&word);
        let (start, mut ahead, scope) = (cursor.mark(), cursor.clone(), self.writer.scope);
        let parsed =
            (is_likely && !is_keyword).then(|| scope.syntax.data_type(&mut ahead, scope).ok()).flatten();
        let Some(mut data_type) = parsed.filter(|_| ahead.kind_at(0) == Some(TokenKind::String)) else {
            return Ok(false);
        };
        // In a typed literal, `char` and `bit` do not default to a length of one.
        if !ahead.since(start).text.contains('(') {
            data_type = data_type.without_modifiers();
        }
        self.writer.cursor = ahead;
        self.string()?;
        if word == "interval" {
            data_type = self.interval_fields().unwrap_or(data_type);
        }
        self.writer.insert(Token::DoubleColon);
        self.writer.type_at(start, data_type);
        Ok(true)
    }

    /// Parses the fields after an interval's string, such as `DAY TO HOUR`, and returns the resulting type.
    fn interval_fields(&mut self) -> Option<DataType> {
        let start = self.cursor().mark();
        self.cursor().is_any(&INTERVAL_FIELDS).then_some(())?;
        while self.cursor().eat_any(&INTERVAL_FIELDS) {}
        if self.cursor().is("(") {
            self.cursor().skip_group();
        }
        let fields = self.cursor().since(start).text;
        self.writer.scope.parse_type(&format!("interval {fields}"))
    }
}
