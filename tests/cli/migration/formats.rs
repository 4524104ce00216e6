//! Folders as people write them for each runner, read as sources.

use crate::sandbox::{CATS, DOGS, EELS, Sandbox};

/// The folder means `schema` on disk, in git, as a version, and as the project's migrations.
#[track_caller]
fn expect_to_mean(dialect: &str, files: &[(&str, &str)], schema: &str) -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("ddlplan.toml", &format!("dialect = {dialect:?}"));
    sandbox.write("schema.sql", schema);
    files.iter().for_each(|(name, text)| sandbox.write(&format!("migrations/{name}"), text));
    sandbox.commit();
    sandbox.run("version record 1 --from migrations").succeeds();
    for source in ["migrations", "git:HEAD:migrations", "@1"] {
        assert_eq!(sandbox.run(&format!("diff {source} schema.sql")).succeeds(), "", "{source}");
    }
    assert_eq!(sandbox.check().succeeds(), "");
    sandbox
}

#[test]
fn flyway() {
    let files = [
        ("V1__old.sql", "CREATE TABLE superseded (id integer);"),
        ("B1__start.sql", "CREATE TABLE a (id integer);"),
        ("later/V1_2__b.sql", "ALTER TABLE a RENAME TO b;"),
        ("V1.10__a again.sql", "CREATE TABLE a (id integer); DROP TABLE b;"),
        ("U1.10__undo.sql", "DROP TABLE a;"),
        ("V2__cats.SQL", "ALTER TABLE a RENAME TO cats; CREATE VIEW v AS SELECT 1 AS n;"),
        ("R__b.sql", "CREATE OR REPLACE VIEW v AS SELECT 3 AS n;"),
        ("R__a.sql", "CREATE OR REPLACE VIEW v AS SELECT 2 AS n;"),
        ("beforeClean.sql", "DROP TABLE cats;"),
        ("V3_one_underscore.sql", DOGS),
    ];
    let sandbox = expect_to_mean("postgres", &files, &[CATS, "CREATE VIEW v AS SELECT 3 AS n;"].concat());
    sandbox.check().remarks("V3_one_underscore.sql is left out");
    sandbox.run("create migrations").remarks("names such as V1__name.sql");
}

#[test]
fn dbmate() {
    let files = [
        (
            "10_cats.sql",
            "-- Cats\n--migrate:up transaction:false\nCREATE TABLE a (id integer)\n-- migrate:down\nDROP TABLE a;",
        ),
        (
            "9_twice.sql",
            "-- migrate:up\r\nDROP TABLE a;\r\n-- migrate:down\r\n-- migrate:up\r\nCREATE TABLE a (b text);\r\n-- migrate:down\r\n",
        ),
        ("archive/1_dogs.sql", "-- migrate:up\nCREATE TABLE dogs (id integer);\n"),
    ];
    expect_to_mean("postgres", &files, "CREATE TABLE a (b text);").check().remarks("all in one folder");
}

#[test]
fn goose() {
    const BODY: &str = "CREATE PROCEDURE feed() BEGIN SELECT 1; SELECT 2; END";
    let text = format!(
        "\u{feff}-- +goose NO TRANSACTION\n-- +goose up\n-- +goose StatementBegin\n{BODY}\n-- +goose StatementEnd\n\
         {CATS}-- +goose Down\nDROP TABLE cats;\n"
    );
    expect_to_mean("mysql", &[("00001_start.sql", &text)], &format!("{BODY};{CATS}"));
}

#[test]
fn liquibase() {
    const BODY: &str = "CREATE PROCEDURE feed() BEGIN SELECT 4 /\n2; SELECT 2; END";
    let text = format!(
        "--liquibase formatted sql
--property name:key value:text dbms:oracle
--property name:key value:integer

--changeset ann:1
--comment: it's the first
--preconditions onFail:HALT
CREATE TABLE cats (id ${{key}})
--rollback DROP TABLE cats;

--changeset ann:2 endDelimiter:\\$\\$
{BODY}$$
CREATE TABLE dogs (id integer)$$
/* liquibase rollback
DROP TABLE dogs; /* all of it
*/

-- changeset ann:3 dbms:oracle,h2
CREATE TABLE elsewhere (id NUMBER);
--changeset ann:4 dbms:!mysql
DROP TABLE cats;
--changeset ann:5 ignore:true
DROP TABLE dogs;
--changeset ann:6 dbms:mysql endDelimiter:GO
--ignoreLines:start
DROP TABLE dogs;
--ignoreLines:end
CREATE TABLE cargo (id integer)
GO
--ignoreLines:1
DROP TABLE dogs;
DROP TABLE cargo
"
    );
    expect_to_mean(
        "mysql",
        &[("a/001.sql", &text), ("b/plain.sql", EELS)],
        &format!("{BODY};{CATS}{DOGS}{EELS}"),
    );
}

#[test]
fn play() {
    let files = [
        (
            "1.sql",
            "Pets' tables\n\n# --- !Ups\nCREATE TABLE cats (sound text DEFAULT 'a;;b');\n# --- !Downs\nDROP TABLE cats;",
        ),
        ("2.sql", "-- !Ups\rCREATE TABLE dogs (id integer);\r-- !Downs\rDROP TABLE dogs;\r"),
        ("4.sql", "-- !Ups\nDROP TABLE dogs;\n"),
    ];
    let schema = ["CREATE TABLE cats (sound text DEFAULT 'a;b');", DOGS].concat();
    expect_to_mean("postgres", &files, &schema).check().remarks("4.sql is left out, as 3.sql is missing");
}

#[test]
fn errors_are_at_the_users_line() {
    for (name, start) in [
        ("1_a.sql", "-- migrate:up\n\n\n"),
        ("1_a.sql", "-- +goose Up\n-- +goose StatementBegin\n\n"),
        ("1_a.sql", "--liquibase formatted sql\n--changeset a:b\n--rollback empty\n"),
        ("1.sql", "# --- !Downs\nDROP TABLE a;\n# --- !Ups\n"),
    ] {
        let sandbox = Sandbox::project();
        sandbox
            .write(&format!("migrations/{name}"), &format!("{start}CREATE TABLE a (id integer,, b text);\n"));
        sandbox.run("create migrations").fails_with(&[&format!("{name}:4:28: ")]);
    }
}

#[test]
fn one_file_is_read_by_its_markers_too() {
    let text = format!("-- +goose Up\n{CATS}-- +goose Down\nDROP TABLE cats;\n");
    Sandbox::project().run_with_stdin("create -", &text).changes_tables(&["+cats"]);
}

#[test]
fn a_marker_within_a_schema_is_only_text() {
    let text = format!("{CATS}-- migrate:up\n-- migrate:down\n{DOGS}");
    Sandbox::project().run_with_stdin("create -", &text).changes_tables(&["+cats", "+dogs"]);
}

#[test]
fn a_file_that_lacks_its_marker_is_an_error() {
    let sandbox = Sandbox::project();
    sandbox.write("migrations/1_cats.sql", &format!("-- +goose Up\n{CATS}"));
    sandbox.write("migrations/2_dogs.sql", DOGS);
    sandbox.run("create migrations").fails_with(&["2_dogs.sql:1: ", "goose"]);
}

#[test]
fn up_to_a_flyway_version_stops_before_its_minor_versions() {
    let sandbox = Sandbox::new();
    for (name, sql) in [("V1__cats", CATS), ("V1_1__dogs", DOGS), ("V1.2__eels", EELS)] {
        sandbox.write(&format!("migrations/{name}.sql"), sql);
    }
    assert_eq!(sandbox.run("migration up 1 --to sqlite:pets.db").stdout, "V1__cats\n");
    assert_eq!(sandbox.run("migration up 1.1 --to sqlite:pets.db").stdout, "V1_1__dogs\n");
}

#[test]
fn a_flyway_version_is_found_without_its_trailing_zeros() {
    let sandbox = Sandbox::new();
    for (name, sql) in [("V1_0__cats", CATS), ("V1_1__dogs", DOGS), ("V1_10__eels", EELS)] {
        sandbox.write(&format!("migrations/{name}.sql"), sql);
    }
    assert_eq!(sandbox.run("migration up 1 --to sqlite:pets.db").stdout, "V1_0__cats\n");
    assert_eq!(sandbox.run("migration up 1.1.0 --to sqlite:pets.db").stdout, "V1_1__dogs\n");
}
