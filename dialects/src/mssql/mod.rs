//! Microsoft SQL Server 2016 and later.

mod batch;
mod effects;
mod flow;
mod procedures;
mod sqlcmd;

use std::borrow::Cow;

use ddlplan_model::Effects;
use ddlplan_read::{Client, Cursor, Guard, Result, TokenKind};

use crate::standard::read::Reader;
use crate::standard::{Blueprint, Vendor};
use crate::{Build, DumpedBy, Registration};

pub const REGISTRATION: Registration = Registration {
    name: "mssql",
    aliases: &["sqlserver"],
    recognise_dump: |start| {
        (start.contains("/****** Object:") && start.contains("Script Date:")).then_some(DumpedBy::AnyVersion)
    },
    build: Build::Profile(|version| {
        Blueprint::built_in(include_str!("profile.toml"), include_str!("portable.toml"), version, SqlServer)
    }),
};

struct SqlServer;

impl Vendor for SqlServer {
    fn client(&self) -> &dyn Client {
        &sqlcmd::SqlCmd
    }

    /// Is called first with a whole batch, and then with each statement of that batch.
    fn statement(&self, reader: &mut Reader<'_, '_>, cursor: &mut Cursor<'_>) -> Result<bool> {
        if cursor.kind_at(0) == Some(TokenKind::ClientCommand) {
            return sqlcmd::command(cursor).map(|()| true);
        }
        if cursor.is_any(&["DECLARE", "IF"]) && reader.templated(cursor)? {
            return Ok(true);
        }
        let mut ahead = cursor.clone();
        batch::skip_statement(&mut ahead);
        if !ahead.at_end() || flow::is_next(cursor) {
            while !cursor.at_end() {
                flow::queue(reader.session, cursor, flow::Branch::Taken(Guard::None), 0)?;
            }
        } else if cursor.eat_any(&["EXECUTE", "EXEC"]) || procedures::is_next(cursor) {
            procedures::call(reader, cursor)?;
        } else if cursor.is("SELECT") && batch::creates_table(cursor) {
            return Err(cursor.error(
                "cannot determine the columns of a table that SELECT INTO creates",
                "write a CREATE TABLE",
            ));
        } else {
            return Ok(false);
        }
        Ok(true)
    }

    fn effects(&self, batch: Cursor<'_>) -> Effects {
        effects::of(batch)
    }

    /// Appends `GO`. A batch is compiled as a whole, so a statement sees only the changes of earlier batches.
    fn for_client<'s>(&self, statement: &'s str) -> Cow<'s, str> {
        format!("{statement}\nGO").into()
    }
}
