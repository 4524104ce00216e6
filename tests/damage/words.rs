//! Scripts that are truncated, or have a word deleted or replaced, either parse or get an error with a location.
//! None panics.

use ddlplan::{Dialect, DiffOptions, Schema};

use crate::samples::scripts;

const DAMAGES_PER_SCRIPT: usize = 30;

fn damage_all(dialect: &str, folders: &[&str]) {
    let dialect: Dialect = dialect.parse().unwrap();
    let scripts: Vec<_> = folders.iter().flat_map(|folder| scripts(folder)).collect();
    let (mut rng, mut refused) = (fastrand::Rng::with_seed(7), 0);
    for script in &scripts {
        let Ok(whole) = Schema::parse(&dialect, script) else { continue };
        let words: Vec<_> = script.split_inclusive([' ', '(', ')', ',', ';', '\'']).collect();
        for round in 0..DAMAGES_PER_SCRIPT {
            let (mut damaged, at) = (words.clone(), rng.usize(..words.len()));
            match round % 3 {
                0 => damaged[at] = "",
                1 => damaged[at] = words[rng.usize(..words.len())],
                _ => damaged.truncate(at),
            }
            let text = damaged.concat();
            match Schema::parse(&dialect, &text) {
                // Planning an invalid schema may return an error, but must not panic.
                Ok(schema) => drop(ddlplan::diff(&whole, &schema, &DiffOptions::default())),
                Err(error) => {
                    assert!(error.diagnostic().location().is_some(), "{error} in\n{text}");
                    refused += 1;
                }
            }
        }
    }
    assert!(refused > scripts.len() * DAMAGES_PER_SCRIPT / 3, "only {refused} were refused");
}

#[test]
fn mariadb() {
    damage_all("mariadb", &["mysql"]);
}

#[test]
fn mysql() {
    damage_all("mysql", &["mysql"]);
}

#[test]
fn sqlite() {
    damage_all("sqlite", &["sqlite"]);
}

#[test]
fn h2() {
    damage_all("h2", &["standard", "h2"]);
}

#[test]
fn hsqldb() {
    damage_all("hsqldb", &["standard", "hsqldb"]);
}

#[test]
fn derby() {
    damage_all("derby", &["standard", "derby"]);
}

#[test]
fn mssql() {
    damage_all("mssql", &["standard", "mssql"]);
}

#[test]
fn oracle() {
    damage_all("oracle", &["standard", "oracle"]);
}

#[test]
fn db2() {
    damage_all("db2", &["standard", "db2"]);
}

#[test]
fn nuodb() {
    damage_all("nuodb", &["standard", "nuodb"]);
}

#[test]
fn hive() {
    damage_all("hive", &["hive"]);
}

#[test]
fn spark() {
    damage_all("spark", &["spark", "hive"]);
}
