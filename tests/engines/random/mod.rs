//! Random schemas with random edits.
//!
//! Both versions are generated at once: each choice is made for the old side, and sometimes made again for the new
//! side. An object exists only on the sides where all its dependencies exist, so both schemas always load. The rows
//! and constraints are chosen so that a correct plan can run in either direction.

mod mysql;
mod outline;
mod postgres;
mod rng;
mod sqlite;
mod standard;

use std::env::{self, VarError};

use anyhow::{Context, Result};

use self::rng::{Presence, SchemaRng, Side};
use crate::case::{Case, Expectation};
use crate::engine::Engine;

const FIRST_SEED: &str = "DDLPLAN_TEST_SEED";
const SEED_COUNT: &str = "DDLPLAN_TEST_SEED_COUNT";

/// How many seeds run unless the environment says otherwise.
const DEFAULT_COUNTS: [(Engine, u64); 8] = [
    (Engine::Postgres, 35),
    (Engine::MariaDb, 20),
    (Engine::MySql57, 20),
    (Engine::MySql8, 20),
    (Engine::Sqlite, 20),
    (Engine::H2, 15),
    (Engine::Hsqldb, 15),
    (Engine::Derby, 15),
];

pub fn cases() -> Result<Vec<Case>> {
    let first = number_in(FIRST_SEED)?;
    let count = number_in(SEED_COUNT)?.or(first.map(|_| 1));
    let cases = DEFAULT_COUNTS.into_iter().flat_map(|(engine, default_count)| {
        (0..count.unwrap_or(default_count))
            .map(move |offset| case(engine, first.unwrap_or(1).wrapping_add(offset)))
    });
    Ok(cases.collect())
}

fn number_in(variable: &str) -> Result<Option<u64>> {
    match env::var(variable) {
        Err(VarError::NotPresent) => Ok(None),
        text => text?.parse().map(Some).with_context(|| format!("{variable} must be a whole number")),
    }
}

fn case(engine: Engine, seed: u64) -> Case {
    let mut case = match engine {
        Engine::Postgres => postgres::draw(Draft::new(engine, seed)),
        Engine::MariaDb | Engine::MySql57 | Engine::MySql8 => mysql::draw(Draft::new(engine, seed)),
        Engine::Sqlite => sqlite::draw(Draft::new(engine, seed)),
        _ => standard::draw(Draft::new(engine, seed)),
    };
    case.expectation = Expectation::AnyPlan;
    case.origin = format!(
        "-- before\n{}\n-- after\n{}\nrun it again with {FIRST_SEED}={seed} cargo xtask test --test engines random",
        case.before, case.after
    );
    case
}

/// A case that is being generated.
struct Draft<Shared> {
    engine: Engine,
    rng: SchemaRng,
    case: Case,
    /// The objects that later objects can refer to.
    shared: Shared,
}

impl<Shared: Default> Draft<Shared> {
    fn new(engine: Engine, seed: u64) -> Self {
        let quote = if Engine::MYSQL_FAMILY.contains(&engine) { '`' } else { '"' };
        let case = Case::new(format!("random::seed_{seed:04}"), String::new(), &[engine]);
        Self { engine, rng: SchemaRng::new(seed, quote), case, shared: Shared::default() }
    }

    fn emit(&mut self, presence: Presence, statement: impl Fn(Side) -> String) {
        self.emit_some(presence, |side| Some(statement(side)));
    }

    fn emit_some(&mut self, presence: Presence, statement: impl Fn(Side) -> Option<String>) {
        for (side, script) in [(Side::Old, &mut self.case.before), (Side::New, &mut self.case.after)] {
            if let Some(statement) = presence[side].then(|| statement(side)).flatten() {
                script.push_str(&statement);
                script.push('\n');
            }
        }
    }
}
