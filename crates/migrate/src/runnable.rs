//! Migrations as plain SQL in both directions, for ddlplan to run itself.

use ddlplan_files::{Checksum, SchemaFile, folder};

use super::format::Role;
use super::listing::up_part;
use super::{Engine, MigrationFiles, MigrationFolder};
use crate::Result;

pub struct Runnable {
    pub name: String,
    /// The checksum of the whole file that holds the up script.
    pub checksum: Checksum,
    pub up: SchemaFile,
    pub down: Option<SchemaFile>,
    pub is_repeatable: bool,
    /// Whether the migration replaces all earlier ones in a new database.
    pub is_baseline: bool,
    /// Whether the up script and the down script, in that order, are marked to run outside a transaction.
    pub no_transaction: [bool; 2],
}

impl MigrationFolder {
    pub fn runnables(&self, engine: &Engine) -> Result<Vec<Runnable>> {
        self.all().iter().map(|migration| self.runnable(migration, engine)).collect()
    }

    fn runnable(&self, migration: &MigrationFiles, engine: &Engine) -> Result<Runnable> {
        let convention = self.format().convention();
        let undo =
            migration.files().skip(1).find(|file| folder::without_suffix(&file.relative, ".sql").is_some());
        let no_transaction = |script: &SchemaFile| {
            let settings = format!("{}.conf", script.relative);
            let mut files =
                migration.files().filter(|file| [&script.relative, &settings].contains(&&file.relative));
            files.any(|file| {
                file.decode().text.lines().any(|line| convention.forbids_transaction(line.trim()))
            })
        };
        let whole = migration.up.decode();
        let inline_down = convention.down_part(&whole.text, engine);
        Ok(Runnable {
            name: migration.name.clone(),
            checksum: Checksum::of(&migration.up.bytes),
            up: up_part(self.format(), &migration.up, engine)?,
            down: inline_down.map(|sql| migration.up.with_utf8(whole.bytes_of(&sql))).or(undo.cloned()),
            is_repeatable: migration.is_repeatable(),
            is_baseline: migration.role == Role::Baseline,
            no_transaction: [no_transaction(&migration.up), no_transaction(undo.unwrap_or(&migration.up))],
        })
    }
}
