//! Other sessions and the server's settings: locks, invalid indexes, poolers and `sql_mode`.

use std::net::{TcpListener, TcpStream};
use std::process::{Child, Command, Stdio};
use std::time::Duration;

use ddlplan::DiffOptions;

use crate::site::{Engine, LATEST_POSTGRES, MYSQL, POSTGRES, Site};

const WITH_HOLDERS: &[Engine] =
    &[Engine::Postgres18, Engine::MariaDb, Engine::MySql84, Engine::MySql57, Engine::Sqlite];

crate::scenarios![
    a_lock_timeout_names_the_holder on WITH_HOLDERS,
    a_check_that_times_out_does_not_blame_the_rows on LATEST_POSTGRES,
    an_invalid_index_is_dropped_only_if_it_is_in_the_way on POSTGRES,
    an_invalid_index_gives_up_the_name_of_an_online_build on LATEST_POSTGRES,
    a_failed_concurrent_drop_can_be_run_again on LATEST_POSTGRES,
    a_transaction_pooler_is_refused_and_left_as_it_was on LATEST_POSTGRES,
    a_session_pooler_works on LATEST_POSTGRES,
    the_sql_mode_does_not_change_what_a_plan_does on MYSQL,
    a_trigger_that_is_recreated_does_not_become_strict on MYSQL,
];

fn a_lock_timeout_names_the_holder(site: &Site) {
    site.execute(&["CREATE TABLE a (id integer PRIMARY KEY)", "INSERT INTO a VALUES (1)"]);
    site.write_text("ddlplan.toml", "lock-timeout = 2");
    let mut holder = site.in_transaction(&["UPDATE a SET id = 2"]);
    let mut id = |query| holder.query(query, 1).unwrap()[0][0].clone().unwrap();
    let name = match site.engine {
        Engine::Sqlite => format!("process {} (", std::process::id()),
        engine if POSTGRES.contains(&engine) => format!("process {} (user ", id("SELECT pg_backend_pid()")),
        _ => format!("connection {} (user ", id("SELECT CONNECTION_ID()")),
    };
    for statement in ["ALTER TABLE a ADD more integer", "UPDATE a SET id = 3"] {
        site.write("migrations/1_a.up.sql", &[statement]);
        site.run("migration up --to URL").exits(2, &[&name]);
    }
}

fn a_check_that_times_out_does_not_blame_the_rows(site: &Site) {
    site.execute(&["CREATE TABLE a (id integer)"]);
    site.write_text("ddlplan.toml", "lock-timeout = 1");
    site.write("new.sql", &["CREATE TABLE a (id integer NOT NULL)"]);
    let _holder = site.in_transaction(&["LOCK a"]);
    let run = site
        .run("apply new.sql --to URL --yes")
        .exits(2, &["could not be checked for add-not-null", "lock timeout"]);
    assert!(!run.stderr.contains("at fault"), "{run:?}");
}

fn an_invalid_index_is_dropped_only_if_it_is_in_the_way(site: &Site) {
    const INVALID: &str = "SELECT indexrelid::regclass::text FROM pg_index WHERE NOT indisvalid ORDER BY 1";
    let function = "CREATE FUNCTION same(integer) RETURNS integer IMMUTABLE LANGUAGE sql AS 'SELECT $1'";
    site.execute(&[
        function,
        "CREATE TABLE a (v int, w int, x int, y varchar(5), z int)",
        "INSERT INTO a VALUES (1, 1, 1, '1', 1), (1, 1, 1, '1', 1)",
    ]);
    for (name, key) in [("unrelated", "w"), ("wanted", "x"), ("on_retyped", "y"), ("on_dropped", "same(z)")] {
        site.session().execute(&format!("CREATE UNIQUE INDEX CONCURRENTLY {name} ON a ({key})")).unwrap_err();
    }
    for (rewritten, left) in [("int", &["unrelated"][..]), ("bigint", &[])] {
        let table = format!("CREATE TABLE a (v {rewritten}, w int, x int, y text, z int)");
        site.write("new.sql", &[&table, "CREATE INDEX wanted ON a (x)"]);
        site.run("apply new.sql --to URL --yes").exits(0, &["now has the schema"]);
        assert_eq!(site.rows(INVALID), left);
    }
}

fn an_invalid_index_gives_up_the_name_of_an_online_build(site: &Site) {
    site.execute(&[
        "CREATE TABLE a (x int, y int)",
        "CREATE INDEX by_x ON a (x)",
        "INSERT INTO a VALUES (1, 1), (1, 1)",
    ]);
    // The second is named like a column that the plan mentions, and is not in the way.
    for name in ["by_x_new", "y"] {
        site.session().execute(&format!("CREATE UNIQUE INDEX CONCURRENTLY {name} ON a (x)")).unwrap_err();
    }
    site.write("new.sql", &["CREATE TABLE a (x int, y int)", "CREATE INDEX by_x ON a (x, y)"]);
    site.run("apply new.sql --to URL --yes --online")
        .exits(0, &["CONCURRENTLY by_x_new", "now has the schema"]);
    assert_eq!(site.rows("SELECT indexrelid::regclass::text FROM pg_index WHERE NOT indisvalid"), ["y"]);
}

fn a_failed_concurrent_drop_can_be_run_again(site: &Site) {
    site.execute(&["CREATE TABLE a (id integer)", "CREATE INDEX by_id ON a (id)"]);
    site.write_text("ddlplan.toml", "lock-timeout = 1");
    site.write("migrations/1_a.up.sql", &["DROP INDEX CONCURRENTLY by_id"]);
    let reader = site.in_transaction(&["SELECT * FROM a"]);
    site.run("migration up --to URL").exits(2, &["still pending", "the index by_id is left invalid"]);
    drop(reader);
    site.run("migration up --to URL").exits(0, &[]);
    assert_eq!(site.rows("SELECT 1 FROM pg_class WHERE relname = 'by_id'"), [""; 0]);
}

/// A PgBouncer in front of the site's server.
struct Pooler {
    process: Child,
    url: String,
    _folder: tempfile::TempDir,
}

impl Pooler {
    fn start(site: &Site, mode: &str, size: usize) -> Self {
        let programs = std::env::var("DDLPLAN_TEST_PGBOUNCER_BIN")
            .expect("no PgBouncer is named; run `cargo xtask test`");
        let server: ddlplan_deploy::driver::Url = site.url.parse().unwrap();
        let address = server.to_string();
        let (host, port) =
            address.rsplit_once('@').unwrap().1.split('/').next().unwrap().split_once(':').unwrap();
        let own_port = TcpListener::bind("127.0.0.1:0").unwrap().local_addr().unwrap().port();
        let folder = tempfile::tempdir().unwrap();
        let settings = format!(
            "[databases]\n* = host={host} port={port} user=postgres\n[pgbouncer]\nlisten_addr = 127.0.0.1\n\
             listen_port = {own_port}\nunix_socket_dir =\nauth_type = any\npool_mode = {mode}\ndefault_pool_size = {size}\n"
        );
        std::fs::write(folder.path().join("pooler.ini"), settings).unwrap();
        let mut command = Command::new(format!("{programs}/pgbouncer"));
        // It refuses to run as root.
        if Command::new("id").arg("-u").output().unwrap().stdout == b"0\n" {
            command.args(["--user", "nobody"]);
        }
        let process = command.arg(folder.path().join("pooler.ini")).stderr(Stdio::null()).spawn().unwrap();
        let pooler = Self {
            process,
            url: format!("postgres://postgres@127.0.0.1:{own_port}/{}", site.name),
            _folder: folder,
        };
        let is_up = |_: &u32| {
            TcpStream::connect(("127.0.0.1", own_port))
                .inspect_err(|_| std::thread::sleep(Duration::from_millis(50)))
                .is_ok()
        };
        (0..600).find(is_up).expect("PgBouncer has not started");
        pooler
    }
}

impl Drop for Pooler {
    fn drop(&mut self) {
        let _ = self.process.kill();
        let _ = self.process.wait();
    }
}

fn a_transaction_pooler_is_refused_and_left_as_it_was(site: &Site) {
    site.write("new.sql", &["CREATE TABLE a (id integer)"]);
    site.write("migrations/1_a.up.sql", &["CREATE TABLE a (id integer)"]);
    let by_statement = Pooler::start(site, "statement", 4);
    site.run(&format!("migration up --to {}", by_statement.url)).exits(2, &["is a pooler"]);
    for size in [1, 4] {
        let pooler = Pooler::start(site, "transaction", size);
        let run = |command: &str| site.run(&command.replace("POOL", &pooler.url));
        run("apply new.sql --to POOL --dry-run").exits(0, &["CREATE TABLE"]);
        run("migration status --to POOL").exits(0, &["pending"]);
        for command in ["apply new.sql --to POOL --yes", "migration up --to POOL"] {
            run(command).exits(2, &["is a pooler", "session mode"]);
        }
        // Each open transaction gets another of the pool's sessions.
        let hold = |_| {
            let mut client = crate::site::session(&pooler.url);
            client.execute("BEGIN").unwrap();
            let check = "DO $$ BEGIN ASSERT NOT EXISTS (SELECT FROM pg_settings WHERE name = 'lock_timeout' AND source = 'session'); END $$";
            client.execute(check).unwrap();
            client
        };
        drop((0..size.min(2)).map(hold).collect::<Vec<_>>());
        let locks = "SELECT 1 FROM pg_locks JOIN pg_database ON oid = database WHERE locktype = 'advisory' AND datname = current_database()";
        assert_eq!(site.rows(locks), [""; 0]);
    }
}

fn a_session_pooler_works(site: &Site) {
    for (size, table) in [(1, "a"), (4, "b")] {
        let pooler = Pooler::start(site, "session", size);
        site.write(&format!("migrations/{size}_a.up.sql"), &[&format!("CREATE TABLE {table} (id integer)")]);
        site.run(&format!("migration up --to {}", pooler.url)).exits(0, &[&format!("{size}_a")]);
    }
}

/// Runs the plan as it is printed, in a session that has `mode`. Gives the mode that the session is left in.
fn run_in_mode(site: &Site, mode: &str) -> Result<String, ddlplan::Error> {
    let (_, plan) = crate::apply::planned(site, &DiffOptions::default());
    let mut session = site.session();
    session.execute(&format!("SET sql_mode = '{mode}'")).unwrap();
    session.execute(&plan.to_sql())?;
    Ok(session.query("SELECT @@sql_mode", 1)?[0][0].clone().unwrap())
}

fn the_sql_mode_does_not_change_what_a_plan_does(site: &Site) {
    let oracle = if site.engine == Engine::MariaDb { "ORACLE" } else { "IGNORE_SPACE" };
    for mode in ["", "ANSI,NO_BACKSLASH_ESCAPES,HIGH_NOT_PRECEDENCE", "TRADITIONAL", oracle] {
        let site = Site::new(site.engine);
        let table =
            r#"CREATE TABLE a (path varchar(9) DEFAULT 'a\\b', size real, day date DEFAULT '0000-00-00')"#;
        site.write("new.sql", &[table, r#"CREATE VIEW v AS SELECT "size" AS word, 0 || 1 AS either, NOT 1 BETWEEN -5 AND 5 AS outside"#]);
        let left = run_in_mode(&site, mode).unwrap();
        assert!(
            mode.split(',').all(|part| left.contains(part)) && (left.is_empty() == mode.is_empty()),
            "{left}"
        );
        site.execute(&["SET sql_mode = ''", "INSERT INTO a (size) VALUES (1.0000000001)"]);
        assert_eq!(
            site.rows("SELECT * FROM a, v"),
            [r"a\b|1.0000000001|0000-00-00|size|1|0"],
            "in mode {mode:?}"
        );

        site.write(
            "new.sql",
            &[&table.replace("size real", "size real, tiny tinyint AS (size * 1000) STORED")],
        );
        run_in_mode(&site, mode).unwrap_err();
    }
}

fn a_trigger_that_is_recreated_does_not_become_strict(site: &Site) {
    let table = "CREATE TABLE a (code varchar(2))";
    let trigger = "CREATE TRIGGER cut BEFORE INSERT ON a FOR EACH ROW SET NEW.code = 'too long'";
    site.execute(&["SET sql_mode = ''", table, trigger]);
    for (mode, text, is_strict) in [("", "longer", false), ("STRICT_TRANS_TABLES", "longest", true)] {
        site.write("new.sql", &[table, &trigger.replace("too long", text)]);
        run_in_mode(site, mode).unwrap();
        let stored =
            site.rows("SELECT sql_mode FROM information_schema.triggers WHERE trigger_schema = DATABASE()");
        assert_eq!(stored[0].contains("STRICT"), is_strict, "{stored:?}");
    }
}
