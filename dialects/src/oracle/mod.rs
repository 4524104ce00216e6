//! Oracle Database 12.2 and later, and 11 as `oracle:11`.

mod sqlplus;
mod variables;

use std::borrow::Cow;

use ddlplan_read::{Client, Cursor, Result, TokenKind};

use crate::shared::scripts::inclusion;
use crate::standard::blocks::is_program;
use crate::standard::read::Reader;
use crate::standard::{Blueprint, Vendor};
use crate::{Build, Registration};

pub const REGISTRATION: Registration = Registration {
    name: "oracle",
    aliases: &[],
    recognise_dump: |_| None,
    build: Build::Profile(|version| {
        Blueprint::built_in(include_str!("profile.toml"), include_str!("portable.toml"), version, Oracle)
    }),
};

struct Oracle;

impl Vendor for Oracle {
    fn client(&self) -> &dyn Client {
        &sqlplus::SqlPlus
    }

    fn statement(&self, _: &mut Reader<'_, '_>, cursor: &mut Cursor<'_>) -> Result<bool> {
        if cursor.kind_at(0) == Some(TokenKind::ClientCommand) {
            if sqlplus::runs_script(cursor.text_at(0)) {
                return Err(inclusion(cursor, "this brings in SQL from another file"));
            }
            cursor.skip_rest();
            return Ok(true);
        }
        let mut ahead = cursor.clone();
        while !ahead.at_end() && !ahead.is_any(&["&", "&&", "{"]) {
            ahead.advance();
        }
        if ahead.at_end() {
            Ok(false)
        } else {
            Err(ahead
                .error("this placeholder has no value", "give it one with DEFINE, or write the name out"))
        }
    }

    fn for_client<'s>(&self, statement: &'s str) -> Cow<'s, str> {
        match statement.strip_suffix(';') {
            _ if !is_program(statement) && !sqlplus::is_type(statement) => statement.into(),
            // A body that is only a call is not a PL/SQL block, so it must not end in `;`.
            Some(body) if !body.contains(';') && !sqlplus::is_type(statement) => format!("{body}\n/").into(),
            _ => format!("{statement}\n/").into(),
        }
    }
}
