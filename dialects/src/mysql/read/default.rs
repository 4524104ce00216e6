//! The values after `DEFAULT` and `ON UPDATE`.

use ddlplan_model::{Analysis, DataType, Expression, Relation, Usage};
use ddlplan_read::{Cursor, Result, Session, Snippet};

use super::constant::Literal;
use crate::mysql::types::{self, Class};

/// The keywords that end the value.
const STOPS: &[&str] = &[
    "NOT",
    "NULL",
    "DEFAULT",
    "ON",
    "AUTO_INCREMENT",
    "UNIQUE",
    "PRIMARY",
    "KEY",
    "COMMENT",
    "COLLATE",
    "CHARACTER",
    "CHARSET",
    "COLUMN_FORMAT",
    "STORAGE",
    "CHECK",
    "CONSTRAINT",
    "REFERENCES",
    "INVISIBLE",
    "VISIBLE",
    "FIRST",
    "AFTER",
    "WITH",
    "WITHOUT",
    "SRID",
    "SERIAL",
    "COMPRESSED",
    "PARTITION",
    "REMOVE",
];
const CLOCKS: [&str; 4] = ["CURRENT_TIMESTAMP", "NOW", "LOCALTIME", "LOCALTIMESTAMP"];

pub struct Value<'a> {
    pub snippet: Snippet<'a>,
    pub form: Form,
}

/// What kind of value the text is, which decides how the engine stores it.
pub enum Form {
    Literal(Literal),
    /// The current timestamp, with its precision if one is written.
    Now(Option<i64>),
    Expression,
}

impl<'a> Value<'a> {
    pub fn parse(cursor: &mut Cursor<'a>) -> Result<Self> {
        let mut inner = cursor.clone();
        let snippet = cursor.expression(STOPS)?;
        let mut depth = 0;
        while inner.eat("(") {
            depth += 1;
        }
        let form = if inner.eat_any(&CLOCKS) {
            let precision = inner.is("(").then(|| inner.list_or_empty(Cursor::numeric)).transpose()?;
            Form::Now(precision.and_then(|digits| digits.first().copied()))
        } else {
            Literal::parse(&mut inner).map_or(Form::Expression, Form::Literal)
        };
        let is_whole = (0..depth).all(|_| inner.eat(")")) && inner.mark() == cursor.mark();
        Ok(Self { snippet, form: if is_whole { form } else { Form::Expression } })
    }

    pub fn resolve(
        &self,
        session: &Session<'_>,
        table: &Relation,
        data_type: &DataType,
    ) -> Result<Option<Expression>> {
        self.form.resolve(&self.snippet, session, table, data_type)
    }
}

impl Form {
    /// Returns the value as the engine stores it, or `None` for `NULL`, which means no default.
    pub fn resolve(
        &self,
        snippet: &Snippet<'_>,
        session: &Session<'_>,
        table: &Relation,
        data_type: &DataType,
    ) -> Result<Option<Expression>> {
        let text = &snippet.text;
        Ok(Some(match self {
            Form::Literal(Literal::Null) => return Ok(None),
            Form::Literal(literal) => constant(text, literal, data_type),
            Form::Now(stated) if types::class(data_type) == Class::DateTime => {
                now(text, stated.or(data_type.number(0)))
            }
            _ => session.expression(snippet, Usage::Assigned(data_type), Some(table))?,
        }))
    }
}

pub fn constant(text: &str, literal: &Literal, data_type: &DataType) -> Expression {
    Analysis { text: text.to_owned(), normal: literal.stored_as(data_type), ..Analysis::default() }.into()
}

pub fn now(text: &str, precision: Option<i64>) -> Expression {
    Analysis {
        text: text.to_owned(),
        normal: format!("now({})", precision.unwrap_or(0)),
        ..Analysis::default()
    }
    .into()
}
