//! `0001_name.up.sql` and `0001_name.down.sql`, as sqlx and golang-migrate read them.

use ddlplan_files::folder::without_suffix;
use ddlplan_model::{Diagnostic, Script};
use jiff::Timestamp;

use super::{Convention, FileInfo, FolderRules, NewMigration, Order, Role, SearchScope, expect_one_query};
use crate::Engine;
use crate::number::Number;
use crate::script::{
    forbids_transaction, leaving_transaction, lines, outside_transaction, text_of, within_transaction,
};

/// The marker that sqlx looks for at the start of a file. golang-migrate starts no transaction on a server anyway.
const NO_TRANSACTION: &str = "-- no-transaction\n";
const IF_IGNORED: &str = "\
-- In a runner's transaction with foreign keys on, as under sqlx before 0.9, this fails and changes nothing.
-- For such a runner, set migration-format = \"sqlx\" in ddlplan.toml and write the migration again.
";

/// The two variants of the format, which differ only in how they write a SQLite table rebuild.
pub enum UpDown {
    /// The rebuild is a script that also runs without a runner.
    AnyRunner,
    /// The rebuild relies on the runner's transaction, which sqlx before 0.9 always starts.
    Sqlx,
}

impl Convention for UpDown {
    fn folder_rules(&self) -> FolderRules {
        FolderRules { example: "0001_name.up.sql", order: Order::ByNumber, scope: SearchScope::OneFolder }
    }

    fn recognises(&self, file_name: &str, _text: &str) -> bool {
        without_suffix(file_name, ".up.sql").and_then(Number::leading).is_some()
    }

    /// sqlx also accepts `0001_name.sql`, which has no down script.
    fn classify(&self, file_name: &str) -> Option<FileInfo> {
        let kinds = [(".down.sql", Role::Companion), (".up.sql", Role::Versioned), (".sql", Role::Versioned)];
        let (stem, role) =
            kinds.into_iter().find_map(|(suffix, role)| Some((without_suffix(file_name, suffix)?, role)))?;
        let (number, rest) = Number::leading(stem)?;
        rest.starts_with('_').then(|| FileInfo::new(role, stem, Some(number)))
    }

    fn forbids_transaction(&self, line: &str) -> bool {
        line == NO_TRANSACTION.trim_end()
    }

    fn first_number(&self, _now: Timestamp) -> Number {
        Number::new("0001")
    }

    fn lay_out(&self, new: &NewMigration<'_>) -> Result<Vec<(String, String)>, Diagnostic> {
        Ok(vec![
            (format!("{}.down.sql", new.stem), self.file(&new.change.down, new.engine)?),
            (format!("{}.up.sql", new.stem), self.file(&new.change.up, new.engine)?),
        ])
    }
}

impl UpDown {
    fn file(&self, script: &Script, engine: &Engine) -> Result<String, Diagnostic> {
        expect_one_query(script, engine)?;
        Ok(match (self, engine) {
            _ if engine.terminator().is_some() => script.to_sql(),
            _ if !forbids_transaction(script) => lines(&within_transaction(script), text_of),
            (Self::Sqlx, Engine::Sqlite) => lines(&leaving_transaction(script), text_of),
            (_, Engine::Sqlite) => {
                [NO_TRANSACTION, IF_IGNORED, &lines(&outside_transaction(script, engine), text_of)].concat()
            }
            _ => NO_TRANSACTION.to_owned() + &lines(script.instructions(), text_of),
        })
    }
}
