//! `migration up`, `down`, `status` and `baseline`.

use crate::site::{ALL, Engine, LATEST, MYSQL, NEW, OLD, POSTGRES, ROWS, Run, Site};

const TRANSACTIONAL: &[Engine] = &[Engine::Postgres15, Engine::Postgres18, Engine::Sqlite, Engine::SqlServer];
const WITH_EVERY_FORMAT: &[Engine] = &[Engine::Postgres15, Engine::MariaDb, Engine::Sqlite];

crate::scenarios![
    generated_migrations_go_up_and_down on ALL,
    so_do_those_of_every_format on WITH_EVERY_FORMAT,
    an_edited_migration_is_refused_until_it_is_accepted on ALL,
    a_failed_migration_changes_nothing on TRANSACTIONAL,
    a_half_applied_migration_has_ways_on on ALL,
    a_failed_build_leaves_no_index_in_the_way on POSTGRES,
    a_baseline_has_to_fit on ALL,
    of_two_at_once_one_runs_them on ALL,
    bodies_and_conditional_comments_reach_the_server_whole on MYSQL,
    a_history_table_of_the_first_format_is_read on ALL,
    a_row_of_the_second_format_is_resumed_without_asking on LATEST,
];

fn there_and_back(site: &Site, format: &str) {
    let dialect = site.database().dialect().to_string();
    site.write_text("ddlplan.toml", &format!("dialect = '{dialect}'\nmigration-format = '{format}'"));
    site.write("old.sql", OLD);
    site.write("schema.sql", OLD);
    site.run("migration new start").exits(0, &[]);
    site.run("migration status --to URL --exit-code").exits(1, &["pending"]);
    site.run("migration up --to URL").exits(0, &["applying"]);
    site.execute(ROWS);
    site.write("schema.sql", NEW);
    site.run("migration new more").exits(0, &[]);
    site.run("migration up --to URL").exits(0, &[]);
    site.expect_schema("schema.sql");
    site.run("migration up --to URL").exits(0, &["no migration to run"]);
    assert_eq!(
        site.run("migration status --to URL --exit-code").exits(0, &[]).stdout.matches("applied").count(),
        2
    );

    site.run("migration down --to URL").exits(2, &["--yes"]);
    site.run("migration down --to URL --yes").exits(0, &["undoing"]);
    site.expect_schema("old.sql");
    assert_eq!(site.rows("SELECT id, port, tons FROM ships ORDER BY id"), ["1|1|90", "2|2|10"]);
    site.run("migration status --to URL").exits(0, &["applied", "pending"]);
}

fn generated_migrations_go_up_and_down(site: &Site) {
    there_and_back(site, "up-down");
}

fn so_do_those_of_every_format(site: &Site) {
    for format in ["sqlx", "flyway", "dbmate", "goose", "liquibase", "play"] {
        there_and_back(&Site::new(site.engine), format);
    }
}

fn an_edited_migration_is_refused_until_it_is_accepted(site: &Site) {
    site.write("migrations/1_a.up.sql", &["CREATE TABLE a (id integer)"]);
    site.run("migration up --to URL").exits(0, &["1_a"]);
    site.write("migrations/1_a.up.sql", &["-- reworded\nCREATE TABLE a (id integer)"]);
    site.write("migrations/2_b.up.sql", &["CREATE TABLE b (id integer)"]);
    site.run("migration up --to URL").exits(1, &["1_a was edited"]);
    site.run("migration status --to URL").exits(1, &["edited", "pending"]);
    site.run("migration baseline 1 --to URL").exits(0, &[]);
    assert_eq!(site.run("migration up --to URL").exits(0, &[]).stdout, "2_b\n");
    site.run("migration down --to URL --yes").exits(2, &["2_b has no down migration"]);
}

const FAILING: [&str; 3] =
    ["CREATE TABLE a (id integer)", "INSERT INTO b VALUES (1)", "CREATE TABLE c (id integer)"];

fn a_failed_migration_changes_nothing(site: &Site) {
    site.write("migrations/1_a.up.sql", &FAILING);
    site.run("migration up --to URL").exits(2, &["1_a.up.sql:", "INSERT INTO b", "1_a is rolled back"]);
    site.run("migration status --to URL").exits(0, &["pending"]);
    assert_eq!(site.run("inspect URL").exits(0, &[]).stdout.matches("CREATE TABLE").count(), 0);
}

fn a_half_applied_migration_has_ways_on(site: &Site) {
    for (flag, rows) in [("--retry", "1"), ("--skip", "0")] {
        let site = Site::new(site.engine);
        let write = |first: &str| {
            site.write(
                "migrations/1_a.up.sql",
                &[&format!("-- no-transaction\n{first}"), FAILING[1], FAILING[2]],
            )
        };
        write(FAILING[0]);
        site.run("migration up --to URL").exits(2, &["1 of its 3 statements have run", "--retry"]);
        site.run("migration status --to URL").exits(1, &["half applied, up to statement 1"]);
        site.run("migration up --to URL").exits(1, &["is unfinished", "INSERT INTO b"]);
        site.run("migration down --to URL --yes").exits(1, &["half applied"]);
        write("CREATE TABLE z (id integer)");
        site.run(&format!("migration up --to URL {flag}")).exits(1, &["were edited since"]);

        write(FAILING[0]);
        site.execute(&["CREATE TABLE b (id integer)"]);
        site.run(&format!("migration up --to URL {flag}")).exits(0, &["CREATE TABLE c"]);
        assert_eq!(site.rows("SELECT count(*) FROM b"), [rows]);
        site.run("migration status --to URL --exit-code").exits(0, &["applied"]);
    }
}

fn a_failed_build_leaves_no_index_in_the_way(site: &Site) {
    site.execute(&["CREATE TABLE a (id integer)", "INSERT INTO a VALUES (1), (1)"]);
    site.write("migrations/1_a.up.sql", &["CREATE UNIQUE INDEX CONCURRENTLY one_id ON a (id)"]);
    site.run("migration up --to URL").exits(2, &["one_id"]);
    site.execute(&["DELETE FROM a"]);
    site.run("migration up --to URL").exits(0, &[]);
    assert_eq!(site.rows("SELECT indisvalid FROM pg_index WHERE indexrelid = 'one_id'::regclass"), ["t"]);
}

fn a_baseline_has_to_fit(site: &Site) {
    site.write("migrations/1_a.up.sql", &["CREATE TABLE a (id integer)"]);
    site.write("migrations/2_b.up.sql", &["CREATE TABLE b (id integer)"]);
    site.execute(&["CREATE TABLE a (id integer)"]);
    site.run("migration baseline --to URL").exits(1, &["b (", "--force"]);
    site.run("migration baseline 9 --to URL").exits(2, &["no migration 9"]);
    site.run("migration baseline --to URL --force").exits(0, &["2_b"]);
    site.run("migration baseline 1_a --to URL").exits(0, &[]);
    assert_eq!(site.run("migration up --to URL").exits(0, &[]).stdout, "2_b\n");
}

fn of_two_at_once_one_runs_them(site: &Site) {
    site.write("migrations/1_a.up.sql", &["CREATE TABLE a (id integer)", "INSERT INTO a VALUES (1)"]);
    let both = [(); 2].map(|()| site.command("migration up").env("DATABASE_URL", &site.url).spawn().unwrap());
    let runs = both.map(|child| Run::from(child.wait_with_output().unwrap()).exits(0, &[]).stdout);
    assert_eq!((runs.concat(), site.rows("SELECT id FROM a")), ("1_a\n".to_owned(), vec!["1".to_owned()]));
}

fn bodies_and_conditional_comments_reach_the_server_whole(site: &Site) {
    let script = "/*!40101 SET NAMES utf8mb4 */;\nCREATE TABLE a (id integer, note text) /*!50100 COMMENT 'x;' */;\n\
        DELIMITER ;;\n/*!50003 CREATE*/ /*!50003 TRIGGER noted BEFORE INSERT ON a FOR EACH ROW BEGIN SET NEW.note = 'a;b'; END */;;\n\
        DELIMITER ;\nLOCK TABLES a WRITE;\nINSERT INTO a (id) VALUES (1);\nUNLOCK TABLES;\n";
    site.write_text("migrations/1_a.up.sql", script);
    site.run("migration up --to URL").exits(0, &[]);
    assert_eq!(site.rows("SELECT note FROM a"), ["a;b"]);
}

fn a_history_table_of_the_first_format_is_read(site: &Site) {
    site.write_text("migrations/1_a.up.sql", "abc");
    site.execute(&[
        "CREATE TABLE ddlplan_history (format integer, name varchar(190), run_order bigint, state varchar(20), \
         checksum varchar(64), statements integer, milliseconds bigint, recorded_at varchar(20))",
        "INSERT INTO ddlplan_history VALUES (1, '1_a', 1, 'applied', \
         'ba7816bf8f01cfea414140de5dae2223b00361a396177a9cb410ff61f20015ad', 1, 12, '2031-05-17T09:30:00Z')",
    ]);
    assert_eq!(
        site.run("migration status --to URL").exits(0, &[]).stdout,
        "1_a  applied  2031-05-17T09:30:00Z  12 ms\n"
    );
    site.execute(&["UPDATE ddlplan_history SET format = 3"]);
    site.run("migration up --to URL").exits(2, &["upgrade ddlplan"]);
}

/// The first format could not say whether the statement after those that it counts has run.
fn a_row_of_the_second_format_is_resumed_without_asking(site: &Site) {
    site.write_text("migrations/1_a.up.sql", "abc;\nINSERT INTO a VALUES (1);\n");
    site.execute(&[
        "CREATE TABLE a (id integer)",
        "CREATE TABLE ddlplan_history (format integer, name varchar(190), run_order bigint, state varchar(20), \
         checksum varchar(64), statements integer, milliseconds bigint, recorded_at varchar(20))",
        "INSERT INTO ddlplan_history VALUES (1, '1_a', 1, 'running', \
         'ba7816bf8f01cfea414140de5dae2223b00361a396177a9cb410ff61f20015ad', 1, 12, '2031-05-17T09:30:00Z')",
    ]);
    site.run("migration up --to URL").exits(1, &["may have run", "--skip"]);
    site.execute(&["UPDATE ddlplan_history SET format = 2, state = 'partial'"]);
    site.run("migration up --to URL").exits(0, &[]);
    assert_eq!(site.rows("SELECT format, state, id FROM ddlplan_history, a"), ["1|applied|1"]);
}
