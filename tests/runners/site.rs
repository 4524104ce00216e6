//! A project, a scratch database, and the runner that migrates it.

use std::fs;
use std::process::Command;

use anyhow::{Context, Result, bail, ensure};
use tempfile::TempDir;

use crate::client::output_of;
use crate::database::{Database, Engine};
use crate::runner::{Action, ROOT_CHANGELOG, Runner};

pub struct Site {
    runner: Runner,
    pub database: Database,
    home: TempDir,
}

impl Site {
    pub fn new(runner: Runner, engine: Engine) -> Result<Self> {
        let home = tempfile::tempdir()?;
        let settings =
            format!("dialect = {:?}\nmigration-format = {:?}\n", engine.dialect(), runner.format());
        fs::write(home.path().join("ddlplan.toml"), settings)?;
        fs::write(home.path().join(ROOT_CHANGELOG.0), ROOT_CHANGELOG.1)?;
        Ok(Self { runner, database: Database::create(engine, home.path())?, home })
    }

    /// Writes the migrations that lead to `schema`.
    pub fn plan(&self, schema: &str) -> Result<()> {
        self.plan_with(schema, &[]).map(drop)
    }

    /// Writes the migrations that lead to `schema`, with extra `flags`. Returns the list of files written.
    pub fn plan_with(&self, schema: &str, flags: &[&str]) -> Result<String> {
        fs::write(self.home.path().join("schema.sql"), schema)?;
        let migration = |arguments: &[&str]| {
            output_of(
                Command::new(env!("CARGO_BIN_EXE_ddlplan"))
                    .current_dir(self.home.path())
                    .arg("migration")
                    .args(arguments),
            )
        };
        let written = migration(&[&["new", "change"], flags].concat())?;
        migration(&["check"]).map(|_| written)
    }

    pub fn read(&self, path: &str) -> Result<String> {
        Ok(fs::read_to_string(self.home.path().join(path))?)
    }

    pub fn run(&self, action: Action) -> Result<()> {
        let mut command = self.runner.command(action, &self.database)?;
        let output = command.current_dir(self.home.path()).output().context("cannot start the runner")?;
        ensure!(
            output.status.success(),
            "{}",
            String::from_utf8_lossy(&[output.stdout, output.stderr].concat())
        );
        Ok(())
    }

    pub fn expect_failure(&self, action: Action, text: &str) -> Result<()> {
        let Err(error) = self.run(action) else { bail!("the runner succeeded") };
        ensure!(error.to_string().contains(text), "no `{text}` in: {error}");
        Ok(())
    }

    pub fn expect(&self, query: &str, rows: &str) -> Result<()> {
        let found = self.database.run(query)?;
        ensure!(found == rows, "{query}\ngave:\n{found}\ninstead of:\n{rows}");
        Ok(())
    }
}
