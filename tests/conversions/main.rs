//! Changes a column between every pair of types on the real engines, and checks that no value changes unannounced.
//! docs/testing.md describes the checks.

mod apply;
mod catalog;
mod engine;
mod mysql;
mod postgres;
mod report;
mod row_types;
#[path = "../shared/sample.rs"]
mod sample;
mod sqlite;
mod survival;
mod trial;

use std::env;
use std::process::ExitCode;

use anyhow::Result;
use libtest_mimic::{Arguments, Trial};

use crate::engine::Engine;

type Test = fn(Engine) -> Result<()>;

fn main() -> ExitCode {
    let is_ci = env::var("CI").as_deref() == Ok("true");
    let mut trials = vec![Trial::test("survival_examples", || {
        survival::check_examples();
        Ok(())
    })];
    for engine in Engine::ALL {
        let mut tests: Vec<(&str, Test)> =
            vec![("type_pairs", trial::type_pairs), ("apply_checks_rows", apply::checks_rows)];
        if engine.has_storage_engines() {
            tests.push(("storage_engines", trial::storage_engines));
        }
        if matches!(engine, Engine::Postgres15 | Engine::Postgres18) {
            tests.push(("functions_that_return_rows", row_types::functions_follow_their_table));
        }
        for (name, test) in tests {
            let run = move || test(engine).map_err(|error| format!("{error:#}").into());
            let trial = Trial::test(format!("{engine:?}::{name}").to_lowercase(), run);
            trials.push(trial.with_ignored_flag(!is_ci && engine.url().is_err()));
        }
    }
    libtest_mimic::run(&Arguments::from_args(), trials).exit_code()
}
