//! Asks the oldest and the newest PostgreSQL of the tests for their catalogs.

use std::collections::HashMap;
use std::path::Path;
use std::process::Command;

use anyhow::Result;

use crate::engines::Engines;
use crate::process;

const QUERY: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/src/catalog/facts.sql");
const EXTENSIONS: &[&str] =
    &["citext", "fuzzystrmatch", "hstore", "ltree", "pg_trgm", "pgcrypto", "unaccent", "uuid-ossp", "vector"];

/// The names that the files cover.
#[derive(Default)]
pub struct Selection {
    pub keys: Vec<String>,
    pub types: Vec<String>,
}

/// The items that the server has for each file, table and key.
pub struct Facts(HashMap<[String; 3], Vec<String>>);

impl Facts {
    pub fn gather(servers: &Engines, selection: &Selection) -> Result<Self> {
        let oldest = query_catalog(servers, "POSTGRES_15", &[], selection)?;
        let mut newest = query_catalog(servers, "POSTGRES_18", EXTENSIONS, selection)?;
        // A view may run on any version, so a relation lists only the columns that both have.
        newest.retain(|fact| fact[0] != "relations" || oldest.contains(fact));
        let mut facts = HashMap::<_, Vec<_>>::new();
        for [file, table, key, item] in newest {
            facts.entry([file, table, key]).or_default().push(item);
        }
        Ok(Self(facts))
    }

    pub fn items(&self, file: &str, table: &str, key: &str) -> &[String] {
        self.0.get(&[file, table, key].map(str::to_owned)).map_or(&[], Vec::as_slice)
    }
}

/// Queries the catalog of one server. The query runs in a transaction that is rolled back, so the server is unchanged.
fn query_catalog(
    servers: &Engines,
    server: &str,
    extensions: &[&str],
    selection: &Selection,
) -> Result<Vec<[String; 4]>> {
    let mut psql = Command::new(Path::new(servers.variable(&format!("{server}_BIN"))?).join("psql"));
    psql.args(["-XqAt", "--set=ON_ERROR_STOP=1", servers.variable(&format!("{server}_URL"))?]);
    psql.args([
        format!("--set=keys={}", selection.keys.join(" ")),
        format!("--set=types={}", selection.types.join(",")),
    ]);
    psql.args(["--command=BEGIN", "--command=SET check_function_bodies = off", "--command=SET jit = off"]);
    psql.args(extensions.iter().map(|name| format!("--command=CREATE EXTENSION \"{name}\"")));
    psql.args(["--file", QUERY, "--command=ROLLBACK"]);
    Ok(serde_json::from_str(&process::run(&mut psql)?)?)
}
