//! Runs the cases under `fixtures/`, and random ones, through the `ddlplan` binary and real engines.
//! `docs/testing.md` describes the case format and the checks.

mod bad_plans;
mod case;
mod client;
mod concurrent_writes;
mod embedded;
mod engine;
mod examples;
mod fixtures;
mod grammar;
mod hazard_queries;
mod hints;
mod json_plan;
mod metastore;
mod mysql;
mod offline;
mod postgres;
mod random;
mod round_trip;
mod rows;
#[path = "../shared/sample.rs"]
mod sample;
mod server;
mod shared_process;
mod similar_schemas;
mod sqlite;
mod sqlplus;
mod target;
mod targets;
mod warehouse;
mod words;
mod workbench;

use std::env;
use std::process::ExitCode;
use std::sync::Arc;

use anyhow::{Context, Result};
use libtest_mimic::{Arguments, Trial};

use crate::case::{Case, Expectation};
use crate::engine::Engine;
use crate::grammar::Grammar;
use crate::sample::is_sampled;
use crate::target::Target;
use crate::workbench::Workbench;

/// The folders under `fixtures`, and the engines that each serves.
const FOLDERS: [(&str, &[Engine]); 14] = [
    ("postgres", &[Engine::Postgres]),
    ("mysql", &Engine::MYSQL_FAMILY),
    ("sqlite", &[Engine::Sqlite]),
    ("standard", &Engine::STANDARD),
    ("h2", &[Engine::H2, Engine::H2Version1]),
    ("hsqldb", &[Engine::Hsqldb]),
    ("derby", &[Engine::Derby]),
    ("mssql", &[Engine::MsSql]),
    ("oracle", &[Engine::Oracle, Engine::Oracle11]),
    ("db2", &[Engine::Db2]),
    ("nuodb", &[Engine::NuoDb]),
    ("duckdb", &[Engine::DuckDb]),
    ("hive", &[Engine::Hive, Engine::Hive3]),
    ("spark", &[Engine::Spark]),
];

fn main() -> Result<ExitCode> {
    let mut cases = Vec::new();
    for (folder, engines) in FOLDERS {
        cases.extend(fixtures::load(folder, engines)?);
    }
    fixtures::expect_distinct(&cases)?;
    cases.extend(examples::cases()?);
    cases.extend(random::cases()?);
    let cases: Vec<_> = cases.into_iter().map(Arc::new).collect();

    let mut trials = offline_trials(&cases);
    let servers = postgres::targets().into_iter().chain(mysql::targets());
    for target in servers.chain([sqlite::target()]).chain(embedded::targets()) {
        trials.extend(server_trials(&target, &cases));
        trials.extend(targets::on_server(&target));
        trials.extend(concurrent_writes::trials(&target));
    }
    trials.extend(metastore::trials(&cases));
    trials.extend(warehouse::trials());
    for (engine, grammar) in grammar::all() {
        trials.extend(grammar_trials(engine, &grammar, &cases));
        trials.extend(targets::on_grammar(engine, &grammar));
    }
    Ok(libtest_mimic::run(&Arguments::from_args(), trials).exit_code())
}

fn offline_trials(cases: &[Arc<Case>]) -> Vec<Trial> {
    let mut trials = Vec::new();
    for case in cases {
        for &engine in &case.engines {
            let name = format!("offline::{}::{}", engine.name(), case.name);
            let (case, dialect) = (Arc::clone(case), case.offline_dialect(engine));
            trials.push(Trial::test(name, move || {
                Workbench::with_case(&case, engine, dialect, |bench| offline::check(&case, bench))
                    .map_err(to_failure)
            }));
        }
    }
    trials
}

fn server_trials(target: &Target, cases: &[Arc<Case>]) -> Vec<Trial> {
    let (group, engine) = (target.name(), target.engine);
    let mut trials = Vec::new();
    for (position, case) in cases.iter().filter(|case| target.runs(case)).cloned().enumerate() {
        let (dialect, is_skipped) = (target.dialect(), target.repeats(&case) && !is_sampled(position));
        let trial = engine_trial(format!("{group}::{}", case.name), &target.server, move |server| {
            Workbench::with_case(&case, engine, dialect, |bench| round_trip::check(&case, bench, server))
        });
        trials.push(if is_skipped { trial.with_ignored_flag(true) } else { trial });
    }
    for plan in bad_plans::of(engine) {
        let name = format!("{group}::runner::notices_{}", plan.name);
        trials.push(engine_trial(name, &target.server, |server| plan.expect_detected(server)));
    }
    for pair in similar_schemas::of(engine) {
        let name = format!("{group}::runner::notices_{}", pair.name);
        trials.push(engine_trial(name, &target.server, |server| pair.expect_distinguished(server)));
    }
    trials
}

fn grammar_trials(engine: Engine, grammar: &Option<Arc<dyn Grammar>>, cases: &[Arc<Case>]) -> Vec<Trial> {
    let group = engine.name();
    let mut trials = vec![engine_trial(format!("{group}::runner::notices_bad_sql"), grammar, |grammar| {
        grammar.expect_strict()
    })];
    let is_parsed = |case: &&Arc<Case>| {
        !matches!(case.expectation, Expectation::Refusal(_)) && case.grammar_lacks.is_none()
    };
    for case in cases.iter().filter(|case| case.engines.contains(&engine)).filter(is_parsed).cloned() {
        trials.push(engine_trial(format!("{group}::{}", case.name), grammar, move |grammar| {
            Workbench::with_case(&case, engine, case.offline_dialect(engine), |bench| {
                grammar.check(&case, bench)
            })
        }));
    }
    trials
}

/// Builds a test that needs an engine or external tool. If that is missing, the test is ignored, or fails in CI.
fn engine_trial<Backend: Send + Sync + ?Sized + 'static>(
    name: String,
    backend: &Option<Arc<Backend>>,
    check: impl FnOnce(&Backend) -> Result<()> + Send + 'static,
) -> Trial {
    let ignored = backend.is_none() && env::var("CI").as_deref() != Ok("true");
    let backend = backend.clone().context("the engine is missing: use `cargo xtask test`");
    Trial::test(name, move || backend.and_then(|backend| check(&backend)).map_err(to_failure))
        .with_ignored_flag(ignored)
}

fn to_failure(error: anyhow::Error) -> libtest_mimic::Failed {
    format!("{error:#}").into()
}
