//! Migrations for the engines whose statements do not all end at a `;`.

use crate::sandbox::Sandbox;

/// A dialect, a table, and a program whose body holds semicolons.
const SCHEMAS: [(&str, &str, &str); 4] = [
    (
        "mssql",
        "CREATE TABLE t (a int DEFAULT 1)\nGO\n",
        "CREATE PROCEDURE p AS BEGIN DELETE FROM t; DELETE FROM t; END\nGO\n",
    ),
    ("oracle", "CREATE TABLE t (a NUMBER);\n", "CREATE PROCEDURE p AS BEGIN DELETE FROM t; END;\n/\n"),
    ("db2", "CREATE TABLE t (a INTEGER)@\n", "CREATE PROCEDURE p () BEGIN DELETE FROM t; END@\n"),
    (
        "nuodb",
        "CREATE TABLE t (a INTEGER);\n",
        "SET DELIMITER @\nCREATE PROCEDURE p () AS DELETE FROM t; END_PROCEDURE@\nSET DELIMITER ;\n",
    ),
];

fn project(dialect: &str, format: &str, schema: &str) -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("ddlplan.toml", &format!("dialect = '{dialect}'\nmigration-format = '{format}'\n"));
    sandbox.write("schema.sql", schema);
    sandbox
}

#[test]
fn a_history_with_a_program_reads_back_as_its_schema() {
    for (dialect, table, program) in SCHEMAS {
        for format in ["up-down", "flyway", "liquibase"] {
            let later = table.replace("TABLE t", "TABLE u");
            let sandbox = project(dialect, format, &format!("{table}{program}"));
            sandbox.run("migration new first").succeeds();
            sandbox.write("schema.sql", &format!("{table}{}{later}", program.replace("FROM t", "FROM u")));
            sandbox.run("migration new second").succeeds();
            sandbox.run("migration check").succeeds();
            assert_eq!(sandbox.run("diff migrations schema.sql").succeeds(), "", "{dialect} in {format}");
        }
    }
}

#[test]
fn plain_files_are_for_the_client_and_flyway_has_its_own_transaction() {
    let (dialect, table, _) = SCHEMAS[0];
    let sandbox = project(dialect, "up-down", table);
    sandbox.run("migration new first").succeeds();
    assert!(sandbox.read("migrations/0001_first.up.sql").starts_with("BEGIN TRANSACTION;\nGO\n"));

    let sandbox = project(dialect, "flyway", table);
    sandbox.run("migration new first").succeeds();
    let script = sandbox.read("migrations/V1__first.sql");
    assert!(script.ends_with(");\nGO\n") && !script.contains("BEGIN"), "{script}");
}

#[test]
fn liquibase_gives_oracle_a_semicolon_only_in_a_block() {
    let (dialect, table, program) = SCHEMAS[1];
    let sandbox = project(dialect, "liquibase", &format!("{table}{program}"));
    sandbox.run("migration new first").succeeds();
    let script = sandbox.read("migrations/0001_first.sql");
    assert!(script.contains("\n)\n/\n") && script.contains("END;\n/\n"), "{script}");
}

#[test]
fn a_runner_that_splits_only_at_semicolons_is_refused() {
    let (dialect, table, _) = SCHEMAS[1];
    for format in ["dbmate", "goose", "play"] {
        project(dialect, format, table).run("migration new first").fails_with(&["oracle", "flyway"]);
    }
}
