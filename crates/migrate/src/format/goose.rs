//! goose: one file, with `-- +goose` annotations. It ends a statement at each line that ends in `;`.

use ddlplan_model::{Diagnostic, Instruction, Script, Statement};
use jiff::Timestamp;

use super::{
    Convention, FolderRules, NewMigration, Order, SearchScope, expect_no_marker, expect_semicolon_terminator,
};
use crate::Engine;
use crate::number::Number;
use crate::script::{body, lines, text_of, within_transaction};
use crate::text::{self, Marker};

const BLOCK_START: &str = "-- +goose StatementBegin";
const BLOCK_END: &str = "-- +goose StatementEnd";

pub struct Goose;

impl Convention for Goose {
    fn folder_rules(&self) -> FolderRules {
        FolderRules {
            example: "20250131093000_name.sql",
            order: Order::ByNumber,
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
        marker(line).is_some() && line.to_ascii_uppercase().ends_with("NO TRANSACTION")
    }

    fn first_number(&self, now: Timestamp) -> Number {
        Number::timestamp(now)
    }

    fn lay_out(&self, new: &NewMigration<'_>) -> Result<Vec<(String, String)>, Diagnostic> {
        expect_semicolon_terminator(new.engine)?;
        let no_transaction = new.change.forbids_transaction();
        let of = |script: &Script| {
            if no_transaction { section(script.instructions()) } else { section(&within_transaction(script)) }
        };
        let (up, down) = (of(&new.change.up)?, of(&new.change.down)?);
        let options = if no_transaction { "-- +goose NO TRANSACTION\n" } else { "" };
        Ok(vec![(
            format!("{}.sql", new.stem),
            format!("{options}-- +goose Up\n{up}\n-- +goose Down\n{down}"),
        )])
    }
}

fn marker(line: &str) -> Option<Marker> {
    let annotation = line.strip_prefix("--")?.trim_start().strip_prefix("+goose")?;
    Some(match &*annotation.trim().to_ascii_lowercase() {
        "up" => Marker::Up,
        "down" => Marker::Down,
        "statementend" => Marker::EndOfStatement,
        _ => Marker::Other,
    })
}

fn section(entries: &[Instruction]) -> Result<String, Diagnostic> {
    let is_annotation = |line: &str| line.trim_start().starts_with("--") && line.contains("+goose");
    expect_no_marker(&lines(entries, text_of), is_annotation)?;

    // When goose starts no transaction, it may use a different connection for each statement. So a whole transaction
    // has to be one block.
    let mut in_block = false;
    Ok(lines(entries, |entry| match entry {
        Instruction::Begin => {
            in_block = true;
            format!("{BLOCK_START}\n{}", text_of(entry)).into()
        }
        Instruction::Commit if in_block => {
            in_block = false;
            format!("{}\n{BLOCK_END}", text_of(entry)).into()
        }
        Instruction::Statement(statement) if !in_block && needs_block(statement) => {
            format!("{BLOCK_START}\n{}\n{BLOCK_END}", statement.sql()).into()
        }
        _ => text_of(entry),
    }))
}

/// Returns whether a statement needs `StatementBegin`. goose ignores quotes, so it would split at a `;` in a string,
/// and miss one that follows a `--` in a string.
fn needs_block(statement: &Statement) -> bool {
    body(statement).contains(';') || body(statement).contains("--")
}
