//! Expression semantics for Hive and Spark. Queries are stored as text, so only name resolution matters.

use ddlplan_model::{DataType, Name};
use ddlplan_read::analysis::{Semantics, TokenWriter};
use ddlplan_read::{Result, TokenKind};
use sqlparser::dialect::Dialect;
use sqlparser::tokenizer::Token;

use super::Hive;
use crate::shared::plain_grammar::{self, COMPARISON, Grammar, opaque, operator};

const GRAMMAR: Grammar = Grammar {
    precedence: |token| match token {
        Token::CustomBinaryOperator(name) => Some(match name.as_str() {
            "^" => 45,
            "div" => 40,
            "||" => 28,
            "&" => 26,
            "|" => 24,
            _ => COMPARISON,
        }),
        _ => None,
    },
};

const OPERATORS: [(&str, &str); 5] = [
    ("RLIKE", "rlike"),
    ("REGEXP", "rlike"),
    ("NOT RLIKE", "not rlike"),
    ("NOT REGEXP", "not rlike"),
    ("DIV", "div"),
];
const CLOCKS: [&str; 2] = ["CURRENT_DATE", "CURRENT_TIMESTAMP"];
/// The suffixes that set the type of a numeric literal.
const NUMBER_SUFFIXES: [&str; 6] = ["y", "s", "l", "d", "f", "bd"];
const VIRTUAL_COLUMNS: [&str; 5] =
    ["input__file__name", "block__offset__inside__file", "row__id", "grouping__id", "_metadata"];

impl Semantics for Hive {
    fn parser_dialect(&self) -> &dyn Dialect {
        &GRAMMAR
    }

    fn translate(&self, writer: &mut TokenWriter<'_>) -> Result<()> {
        plain_grammar::each_token(writer, &["cast", "try_cast"], |writer, kind, text| {
            match (kind, text) {
                (TokenKind::Word, _) => word(writer)?,
                (TokenKind::QuotedName, _) => plain_grammar::word(writer)?,
                (TokenKind::String, text) if text.starts_with(char::is_alphabetic) => {
                    writer.replace(opaque(text))
                }
                (TokenKind::String, _) => writer.string("")?,
                (_, "==") => writer.replace(Token::Eq),
                (_, ":") => writer.replace(Token::Colon),
                (_, "[") => writer.replace(Token::LBracket),
                (_, "]") => writer.replace(Token::RBracket),
                _ => return Ok(false),
            }
            Ok(true)
        })
    }

    fn system_column(&self, name: &str) -> Option<DataType> {
        VIRTUAL_COLUMNS.iter().any(|column| column.eq_ignore_ascii_case(name)).then(DataType::unknown)
    }

    fn system_relation(&self, _: Option<&Name>, _: &Name) -> Option<Vec<(Name, DataType)>> {
        None
    }

    fn sees_aliases(&self) -> bool {
        true
    }
}

fn word(writer: &mut TokenWriter<'_>) -> Result<()> {
    let text = writer.cursor.text_at(0);
    let suffix = text.trim_start_matches(|c: char| c.is_ascii_digit());
    let is_number =
        suffix.len() < text.len() && NUMBER_SUFFIXES.iter().any(|known| known.eq_ignore_ascii_case(suffix));
    if writer.written(0) == Some(&Token::Period) {
        plain_grammar::word(writer)?;
    } else if writer.follows_operand()
        && let Some(name) = writer.cursor.choose(&OPERATORS)
    {
        writer.insert(operator(name));
    } else if is_number || writer.cursor.is_any(&CLOCKS) {
        writer.replace(opaque(text));
        writer.cursor.eat("( )");
    } else {
        plain_grammar::word(writer)?;
    }
    Ok(())
}
