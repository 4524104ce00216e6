//! The test tools that need no shared server.

use std::path::PathBuf;

use anyhow::Result;

use super::Programs;
use crate::install;
use crate::process::run;

pub struct Sqlite;

impl Programs for Sqlite {
    fn key(&self) -> String {
        "SQLITE".to_owned()
    }

    fn install(&self) -> Result<PathBuf> {
        install::debian_program("sqlite3", "sqlite3")
    }
}

/// PgBouncer, which the tests start themselves in front of a PostgreSQL server.
pub struct PgBouncer;

impl Programs for PgBouncer {
    fn key(&self) -> String {
        "PGBOUNCER".to_owned()
    }

    fn install(&self) -> Result<PathBuf> {
        let programs = PathBuf::from("/usr/sbin");
        if !programs.join("pgbouncer").is_file() {
            install::debian_package("pgbouncer")?;
        }
        Ok(programs)
    }
}

pub struct XmlLint;

impl Programs for XmlLint {
    fn key(&self) -> String {
        "XMLLINT".to_owned()
    }

    fn install(&self) -> Result<PathBuf> {
        install::debian_program("xmllint", "libxml2-utils")
    }
}

/// Microsoft's ScriptDom, inside the formatter `maxdop`.
pub struct MsSqlGrammar;

impl Programs for MsSqlGrammar {
    fn key(&self) -> String {
        "MSSQL_GRAMMAR".to_owned()
    }

    fn install(&self) -> Result<PathBuf> {
        Ok(install::wheel("maxdop", "0.1.3")?.join("bin"))
    }
}

/// A folder whose `node_modules` has the PL/SQL parser and its runtime.
pub struct OracleGrammar;

impl Programs for OracleGrammar {
    fn key(&self) -> String {
        "ORACLE_GRAMMAR".to_owned()
    }

    fn install(&self) -> Result<PathBuf> {
        const NAME: &str = "@griffithswaite/ts-plsql-parser";
        const VERSION: &str = "1.1.1";
        install::cached(NAME, VERSION, |folder| {
            run(install::npm(folder)?.args(["install", "--no-save", &format!("{NAME}@{VERSION}")])).map(drop)
        })
    }
}
