//! Reads a schema from SQLite. SQLite stores each definition as text, so the facts come from tokenizing that text.

use std::collections::BTreeSet;

use anyhow::Result;

use super::{Scratch, table};
use crate::server::{Catalog, Database};
use crate::words::normalized;

/// Queries that return rows of kind, name and SQL. The last two report state that no definition shows.
const OBJECTS: &str = r"
    SELECT json_array(type, lower(name), sql) FROM sqlite_schema
    WHERE sql IS NOT NULL AND name NOT LIKE 'sqlite\_%' ESCAPE '\'
        AND name NOT IN (SELECT name FROM pragma_table_list WHERE type = 'shadow');
    SELECT json_array('key apart from the rowid', lower(list.name), '')
    FROM pragma_table_list AS list, pragma_index_list(list.name) WHERE list.type = 'table' AND origin = 'pk';
    SELECT json_array('damage', '', integrity_check) FROM pragma_integrity_check WHERE integrity_check <> 'ok';";

pub fn read(database: &Scratch) -> Result<Catalog> {
    let mut facts = BTreeSet::new();
    for line in database.run(OBJECTS)?.lines() {
        let [kind, name, sql]: [String; 3] = serde_json::from_str(line)?;
        let parts = if sql.starts_with("CREATE TABLE") { table::facts(&sql) } else { vec![normalized(&sql)] };
        facts.extend(parts.into_iter().map(|part| format!("{kind} {name}: {part}")));
    }
    // A rowid has no sort direction, even if its primary key declares one.
    let has_non_rowid_key = |fact: &str| {
        fact.strip_prefix("table ")
            .and_then(|rest| rest.split_once(": "))
            .is_some_and(|(name, _)| facts.contains(&format!("key apart from the rowid {name}: ")))
    };
    let undirected = |fact: &String| {
        if fact.contains(": primary key (") && !has_non_rowid_key(fact) {
            fact.replace(" desc)", ")")
        } else {
            fact.clone()
        }
    };
    Ok(Catalog(facts.iter().map(undirected).collect()))
}
