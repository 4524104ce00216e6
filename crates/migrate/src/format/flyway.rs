//! Flyway: `V1__name.sql`, its undo `U1__name.sql`, baselines `B1__name.sql` and repeatable `R__name.sql`.
//! A script's settings are in a file of the same name with `.conf` added.

use ddlplan_files::folder::without_suffix;
use ddlplan_model::{Diagnostic, Instruction, Script};
use jiff::Timestamp;

use super::{Convention, FileInfo, FolderRules, NewMigration, Order, Role, SearchScope};
use crate::number::Number;
use crate::script::{forbids_transaction, lines, outside_transaction, text_of, within_transaction};
use crate::{Engine, MigrationName};

const CALLBACKS: [&str; 3] = ["before", "after", "createSchema"];

pub struct Flyway;

impl Convention for Flyway {
    fn folder_rules(&self) -> FolderRules {
        FolderRules { example: "V1__name.sql", order: Order::ByNumber, scope: SearchScope::Subfolders }
    }

    fn recognises(&self, file_name: &str, _text: &str) -> bool {
        let is_migration = |info: FileInfo| !matches!(info.role, Role::Companion | Role::Callback);
        file_name.contains("__") && self.classify(file_name).is_some_and(is_migration)
    }

    fn classify(&self, file_name: &str) -> Option<FileInfo> {
        if let Some(script) = without_suffix(file_name, ".conf") {
            let info = self.classify(script)?;
            return Some(if info.role == Role::Callback {
                info
            } else {
                FileInfo { role: Role::Companion, ..info }
            });
        }
        let stem = without_suffix(file_name, ".sql")?;
        if stem.starts_with("R__") {
            return Some(FileInfo::new(Role::Repeatable, stem, None));
        }
        if CALLBACKS.iter().any(|event| stem.starts_with(event)) {
            return Some(FileInfo::new(Role::Callback, stem, None));
        }
        let (prefix, rest) = stem.split_at_checked(1)?;
        let (number, description) = Number::leading_parts(rest, &['.', '_'])?;
        let (role, stem) = match prefix {
            "V" => (Role::Versioned, stem.to_owned()),
            "B" => (Role::Baseline, stem.to_owned()),
            "U" => (Role::Companion, format!("V{rest}")),
            _ => return None,
        };
        (description.is_empty() || description.starts_with("__"))
            .then(|| FileInfo::new(role, stem, Some(number)))
    }

    fn forbids_transaction(&self, line: &str) -> bool {
        line.replace(' ', "") == "executeInTransaction=false"
    }

    fn first_number(&self, _now: Timestamp) -> Number {
        Number::new("1")
    }

    fn stem(&self, number: &Number, name: &MigrationName, _last: Option<&str>) -> String {
        format!("V{number}__{name}")
    }

    fn lay_out(&self, new: &NewMigration<'_>) -> Result<Vec<(String, String)>, Diagnostic> {
        let mut all = files(&new.stem.replacen('V', "U", 1), &new.change.down, new.engine);
        all.extend(files(new.stem, &new.change.up, new.engine));
        Ok(all)
    }
}

fn files(stem: &str, script: &Script, engine: &Engine) -> Vec<(String, String)> {
    let no_transaction = forbids_transaction(script);
    let entries =
        if no_transaction { outside_transaction(script, engine) } else { within_transaction(script) };
    let sql = lines(&entries, |entry| match entry {
        Instruction::Statement(statement) => statement.for_client().into(),
        _ => text_of(entry),
    });

    let mut settings = String::new();
    if no_transaction {
        settings += "executeInTransaction=false\n";
    }
    if sql.contains("${") {
        settings += "placeholderReplacement=false\n";
    }
    let settings = (!settings.is_empty()).then(|| (format!("{stem}.sql.conf"), settings));
    settings.into_iter().chain([(format!("{stem}.sql"), sql)]).collect()
}
