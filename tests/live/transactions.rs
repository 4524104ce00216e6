//! What a migration's own statements do to its transaction and its session, and what a failure then leaves.

use crate::site::{Engine, LATEST, LATEST_MYSQL, LATEST_POSTGRES, POSTGRES, Run, SQLITE, Site};

const TRANSACTIONAL: &[Engine] = &[Engine::Postgres18, Engine::Sqlite];

crate::scenarios![
    a_name_that_is_a_keyword_elsewhere_keeps_the_transaction on SQLITE,
    a_transaction_that_is_never_committed_is_refused on LATEST,
    a_rollback_is_seen on TRANSACTIONAL,
    a_script_for_a_runners_transaction_is_committed on LATEST_POSTGRES,
    a_failure_after_a_chained_commit_is_half_done on LATEST_POSTGRES,
    what_cannot_be_in_a_transaction_gets_none on POSTGRES,
    what_only_the_server_refuses_in_a_transaction_is_sent_outside_one on LATEST_POSTGRES,
    sqlite_statements_that_cannot_be_in_a_transaction_get_none on SQLITE,
    a_transaction_cannot_be_skipped_in_part on LATEST,
    a_skip_passes_the_statement_that_failed on LATEST,
    settings_hold_after_a_retry on LATEST_POSTGRES,
    a_role_that_cannot_write_the_history_is_no_obstacle on LATEST_POSTGRES,
    a_guard_is_evaluated_again_after_a_retry on LATEST_MYSQL,
    a_value_that_has_gone_with_the_session_stops_a_retry on LATEST,
    a_procedure_that_fails_may_have_committed on LATEST_POSTGRES,
    a_failure_on_a_table_without_rollback_is_owned_up_to on LATEST_MYSQL,
];

const TABLE: &str = "CREATE TABLE a (id integer)";
const FAILING: &str = "INSERT INTO gate VALUES (1)";
const OPEN_GATE: &str = "CREATE TABLE gate (id integer)";
const IDS: &str = "SELECT id FROM a ORDER BY id";

fn up(site: &Site, statements: &[&str]) -> Run {
    site.write("migrations/1_a.up.sql", statements);
    site.run("migration up --to URL")
}

fn retry(site: &Site) -> Run {
    site.run("migration up --to URL --retry")
}

fn a_name_that_is_a_keyword_elsewhere_keeps_the_transaction(site: &Site) {
    up(site, &["CREATE TABLE jobs (concurrently integer)", FAILING]).exits(2, &["1_a is rolled back"]);
    assert_eq!(site.rows("SELECT name FROM sqlite_master WHERE name = 'jobs'"), [""; 0]);
}

fn a_transaction_that_is_never_committed_is_refused(site: &Site) {
    up(site, &[TABLE, "BEGIN", "INSERT INTO a VALUES (1)"]).exits(2, &["1_a.up.sql:2:1", "never committed"]);
    assert_eq!(site.run("inspect URL").exits(0, &[]).stdout.matches("CREATE TABLE").count(), 0);
}

fn a_rollback_is_seen(site: &Site) {
    up(site, &[TABLE, "ROLLBACK"]).exits(2, &["1_a.up.sql:2:1", "the migration's own transaction"]);
    let savepoint = ["SAVEPOINT s", "INSERT INTO a VALUES (2)", "ROLLBACK TO s"];
    up(site, &[&[TABLE][..], &savepoint, &[FAILING]].concat()).exits(2, &["1_a is rolled back"]);
    up(site, &[TABLE, "BEGIN", "INSERT INTO a VALUES (1)", "ROLLBACK", "INSERT INTO a VALUES (3)"])
        .exits(0, &["the ROLLBACK at", "discards"]);
    assert_eq!(site.rows(IDS), ["3"]);
}

fn a_script_for_a_runners_transaction_is_committed(site: &Site) {
    let build = "CREATE INDEX CONCURRENTLY by_id ON a (id)";
    up(site, &[TABLE, "COMMIT", build, "BEGIN", "INSERT INTO a VALUES (1)"]).exits(0, &[]);
    assert_eq!(site.rows(IDS), ["1"]);
    site.run("migration status --to URL --exit-code").exits(0, &[]);
}

fn a_failure_after_a_chained_commit_is_half_done(site: &Site) {
    let script = [TABLE, "INSERT INTO a VALUES (1)", "COMMIT AND CHAIN", "INSERT INTO a VALUES (2)", FAILING];
    up(site, &script).exits(2, &["3 of its 5 statements have run"]);
    retry(site).exits(2, &["3 of its 5 statements have run"]);
    assert_eq!(site.rows(IDS), ["1"]);
    site.execute(&[OPEN_GATE]);
    retry(site).exits(0, &[]);
    assert_eq!(site.rows(IDS), ["1", "2"]);
}

fn what_cannot_be_in_a_transaction_gets_none(site: &Site) {
    site.execute(&[
        "CREATE TABLE a (id integer) PARTITION BY LIST (id)",
        "CREATE TABLE one PARTITION OF a FOR VALUES IN (1)",
    ]);
    let statements = [
        "CREATE UNIQUE INDEX CONCURRENTLY by_id ON one (id)",
        "REINDEX (CONCURRENTLY) INDEX by_id",
        "REINDEX SCHEMA public",
        "DROP INDEX CONCURRENTLY by_id",
        "ALTER TABLE a DETACH PARTITION one CONCURRENTLY",
        "VACUUM one",
        "CLUSTER",
        "DO $$ BEGIN INSERT INTO one VALUES (1); COMMIT; END $$",
    ];
    for (number, statement) in statements.iter().enumerate() {
        site.write(&format!("migrations/{number}_a.up.sql"), &[statement]);
    }
    let run = site.run("migration up --to URL").exits(0, &[]);
    assert_eq!(run.stderr.matches("\n  ").count(), statements.len(), "{run:?}");
}

fn what_only_the_server_refuses_in_a_transaction_is_sent_outside_one(site: &Site) {
    let partitioned = "-- no-transaction\nCREATE TABLE a (id integer PRIMARY KEY) PARTITION BY LIST (id)";
    up(site, &[partitioned, "REINDEX TABLE a"]).exits(0, &[]);
}

fn sqlite_statements_that_cannot_be_in_a_transaction_get_none(site: &Site) {
    up(site, &[TABLE, "PRAGMA journal_mode = WAL", "PRAGMA synchronous = OFF", "VACUUM"]).exits(0, &[]);
    assert_eq!(site.rows("PRAGMA journal_mode"), ["wal"]);
}

fn a_transaction_cannot_be_skipped_in_part(site: &Site) {
    up(site, &[TABLE, "BEGIN", "INSERT INTO a VALUES (1)", FAILING, "COMMIT"]).exits(2, &["1 of its 5"]);
    site.run("migration up --to URL --skip")
        .exits(1, &["1_a.up.sql:2:1", "no single statement can be skipped"]);
    site.write("migrations/1_a.up.sql", &[TABLE, "BEGIN", "INSERT INTO a VALUES (1)", "COMMIT"]);
    retry(site).exits(0, &[]);
    assert_eq!(site.rows(IDS), ["1"]);
}

fn a_skip_passes_the_statement_that_failed(site: &Site) {
    let marked = format!("-- no-transaction\n{TABLE}");
    up(site, &[&marked, "SELECT 1", FAILING, "INSERT INTO a VALUES (1)"]).exits(2, &["2 of its 4"]);
    site.run("migration up --to URL --skip").exits(0, &["1_a.up.sql:4 is skipped"]);
    assert_eq!(site.rows(IDS), ["1"]);
}

fn settings_hold_after_a_retry(site: &Site) {
    let script = [
        "-- no-transaction\nCREATE SCHEMA app",
        "SELECT pg_catalog.set_config('search_path', 'app', false)",
        "SET app.mood = 'calm'",
        "BEGIN",
        "SET app.mood = 'taken back'",
        "ROLLBACK",
        "PREPARE note AS SELECT 1",
        "INSERT INTO public.gate VALUES (1)",
        "EXECUTE note",
        "CREATE TABLE moods AS SELECT current_setting('app.mood')",
    ];
    up(site, &script).exits(2, &["7 of its 10"]);
    site.execute(&[OPEN_GATE]);
    retry(site).exits(0, &[]);
    assert_eq!(site.rows("TABLE app.moods"), ["calm"]);
}

fn a_role_that_cannot_write_the_history_is_no_obstacle(site: &Site) {
    site.execute(&["GRANT CREATE ON SCHEMA public TO pg_monitor"]);
    site.write(
        "migrations/2_b.up.sql",
        &["-- no-transaction\nSET ROLE pg_monitor", "CREATE TABLE b ()", "CREATE TABLE c ()"],
    );
    up(site, &["SET ROLE pg_monitor", TABLE]).exits(0, &[]);
    let owned = site.rows("SELECT tablename FROM pg_tables WHERE tableowner = 'pg_monitor' ORDER BY 1");
    assert_eq!(owned, ["a", "b", "c"]);
}

fn a_guard_is_evaluated_again_after_a_retry(site: &Site) {
    let guard = "SET @sql = IF((SELECT COUNT(*) FROM a) = 0, 'INSERT INTO a SELECT id FROM gate', 'DO 0')";
    up(site, &[TABLE, guard, "PREPARE guarded FROM @sql", "EXECUTE guarded", "DEALLOCATE PREPARE guarded"])
        .exits(2, &["2 of its 5"]);
    site.execute(&[OPEN_GATE, FAILING]);
    retry(site).exits(0, &[]);
    assert_eq!(site.rows(IDS), ["1"]);
}

fn a_value_that_has_gone_with_the_session_stops_a_retry(site: &Site) {
    let staged = ["CREATE TEMPORARY TABLE staged AS SELECT 7 AS id", "INSERT INTO a SELECT id FROM staged"];
    let cases = match site.engine {
        Engine::Sqlite => {
            vec![staged, ["INSERT INTO a VALUES (7)", "INSERT INTO a VALUES (last_insert_rowid())"]]
        }
        Engine::Postgres18 => vec![
            staged,
            [
                "DO $$ BEGIN SET app.id = 7; END $$",
                "INSERT INTO a VALUES (current_setting('app.id')::integer)",
            ],
        ],
        _ => vec![
            staged,
            ["SELECT COUNT(*) INTO @count FROM a", "INSERT INTO a VALUES (@count)"],
            ["INSERT INTO a VALUES (7)", "INSERT INTO a VALUES (LAST_INSERT_ID())"],
        ],
    };
    for [source, user] in cases {
        let site = Site::new(site.engine);
        let start = [&format!("-- no-transaction\n{TABLE}"), source, "DELETE FROM a"];
        up(&site, &[&start[..], &["UPDATE gate SET id = 1", user]].concat()).exits(2, &["3 of its 5"]);
        site.execute(&[OPEN_GATE]);
        retry(&site).exits(1, &["from line 3, which was lost when its session ended"]);
        site.write("migrations/1_a.up.sql", &[&start[..], &[source, user]].concat());
        retry(&site).exits(0, &[]);
    }
}

fn a_procedure_that_fails_may_have_committed(site: &Site) {
    site.execute(&[
        TABLE,
        "CREATE PROCEDURE fill() LANGUAGE plpgsql AS 'BEGIN INSERT INTO a VALUES (1); COMMIT; PERFORM 1 / 0; END'",
    ]);
    up(site, &["-- no-transaction\nCALL fill()"])
        .exits(2, &["may have committed part of its work", "--retry"]);
    site.run("migration up --to URL").exits(1, &["is unfinished"]);
    assert_eq!(site.rows(IDS), ["1"]);
}

fn a_failure_on_a_table_without_rollback_is_owned_up_to(site: &Site) {
    site.execute(&["CREATE TABLE a (id integer PRIMARY KEY) ENGINE = MyISAM"]);
    up(site, &["INSERT INTO a VALUES (1), (1)"]).exits(2, &["may have changed a, which has no rollback"]);
    site.run("migration up --to URL").exits(1, &["is unfinished"]);
    assert_eq!(site.rows(IDS), ["1"]);
}
