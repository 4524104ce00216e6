//! The types and edge values of one engine, from its TOML file.

use std::collections::BTreeMap;

use anyhow::Result;
use serde::Deserialize;

use crate::engine::Engine;
use crate::survival::Kind;

#[derive(Deserialize)]
#[serde(deny_unknown_fields, rename_all = "kebab-case")]
struct File {
    #[serde(default)]
    setup: String,
    types: BTreeMap<Kind, Vec<String>>,
    #[serde(default)]
    mariadb_types: BTreeMap<Kind, Vec<String>>,
    values: BTreeMap<Kind, Vec<String>>,
}

pub struct Catalog {
    /// The SQL that creates the user-defined types.
    pub setup: String,
    pub tables: Vec<Table>,
    pub samples: Vec<Sample>,
}

/// One definition of the table `t`.
#[derive(Clone)]
pub struct Table {
    /// The type of the column `c`, or the whole `CREATE TABLE` statement.
    pub label: String,
    pub kind: Kind,
    pub sql: String,
}

pub struct Sample {
    pub kind: Kind,
    /// The text of a string constant, or `=` followed by an expression.
    pub source: String,
}

impl Catalog {
    pub fn parse(text: &str, engine: Engine) -> Result<Self> {
        let file: File = toml::from_str(text)?;
        let extra_types = file.mariadb_types.into_iter().filter(|_| engine == Engine::MariaDb);
        let tables =
            flatten(file.types.into_iter().chain(extra_types)).map(|(kind, label)| Table::new(kind, label));
        let samples = flatten(file.values.into_iter()).map(|(kind, source)| Sample { kind, source });
        Ok(Self { setup: file.setup, tables: tables.collect(), samples: samples.collect() })
    }
}

fn flatten(groups: impl Iterator<Item = (Kind, Vec<String>)>) -> impl Iterator<Item = (Kind, String)> {
    groups.flat_map(|(kind, entries)| entries.into_iter().map(move |entry| (kind, entry)))
}

impl Table {
    pub fn new(kind: Kind, label: String) -> Self {
        let is_statement = label.starts_with("CREATE ");
        let sql =
            if is_statement { label.clone() } else { format!("CREATE TABLE t (id integer, c {label})") };
        Self { label, kind, sql }
    }

    pub fn is_array(&self) -> bool {
        self.label.ends_with("[]")
    }
}
