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
use crate::grammar::Grammar;
use crate::judged;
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
    // MySQL 5.7 enforces no checks, so it takes none of these schemas whole.
    if matches!(target.engine, Engine::MySql57 | Engine::DuckDb) {
        return Vec::new();
    }
    let trial = |(name, check, _): (&str, Check, Scripts)| {
        let dialect = target.dialect();
        judged(format!("{}::targets::{name}", target.name()), &target.server, move |server| {
            check(server, &dialect)
        })
    };
    CHECKS.map(trial).into()
}

pub fn on_grammar(engine: Engine, grammar: &Option<Arc<dyn Grammar>>) -> Vec<Trial> {
    let trial = |(name, _, scripts): (&str, Check, Scripts)| {
        judged(format!("{}::targets::{name}", engine.name()), grammar, move |grammar| {
            scripts(engine.dialect())?.iter().try_for_each(|script| grammar.expect_valid(script))
        })
    };
    CHECKS.map(trial).into()
}

/// The plan that `ddlplan` prints in `folder`, which is relative to the repository.
pub fn plan(folder: &str, arguments: &[&str]) -> Result<String> {
    let mut command = Command::new(env!("CARGO_BIN_EXE_ddlplan"));
    let output =
        command.current_dir(env!("CARGO_MANIFEST_DIR")).args(["-C", folder]).args(arguments).output()?;
    let errors = String::from_utf8_lossy(&output.stderr);
    ensure!(output.status.success(), "`ddlplan {}` failed:\n{errors}", arguments.join(" "));
    Ok(String::from_utf8(output.stdout)?)
}

/// The plan that creates a PostgreSQL schema for `dialect`.
pub fn translated(schema: &str, dialect: &str, excluded: &[&str]) -> Result<String> {
    let file = tempfile::Builder::new().suffix(".sql").tempfile()?;
    std::fs::write(&file, schema)?;
    let path = file.path().to_string_lossy();
    let mut arguments = vec!["create", &path, "--dialect", "postgres", "--target", dialect];
    arguments.extend(excluded.iter().flat_map(|name| ["--exclude", name]));
    plan(".", &arguments)
}

/// The values in the first column of what `query` gives.
fn column(database: &dyn Database, query: &str) -> Result<Vec<String>> {
    Ok(database.run(&format!("{query};"))?.lines().map(str::to_owned).collect())
}
