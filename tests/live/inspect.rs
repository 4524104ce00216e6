//! `inspect`, a URL as a source, and `verify`.

use crate::site::{ALL, Engine, MYSQL, POSTGRES, SQLITE, Site};

crate::scenarios![
    an_inspection_is_the_schema_in_one_file_or_many on ALL,
    more_tables_take_no_more_queries on &[Engine::MariaDb],
    drift_is_a_finding on ALL,
    patterns_leave_objects_out_on_both_sides on ALL,
    a_project_starts_from_a_database on ALL,
    a_schema_of_another_engine_needs_a_target on ALL,
    the_server_settles_a_spelling_or_says_that_it_cannot on POSTGRES,
    a_rehearsal_goes_up_and_down_and_leaves_the_database_alone on ALL,
    a_rehearsal_finds_what_the_server_refuses on POSTGRES,
    a_rehearsal_stays_within_its_database on MYSQL,
    sqlite_needs_no_server_and_reading_creates_no_file on SQLITE,
];

fn an_inspection_is_the_schema_in_one_file_or_many(site: &Site) {
    site.populate();
    let sql = site.run("inspect URL").exits(0, &["CREATE TABLE", "ships (", "heavy"]).stdout;
    assert!(!sql.contains("BEGIN") && !sql.contains(&site.name), "{sql}");
    for out in ["one.sql", "many"] {
        site.run(&format!("inspect URL --out {out}")).exits(0, &[out]);
        site.expect_schema(out);
        site.run(&format!("inspect URL --out {out}")).exits(2, &["exists"]);
    }
    assert!(site.path("many/tables/ships.sql").is_file() && site.path("many/views/heavy.sql").is_file());
}

fn more_tables_take_no_more_queries(site: &Site) {
    let queries = || {
        let mut session = site.session();
        session.inspect().unwrap();
        session.query("SHOW SESSION STATUS LIKE 'Questions'", 1).unwrap()
    };
    site.populate();
    let for_two_tables = queries();
    (0..30).for_each(|number| site.execute(&[&format!("CREATE TABLE berth_{number} (id integer)")]));
    assert_eq!(queries(), for_two_tables);
}

fn drift_is_a_finding(site: &Site) {
    site.populate();
    site.expect_schema("old.sql");
    site.execute(&["CREATE INDEX by_hand ON ports (name)"]);
    site.run("diff URL old.sql --exit-code").exits(1, &["DROP", "by_hand"]);
    site.run("diff old.sql URL --exit-code").exits(1, &["by_hand"]);
}

fn patterns_leave_objects_out_on_both_sides(site: &Site) {
    site.populate();
    site.execute(&["CREATE TABLE tmp_import (line integer)"]);
    site.expect_schema("old.sql --exclude tmp_*");
    site.expect_schema("old.sql --include ships --include ports");
    let sql = site.run("inspect URL --exclude views --exclude TMP_import").exits(0, &["ships"]).stdout;
    assert!(!sql.contains("heavy") && !sql.contains("tmp_import"), "{sql}");
    site.write_text("ddlplan.toml", "exclude = ['tmp_*']");
    site.run("apply old.sql --to URL --yes").exits(0, &["needs no change"]);
}

fn a_project_starts_from_a_database(site: &Site) {
    site.populate();
    site.run("init URL").exits(0, &["ddlplan.toml", "schema.sql"]);
    site.expect_schema("schema.sql");
    site.run("migration new start").exits(0, &[]);
    site.run("migration baseline --to URL").exits(0, &["0001_start"]);
    site.run("migration status --to URL --exit-code").exits(0, &["baseline"]);
    site.expect_schema("schema.sql");
}

fn a_schema_of_another_engine_needs_a_target(site: &Site) {
    site.write_text(
        "schema.sql",
        "CREATE TABLE notes (id INTEGER AUTO_INCREMENT PRIMARY KEY, mood ENUM('calm', 'cross'));",
    );
    site.run("apply schema.sql --to URL --yes --dialect ansi").exits(2, &["--target"]);
    let engine = site.database().dialect().name().to_owned();
    site.write_text("ddlplan.toml", &format!("dialect = 'ansi'\ntargets = ['h2', '{engine}']"));
    site.run("apply schema.sql --to URL --yes").exits(0, &["now has the schema"]);
    site.execute(&["INSERT INTO notes (mood) VALUES ('calm')"]);
    site.expect_schema("schema.sql");
}

fn the_server_settles_a_spelling_or_says_that_it_cannot(site: &Site) {
    let schema = [
        "CREATE TABLE ships (id integer, built date CHECK (built > '01/02/1990'))",
        "CREATE VIEW fleet AS SELECT id FROM ships FOR KEY SHARE",
    ];
    site.write("schema.sql", &schema);
    site.execute(&schema);
    site.expect_schema("schema.sql");
    site.write("other.sql", &[&schema[0].replace("1990", "1991"), schema[1]]);
    let plan = site.run("diff URL other.sql").exits(0, &["'01/02/1991'"]).stdout;
    assert!(!plan.contains("fleet"), "{plan}");

    site.execute(&[&format!("CREATE ROLE {} LOGIN", site.name)]);
    let url = site.url.replace("postgres@", &format!("{}@", site.name));
    site.run(&format!("diff {url} schema.sql --exit-code"))
        .exits(1, &["only in spelling", "may not create a database"]);
    site.execute(&[&format!("DROP ROLE {}", site.name)]);
}

fn a_rehearsal_goes_up_and_down_and_leaves_the_database_alone(site: &Site) {
    site.populate();
    site.run("verify old.sql new.sql --on URL").exits(0, &["up: gives", "down: gives"]);
    site.run("verify URL new.sql --on URL --online").exits(0, &["up: gives"]);
    site.expect_schema("old.sql");
    assert_eq!(site.rows("SELECT count(*) FROM ships"), ["2"]);
}

fn a_rehearsal_finds_what_the_server_refuses(site: &Site) {
    // Only the block's own author knows that it uses the column.
    let hidden = "DO $$ BEGIN EXECUTE 'CREATE ' || 'VIEW hidden AS SELECT tons FROM ships'; END $$";
    site.write("old.sql", &["CREATE TABLE ships (tons integer)", hidden]);
    site.write("new.sql", &["CREATE TABLE ships (tons bigint)", hidden]);
    site.run("verify old.sql new.sql --on URL")
        .exits(1, &["the server refuses the plan up", "ALTER TABLE ships"]);
}

fn a_rehearsal_stays_within_its_database(site: &Site) {
    let other = Site::new(site.engine);
    site.write("old.sql", &[]);
    site.write(
        "new.sql",
        &["CREATE TABLE here (id integer)", &format!("CREATE TABLE {}.there (id integer)", other.name)],
    );
    let run = site.run("verify old.sql new.sql --on URL");
    assert_eq!(other.rows("SHOW TABLES"), [""; 0], "{run:?}");
}

fn sqlite_needs_no_server_and_reading_creates_no_file(site: &Site) {
    assert_eq!(site.engine, Engine::Sqlite);
    site.populate();
    site.run("verify old.sql new.sql --dialect sqlite").exits(0, &["down: gives"]);
    site.run("verify old.sql new.sql --dialect postgres").exits(2, &["--on URL"]);
    site.run("inspect sqlite:gone.db").exits(2, &["gone.db"]);
    site.run("apply gone.sql --to sqlite:gone.db --yes").exits(2, &["gone.sql"]);
    assert!(!site.path("gone.db").exists());
}
