//! What each runner has to get right.

use anyhow::{Result, ensure};

use crate::database::Engine;
use crate::runner::Action::{ApplyAll, UndoOne};
use crate::runner::Runner;
use crate::site::Site;

type Scenario = (&'static str, fn(&Site) -> Result<()>);

pub fn of(runner: Runner, engine: Engine) -> Vec<Scenario> {
    let common: &[Scenario] = match engine {
        Engine::Postgres15 => &[
            ("awkward_text", awkward_text),
            ("atomic_body", atomic_body),
            ("enum_labels", enum_labels),
            ("online_plan", online_plan),
            ("failure_changes_nothing", failure_changes_nothing),
            ("no_way_back", no_down_migration),
        ],
        Engine::MariaDb | Engine::MySql84 | Engine::MySql57 => &[("awkward_text", awkward_text)],
        Engine::Sqlite => &[
            ("awkward_text", awkward_text),
            ("rebuild_keeps_children", rebuild_keeps_children),
            ("failure_changes_nothing", failure_changes_nothing),
        ],
    };
    let sqlx_only: Scenario = ("default_format_rebuilds_by_itself_or_not_at_all", rebuild_in_default_format);
    common
        .iter()
        .copied()
        .chain(matches!((runner, engine), (Runner::Sqlx, Engine::Sqlite)).then_some(sqlx_only))
        .collect()
}

/// Bodies, and strings that look like a runner's syntax, reach the server unchanged in both directions.
fn awkward_text(site: &Site) -> Result<()> {
    const PLAIN: &str = "CREATE TABLE plain (id integer);\n";
    let awkward = match site.database.engine {
        Engine::Postgres15 => include_str!("../../fixtures/runners/postgres.sql"),
        Engine::MariaDb | Engine::MySql84 | Engine::MySql57 => {
            include_str!("../../fixtures/runners/mysql.sql")
        }
        Engine::Sqlite => include_str!("../../fixtures/runners/sqlite.sql"),
    };
    let expect_intact = || {
        let query =
            "INSERT INTO notes (id) VALUES (1); SELECT body FROM notes; SELECT line FROM shown ORDER BY 1;";
        site.expect(query, "${HOME};\ngo\n\n-- it's ;; ?\na;b\nc -- d")
    };
    site.plan(&[PLAIN, awkward].concat())?;
    site.run(ApplyAll)?;
    expect_intact()?;

    site.plan(PLAIN)?;
    site.run(ApplyAll)?;
    site.run(UndoOne)?;
    expect_intact()
}

fn atomic_body(site: &Site) -> Result<()> {
    const SCHEMA: &str =
        "CREATE FUNCTION two() RETURNS text LANGUAGE sql BEGIN ATOMIC SELECT 1; SELECT 'a;b'; END;
        CREATE VIEW shown AS SELECT two();";
    site.plan(SCHEMA)?;
    site.plan("")?;
    site.run(ApplyAll)?;
    site.run(UndoOne)?;
    site.expect("TABLE shown", "a;b")
}

/// A new enum label must be committed before it is used, in both the up and the down migration.
fn enum_labels(site: &Site) -> Result<()> {
    const ONE: &str = "CREATE TYPE tier AS ENUM ('basic'); CREATE TABLE plans (tier tier DEFAULT 'basic');";
    const TWO: &str =
        "CREATE TYPE tier AS ENUM ('basic', 'gold'); CREATE TABLE plans (tier tier DEFAULT 'gold');";
    const STATE: &str = "BEGIN; INSERT INTO plans DEFAULT VALUES RETURNING tier, enum_range(tier); ROLLBACK;";
    site.plan(ONE)?;
    site.plan(TWO)?;
    site.run(ApplyAll)?;
    site.expect(STATE, "gold|{basic,gold}")?;

    site.plan(ONE)?;
    site.run(ApplyAll)?;
    for state in ["gold|{basic,gold}", "basic|{basic,gold}", "basic|{basic}"] {
        site.run(UndoOne)?;
        site.expect(STATE, state)?;
    }
    Ok(())
}

/// A concurrent index build, a concurrent drop and a validation each get a separate migration.
fn online_plan(site: &Site) -> Result<()> {
    const STATE: &str =
        "SELECT indexrelid::regclass, indisvalid FROM pg_index WHERE indrelid = 'pets'::regclass;
        SELECT attnotnull FROM pg_attribute WHERE attrelid = 'pets'::regclass AND attname = 'id';";
    site.plan("CREATE TABLE pets (id integer, name text); CREATE INDEX by_name ON pets (name);")?;
    let written = site.plan_with("CREATE TABLE pets (id integer PRIMARY KEY, name text);", &["--online"])?;
    site.run(ApplyAll)?;
    site.expect(STATE, "pets_pkey|t\nt")?;
    ensure!(
        written.contains("_part5") && !written.contains("_part6"),
        "expected five migrations:\n{written}"
    );
    (0..5).try_for_each(|_| site.run(UndoOne))?;
    site.expect(STATE, "by_name|t\nf")
}

fn no_down_migration(site: &Site) -> Result<()> {
    site.plan("CREATE TYPE spot AS (x integer); CREATE TABLE spots OF spot;")?;
    site.run(ApplyAll)?;
    site.expect_failure(UndoOne, "this_migration_cannot_be_undone")?;
    // If the runner had marked the migration as reverted, it would now fail to create these objects again.
    site.run(ApplyAll)
}

fn owners_and_pets(owner_columns: &str) -> String {
    format!(
        "CREATE TABLE owners (id integer PRIMARY KEY, {owner_columns});
         CREATE TABLE pets (id integer PRIMARY KEY, owner integer REFERENCES owners ON DELETE CASCADE);"
    )
}

fn populate_owners_and_pets(site: &Site) -> Result<()> {
    site.plan(&owners_and_pets("name text"))?;
    site.run(ApplyAll)?;
    site.database
        .run("INSERT INTO owners VALUES (1, 'Ann'), (2, NULL); INSERT INTO pets VALUES (7, 1), (8, 2);")?;
    Ok(())
}

fn rebuild_keeps_children(site: &Site) -> Result<()> {
    const STATE: &str = "SELECT count(*) FROM pets JOIN owners ON owners.id = owner;
        SELECT group_concat(name) FROM (SELECT name FROM sqlite_master WHERE sql LIKE '%CHECK (%' OR name = 'later');";
    populate_owners_and_pets(site)?;
    let checked = owners_and_pets("name text CHECK (name <> '')");
    site.plan(&checked)?;
    // The rebuild must leave the session usable for the next migration.
    site.plan(&format!("{checked} CREATE TABLE later (id integer);"))?;
    site.run(ApplyAll)?;
    site.expect(STATE, "2\nowners,later")?;
    site.run(UndoOne)?;
    site.run(UndoOne)?;
    site.expect(STATE, "2")
}

/// This release of sqlx ignores `-- no-transaction` on SQLite, so a rebuild must refuse to run under it.
fn rebuild_in_default_format(site: &Site) -> Result<()> {
    const STATE: &str =
        "SELECT count(*) FROM pets; SELECT count(*) FROM sqlite_master WHERE sql LIKE '%CHECK (%';";
    populate_owners_and_pets(site)?;
    site.plan_with(&owners_and_pets("name text CHECK (name <> '')"), &["--format", "up-down"])?;
    site.expect_failure(ApplyAll, "must not run inside another transaction")?;
    site.expect(STATE, "2\n0")?;

    let [up, down] = ["up", "down"].map(|way| site.read(&format!("migrations/0002_change.{way}.sql")));
    site.database.run(&format!("PRAGMA foreign_keys = ON;\n{}", up?))?;
    site.expect(STATE, "2\n1")?;
    // This is how golang-migrate runs the script.
    site.database.run(&format!("PRAGMA foreign_keys = OFF; BEGIN;\n{}COMMIT;", down?))?;
    site.expect(STATE, "2\n0")
}

fn failure_changes_nothing(site: &Site) -> Result<()> {
    const ROWS: &str = "SELECT * FROM pets JOIN owners ON owners.id = owner ORDER BY 1;";
    populate_owners_and_pets(site)?;
    site.plan(&owners_and_pets("name text NOT NULL, age integer DEFAULT 30"))?;
    site.expect_failure(ApplyAll, "name")?;
    site.expect(ROWS, "7|1|1|Ann\n8|2|2|")?;

    site.database.run("UPDATE owners SET name = 'Bo' WHERE id = 2;")?;
    site.run(ApplyAll)?;
    site.expect(ROWS, "7|1|1|Ann|30\n8|2|2|Bo|30")
}
