//! The engines that the tests run in processes of their own.

use std::path::PathBuf;

use anyhow::Result;

use super::Programs;
use crate::install;

pub const H2: Jars = Jars { key: "H2", jars: &[("h2.jar", "libh2-java")] };
pub const HSQLDB: Jars = Jars { key: "HSQLDB", jars: &[("hsqldb.jar", "libhsqldb-java")] };
pub const DERBY: Jars =
    Jars { key: "DERBY", jars: &[("derby.jar", "libderby-java"), ("derbytools.jar", "derby-tools")] };

/// An engine written in Java.
pub struct Jars {
    key: &'static str,
    /// The jars, each with the Debian package that provides it.
    jars: &'static [(&'static str, &'static str)],
}

impl Programs for Jars {
    fn key(&self) -> String {
        self.key.to_owned()
    }

    fn install(&self) -> Result<PathBuf> {
        // Debian's runtime has the compiler's module, which is all that a program of one file needs.
        install::debian_program("java", "default-jre-headless")?;
        let folder = PathBuf::from("/usr/share/java");
        for (jar, package) in self.jars {
            if !folder.join(jar).is_file() {
                install::debian_package(package)?;
            }
        }
        Ok(folder)
    }
}

/// The `spark-sql` program. Its jars include Hive 2.3.9.
pub struct Spark;

impl Programs for Spark {
    fn key(&self) -> String {
        "SPARK".to_owned()
    }

    fn install(&self) -> Result<PathBuf> {
        install::debian_program("java", "default-jre-headless")?;
        Ok(install::source_package("pyspark", "3.5.10")?.join("pyspark/bin"))
    }
}

pub struct DuckDb;

impl Programs for DuckDb {
    fn key(&self) -> String {
        "DUCKDB".to_owned()
    }

    /// The program in the wheel's `bin` is a Python wrapper around this one.
    fn install(&self) -> Result<PathBuf> {
        Ok(install::wheel("duckdb-cli", "1.5.6")?.join("duckdb_cli"))
    }
}
