//! Engines that run inside a program and need no server: H2, HSQLDB, Derby and DuckDB.

mod derby;
mod duckdb;
mod h2;
mod hsqldb;
mod jvm;
mod snapshot;
mod statements;

use std::cell::RefCell;
use std::collections::BTreeSet;
use std::sync::Arc;

use anyhow::Result;

use crate::client::scratch_name;
use crate::engine::Engine;
use crate::rows::Snapshot;
use crate::server::{Catalog, Database, Dump, Owners, Server};
use crate::target::Target;

pub fn targets() -> [Target; 4] {
    fn target(engine: Engine, driver: Option<impl Driver + 'static>) -> Target {
        let server = driver.map(|driver| Arc::new(Embedded(driver)) as Arc<dyn Server>);
        Target { engine, version: None, server }
    }
    [
        target(Engine::H2, h2::H2::from_environment()),
        target(Engine::Hsqldb, hsqldb::Hsqldb::from_environment()),
        target(Engine::Derby, derby::Derby::from_environment()),
        target(Engine::DuckDb, duckdb::DuckDb::from_environment()),
    ]
}

/// A result row, with each value as text.
type Row = Vec<Option<String>>;

/// A driver for one embedded engine. Databases are identified by name.
trait Driver: Send + Sync {
    /// The schema that an unqualified name belongs to.
    const DEFAULT_SCHEMA: &str;

    /// A query that lists the stored columns, grouped by table. Each row has the schema, table, name and type, and
    /// `YES` if the column is generated.
    const COLUMNS: &str;

    /// Creates a database. Only engines that do not create one on first use need to implement this.
    fn create(&self, _database: &str) -> Result<()> {
        Ok(())
    }

    fn discard(&self, database: &str) -> Result<()>;

    /// Runs `script` in a new session, up to the first error. Returns the rows of all its queries.
    fn query(&self, database: &str, script: &str) -> Result<Vec<Row>>;

    /// Returns the schema as a list of facts, without generated names.
    fn facts(&self, database: &str) -> Result<Vec<String>>;

    fn dump(&self, database: &str) -> Result<Option<String>>;

    /// Returns the schema, name and next value of each sequence and each table with an identity column.
    fn counters(&self, database: &str) -> Result<Vec<Row>>;
}

struct Embedded<D>(D);

impl<D: Driver> Server for Embedded<D> {
    fn create_database(&self) -> Result<Box<dyn Database + '_>> {
        let name = scratch_name();
        self.0.create(&name)?;
        Ok(Box::new(Scratch { server: self, name, history: RefCell::default() }))
    }
}

struct Scratch<'a, D: Driver> {
    server: &'a Embedded<D>,
    name: String,
    /// The scripts that have run on this database. `duplicate` replays them.
    history: RefCell<Vec<String>>,
}

impl<D: Driver> Database for Scratch<'_, D> {
    fn run(&self, script: &str) -> Result<String> {
        self.history.borrow_mut().push(script.to_owned());
        Ok(self.server.0.query(&self.name, script)?.iter().map(|row| printed(row) + "\n").collect())
    }

    fn count(&self, query: &str) -> Result<usize> {
        Ok(self.server.0.query(&self.name, query)?.len())
    }

    fn duplicate(&self) -> Result<Box<dyn Database + '_>> {
        let copy = self.server.create_database()?;
        self.history.borrow().iter().try_for_each(|script| copy.run(script).map(drop))?;
        Ok(copy)
    }

    fn dump(&self, owners: Owners) -> Result<Dump> {
        Ok(Dump { sql: self.server.0.dump(&self.name)?, catalog: self.catalog(owners)? })
    }

    fn catalog(&self, _: Owners) -> Result<Catalog> {
        let mut facts = BTreeSet::new();
        for mut fact in self.server.0.facts(&self.name)? {
            // Generated names are omitted, so two identical constraints would otherwise collapse into one fact.
            while facts.contains(&fact) {
                fact += " (again)";
            }
            facts.insert(fact);
        }
        Ok(Catalog(facts))
    }

    fn snapshot(&self) -> Result<Snapshot> {
        snapshot::take(&self.server.0, &self.name)
    }
}

impl<D: Driver> Drop for Scratch<'_, D> {
    fn drop(&mut self) {
        if let Err(error) = self.server.0.discard(&self.name) {
            eprintln!("cannot drop database {}: {error:#}", self.name);
        }
    }
}

fn printed(row: &[Option<String>]) -> String {
    row.iter().map(|value| value.as_deref().unwrap_or("NULL")).collect::<Vec<_>>().join("|")
}

/// Returns the first `N` values of `row`. A null or missing value becomes an empty string.
fn texts<const N: usize>(row: &[Option<String>]) -> [&str; N] {
    std::array::from_fn(|index| row.get(index).and_then(Option::as_deref).unwrap_or_default())
}
