use super::FORMATS;
use crate::sandbox::{CATS, DOGS, Run, Sandbox};

#[test]
fn writes_up_and_down_and_then_nothing() {
    let sandbox = Sandbox::project();
    assert!(sandbox.migrate("nothing", &[]).is_empty());
    assert_eq!(sandbox.list(""), ["ddlplan.toml", "schema.sql"]);

    assert_eq!(
        sandbox.migrate("cats", &[CATS]),
        ["migrations/0001_cats.up.sql", "migrations/0001_cats.down.sql"]
    );
    sandbox.migrate("dogs", &[CATS, DOGS]);
    assert_eq!(sandbox.read("migrations/0002_dogs.up.sql"), "CREATE TABLE dogs (\n    id integer\n);\n");
    assert!(sandbox.read("migrations/0002_dogs.down.sql").ends_with("\nDROP TABLE dogs;\n"));

    sandbox.run("migration new again").remarks("nothing was written");
    assert_eq!(sandbox.list("migrations").len(), 5);
}

#[test]
fn every_format_reads_back_what_it_wrote_on_every_engine() {
    let schemas = [
        ("postgres", include_str!("../../../fixtures/runners/postgres.sql")),
        ("mariadb", include_str!("../../../fixtures/runners/mysql.sql")),
        ("sqlite", include_str!("../../../fixtures/runners/sqlite.sql")),
    ];
    for (dialect, awkward) in schemas {
        for format in FORMATS {
            let sandbox = Sandbox::new();
            sandbox.write("ddlplan.toml", &format!("dialect = {dialect:?}"));
            sandbox.write("schema.sql", &[CATS, awkward].concat());
            sandbox.run(&format!("migration new first --format {format}")).succeeds();
            // From here on the format is detected from the folder.
            assert!(
                !sandbox.migrate("second", &["CREATE TABLE cats (id bigint NOT NULL);", awkward]).is_empty()
            );
            assert_eq!(sandbox.check().succeeds(), "", "{dialect} {format}");
            assert_eq!(sandbox.run("diff migrations schema.sql").succeeds(), "", "{dialect} {format}");
        }
    }
}

#[test]
fn a_change_that_commits_on_the_way_takes_several_migrations() {
    let sandbox = Sandbox::project();
    sandbox.migrate("start", &["CREATE TYPE tier AS ENUM ('a'); CREATE TABLE plans (tier tier);"]);
    sandbox
        .migrate("b", &["CREATE TYPE tier AS ENUM ('a', 'b'); CREATE TABLE plans (tier tier DEFAULT 'b');"]);
    assert!(sandbox.read("migrations/0002_b_part1.up.sql").contains("ADD VALUE"));
    assert!(sandbox.read("migrations/0003_b_part2.up.sql").contains("SET DEFAULT 'b'"));
    sandbox.check().succeeds();
}

#[test]
fn follows_a_rename_both_ways_and_mentions_hazards() {
    let sandbox = Sandbox::project();
    sandbox.migrate("start", &[CATS, DOGS]);
    sandbox.write("schema.sql", "CREATE TABLE lions (id integer); -- @renamed from=cats\n");
    sandbox.run("migration new lions").remarks("drop-table");
    assert!(sandbox.read("migrations/0002_lions.up.sql").contains("ALTER TABLE cats RENAME TO lions;"));
    assert!(sandbox.read("migrations/0002_lions.down.sql").contains("ALTER TABLE lions RENAME TO cats;"));
    sandbox.check().succeeds();
}

#[test]
fn a_rename_in_an_earlier_migration_is_not_followed_again() {
    let sandbox = Sandbox::project();
    sandbox
        .write("migrations/1_start.up.sql", &[CATS, "ALTER TABLE cats RENAME TO old_cats;", CATS].concat());
    sandbox.migrate("tidy", &[CATS]);
    assert_eq!(sandbox.read("migrations/2_tidy.down.sql"), "CREATE TABLE old_cats (\n    id integer\n);\n");
}

#[test]
fn a_down_migration_that_cannot_be_planned_fails() {
    let sandbox = Sandbox::project();
    sandbox.write("schema.sql", "CREATE TYPE spot AS (x integer); CREATE TABLE spots OF spot;");
    sandbox.run("migration new spots").remarks("0001_spots.up.sql cannot be undone");
    assert!(
        sandbox.read("migrations/0001_spots.down.sql").ends_with("FROM this_migration_cannot_be_undone;\n")
    );
}

#[test]
fn numbers_follow_the_folder() {
    for (existing, header, next) in [
        ("000041_a.up.sql", "", "000042_dogs.up.sql"),
        ("7_a b.SQL", "", "8_dogs.up.sql"),
        ("20990101000000_a.up.sql", "", "20990101000001_dogs.up.sql"),
        ("2025/V1_9__a.sql", "", "2025/V1_10__dogs.sql"),
        ("00003_a.sql", "-- +goose Up\n", "00004_dogs.sql"),
        ("changelog-1.4-a.sql", "--liquibase formatted sql\n--changeset a:b\n", "changelog-1.5-dogs.sql"),
    ] {
        let sandbox = Sandbox::project();
        sandbox.write(&format!("migrations/{existing}"), &[header, CATS].concat());
        assert_eq!(sandbox.migrate("dogs", &[CATS, DOGS])[0], format!("migrations/{next}"));
    }
}

#[test]
fn a_go_migration_keeps_its_number() {
    let sandbox = Sandbox::project_for("postgres", "goose");
    sandbox.write("migrations/00007_seed.go", "");
    sandbox.write("migrations/embed.go", "");
    assert_eq!(sandbox.migrate("cats", &[CATS]), ["migrations/00008_cats.sql"]);
    sandbox.check().remarks("00007_seed.go is not SQL");
}

#[test]
fn minds_runners_that_sort_names_as_text() {
    let sandbox = Sandbox::project();
    sandbox.write("schema.sql", CATS);
    sandbox.write("migrations/9_a.sql", "-- migrate:up\n-- migrate:down\n");
    sandbox.run("migration new cats").fails_with(&["10_cats.sql would run before migrations/9_a.sql"]);
    sandbox.write("migrations/9_a.sql", "--liquibase formatted sql\n");
    sandbox.run("migration new cats").remarks("would run migrations/10_cats.sql too early");
}

#[test]
fn a_name_stays_a_name() {
    let sandbox = Sandbox::project();
    sandbox.write("schema.sql", CATS);
    for name in ["../up", "a.down", "a\n--b", "${x}", "_", &"a".repeat(101)] {
        sandbox.run(&format!("migration new {name}")).fails_with(&["cannot name a migration"]);
    }
    Run::of(sandbox.command("migration new").arg(" add  cats")).succeeds();
    assert!(sandbox.path("migrations/0001_add_cats.up.sql").exists());
}

#[test]
fn writes_nothing_unless_it_can_write_all() {
    let sandbox = Sandbox::project();
    sandbox.write("schema.sql", CATS);
    sandbox.write("migrations/0001_cats.up.sql/in the way", "");
    sandbox.run("migration new cats").fails_with(&["cannot write migrations/0001_cats.up.sql"]);
    assert_eq!(sandbox.list("migrations"), [".ddlplan", "0001_cats.up.sql"]);
    assert!(sandbox.list("migrations/.ddlplan").is_empty());

    let sandbox = Sandbox::project_for("postgres", "dbmate");
    sandbox.write("schema.sql", "CREATE VIEW v AS SELECT '\n-- migrate:down\n' AS text;");
    sandbox.run("migration new v").fails_with(&["one of its markers", "-- migrate:down", "help:"]);
    assert!(!sandbox.path("migrations").exists());
}

#[test]
fn never_mixes_formats() {
    let sandbox = Sandbox::project();
    sandbox.migrate("cats", &[CATS]);
    sandbox.run("migration new dogs --format goose").fails_with(&["holds up-down migrations, not goose"]);
    sandbox.run("migration new dogs --format gose").fails_with(&["the formats are dbmate, flyway"]);
    sandbox.write("ddlplan.toml", "\nmigration-format = \"rails\"");
    sandbox.check().fails_with(&["ddlplan.toml:2:", "unknown migration format"]);
}

#[test]
fn does_not_start_over_in_a_folder_that_it_cannot_read() {
    let sandbox = Sandbox::project();
    sandbox.write("schema.sql", CATS);
    sandbox.write("migrations/2024_start/migration.sql", CATS);
    sandbox.run("migration new cats").fails_with(&["migration.sql, but no up-down migration"]);
}

#[test]
fn points_to_a_repeatable_migration_that_would_undo_it() {
    let view = |value| format!("CREATE OR REPLACE VIEW answer AS SELECT {value} AS n;");
    let sandbox = Sandbox::project();
    sandbox.write("migrations/R__answer.sql", &view(1));
    assert_eq!(sandbox.migrate("cats", &[CATS, &view(1)])[0], "migrations/V1__cats.sql");

    sandbox.write("schema.sql", &[CATS, &view(2)].concat());
    sandbox
        .run("migration new two")
        .fails_with(&["make that part of the change in migrations/R__answer.sql"]);
    sandbox.write("migrations/R__answer.sql", &view(2));
    sandbox.check().succeeds();
}
