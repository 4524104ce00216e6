//! Liquibase formatted SQL: a file with one changeset, whose down script is in `--rollback` lines.

mod question_marks;
mod read;
mod splitting;

use ddlplan_files::folder::without_suffix;
use ddlplan_model::{Diagnostic, Instruction, Script};
use jiff::Timestamp;

use self::read::Directive;
use self::splitting::Splitting;
use super::{
    Convention, FileInfo, FolderRules, NewMigration, Order, Role, SearchScope, expect_no_marker,
    expect_one_query,
};
use crate::number::Number;
use crate::script::{outside_transaction, within_transaction};
use crate::{Engine, MigrationName};

/// The property that escapes a `$`. Liquibase substitutes `${name}`, but does not scan the result again.
const DOLLAR: &str = "ddlplan.dollar";

pub struct Liquibase;

impl Convention for Liquibase {
    fn folder_rules(&self) -> FolderRules {
        FolderRules { example: "0001_name.sql", order: Order::ByPath, scope: SearchScope::Subfolders }
    }

    fn recognises(&self, _file_name: &str, text: &str) -> bool {
        read::is_formatted(text)
    }

    fn classify(&self, file_name: &str) -> Option<FileInfo> {
        let stem = without_suffix(file_name, ".sql")?;
        Some(FileInfo::new(Role::Versioned, stem, split_at_number(stem).map(|(_, number, _)| number)))
    }

    /// Liquibase runs a file without the header as plain SQL.
    fn up_part(&self, text: &str, engine: &Engine) -> Option<String> {
        let sql = if read::is_formatted(text) { read::up_part(text, engine) } else { text.to_owned() };
        Some(if *engine == Engine::Postgres { question_marks::unescaped(&sql) } else { sql })
    }

    fn down_part(&self, text: &str, engine: &Engine) -> Option<String> {
        read::rollbacks_as_changelog(text).and_then(|changelog| self.up_part(&changelog, engine))
    }

    fn forbids_transaction(&self, line: &str) -> bool {
        matches!(Directive::of(line), Some(Directive::Changeset(attributes)) if attributes.contains("runInTransaction:false"))
    }

    fn first_number(&self, _now: Timestamp) -> Number {
        Number::new("0001")
    }

    fn stem(&self, number: &Number, name: &MigrationName, last: Option<&str>) -> String {
        let (prefix, rest) =
            last.and_then(split_at_number).map_or(("", ""), |(prefix, _, rest)| (prefix, rest));
        let separator = if rest.starts_with('-') { '-' } else { '_' };
        format!("{prefix}{number}{separator}{name}")
    }

    fn lay_out(&self, new: &NewMigration<'_>) -> Result<Vec<(String, String)>, Diagnostic> {
        let no_transaction = new.change.forbids_transaction();
        let entries_of = |script: &Script| -> Result<_, Diagnostic> {
            expect_one_query(script, new.engine)?;
            Ok(if no_transaction {
                outside_transaction(script, new.engine)
            } else {
                within_transaction(script)
            })
        };
        let (up, mut down) = (entries_of(&new.change.up)?, entries_of(&new.change.down)?);
        down.retain(|entry| *entry != Instruction::Gap);
        let splitting = Splitting::of([&up, &down], new.engine)?;
        let [up, down] = [up, down].map(|entries| match new.engine {
            Engine::Postgres => question_marks::escaped(&splitting.lines(&entries)),
            _ => splitting.lines(&entries),
        });
        expect_no_marker(&up, |line| Directive::of(line).is_some())?;
        // In a rollback, this word names another changeset to run instead.
        expect_no_marker(&down, |line| line.to_ascii_lowercase().contains("changesetid"))?;

        let transaction = if no_transaction { " runInTransaction:false" } else { "" };
        let attributes = format!("stripComments:false{transaction}{}", splitting.attributes());
        let changeset = format!("--changeset ddlplan:{} {attributes}\n{up}\n{}", new.name, rollback(&down));
        Ok(vec![(format!("{}.sql", new.stem), changelog(&changeset))])
    }
}

fn rollback(sql: &str) -> String {
    let sql = if sql.is_empty() { "empty" } else { sql };
    sql.lines().flat_map(|line| ["--rollback ", line, "\n"]).collect()
}

fn changelog(changeset: &str) -> String {
    let escaped = changeset.replace("${", &format!("${{{DOLLAR}}}{{"));
    let property =
        if escaped == changeset { String::new() } else { format!("--property name:{DOLLAR} value:$\n") };
    format!("--liquibase formatted sql\n{property}\n{escaped}")
}

/// Splits a name such as `changelog-1.2-orders` into a prefix, its first number, and the rest.
fn split_at_number(stem: &str) -> Option<(&str, Number, &str)> {
    let (prefix, rest) = stem.split_at(stem.find(|c: char| c.is_ascii_digit())?);
    Number::leading_parts(rest, &['.']).map(|(number, rest)| (prefix, number, rest))
}
