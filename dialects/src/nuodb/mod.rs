//! NuoDB.

use std::borrow::Cow;

use ddlplan_read::{Client, Cursor, Extent, Lexer, Result};

use crate::shared::scripts::{is_any, peek, until};
use crate::standard::blocks::{compound_body, is_program};
use crate::standard::read::Reader;
use crate::standard::{Blueprint, Vendor};
use crate::{Build, Registration};

pub const REGISTRATION: Registration = Registration {
    name: "nuodb",
    aliases: &[],
    recognise_dump: |_| None,
    build: Build::Profile(|version| {
        Blueprint::built_in(include_str!("profile.toml"), include_str!("portable.toml"), version, NuoDb)
    }),
};

const ENDINGS: &[&str] = &["END_TRIGGER", "END_PROCEDURE", "END_FUNCTION"];

struct NuoDb;

impl Vendor for NuoDb {
    fn client(&self) -> &dyn Client {
        self
    }

    fn statement(&self, reader: &mut Reader<'_, '_>, cursor: &mut Cursor<'_>) -> Result<bool> {
        Ok(cursor.after("USE", |cursor| reader.use_schema(cursor))?.is_some())
    }

    fn for_client<'s>(&self, statement: &'s str) -> Cow<'s, str> {
        match compound_body(statement) {
            Some(body) => format!("SET DELIMITER @\n{body}@\nSET DELIMITER ;").into(),
            None => statement.into(),
        }
    }
}

impl Client for NuoDb {
    /// Ignores semicolons in a body, which runs from `AS` to `END_TRIGGER`, `END_PROCEDURE` or `END_FUNCTION`.
    fn extent(&self, lexer: &mut Lexer<'_>) -> Extent {
        let text = lexer.text();
        let Some(first) = peek(lexer) else { return until(lexer, |_, _, _| false) };
        let line = text[first.start..].lines().next().unwrap_or_default();
        if let [set, word, chosen] = line.split_whitespace().collect::<Vec<_>>()[..]
            && set.eq_ignore_ascii_case("SET")
            && word.eq_ignore_ascii_case("DELIMITER")
        {
            lexer.take_line_of(first);
            lexer.set_delimiter(chosen);
            return Extent::Sql(first.start);
        }
        let (has_body, mut is_in_body) = (is_program(&text[first.start..]), false);
        until(lexer, |token, text, _| {
            is_in_body = (is_in_body || (has_body && token.is(text, "AS"))) && !is_any(token, text, ENDINGS);
            token.is(text, ";") && !is_in_body
        })
    }
}
