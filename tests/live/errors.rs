//! What a program can tell from the error of a deployment.

use std::error::Error as _;
use std::time::Duration;

use ddlplan::{ConnectOptions, Database, Error, ErrorKind, Migration, Resume, SqlFile};

use crate::site::{Engine, LATEST, Site};

crate::scenarios![a_lock_timeout_differs_from_a_syntax_error on LATEST];

fn failure(site: &Site, statement: &str) -> Error {
    let options = ConnectOptions::default().lock_timeout(Duration::from_secs(1));
    let migration = Migration::new("1_a", SqlFile::new("1_a.up.sql", statement));
    Database::connect(&site.url, &options).unwrap().migrate_up(&[migration], Resume::Retry).unwrap_err()
}

fn a_lock_timeout_differs_from_a_syntax_error(site: &Site) {
    let [syntax_state, timeout_state] = match site.engine {
        Engine::Sqlite => [None, None],
        Engine::Postgres18 => [Some("42601"), Some("55P03")],
        _ => [Some("42000"), Some("HY000")],
    };
    site.execute(&["CREATE TABLE a (id integer PRIMARY KEY)", "INSERT INTO a VALUES (1)"]);
    let syntax = failure(site, "UPDATE a SET WHERE");
    assert_eq!((syntax.kind(), syntax.sqlstate()), (ErrorKind::Statement, syntax_state), "{syntax}");
    assert!(syntax.source().is_some() && syntax.diagnostic().location().is_some());

    let _holder = site.in_transaction(&["UPDATE a SET id = 2"]);
    let timeout = failure(site, "ALTER TABLE a ADD more integer");
    assert_eq!((timeout.kind(), timeout.sqlstate()), (ErrorKind::LockTimeout, timeout_state), "{timeout}");
}
