//! HyperSQL 2.

mod dump;

use ddlplan_read::{Client, Extent, Lexer};

use crate::standard::blocks::Semicolons;
use crate::standard::{Blueprint, Vendor};
use crate::{Build, DumpedBy, Registration};

pub const REGISTRATION: Registration = Registration {
    name: "hsqldb",
    aliases: &["hsql"],
    recognise_dump: |start| start.starts_with(dump::HEADER).then_some(DumpedBy::AnyVersion),
    build: Build::Profile(|version| {
        Blueprint::built_in(include_str!("profile.toml"), include_str!("portable.toml"), version, HyperSql)
    }),
};

struct HyperSql;

impl Vendor for HyperSql {
    fn client(&self) -> &dyn Client {
        self
    }
}

impl Client for HyperSql {
    fn extent(&self, lexer: &mut Lexer<'_>) -> Extent {
        Semicolons.extent(lexer)
    }

    fn substitute(&self, script: &str) -> Option<String> {
        dump::as_sql(script)
    }
}
