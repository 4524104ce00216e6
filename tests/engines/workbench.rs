//! A folder that holds one case's files, and the `ddlplan` binary run in it.

use std::fs;
use std::path::Path;
use std::process::{Command, Output};

use anyhow::{Context, Result, anyhow, ensure};
use tempfile::TempDir;

use crate::case::Case;
use crate::engine::Engine;
use crate::json_plan::JsonPlan;

pub const BEFORE: &str = "before.sql";
pub const AFTER: &str = "after.sql";

pub struct Workbench {
    pub engine: Engine,
    folder: TempDir,
    dialect: String,
    flags: Vec<String>,
}

impl Workbench {
    /// Writes the files of `case` and runs `check` on them. If it fails, the files are kept for inspection.
    pub fn with_case(
        case: &Case,
        engine: Engine,
        dialect: String,
        check: impl FnOnce(&Self) -> Result<()>,
    ) -> Result<()> {
        let folder = tempfile::Builder::new().prefix("case-").tempdir_in(env!("CARGO_TARGET_TMPDIR"))?;
        let bench = Self { engine, folder, dialect, flags: case.flags.clone() };
        bench.write(BEFORE, &case.before)?;
        bench.write(AFTER, &case.after)?;
        check(&bench).map_err(|error| {
            anyhow!("{error:#}\n\n{}\nfiles kept in {}", case.origin, bench.folder.keep().display())
        })
    }

    pub fn write(&self, name: impl AsRef<Path>, text: &str) -> Result<()> {
        let path = self.folder.path().join(name);
        fs::create_dir_all(path.parent().context("a file has a folder")?)?;
        Ok(fs::write(path, text)?)
    }

    pub fn try_diff(&self, arguments: &[&str]) -> Result<Output> {
        let mut command = Command::new(env!("CARGO_BIN_EXE_ddlplan"));
        command.current_dir(self.folder.path()).args(["diff", "--dialect", &self.dialect]);
        Ok(command.args(&self.flags).args(arguments).output()?)
    }

    pub fn diff(&self, arguments: &[&str]) -> Result<String> {
        let output = self.try_diff(arguments)?;
        ensure!(
            output.status.success(),
            "`ddlplan diff {}` failed ({}):\n{}",
            arguments.join(" "),
            output.status,
            String::from_utf8_lossy(&output.stderr).trim_end()
        );
        Ok(String::from_utf8(output.stdout)?)
    }

    pub fn up(&self) -> Result<String> {
        self.saved("up.sql", self.diff(&[BEFORE, AFTER])?)
    }

    pub fn down(&self) -> Result<String> {
        self.saved("down.sql", self.diff(&[BEFORE, AFTER, "--down"])?)
    }

    pub fn online(&self) -> Result<String> {
        self.saved("online.sql", self.diff(&[BEFORE, AFTER, "--online"])?)
    }

    pub fn json(&self) -> Result<JsonPlan> {
        self.json_as("up.json", &[BEFORE, AFTER, "--format", "json"])
    }

    pub fn online_json(&self) -> Result<JsonPlan> {
        self.json_as("online.json", &[BEFORE, AFTER, "--format", "json", "--online"])
    }

    fn json_as(&self, name: &str, arguments: &[&str]) -> Result<JsonPlan> {
        let text = self.saved(name, self.diff(arguments)?)?;
        if text.is_empty() {
            return Ok(JsonPlan::default());
        }
        serde_json::from_str(&text).context("the JSON plan has the wrong shape")
    }

    pub fn expect_no_difference(&self, from: &str, to: &str) -> Result<()> {
        let plan = self.diff(&[from, to])?;
        ensure!(plan.is_empty(), "expected no difference from {from} to {to}, but got:\n{plan}");
        Ok(())
    }

    fn saved(&self, name: &str, text: String) -> Result<String> {
        self.write(name, &text)?;
        Ok(text)
    }
}
