//! The engines that cases are written for.

use anyhow::{Context, Result};

use crate::sqlplus;

#[derive(Clone, Copy, PartialEq)]
pub enum Engine {
    Postgres,
    MariaDb,
    MySql57,
    MySql8,
    Sqlite,
    H2,
    H2Version1,
    Hsqldb,
    Derby,
    MsSql,
    Oracle,
    Oracle11,
    Db2,
    NuoDb,
    DuckDb,
    Hive,
    /// Hive 3, for features that Hive 2.3 lacks. Only the offline checks run for it.
    Hive3,
    Spark,
}

impl Engine {
    pub const MYSQL_FAMILY: [Self; 3] = [Self::MariaDb, Self::MySql57, Self::MySql8];

    /// The engines that share the cases in standard SQL.
    pub const STANDARD: [Self; 9] = {
        use Engine::*;
        [H2, H2Version1, Hsqldb, Derby, MsSql, Oracle, Oracle11, Db2, NuoDb]
    };

    /// The engine's name in test names and on a case's `engines:` line.
    pub fn name(self) -> &'static str {
        match self {
            Self::Postgres => "postgres",
            Self::MariaDb => "mariadb",
            Self::MySql57 => "mysql57",
            Self::MySql8 => "mysql8",
            Self::Sqlite => "sqlite",
            Self::H2 => "h2",
            Self::H2Version1 => "h21",
            Self::Hsqldb => "hsqldb",
            Self::Derby => "derby",
            Self::MsSql => "mssql",
            Self::Oracle => "oracle",
            Self::Oracle11 => "oracle11",
            Self::Db2 => "db2",
            Self::NuoDb => "nuodb",
            Self::DuckDb => "duckdb",
            Self::Hive => "hive",
            Self::Hive3 => "hive3",
            Self::Spark => "spark",
        }
    }

    pub fn named(name: &str, among: &[Self]) -> Result<Self> {
        let engine = among.iter().copied().find(|engine| engine.name() == name);
        engine.with_context(|| format!("`{name}` is not an engine that this folder serves"))
    }

    /// Whether this engine runs the cases that have no `engines:` line.
    pub fn runs_by_default(self) -> bool {
        !matches!(self, Self::H2Version1 | Self::Hive3)
    }

    /// The argument of `--dialect`.
    pub fn dialect(self) -> &'static str {
        match self {
            Self::MySql57 => "mysql:5.7",
            Self::MySql8 => "mysql",
            Self::H2Version1 => "h2:1",
            Self::Oracle11 => "oracle:11",
            Self::Hive3 => "hive:3",
            Self::DuckDb => concat!(env!("CARGO_MANIFEST_DIR"), "/dialects/plugins/duckdb.toml"),
            other => other.name(),
        }
    }

    /// Whether a failed plan is rolled back completely.
    pub fn rolls_back_ddl(self) -> bool {
        matches!(self, Self::Postgres | Self::Sqlite)
    }

    pub fn begin(self) -> &'static str {
        if self == Self::MsSql { "BEGIN TRANSACTION;" } else { "BEGIN;" }
    }

    /// Formats one statement of a JSON plan as input for the stock client.
    pub fn for_client(self, statement: &str) -> String {
        let bare = statement.trim_end_matches(';');
        match self {
            Self::MariaDb | Self::MySql57 | Self::MySql8 if bare.contains(';') => {
                format!("DELIMITER ;;\n{statement};\nDELIMITER ;\n")
            }
            Self::MsSql => format!("{statement}\nGO\n"),
            Self::Oracle | Self::Oracle11 if sqlplus::is_block(statement) => format!("{statement}\n/\n"),
            Self::Oracle | Self::Oracle11 => format!("{bare};\n"),
            _ => format!("{statement}\n"),
        }
    }
}
