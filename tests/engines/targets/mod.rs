//! Schemas of one dialect, translated and run on the engines of the others.

mod castor;
mod library;
mod meaning;
mod types;

use std::process::Command;
use std::sync::Arc;

use anyhow::{Result, ensure};
use libtest_mimic::Trial;

use crate::engine::Engine;
use crate::engine_trial;
use crate::grammar::Grammar;
use crate::server::{Database, Server};
use crate::target::Target;

type Check = fn(&dyn Server, &str) -> Result<()>;
type Scripts = fn(&str) -> Result<Vec<String>>;

const CHECKS: [(&str, Check, Scripts); 4] = [
    ("castor", castor::check, castor::scripts),
    ("library", library::check, library::scripts),
    ("meaning", meaning::check, meaning::scripts),
    ("types", types::check, types::scripts),
];

pub fn on_server(target: &Target) -> Vec<Trial> {
    // MySQL 5.7 does not enforce checks, so it cannot support any of these schemas in full.
    if matches!(target.engine, Engine::MySql57 | Engine::DuckDb) {
        return Vec::new();
    }
    let trial = |(name, check, _): (&str, Check, Scripts)| {
        let dialect = target.dialect();
        engine_trial(format!("{}::targets::{name}", target.name()), &target.server, move |server| {
            check(server, &dialect)
        })
    };
    CHECKS.map(trial).into()
}

pub fn on_grammar(engine: Engine, grammar: &Option<Arc<dyn Grammar>>) -> Vec<Trial> {
    let trial = |(name, _, scripts): (&str, Check, Scripts)| {
        engine_trial(format!("{}::targets::{name}", engine.name()), grammar, move |grammar| {
            scripts(engine.dialect())?.iter().try_for_each(|script| grammar.expect_valid(script))
        })
    };
    CHECKS.map(trial).into()
}

/// Runs `ddlplan` in `folder`, which is relative to the repository, and returns the plan that it prints.
pub fn plan(folder: &str, arguments: &[&str]) -> Result<String> {
    let mut command = Command::new(env!("CARGO_BIN_EXE_ddlplan"));
    let output =
        command.current_dir(env!("CARGO_MANIFEST_DIR")).args(["-C", folder]).args(arguments).output()?;
    let errors = String::from_utf8_lossy(&output.stderr);
    ensure!(output.status.success(), "`ddlplan {}` failed:\n{errors}", arguments.join(" "));
    Ok(String::from_utf8(output.stdout)?)
}

/// Translates a PostgreSQL schema to `dialect`, and returns the plan that creates it.
pub fn translated(schema: &str, dialect: &str, excluded: &[&str]) -> Result<String> {
    let file = tempfile::Builder::new().suffix(".sql").tempfile()?;
    std::fs::write(&file, schema)?;
    let path = file.path().to_string_lossy();
    let mut arguments = vec!["create", &path, "--dialect", "postgres", "--target", dialect];
    arguments.extend(excluded.iter().flat_map(|name| ["--exclude", name]));
    plan(".", &arguments)
}

/// Runs `query` and returns one line for each row.
fn column(database: &dyn Database, query: &str) -> Result<Vec<String>> {
    Ok(database.run(&format!("{query};"))?.lines().map(str::to_owned).collect())
}
