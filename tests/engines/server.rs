//! The interface that the round-trip checks need from a database engine.

use std::collections::BTreeSet;

use anyhow::Result;

use crate::json_plan::JsonPlan;
use crate::rows::Snapshot;

pub trait Server: Send + Sync {
    fn create_database(&self) -> Result<Box<dyn Database + '_>>;
}

/// A scratch database, removed when dropped.
pub trait Database {
    /// Runs `script` in a new session of the engine's stock client, which stops at the first error. Returns
    /// the rows it printed, with `|` between their values.
    fn run(&self, script: &str) -> Result<String>;

    /// Returns the client modes in which a failing plan must lose no data.
    fn client_modes(&self) -> &'static [ClientMode] {
        &[ClientMode::StopsAtError]
    }

    /// Runs `script` in one of the modes that `client_modes` returns.
    fn run_in(&self, _mode: ClientMode, script: &str) -> Result<String> {
        self.run(script)
    }

    /// Returns the number of rows that `query` selects.
    fn count(&self, query: &str) -> Result<usize> {
        let count = self.run(&format!("SELECT count(*) FROM ({}) AS found;", query.trim_end_matches(';')))?;
        Ok(count.trim().parse()?)
    }

    /// Runs `plan` step by step and checks each step's claimed locks. Returns `None` if the engine cannot show locks.
    fn observe(&self, _plan: &JsonPlan) -> Option<Result<()>> {
        None
    }

    /// Returns the URL of this database, if ddlplan can connect to it.
    fn url(&self) -> Option<String> {
        None
    }

    fn duplicate(&self) -> Result<Box<dyn Database + '_>>;

    fn dump(&self, owners: Owners) -> Result<Dump>;

    /// Reads the catalog. Engines override this if they have a cheaper way than a dump.
    fn catalog(&self, owners: Owners) -> Result<Catalog> {
        Ok(self.dump(owners)?.catalog)
    }

    fn snapshot(&self) -> Result<Snapshot>;
}

/// How a client runs a script.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum ClientMode {
    StopsAtError,
    CarriesOn,
    /// The client continues after errors, and wraps the script in `BEGIN` and `COMMIT`.
    InsideTransaction,
}

#[derive(Clone, Copy)]
pub enum Owners {
    Compared,
    Ignored,
}

/// A schema as the engine describes it.
pub struct Dump {
    /// The dump as SQL, or `None` if the engine cannot produce one.
    pub sql: Option<String>,
    pub catalog: Catalog,
}

/// A schema as an unordered set of facts.
pub struct Catalog(pub BTreeSet<String>);

impl Catalog {
    /// Lists the facts that are missing or extra compared with `expected`, one per line.
    pub fn differences_from(&self, expected: &Self) -> String {
        let missing = expected.0.difference(&self.0).map(|fact| format!("\n  missing: {fact}"));
        let extra = self.0.difference(&expected.0).map(|fact| format!("\n  extra:   {fact}"));
        missing.chain(extra).collect()
    }
}
