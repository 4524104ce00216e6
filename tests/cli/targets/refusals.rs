use super::{assert_has, assert_lacks, create};
use crate::sandbox::Sandbox;

const SCHEMA: &str =
    "CREATE TABLE t (n int CONSTRAINT odd CHECK (n & 1 = 1), at date DEFAULT to_date('1', 'J'));
CREATE VIEW v AS SELECT string_agg(n::text, ',') AS ns FROM t;
CREATE FUNCTION twice(int) RETURNS int LANGUAGE sql AS 'SELECT 2 * $1';
CREATE STATISTICS both_columns ON n, at FROM t;
GRANT SELECT ON t TO reader;
";
const TO_MARIADB: &str = "--dialect postgres --target mariadb";

#[test]
fn all_that_cannot_be_carried_over_is_listed_at_once() {
    let run = create(TO_MARIADB, SCHEMA);
    assert_eq!(run.stderr.matches("error: ").count(), 6, "{}", run.stderr);
    run.fails_with(&[
        "schema.sql:1:14: the grants of table t",
        "constraint t.odd cannot be translated to mariadb: the operator & is not translated",
        "`--exclude t.at.default` or `--exclude defaults`",
        "schema.sql:2:13: view v",
        "schema.sql:3:17: function twice(int)",
        "schema.sql:4:",
    ]);
}

#[test]
fn each_can_be_excluded_by_its_kind_or_its_name() {
    for exclusions in
        ["checks defaults views routines unmodelled grants", "ODD t.at.default v twice both_columns grants"]
    {
        let flags = exclusions.split(' ').map(|what| format!(" --exclude {what}")).collect::<String>();
        let plan = create(&format!("{TO_MARIADB}{flags}"), SCHEMA).succeeds();
        assert_has(&plan, &["CREATE TABLE t"]);
        assert_lacks(&plan, &["CHECK (", "VIEW", "to_date"]);
    }
}

#[test]
fn what_uses_something_excluded_is_an_error() {
    let sql = "CREATE TABLE a (id int PRIMARY KEY, n int); CREATE TABLE b (id int REFERENCES a); CREATE VIEW v AS SELECT n FROM a;";
    create(&format!("{TO_MARIADB} --exclude a"), sql)
        .fails_with(&["constraint b.b_id_fkey", "it uses table a, which is left out"]);
    create(&format!("{TO_MARIADB} --exclude a.n"), sql).fails_with(&["view v", "it uses column a.n"]);
}

#[test]
fn the_targets_own_text_replaces_what_it_names() {
    let sandbox = Sandbox::new();
    sandbox.write("schema.sql", &format!("{SCHEMA}CREATE VIEW w AS SELECT twice(n) AS n2, ns FROM t, v;"));
    sandbox.write(
        "own.sql",
        "CREATE VIEW v AS SELECT group_concat(n) AS ns FROM t;
         CREATE FUNCTION twice(n int) RETURNS int RETURN 2 * n;
         ALTER TABLE t ADD CONSTRAINT odd CHECK (n & 1), ALTER COLUMN at SET DEFAULT '2000-01-01';",
    );
    let command =
        format!("create schema.sql {TO_MARIADB} --exclude grants --exclude unmodelled --own own.sql");
    assert_has(
        &sandbox.run(&command).succeeds(),
        &["group_concat(n)", "RETURN 2 * n", "CHECK (n & 1)", "'2000-01-01'", "twice(n) AS n2"],
    );

    sandbox.write("own.sql", &(sandbox.read("own.sql") + "\nCREATE INDEX i ON t (missing);"));
    sandbox.run(&command).fails_with(&["own.sql:4:"]);
}

#[test]
fn a_lacking_feature_is_an_error_only_where_it_decides_which_rows_a_table_takes() {
    let table = "CREATE TABLE t (id int PRIMARY KEY, up int REFERENCES t ON UPDATE CASCADE);\n";
    let run = create(
        "--dialect postgres --target derby",
        &format!("{table}CREATE INDEX i ON t (up, id) WHERE up > 0;"),
    );
    assert_has(
        &run.stderr,
        &["has no ON UPDATE CASCADE", "schema.sql:2:14: on derby, index t.i covers every row"],
    );
    run.succeeds();
    create(
        "--dialect postgres --target derby",
        &format!("{table}CREATE UNIQUE INDEX i ON t (up) WHERE id > 0;"),
    )
    .fails_with(&["index t.i", "a partial index has no counterpart"]);
}

#[test]
fn a_schema_keeps_all_that_it_has_for_its_own_dialect() {
    let whole = create("--dialect postgres", SCHEMA).succeeds();
    assert_eq!(create("--dialect postgres --target postgres", SCHEMA).succeeds(), whole);
    let plan = create("--dialect postgres --target postgres:15 --exclude views", SCHEMA).succeeds();
    assert_has(&plan, &["FUNCTION twice"]);
    assert_lacks(&plan, &["VIEW"]);
}
