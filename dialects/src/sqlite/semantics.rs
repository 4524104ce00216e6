//! SQLite stores expressions as they are written, so only the names in them need to be resolved.

use ddlplan_model::{Case, DataType, Name};
use ddlplan_read::analysis::operands::keyword_of;
use ddlplan_read::analysis::{Semantics, TokenWriter};
use ddlplan_read::{Result, TokenKind};
use sqlparser::dialect::Dialect;
use sqlparser::keywords::Keyword;
use sqlparser::tokenizer::Token;

use super::Sqlite;
use super::rowid::ROWID_NAMES;
use crate::shared::plain_grammar::{self, COMPARISON, Grammar, keyword, opaque, operator};

pub const DATETIME_KEYWORDS: [&str; 3] = ["current_date", "current_time", "current_timestamp"];

const GRAMMAR: Grammar = Grammar {
    precedence: |token| match token {
        Token::Lt | Token::Gt | Token::LtEq | Token::GtEq => Some(COMPARISON + 2),
        Token::CustomBinaryOperator(name) => Some(match name.as_str() {
            "||" | "->" | "->>" => 45,
            "&" | "|" | "<<" | ">>" => 25,
            _ => COMPARISON,
        }),
        _ => None,
    },
};

const OPERATORS: [(&str, &str); 10] = [
    ("IS NOT DISTINCT FROM", "is"),
    ("IS DISTINCT FROM", "is not"),
    ("IS NOT", "is not"),
    ("IS", "is"),
    ("GLOB", "glob"),
    ("NOT GLOB", "not glob"),
    ("MATCH", "match"),
    ("NOT MATCH", "not match"),
    ("REGEXP", "regexp"),
    ("NOT REGEXP", "not regexp"),
];
const NULL_TESTS: [(&str, &str); 3] = [("ISNULL", "is"), ("NOTNULL", "is not"), ("NOT NULL", "is not")];
const RESOLUTIONS: [&str; 5] = ["OR ROLLBACK", "OR ABORT", "OR FAIL", "OR IGNORE", "OR REPLACE"];

impl Semantics for Sqlite {
    fn parser_dialect(&self) -> &dyn Dialect {
        &GRAMMAR
    }

    fn translate(&self, writer: &mut TokenWriter<'_>) -> Result<()> {
        plain_grammar::each_token(writer, &[], |writer, kind, text| {
            match (kind, text) {
                (TokenKind::Word, _) => word(writer)?,
                (TokenKind::QuotedName, _) => quoted_name(writer)?,
                (TokenKind::String, text) if !text.starts_with('\'') => writer.replace(opaque(text)),
                (TokenKind::String, _) if keyword_of(writer.written(0)) == Some(Keyword::AS) => {
                    plain_grammar::word(writer)?
                }
                (TokenKind::String, _) => writer.string("")?,
                (_, "==") => writer.replace(Token::Eq),
                _ => return Ok(false),
            }
            Ok(true)
        })
    }

    fn system_column(&self, name: &str) -> Option<DataType> {
        ROWID_NAMES.iter().any(|rowid_name| rowid_name.eq_ignore_ascii_case(name)).then(DataType::unknown)
    }

    fn system_relation(&self, _: Option<&Name>, name: &Name) -> Option<Vec<(Name, DataType)>> {
        ["sqlite_", "pragma_", "dbstat"]
            .iter()
            .any(|prefix| name.lowercase().starts_with(prefix))
            .then(Vec::new)
    }

    fn sees_aliases(&self) -> bool {
        true
    }
}

fn word(writer: &mut TokenWriter<'_>) -> Result<()> {
    let (follows_operand, last) = (writer.follows_operand(), keyword_of(writer.written(0)));
    let is_member = writer.written(0) == Some(&Token::Period);
    let cursor = &mut writer.cursor;
    if is_member {
        plain_grammar::word(writer)?;
    } else if follows_operand && let Some(name) = cursor.choose(&NULL_TESTS) {
        writer.insert(operator(name));
        writer.insert(keyword("null"));
    } else if follows_operand && let Some(name) = cursor.choose(&OPERATORS) {
        writer.insert(operator(name));
    } else if cursor.is_any(&DATETIME_KEYWORDS) {
        let clock = opaque(cursor.text_at(0));
        writer.replace(clock);
    } else if cursor.eat("RAISE (") {
        let resolution = opaque(cursor.advance());
        [Token::make_word("raise", Some('"')), Token::LParen, resolution]
            .into_iter()
            .for_each(|token| writer.insert(token));
    } else if cursor.is("REPLACE INTO") {
        writer.replace(keyword("insert"));
    } else if cursor.eat("INDEXED BY") {
        cursor.advance();
    } else if matches!(last, Some(Keyword::INSERT | Keyword::UPDATE)) && cursor.is_any(&RESOLUTIONS) {
        cursor.eat_any(&RESOLUTIONS);
    } else if !cursor.eat("NOT INDEXED") {
        plain_grammar::word(writer)?;
    }
    Ok(())
}

/// Translates a quoted name. In a table's own expressions, a double-quoted name that is not a column is a string.
fn quoted_name(writer: &mut TokenWriter<'_>) -> Result<()> {
    let name = writer.cursor.clone().label();
    let is_value = writer.cursor.text_at(0).starts_with('"')
        && !matches!(writer.cursor.text_at(1), "." | "(")
        && writer.written(0) != Some(&Token::Period)
        && keyword_of(writer.written(0)) != Some(Keyword::COLLATE);
    let mut whole = writer.cursor.clone();
    whole.rewind(0);
    let table = writer.scope.relation.filter(|_| is_value && !whole.is("BEGIN") && !whole.contains("SELECT"));
    match (name, table) {
        (Err(_), _) => writer.replace(Token::SingleQuotedString(String::new())),
        (Ok(name), Some(table)) if table.find_column(&name, Case::Ignored).is_none() => {
            writer.replace(Token::SingleQuotedString(name.to_string()));
        }
        _ => plain_grammar::word(writer)?,
    }
    Ok(())
}
