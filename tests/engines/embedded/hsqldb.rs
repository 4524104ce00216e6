//! Inspects HSQLDB through `SCRIPT`, which is how it stores a schema. Its `INFORMATION_SCHEMA` lacks `ON UPDATE`.

use anyhow::Result;

use super::jvm::Jvm;
use super::statements::{list, statements};
use super::{Driver, Row, printed};
use crate::words::{to_text, words};

pub struct Hsqldb(Jvm);

impl Hsqldb {
    pub fn from_environment() -> Option<Self> {
        Jvm::from_environment("HSQLDB_BIN", &["hsqldb.jar"], &[]).map(Self)
    }

    fn script(&self, database: &str) -> Result<Vec<String>> {
        Ok(self.query(database, "SCRIPT")?.iter().map(|row| printed(row)).collect())
    }
}

impl Driver for Hsqldb {
    const DEFAULT_SCHEMA: &str = "PUBLIC";

    const COLUMNS: &str = "
        SELECT table_schema, table_name, column_name, dtd_identifier, CASE is_generated WHEN 'ALWAYS' THEN 'YES' END
        FROM information_schema.columns JOIN information_schema.tables USING (table_schema, table_name)
        WHERE table_type = 'BASE TABLE' AND table_schema NOT IN ('INFORMATION_SCHEMA', 'SYSTEM_LOBS')
        ORDER BY table_schema, table_name, ordinal_position;";

    fn discard(&self, database: &str) -> Result<()> {
        self.0.call("discard", &url(database), &["SHUTDOWN"]).map(drop)
    }

    fn query(&self, database: &str, script: &str) -> Result<Vec<Row>> {
        self.0.call("run", &url(database), &statements(script))
    }

    fn facts(&self, database: &str) -> Result<Vec<String>> {
        let script = self.script(database)?;
        // A comment can be emptied but not removed.
        let is_irrelevant = |sql: &str| sql.contains(" UNIQUE NAME ") || sql.ends_with(" IS ''");
        let relevant = script.iter().filter(|sql| counter(sql).is_none() && !is_irrelevant(sql));
        Ok(relevant.flat_map(|sql| facts(&without_serials(&without_needless_quotes(sql)))).collect())
    }

    fn dump(&self, database: &str) -> Result<Option<String>> {
        Ok(Some(self.script(database)?.iter().map(|sql| format!("{sql};\n")).collect()))
    }

    fn counters(&self, database: &str) -> Result<Vec<Row>> {
        let script = self.script(database)?;
        let user_defined = script.iter().filter(|sql| !sql.starts_with("ALTER SEQUENCE SYSTEM_LOBS."));
        Ok(user_defined.filter_map(|sql| counter(sql)).collect())
    }
}

fn url(database: &str) -> String {
    format!("jdbc:hsqldb:mem:{database}")
}

/// Parses `ALTER TABLE|SEQUENCE schema.name … RESTART WITH next` into the schema, the name and the next value.
fn counter(sql: &str) -> Option<Row> {
    let (target, next) = sql.strip_prefix("ALTER ")?.rsplit_once(" RESTART WITH ")?;
    let target = words(target);
    Some(vec![Some(to_text(target.get(1..2)?)), Some(to_text(target.get(3..4)?)), Some(next.to_owned())])
}

/// Splits a statement into facts. A table has one for each column and constraint, wherever that is declared.
fn facts(sql: &str) -> Vec<String> {
    if let Some((table, item)) = sql.strip_prefix("ALTER TABLE ").and_then(|rest| rest.split_once(" ADD ")) {
        return vec![format!("{table}: {item}")];
    }
    let table = || {
        let (head, items, tail) = list(sql)?;
        let (_, name) = head.split_once(" TABLE ").filter(|(kind, _)| kind.split(' ').count() <= 3)?;
        let items = items.iter().map(|item| format!("{name}: {item}"));
        Some(items.chain([format!("{head}{tail}")]).collect())
    };
    table().unwrap_or_else(|| vec![sql.to_owned()])
}

/// Removes the serial numbers, which start at 10000, from generated names such as a routine's specific name.
fn without_serials(sql: &str) -> String {
    let parts = sql.split('_').map(|part| {
        let rest = part.trim_start_matches(|c: char| c.is_ascii_digit());
        if part.len() - rest.len() == 5 { rest } else { part }
    });
    parts.collect::<Vec<_>>().join("_")
}

/// Unquotes names that need no quotes. `SCRIPT` keeps the quotes that a name was written with.
fn without_needless_quotes(sql: &str) -> String {
    let is_plain =
        |name: &str| !name.is_empty() && name.chars().all(|c| matches!(c, 'A'..='Z' | '0'..='9' | '_'));
    let parts = sql.split('"').enumerate().map(|(index, part)| {
        if index % 2 == 0 || is_plain(part) { part.to_owned() } else { format!("\"{part}\"") }
    });
    parts.collect()
}
