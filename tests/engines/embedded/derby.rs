//! Inspects Derby through its `SYS` tables and `dblook`.

use std::collections::HashMap;

use anyhow::{Context, Result};

use super::jvm::Jvm;
use super::statements::statements;
use super::{Driver, Row, printed, texts};
use crate::words::normalized;

const PROPERTIES: [&str; 4] = [
    "derby.system.durability=test",
    // Without this property, `GRANT` is an error.
    "derby.database.sqlAuthorization=true",
    // Without preallocation, a counter's catalog value is always its next value.
    "derby.language.sequence.preallocator=1",
    "derby.stream.error.logSeverityLevel=50000",
];

const COUNTERS: &str = "
    SELECT schemaname, tablename, syscs_util.syscs_peek_at_identity(schemaname, tablename)
    FROM (SELECT schemaname, tablename FROM sys.sysschemas NATURAL JOIN sys.systables
        JOIN sys.syscolumns ON referenceid = tableid WHERE autoincrementinc IS NOT NULL) AS counted;
    SELECT schemaname, sequencename, currentvalue FROM sys.sysschemas NATURAL JOIN sys.syssequences
    WHERE schemaname <> 'SYS';";

pub struct Derby(Jvm);

impl Derby {
    pub fn from_environment() -> Option<Self> {
        Jvm::from_environment("DERBY_BIN", &["derby.jar", "derbytools.jar"], &PROPERTIES).map(Self)
    }
}

impl Driver for Derby {
    const DEFAULT_SCHEMA: &str = "APP";

    const COLUMNS: &str = "
        SELECT schemaname, tablename, columnname, CAST(columndatatype AS varchar(999)),
            CASE WHEN CAST(columndefault AS varchar(9999)) LIKE 'GENERATED ALWAYS AS%' THEN 'YES' END
        FROM sys.sysschemas NATURAL JOIN sys.systables JOIN sys.syscolumns ON referenceid = tableid
        WHERE tabletype = 'T' ORDER BY 1, 2, columnnumber;";

    fn create(&self, database: &str) -> Result<()> {
        self.0.call("run", &(url(database) + ";create=true"), &[]).map(drop)
    }

    fn discard(&self, database: &str) -> Result<()> {
        self.0.call("discard", &(url(database) + ";drop=true"), &[]).map(drop)
    }

    fn query(&self, database: &str, script: &str) -> Result<Vec<Row>> {
        self.0.call("run", &url(database), &statements(script))
    }

    fn facts(&self, database: &str) -> Result<Vec<String>> {
        let rows = self.query(database, include_str!("derby.sql"))?;
        let catalog = SystemTables::new(&rows);
        rows.iter().filter_map(|row| catalog.fact(row).transpose()).collect()
    }

    fn dump(&self, database: &str) -> Result<Option<String>> {
        Ok(Some(self.0.call("dblook", &url(database), &[])?.iter().map(|row| printed(row)).collect()))
    }

    fn counters(&self, database: &str) -> Result<Vec<Row>> {
        self.query(database, COUNTERS)
    }
}

fn url(database: &str) -> String {
    format!("jdbc:derby:memory:{database}")
}

/// The rows of `derby.sql`, indexed by kind and key. Derby is slow to compile joins, so they are joined here.
struct SystemTables<'a>(HashMap<[&'a str; 2], &'a Row>);

impl<'a> SystemTables<'a> {
    fn new(rows: &'a [Row]) -> Self {
        Self(rows.iter().map(|row| (texts(row), row)).collect())
    }

    fn fact(&self, row: &Row) -> Result<Option<String>> {
        let [kind, key, owner, name, first, second] = texts(row);
        let details = match kind {
            "schema" => return Ok(Some(format!("schema|{owner}"))),
            "table" | "sequence" | "alias" => {
                let [schema] = self.find("schema", owner)?;
                let is_user_defined = !matches!(schema, "SYS" | "SYSIBM" | "SYSCS_UTIL" | "SQLJ");
                return Ok(is_user_defined.then(|| format!("{kind}|{schema}.{}", printed(&row[3..]))));
            }
            // A view keeps the nullability that its columns had when it was created, but that has no effect.
            "column" if self.find::<3>("table", owner)?[2] == "V" => first.replace(" NOT NULL", ""),
            "column" => format!("{first}|{}|{}", normalized(second), printed(&row[6..])),
            "index" if second == "false" => self.with_names(owner, first)?,
            "constraint" => format!("{first}|{}|{second}", self.constraint(key, first)?),
            "view" => normalized(first),
            "trigger" => {
                format!("{}|{}", self.with_names(owner, first)?, normalized(&printed(&row[5..])))
            }
            "grant" => format!("{}|{}", self.with_names(owner, first)?, printed(&row[5..])),
            "routine grant" => {
                let [_, routine] = self.find("alias", owner).unwrap_or_default();
                return Ok((!routine.is_empty()).then(|| format!("grant|{routine}|{name}")));
            }
            _ => return Ok(None),
        };
        let is_generated =
            name.strip_prefix("SQL").is_some_and(|time| time.len() == 15 && time.parse::<u64>().is_ok());
        Ok(Some(format!("{kind}|{}|{}|{details}", self.table(owner)?, if is_generated { "" } else { name })))
    }

    /// Looks up a row by kind and key, and returns the `N` values after the key.
    fn find<const N: usize>(&self, kind: &str, key: &str) -> Result<[&'a str; N]> {
        let row: &'a Row = self.0.get(&[kind, key]).with_context(|| format!("Derby has no {kind} {key}"))?;
        Ok(texts(&row[2..]))
    }

    fn table(&self, id: &str) -> Result<String> {
        let [schema, name] = self.find("table", id)?;
        Ok(format!("{}.{name}", self.find::<1>("schema", schema)?[0]))
    }

    fn constraint(&self, id: &str, kind: &str) -> Result<String> {
        match kind {
            "C" => Ok(normalized(self.find::<1>("check", id)?[0])),
            "F" => {
                let [index, parent, on_delete, on_update] = self.find("link", id)?;
                let [table, _, kind] = self.find("constraint", parent)?;
                let parent = format!("{} {}", self.table(table)?, self.constraint(parent, kind)?);
                Ok(format!(
                    "{} to {parent}, delete {on_delete}, update {on_update}",
                    self.key_columns(index)?
                ))
            }
            _ => self.key_columns(self.find::<1>("key", id)?[0]),
        }
    }

    /// Returns only the columns of a backing index. Its other attributes depend on which constraints share it.
    fn key_columns(&self, index: &str) -> Result<String> {
        let [table, _, descriptor] = self.find("index", index)?;
        self.with_names(table, &descriptor[descriptor.find('(').unwrap_or(0)..].replace(" DESC", ""))
    }

    /// Replaces the column numbers in `descriptor`, such as `BTREE (3 DESC, 2)`, with column names.
    fn with_names(&self, table: &str, descriptor: &str) -> Result<String> {
        let words = descriptor.split(['(', ')', ',', ' ']).filter(|word| !word.is_empty());
        let named = words.map(|word| match word.parse::<u32>() {
            Ok(number) => Ok(self.find::<2>("column", &format!("{table}/{number}"))?[1]),
            Err(_) => Ok(word),
        });
        Ok(named.collect::<Result<Vec<_>>>()?.join(" "))
    }
}
