//! Takes the cases under `fixtures/`, and random ones, through the `ddlplan` binary and real engines.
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
mod hints;
mod json_plan;
mod lookalikes;
mod metastore;
mod mysql;
mod offenders;
mod offline;
mod postgres;
mod random;
mod rehearsal;
mod resident;
mod rows;
#[path = "../shared/sample.rs"]
mod sample;
mod server;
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
    for (engine, grammar) in grammar::judges() {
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
                Workbench::hold(&case, engine, dialect, |bench| offline::check(&case, bench)).map_err(shown)
            }));
        }
    }
    trials
}

fn server_trials(target: &Target, cases: &[Arc<Case>]) -> Vec<Trial> {
    let (group, engine) = (target.name(), target.engine);
    let mut trials = Vec::new();
    for (position, case) in cases.iter().filter(|case| target.runs(case)).cloned().enumerate() {
        let (dialect, is_left_out) = (target.dialect(), target.repeats(&case) && !is_sampled(position));
        let trial = judged(format!("{group}::{}", case.name), &target.server, move |server| {
            Workbench::hold(&case, engine, dialect, |bench| rehearsal::rehearse(&case, bench, server))
        });
        trials.push(if is_left_out { trial.with_ignored_flag(true) } else { trial });
    }
    for plan in bad_plans::of(engine) {
        let name = format!("{group}::runner::notices_{}", plan.name);
        trials.push(judged(name, &target.server, |server| plan.expect_noticed(server)));
    }
    for pair in lookalikes::of(engine) {
        let name = format!("{group}::runner::notices_{}", pair.name);
        trials.push(judged(name, &target.server, |server| pair.expect_told_apart(server)));
    }
    trials
}

fn grammar_trials(engine: Engine, grammar: &Option<Arc<dyn Grammar>>, cases: &[Arc<Case>]) -> Vec<Trial> {
    let group = engine.name();
    let mut trials =
        vec![judged(format!("{group}::runner::notices_bad_sql"), grammar, |grammar| grammar.prove_strict())];
    let is_judged = |case: &&Arc<Case>| {
        !matches!(case.expectation, Expectation::Refusal(_)) && case.grammar_lacks.is_none()
    };
    for case in cases.iter().filter(|case| case.engines.contains(&engine)).filter(is_judged).cloned() {
        trials.push(judged(format!("{group}::{}", case.name), grammar, move |grammar| {
            Workbench::hold(&case, engine, case.offline_dialect(engine), |bench| grammar.check(&case, bench))
        }));
    }
    trials
}

/// A test that needs an engine. Without it the test is ignored, except in CI.
fn judged<Judge: Send + Sync + ?Sized + 'static>(
    name: String,
    judge: &Option<Arc<Judge>>,
    check: impl FnOnce(&Judge) -> Result<()> + Send + 'static,
) -> Trial {
    let ignored = judge.is_none() && env::var("CI").as_deref() != Ok("true");
    let judge = judge.clone().context("the engine is missing: use `cargo xtask test`");
    Trial::test(name, move || judge.and_then(|judge| check(&judge)).map_err(shown)).with_ignored_flag(ignored)
}

fn shown(error: anyhow::Error) -> libtest_mimic::Failed {
    format!("{error:#}").into()
}
