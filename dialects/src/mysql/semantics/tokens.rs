//! Translates MySQL's tokens for the parser, turning each MySQL-specific form into a call or an operator.

use ddlplan_model::Name;
use ddlplan_read::analysis::TokenWriter;
use ddlplan_read::analysis::operands::{ends_operand, keyword_of};
use ddlplan_read::{Cursor, Result, TokenKind};
use sqlparser::keywords::Keyword;
use sqlparser::tokenizer::Token;

use super::cast;
use crate::mysql::collations;
use crate::mysql::profile::FAMILY;
use crate::shared::plain_grammar::{self, keyword, opaque, operator};

#[rustfmt::skip]
const UNITS: [&str; 20] = [
    "microsecond", "second", "minute", "hour", "day", "week", "month", "quarter", "year", "second_microsecond",
    "minute_microsecond", "minute_second", "hour_microsecond", "hour_second", "hour_minute", "day_microsecond",
    "day_second", "day_minute", "day_hour", "year_month",
];
/// Functions that need no parentheses.
#[rustfmt::skip]
const BARE_FUNCTIONS: [&str; 10] = [
    "current_date", "current_role", "current_time", "current_timestamp", "current_user", "localtime", "localtimestamp",
    "utc_date", "utc_time", "utc_timestamp",
];
const OPERATORS: [(&str, &str); 8] = [
    ("DIV", "div"),
    ("XOR", "xor"),
    ("REGEXP", "regexp"),
    ("RLIKE", "regexp"),
    ("NOT REGEXP", "not regexp"),
    ("NOT RLIKE", "not regexp"),
    ("MEMBER OF", "member of"),
    ("AGAINST", "against"),
];
const SEQUENCE_FORMS: [(&str, &str); 2] =
    [("NEXT VALUE FOR", "next value for"), ("PREVIOUS VALUE FOR", "previous value for")];
const SEQUENCE_CALLS: [(&str, &str); 2] =
    [("NEXTVAL (", "next value for"), ("LASTVAL (", "previous value for")];
/// Clauses that do not affect a view's result, or only repeat a default.
const IGNORED_CLAUSES: [&str; 6] =
    ["FROM DUAL", "SEPARATOR ','", "SQL_CACHE", "SQL_NO_CACHE", "IN NATURAL LANGUAGE MODE", "ESCAPE '\\\\'"];
const SEARCH_MODES: [&str; 2] = ["IN BOOLEAN MODE", "WITH QUERY EXPANSION"];
const AFTER_OUTPUTS: [&str; 10] =
    ["FROM", "WHERE", "GROUP BY", "HAVING", "ORDER BY", "LIMIT", "UNION", "EXCEPT", "INTERSECT", ")"];
const MAX_NAME_LENGTH: usize = 64;

/// The state within one pair of parentheses, or at the top level.
#[derive(Default)]
struct Level {
    /// The function that the parentheses belong to, in lower case.
    function: Name,
    open_intervals: usize,
    /// Where the current column of a select list starts, and how many came before it.
    output: Option<(usize, usize)>,
}

struct Translator<'w, 'a> {
    writer: &'w mut TokenWriter<'a>,
    level: Level,
    outer: Vec<Level>,
}

pub fn translate(writer: &mut TokenWriter<'_>) -> Result<()> {
    let mut translator = Translator { writer, level: Level::default(), outer: Vec::new() };
    while let Some(kind) = translator.writer.cursor.kind_at(0) {
        if translator.level.output.is_some()
            && !translator.follows(&Token::Period)
            && translator.cursor().is_any(&AFTER_OUTPUTS)
        {
            translator.end_output();
        }
        match kind {
            TokenKind::Word if !translator.follows(&Token::Period) && !translator.follows_as() => {
                translator.word()?
            }
            TokenKind::Word | TokenKind::QuotedName => translator.name()?,
            TokenKind::String => translator.string()?,
            _ => translator.symbol()?,
        }
    }
    translator.end_output();
    Ok(())
}

fn quoted_name(name: &str) -> Token {
    Token::make_word(name, Some('"'))
}

impl<'a> Translator<'_, 'a> {
    fn cursor(&mut self) -> &mut Cursor<'a> {
        &mut self.writer.cursor
    }

    fn follows(&self, token: &Token) -> bool {
        self.writer.written(0) == Some(token)
    }

    fn follows_as(&self) -> bool {
        keyword_of(self.writer.written(0)) == Some(Keyword::AS)
    }

    fn insert<const N: usize>(&mut self, tokens: [Token; N]) {
        tokens.into_iter().for_each(|token| self.writer.insert(token));
    }

    fn enter(&mut self, function: Name) {
        self.outer.push(std::mem::replace(&mut self.level, Level { function, ..Level::default() }));
    }

    fn name(&mut self) -> Result<()> {
        if keyword_of(self.writer.written(0)) != Some(Keyword::COLLATE) {
            return plain_grammar::word(self.writer);
        }
        let collation = collations::name(self.cursor())?;
        self.writer.insert(quoted_name(&collation));
        Ok(())
    }

    fn symbol(&mut self) -> Result<()> {
        match self.cursor().text_at(0) {
            "(" => return self.open(),
            ")" => self.level = self.outer.pop().unwrap_or_default(),
            "," if self.level.function == "convert" => return self.cast_type(),
            "," => {
                let next = self.level.output.map(|(_, earlier)| (self.writer.cursor.mark() + 1, earlier + 1));
                self.end_output();
                self.level.output = next;
            }
            // The server stores `EXISTS (SELECT * …)` as `EXISTS (SELECT 1 …)`.
            "*" if self.level.function == "exists"
                && self.writer.cursor.text_at(1).eq_ignore_ascii_case("FROM")
                && !self.follows(&Token::Period) =>
            {
                self.writer.replace(Token::Number("1".to_owned(), false));
                return Ok(());
            }
            junction @ ("&&" | "||") => {
                self.writer.replace(keyword(if junction == "&&" { "and" } else { "or" }));
                return Ok(());
            }
            hex if hex.starts_with("0x") || hex.starts_with("0b") => {
                self.writer.replace(opaque(hex));
                return Ok(());
            }
            _ => {}
        }
        plain_grammar::symbol(self.writer)
    }

    fn open(&mut self) -> Result<()> {
        let mut before = self.cursor().clone();
        before.rewind(before.mark().saturating_sub(1));
        self.enter(Name::new(before.text_at(0).to_ascii_lowercase()));
        self.writer.replace(Token::LParen);
        let takes_keyword = match self.level.function.as_str() {
            "extract" | "timestampadd" | "timestampdiff" | "get_format" => true,
            "trim" => !self.cursor().eat("BOTH") && self.cursor().is_any(&["LEADING", "TRAILING"]),
            _ => false,
        };
        if takes_keyword {
            let word = opaque(self.cursor().advance().to_ascii_lowercase().trim_start_matches("sql_tsi_"));
            self.cursor().eat_any(&[",", "FROM"]);
            self.insert([word, Token::Comma]);
        }
        Ok(())
    }

    fn string(&mut self) -> Result<()> {
        let text = self.cursor().text_at(0);
        let is_alias = self.follows_as() || (self.level.output.is_some() && self.writer.follows_operand());
        if keyword_of(self.writer.written(0)) == Some(Keyword::COLLATE) {
            self.name()?;
        } else if let Some((radix @ ("x" | "X" | "b" | "B"), digits)) =
            text.trim_end_matches('\'').split_once('\'')
        {
            self.writer.replace(opaque(&format!("0{radix}{digits}")));
        } else {
            let mut value = self.cursor().string()?;
            while self.cursor().kind_at(0) == Some(TokenKind::String) {
                value += &self.cursor().string()?;
            }
            self.writer.insert(if is_alias { quoted_name(&value) } else { Token::SingleQuotedString(value) });
        }
        Ok(())
    }

    fn word(&mut self) -> Result<()> {
        let word = self.writer.folded().lowercase();
        let is_called = self.cursor().text_at(1) == "(";
        if word == "separator"
            && self.level.function == "group_concat"
            && !self.cursor().is_any(&IGNORED_CLAUSES)
        {
            return self.infix(&word).map(drop);
        }
        if self.cursor().eat_any(&IGNORED_CLAUSES) || (self.writer.follows_operand() && self.infix(&word)?) {
            return Ok(());
        }
        if let Some(form) = self.cursor().choose(&SEQUENCE_FORMS) {
            self.insert([quoted_name(form), Token::LParen]);
            self.name()?;
            while self.cursor().is(".") {
                self.symbol().and_then(|()| self.name())?;
            }
            self.writer.insert(Token::RParen);
            return Ok(());
        }
        if let Some(form) = self.cursor().choose(&SEQUENCE_CALLS) {
            self.insert([quoted_name(form), Token::LParen]);
            self.enter(Name::default());
            return Ok(());
        }
        let is_before_literal =
            self.cursor().kind_at(1) == Some(TokenKind::String) || self.cursor().text_at(1).starts_with("0x");
        match word.as_str() {
            "select" => self.select(),
            "interval" if !(is_called && self.has_comma_in_brackets()) => {
                self.cursor().advance();
                self.level.open_intervals += 1;
                self.insert([quoted_name("interval"), Token::LParen]);
            }
            "date" | "time" | "timestamp" if is_before_literal => {
                self.cursor().advance();
                let value = self.cursor().string()?;
                self.writer.insert(opaque(&format!("{word} {value:?}")));
            }
            "convert" if is_called && self.has_comma_in_brackets() => self.writer.replace(keyword("cast")),
            "binary" => self.writer.replace(operator("binary")),
            "any" | "some" if is_called => self.writer.replace(operator("any")),
            _ if is_before_literal && is_introducer(&word) => drop(self.cursor().advance()),
            _ if !is_called && BARE_FUNCTIONS.contains(&word.as_str()) => {
                self.writer.word(Keyword::NoKeyword)?;
                self.insert([Token::LParen, Token::RParen]);
            }
            _ => self.name()?,
        }
        Ok(())
    }

    /// Translates a word that follows a value, if it has a special meaning there. Returns whether it did.
    fn infix(&mut self, word: &str) -> Result<bool> {
        let function = self.level.function.clone();
        if self.level.open_intervals > 0 && UNITS.contains(&word) {
            self.cursor().advance();
            self.level.open_intervals -= 1;
            self.insert([Token::Comma, opaque(word), Token::RParen]);
        } else if let Some(name) = self.cursor().choose(&OPERATORS) {
            self.writer.insert(operator(name));
        } else if let Some(mode) = self.cursor().choose(&SEARCH_MODES.map(|mode| (mode, mode))) {
            self.insert([Token::Comma, opaque(mode)]);
        } else {
            match (function.as_str(), word) {
                (_, "mod") => self.writer.replace(Token::Mod),
                ("substring" | "substr" | "mid", "from" | "for") | ("trim", "from") | ("position", "in") => {
                    self.writer.replace(Token::Comma)
                }
                ("group_concat", "separator") => {
                    self.cursor().advance();
                    let separator = self.cursor().string()?;
                    self.insert([Token::Comma, Token::Placeholder(format!("separator {separator:?}"))]);
                }
                ("cast", "as") => self.cast_type()?,
                ("convert" | "char", "using") => {
                    self.cursor().advance();
                    let character_set = collations::name(self.cursor())?;
                    self.insert([Token::Comma, opaque(&character_set)]);
                }
                _ => return Ok(false),
            }
        }
        Ok(true)
    }

    /// Returns whether the parentheses after the next word contain a comma-separated list.
    fn has_comma_in_brackets(&self) -> bool {
        let mut ahead = self.writer.cursor.clone();
        ahead.rewind(ahead.mark() + 2);
        ahead.expression(&[]).is_ok() && ahead.is(",")
    }

    fn cast_type(&mut self) -> Result<()> {
        self.writer.replace(keyword("as"));
        let start = self.cursor().mark();
        let data_type = cast::target_type(self.cursor())?;
        self.writer.type_at(start, data_type);
        Ok(())
    }

    fn select(&mut self) {
        self.writer.keyword(Keyword::SELECT);
        if self.cursor().eat_any(&["DISTINCT", "DISTINCTROW"]) {
            self.writer.insert(keyword("distinct"));
        }
        while self.cursor().eat_any(&["ALL", "SQL_CACHE", "SQL_NO_CACHE"]) {}
        self.level.output = Some((self.writer.cursor.mark(), 0));
    }

    /// Ends a select list item. A computed column without an alias gets its own text as the alias, as it does in a
    /// dump.
    fn end_output(&mut self) {
        let Some((start, earlier)) = self.level.output.take() else { return };
        let (end, mut item) = (self.writer.cursor.mark(), self.writer.cursor.clone());
        let is_name = keyword_of(self.writer.written(0)) == Some(Keyword::NoKeyword);
        let has_alias = is_name
            && end > start + 1
            && self
                .writer
                .written(1)
                .is_some_and(|token| ends_operand(token) || keyword_of(Some(token)) == Some(Keyword::AS));
        let text = self.writer.cursor.since(start.min(end)).text;
        item.rewind(start);
        while item.eat("(") {}
        let mut literal = item.clone();
        let is_column = (is_name || text.ends_with(['*', ')'])) && !item.is_any(&BARE_FUNCTIONS) && {
            while item.mark() < end && (item.eat("*") || item.label().is_ok()) && item.eat(".") {}
            while item.mark() < end && item.eat(")") {}
            item.mark() == end
        };
        if has_alias || is_column || text.is_empty() {
            return;
        }
        let name =
            literal.string().ok().filter(|_| literal.mark() == end).unwrap_or_else(|| text.into_owned());
        let is_valid = (1..=MAX_NAME_LENGTH).contains(&name.chars().count()) && !name.ends_with(' ');
        self.insert([
            keyword("as"),
            quoted_name(&if is_valid { name } else { format!("Name_exp_{}", earlier + 1) }),
        ]);
    }
}

/// Returns whether `word` is a character set introducer, such as `_utf8mb4` before a string.
pub fn is_introducer(word: &str) -> bool {
    word.strip_prefix('_').is_some_and(|name| name == "utf8" || FAMILY.character_sets.contains_key(name))
}
