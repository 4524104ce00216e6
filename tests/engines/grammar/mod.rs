//! Checks plans against an independent grammar, for engines that have no test server.

mod mssql;
mod node;
mod oracle;

use std::sync::Arc;

use anyhow::{Context, Result, ensure};

use crate::case::Case;
use crate::engine::Engine;
use crate::offline::Plans;
use crate::workbench::Workbench;

/// Returns each engine's grammar, or `None` for a grammar whose environment variable is not set.
pub fn all() -> [(Engine, Option<Arc<dyn Grammar>>); 3] {
    fn shared(grammar: impl Grammar + 'static) -> Arc<dyn Grammar> {
        Arc::new(grammar)
    }
    let oracle = oracle::Oracle::from_environment().map(shared);
    [
        (Engine::MsSql, mssql::MsSql::from_environment().map(shared)),
        (Engine::Oracle, oracle.clone()),
        (Engine::Oracle11, oracle),
    ]
}

pub trait Grammar: Send + Sync {
    /// Returns the syntax errors in a script written for the engine's stock client.
    fn errors(&self, script: &str) -> Result<Vec<String>>;

    /// Returns the syntax errors in one of a case's schemas.
    fn schema_errors(&self, schema: &str) -> Result<Vec<String>> {
        self.errors(schema)
    }

    fn valid_script(&self) -> &'static str;

    /// Scripts that the engine would refuse.
    fn mistakes(&self) -> &'static [&'static str];

    fn check(&self, case: &Case, bench: &Workbench) -> Result<()> {
        for schema in [&case.before, &case.after] {
            expect_none(&self.schema_errors(schema)?, schema).context("[load]")?;
        }
        let Plans { up, json } = Plans::checked(case, bench).context("[plan]")?;
        self.expect_valid(&up).context("[grammar] up")?;
        self.expect_valid(&bench.online()?).context("[grammar] online")?;
        if let Some(json) = json {
            for query in json.hazards().filter_map(|hazard| hazard.query.as_ref()) {
                self.expect_valid(&bench.engine.for_client(query)).context("[grammar] query")?;
            }
            self.expect_valid(&json.undo_script(bench.engine)).context("[grammar] undo")?;
            self.expect_valid(&bench.down().context("[down]")?).context("[grammar] down")?;
        }
        Ok(())
    }

    /// Checks that the grammar rejects invalid SQL. A grammar that accepted everything would prove nothing.
    fn expect_strict(&self) -> Result<()> {
        self.expect_valid(self.valid_script())?;
        for mistake in self.mistakes() {
            ensure!(!self.errors(mistake)?.is_empty(), "the grammar accepts `{mistake}`");
        }
        Ok(())
    }

    fn expect_valid(&self, script: &str) -> Result<()> {
        expect_none(&self.errors(script)?, script)
    }
}

fn expect_none(errors: &[String], script: &str) -> Result<()> {
    ensure!(errors.is_empty(), "the grammar refuses the script:\n{}\n\n{script}", errors.join("\n"));
    Ok(())
}
