//! Db2 for Linux, UNIX and Windows, 10.5 and later.

use std::borrow::Cow;

use ddlplan_read::{Client, Extent, Lexer, TokenKind};

use crate::shared::scripts::{peek, rest_of_line, until};
use crate::standard::blocks::{Blocks, compound_body};
use crate::standard::{Blueprint, Vendor};
use crate::{Build, DumpedBy, Registration};

pub const REGISTRATION: Registration = Registration {
    name: "db2",
    aliases: &[],
    recognise_dump: |start| start.contains("created using DB2LOOK").then_some(DumpedBy::AnyVersion),
    build: Build::Profile(|version| {
        Blueprint::built_in(include_str!("profile.toml"), include_str!("portable.toml"), version, Db2)
    }),
};

const TERMINATOR: &str = "--#SET TERMINATOR";

struct Db2;

impl Vendor for Db2 {
    fn client(&self) -> &dyn Client {
        self
    }

    fn for_client<'s>(&self, statement: &'s str) -> Cow<'s, str> {
        match compound_body(statement) {
            Some(body) => format!("{TERMINATOR} @\n{body}@\n{TERMINATOR} ;").into(),
            None => statement.into(),
        }
    }
}

impl Client for Db2 {
    /// Also ends a statement at an `@` that ends a line, because a script meant for `-td@` does not declare that
    /// terminator. Skips `#` comments, which scripts for other clients contain.
    fn extent(&self, lexer: &mut Lexer<'_>) -> Extent {
        let text = lexer.text();
        while let Some(Ok(comment)) =
            lexer.clone().next().filter(|next| next.is_ok_and(|next| next.kind == TokenKind::Comment))
        {
            lexer.next();
            if let Some(terminator) = comment.text(text).strip_prefix(TERMINATOR) {
                lexer.set_delimiter(terminator.trim());
            }
        }
        if let Some(remark) = peek(lexer).filter(|first| first.is(text, "#")) {
            lexer.take_line_of(remark);
            return Extent::Sql(remark.start);
        }
        let mut blocks = Blocks::default();
        until(lexer, |token, text, lexer| {
            (blocks.ends_at(token, text) && !lexer.has_delimiter())
                || (token.is(text, "@") && rest_of_line(token, text).is_empty())
        })
    }
}
