//! Kills `migration up` at every statement, goes on as the manual says, and counts what each statement has done.

use std::ops::ControlFlow;
use std::panic::{self, AssertUnwindSafe};

use ddlplan::{Event, Migration, Resume};

use crate::apply::await_output;
use crate::site::{ALL, Engine, LATEST, LATEST_MYSQL, MYSQL, POSTGRES, Site};

crate::scenarios![
    each_statement_takes_effect_once_after_a_kill on LATEST,
    so_it_does_in_a_script_that_is_one_transaction on LATEST,
    so_it_does_on_a_table_without_rollback on LATEST_MYSQL,
    definitions_are_finished_without_asking on ALL,
    a_definition_that_was_bound_to_fail_is_not_taken_as_run on LATEST_MYSQL,
];

/// A statement, and the query with which an operator would see that it has run: one that then returns a row. A statement
/// without a query must never be asked about.
type Line = (&'static str, Option<&'static str>);

#[derive(Clone, Copy, Debug)]
enum Kill {
    /// The session ends before the statement is sent.
    Before,
    /// The process gets SIGKILL once it has announced the statement, and the server may finish that alone.
    During,
    /// The session ends after the statement has run, and before that is recorded.
    After,
}

struct Trial<'t> {
    /// The first migration, which is not killed.
    setup: &'t [&'t str],
    marker: &'t str,
    script: &'t [Line],
    /// Queries, with their rows once every statement has run once.
    outcome: &'t [(&'t str, &'t [&'t str])],
}

impl Trial<'_> {
    /// Returns the number of times that the runner had to ask.
    fn run(&self, engine: Engine) -> usize {
        let kills = (1..=self.script.len())
            .flat_map(|count| [Kill::Before, Kill::During, Kill::After].map(|kill| (count, kill)));
        kills.filter(|(count, kill)| self.round(&Site::new(engine), *count, *kill)).count()
    }

    fn round(&self, site: &Site, count: usize, kill: Kill) -> bool {
        site.write("migrations/1_setup.up.sql", self.setup);
        site.write("script.sql", &self.script.iter().map(|(sql, _)| *sql).collect::<Vec<_>>());
        let script = std::fs::read_to_string(site.path("script.sql")).unwrap();
        site.write_text("migrations/2_change.up.sql", &format!("{}{script}", self.marker));
        let mut database = site.database();
        let migrations = Migration::read_folder(site.path("migrations"), database.dialect()).unwrap();
        database.migrate_up(&migrations[..1], Resume::IfCertain).unwrap();
        die(site, &migrations, count, kill);

        let question = database.migrate_up(&migrations, Resume::IfCertain).err();
        if let Some(error) = &question {
            let asked = error.diagnostic().location().map_or("", |location| location.text());
            let query =
                self.script.iter().find(|(sql, _)| asked.starts_with(sql)).and_then(|(_, query)| *query);
            let query =
                query.filter(|_| error.is_finding()).unwrap_or_else(|| panic!("{kill:?} {count}: {error}"));
            let resume = if site.rows(query).is_empty() { Resume::Retry } else { Resume::Skip };
            database.migrate_up(&migrations, resume).unwrap();
        }
        for (query, rows) in self.outcome {
            assert_eq!(site.rows(query), *rows, "{kill:?} statement {count}: {query}");
        }
        assert_eq!(site.rows("SELECT state FROM ddlplan_history"), ["applied", "applied"]);
        question.is_some()
    }
}

/// An unwinding listener ends the session at the very points that a signal could only hit by luck.
fn die(site: &Site, migrations: &[Migration], count: usize, kill: Kill) {
    let fatal = match kill {
        Kill::Before => 2 * count - 1,
        Kill::After => 2 * count,
        Kill::During => {
            let mut child = site.command("migration up --to URL").spawn().unwrap();
            await_output(&mut child, "\n  ", count);
            child.kill().unwrap();
            return drop(child.wait());
        }
    };
    let (mut database, mut events) = (site.database(), 0);
    database.listen(move |event| {
        events += usize::from(matches!(event, Event::Running { .. } | Event::Ran { .. }));
        if events == fatal { panic::resume_unwind(Box::new(())) } else { ControlFlow::Continue(()) }
    });
    panic::catch_unwind(AssertUnwindSafe(move || database.migrate_up(migrations, Resume::IfCertain)))
        .unwrap_err();
}

const SETUP: &[&str] = &[
    "CREATE TABLE log (step integer)",
    "CREATE TABLE prices (price bigint)",
    "INSERT INTO prices VALUES (5)",
];
const STEPS: &str = "SELECT step FROM log ORDER BY step";
const PRICE: &str = "SELECT price FROM prices";

const ON_EVERY_ENGINE: &[Line] = &[
    ("UPDATE prices SET price = price * 100", None),
    ("BEGIN", None),
    ("INSERT INTO log VALUES (1)", None),
    ("UPDATE prices SET price = price + 1", None),
    ("COMMIT", None),
];

const ON_POSTGRES: &[Line] = &[
    ("ALTER TABLE prices ALTER price TYPE numeric USING price * 2", None),
    ("CREATE INDEX CONCURRENTLY by_price ON prices (price)", None),
    ("DO $$ BEGIN INSERT INTO log VALUES (2); COMMIT; END $$", Some("SELECT 1 FROM log WHERE step = 2")),
    ("START TRANSACTION", None),
    ("INSERT INTO log VALUES (3)", None),
    ("COMMIT AND CHAIN", None),
    ("INSERT INTO log VALUES (99)", None),
    ("ROLLBACK", None),
];

const ON_MYSQL: &[Line] = &[
    ("SET @factor = 2", None),
    ("CREATE TABLE doubled LIKE prices", None),
    ("INSERT INTO doubled SELECT price * @factor FROM prices", None),
    (
        "RENAME TABLE prices TO spare, doubled TO prices, spare TO doubled",
        Some("SELECT 1 FROM prices WHERE price = 1002"),
    ),
    ("DROP TABLE doubled", None),
    ("LOCK TABLES log WRITE", None),
    ("INSERT INTO log VALUES (2)", Some("SELECT 1 FROM log WHERE step = 2")),
    ("UNLOCK TABLES", None),
    ("SET autocommit = 0", None),
    ("INSERT INTO log VALUES (99)", None),
    ("ROLLBACK", None),
    ("INSERT INTO log VALUES (3)", None),
];

const ON_SQLITE: &[Line] = &[
    ("PRAGMA foreign_keys = OFF", None),
    ("SAVEPOINT outer_work", None),
    ("UPDATE prices SET price = price * 2", None),
    ("INSERT INTO log VALUES (2)", None),
    ("RELEASE outer_work", None),
    ("INSERT INTO log SELECT 3 + foreign_keys FROM pragma_foreign_keys", None),
];

fn each_statement_takes_effect_once_after_a_kill(site: &Site) {
    let (own_statements, most_questions) = match site.engine {
        engine if POSTGRES.contains(&engine) => (ON_POSTGRES, 5),
        engine if MYSQL.contains(&engine) => (ON_MYSQL, 10),
        _ => (ON_SQLITE, 0),
    };
    let script = [ON_EVERY_ENGINE, own_statements].concat();
    let outcome = &[(PRICE, &["1002"][..]), (STEPS, &["1", "2", "3"])];
    let questions = Trial { setup: SETUP, marker: "", script: &script, outcome }.run(site.engine);
    assert!(
        questions <= most_questions && (questions > 0) == (most_questions > 0),
        "it asked {questions} times"
    );
}

fn so_it_does_in_a_script_that_is_one_transaction(site: &Site) {
    let script = &[("UPDATE prices SET price = price * 100", None), ("INSERT INTO log VALUES (1)", None)];
    Trial { setup: SETUP, marker: "", script, outcome: &[(PRICE, &["500"]), (STEPS, &["1"])] }
        .run(site.engine);
}

fn so_it_does_on_a_table_without_rollback(site: &Site) {
    let setup = &["CREATE TABLE log (step integer) ENGINE = MyISAM"];
    let script = &[
        ("INSERT INTO log VALUES (1)", Some("SELECT 1 FROM log WHERE step = 1")),
        ("INSERT INTO log VALUES (2)", Some("SELECT 1 FROM log WHERE step = 2")),
    ];
    let questions = Trial { setup, marker: "", script, outcome: &[(STEPS, &["1", "2"])] }.run(site.engine);
    assert!(questions >= 4, "it asked {questions} times");
}

fn definitions_are_finished_without_asking(site: &Site) {
    let script = &[
        ("CREATE TABLE a (id integer)", None),
        ("ALTER TABLE a ADD more integer", None),
        ("CREATE INDEX by_id ON a (id)", None),
    ];
    let outcome = &[("SELECT count(more) FROM a", &["0"][..])];
    Trial { setup: &SETUP[..1], marker: "-- no-transaction\n", script, outcome }.run(site.engine);
}

fn a_definition_that_was_bound_to_fail_is_not_taken_as_run(site: &Site) {
    site.write(
        "migrations/1_a.up.sql",
        &["CREATE TABLE a (id integer)", "ALTER TABLE a ADD note text, ADD size integer"],
    );
    let migrations = Migration::read_folder(site.path("migrations"), site.database().dialect()).unwrap();
    die(site, &migrations, 2, Kill::Before);
    site.execute(&["ALTER TABLE a ADD note text"]);
    site.run("migration up --to URL").exits(1, &["may have run", "ADD size"]);
}
