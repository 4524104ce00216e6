//! dbmate: one file, with `-- migrate:up` and `-- migrate:down` sections.

use ddlplan_model::{Atomicity, Diagnostic, Script};
use jiff::Timestamp;

use super::{
    Convention, FolderRules, NewMigration, Order, SearchScope, expect_no_marker, expect_one_query,
    expect_semicolon_terminator,
};
use crate::Engine;
use crate::number::Number;
use crate::script::{lines, text_of, within_transaction};
use crate::text::{self, Marker};

pub struct Dbmate;

impl Convention for Dbmate {
    fn folder_rules(&self) -> FolderRules {
        FolderRules {
            example: "20250131093000_name.sql",
            order: Order::Alphabetical,
            scope: SearchScope::OneFolder,
        }
    }

    fn recognises(&self, _file_name: &str, text: &str) -> bool {
        text::header(text).any(|line| marker(line) == Some(Marker::Up))
    }

    fn up_part(&self, text: &str, _engine: &Engine) -> Option<String> {
        text::up_sections(text, marker)
    }

    fn down_part(&self, text: &str, _engine: &Engine) -> Option<String> {
        text::down_sections(text, marker)
    }

    fn forbids_transaction(&self, line: &str) -> bool {
        marker(line).is_some() && line.contains("transaction:false")
    }

    fn first_number(&self, now: Timestamp) -> Number {
        Number::timestamp(now)
    }

    fn lay_out(&self, new: &NewMigration<'_>) -> Result<Vec<(String, String)>, Diagnostic> {
        expect_semicolon_terminator(new.engine)?;
        let up = section("up", &new.change.up, new.engine)?;
        let down = section("down", &new.change.down, new.engine)?;
        Ok(vec![(format!("{}.sql", new.stem), format!("{up}\n{down}"))])
    }
}

fn marker(line: &str) -> Option<Marker> {
    match line.strip_prefix("--")?.split_whitespace().next()? {
        "migrate:up" => Some(Marker::Up),
        "migrate:down" => Some(Marker::Down),
        _ => None,
    }
}

fn section(direction: &str, script: &Script, engine: &Engine) -> Result<String, Diagnostic> {
    expect_one_query(script, engine)?;
    let (options, sql) = match script.atomicity() {
        Atomicity::OwnTransactions => (" transaction:false", lines(script.instructions(), text_of)),
        _ => ("", lines(&within_transaction(script), text_of)),
    };
    expect_no_marker(&sql, |line| marker(line).is_some())?;
    Ok(format!("-- migrate:{direction}{options}\n{sql}"))
}
