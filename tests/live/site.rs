//! A folder to run the binary in, with a scratch database.

use std::path::PathBuf;
use std::process::{Child, Command, Output, Stdio};
use std::time::{Duration, Instant};
use std::{env, fs};

use ddlplan::{ConnectOptions, Database};
use ddlplan_deploy::driver::{Access, Connection, Settings};
use tempfile::TempDir;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Engine {
    Postgres15,
    Postgres18,
    MariaDb,
    MySql84,
    MySql57,
    Sqlite,
    SqlServer,
}

pub const ALL: &[Engine] = &[
    Engine::Postgres15,
    Engine::Postgres18,
    Engine::MariaDb,
    Engine::MySql84,
    Engine::MySql57,
    Engine::Sqlite,
    Engine::SqlServer,
];
pub const POSTGRES: &[Engine] = &[Engine::Postgres15, Engine::Postgres18];
pub const MYSQL: &[Engine] = &[Engine::MariaDb, Engine::MySql84, Engine::MySql57];
/// The latest version of each engine, for tests that are slow or do not depend on the version.
pub const LATEST: &[Engine] = &[Engine::Postgres18, Engine::MariaDb, Engine::MySql84, Engine::Sqlite];
pub const LATEST_POSTGRES: &[Engine] = &[Engine::Postgres18];
pub const LATEST_MYSQL: &[Engine] = &[Engine::MariaDb, Engine::MySql84];
pub const SQLITE: &[Engine] = &[Engine::Sqlite];

impl Engine {
    pub fn setting(self, what: &str) -> Option<String> {
        let key = match self {
            Self::Postgres15 => "POSTGRES_15",
            Self::Postgres18 => "POSTGRES_18",
            Self::MariaDb => "MARIADB",
            Self::MySql84 => "MYSQL_84",
            Self::MySql57 => "MYSQL_57",
            Self::Sqlite => "SQLITE",
            Self::SqlServer => "MSSQL",
        };
        env::var(format!("DDLPLAN_TEST_{key}_{what}")).ok()
    }

    pub fn is_available(self) -> bool {
        self == Self::Sqlite || self.setting("URL").is_some()
    }

    /// Returns the URL of `database` on this engine's server.
    fn url_of(self, database: &str) -> String {
        let url = self.setting("URL").expect("no server is named; run `cargo xtask test`");
        let (address, query) = url.split_at(url.find('?').unwrap_or(url.len()));
        let server: Vec<_> = address.split('/').take(3).collect();
        format!("{}/{database}{query}", server.join("/"))
    }

    fn administer(self, sql: &str) -> Result<(), ddlplan::Error> {
        let admin_database = match self {
            Self::Postgres15 | Self::Postgres18 => "postgres",
            Self::SqlServer => "master",
            _ => "mysql",
        };
        session(&self.url_of(admin_database)).execute(sql)
    }
}

pub fn session(url: &str) -> Box<dyn Connection> {
    let timeout = Duration::from_secs(60);
    let settings = Settings { connect_timeout: timeout, lock_timeout: timeout, access: Access::Write };
    ddlplan_deploy::driver::connect(&url.parse().unwrap(), settings).unwrap()
}

pub struct Site {
    pub engine: Engine,
    pub url: String,
    /// The name of the scratch database.
    pub name: String,
    folder: TempDir,
}

impl Site {
    pub fn new(engine: Engine) -> Self {
        let (folder, name) = (tempfile::tempdir().unwrap(), format!("live_{:016x}", fastrand::u64(..)));
        let url = if engine == Engine::Sqlite {
            fs::write(folder.path().join("site.db"), "").unwrap();
            format!("sqlite:{}", folder.path().join("site.db").display())
        } else {
            engine.administer(&format!("CREATE DATABASE {name}")).unwrap();
            engine.url_of(&name)
        };
        Self { engine, url, name, folder }
    }

    pub fn path(&self, relative: &str) -> PathBuf {
        self.folder.path().join(relative)
    }

    /// Writes `statements` to a file, as a script for the engine's client.
    pub fn write(&self, relative: &str, statements: &[&str]) {
        let ending = if self.engine == Engine::SqlServer { ";\nGO\n" } else { ";\n" };
        self.write_text(
            relative,
            &statements.iter().flat_map(|statement| [statement, ending]).collect::<String>(),
        );
    }

    pub fn write_text(&self, relative: &str, text: &str) {
        fs::create_dir_all(self.path(relative).parent().unwrap()).unwrap();
        fs::write(self.path(relative), text).unwrap();
    }

    pub fn session(&self) -> Box<dyn Connection> {
        session(&self.url)
    }

    pub fn database(&self) -> Database {
        Database::connect(&self.url, &ConnectOptions::default()).unwrap()
    }

    pub fn execute(&self, statements: &[&str]) {
        let mut session = self.session();
        statements.iter().for_each(|statement| session.execute(statement).unwrap());
    }

    /// Runs `query` and returns each row with `|` between its values.
    pub fn rows(&self, query: &str) -> Vec<String> {
        let rows = self.session().query(query, usize::MAX).unwrap();
        rows.into_iter()
            .map(|row| row.into_iter().map(Option::unwrap_or_default).collect::<Vec<_>>().join("|"))
            .collect()
    }

    /// Returns a session that has run `statements` in a transaction that is still open.
    pub fn in_transaction(&self, statements: &[&str]) -> Box<dyn Connection> {
        let mut session = self.session();
        ["BEGIN"].iter().chain(statements).for_each(|statement| session.execute(statement).unwrap());
        session
    }

    /// Waits until a statement that starts with `start` is running or waiting for a lock in this database.
    #[track_caller]
    pub fn await_statement(&self, start: &str) {
        let deadline = Instant::now() + Duration::from_secs(120);
        while !self.is_running(start) {
            assert!(Instant::now() < deadline, "no statement has started with {start}");
            std::thread::sleep(Duration::from_millis(20));
        }
    }

    pub fn is_running(&self, start: &str) -> bool {
        let sessions = if POSTGRES.contains(&self.engine) {
            "pg_stat_activity WHERE datname = current_database() AND state = 'active' AND query"
        } else {
            "information_schema.processlist WHERE db = DATABASE() AND info"
        };
        !self.rows(&format!("SELECT 1 FROM {sessions} LIKE '{start}%'")).is_empty()
    }

    /// Builds a `ddlplan` command. The argument `URL` is replaced with the database's URL.
    pub fn command(&self, arguments: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_ddlplan"));
        command
            .args(arguments.split(' ').map(|argument| if argument == "URL" { &self.url } else { argument }));
        command.current_dir(self.folder.path()).env_clear().env("HOME", self.folder.path());
        command.stdin(Stdio::null()).stdout(Stdio::piped()).stderr(Stdio::piped());
        command
    }

    pub fn run(&self, arguments: &str) -> Run {
        Run::from(self.command(arguments).output().unwrap())
    }

    #[track_caller]
    pub fn expect_schema(&self, source: &str) {
        self.run(&format!("diff URL {source} --exit-code")).exits(0, &[]);
    }
}

impl Drop for Site {
    fn drop(&mut self) {
        if self.engine != Engine::Sqlite {
            let force = if POSTGRES.contains(&self.engine) { " WITH (FORCE)" } else { "" };
            let _ = self.engine.administer(&format!("DROP DATABASE {}{force}", self.name));
        }
    }
}

#[derive(Debug)]
pub struct Run {
    pub status: Option<i32>,
    pub stdout: String,
    pub stderr: String,
}

impl From<Output> for Run {
    fn from(output: Output) -> Self {
        let [stdout, stderr] = [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
        Self { status: output.status.code(), stdout, stderr }
    }
}

impl Run {
    pub fn of(child: Child) -> Self {
        child.wait_with_output().unwrap().into()
    }

    /// Asserts the exit status, and that each of `texts` is on stdout or stderr.
    #[track_caller]
    pub fn exits(self, status: i32, texts: &[&str]) -> Self {
        let has_all = texts.iter().all(|text| self.stdout.contains(text) || self.stderr.contains(text));
        let Self { stdout, stderr, .. } = &self;
        assert!(
            self.status == Some(status) && has_all,
            "{:?}, not {status} with {texts:?}\n{stdout}\n{stderr}",
            self.status
        );
        self
    }
}

pub const OLD: &[&str] = &[
    "CREATE TABLE ports (id integer NOT NULL PRIMARY KEY, name varchar(20) NOT NULL, fax varchar(20))",
    "CREATE TABLE ships (id integer NOT NULL PRIMARY KEY, port integer, tons integer)",
    "CREATE INDEX ships_by_tons ON ships (tons)",
    "CREATE VIEW heavy AS SELECT id FROM ships WHERE tons > 50",
];

/// The new schema. Compared with `OLD`, it adds, changes and renames objects, and drops `ports.fax`.
pub const NEW: &[&str] = &[
    "CREATE TABLE ports (id integer NOT NULL PRIMARY KEY, name varchar(40) NOT NULL, CONSTRAINT one_name UNIQUE (name))",
    "CREATE TABLE ships (id integer NOT NULL PRIMARY KEY, port integer,\nweight bigint, -- @renamed from=tons\n\
     CONSTRAINT docked FOREIGN KEY (port) REFERENCES ports (id))",
    "CREATE INDEX ships_by_weight ON ships (weight, id)",
    "CREATE TABLE crews (ship integer NOT NULL, size integer DEFAULT 1)",
    "CREATE VIEW heavy AS SELECT id, weight FROM ships WHERE weight > 80",
];

pub const ROWS: &[&str] = &[
    "INSERT INTO ports VALUES (1, 'Oslo', '555'), (2, 'Riga', NULL)",
    "INSERT INTO ships VALUES (1, 1, 90), (2, 2, 10)",
];

impl Site {
    /// Writes `old.sql` and `new.sql`, and loads the old schema and its rows into the database.
    pub fn populate(&self) {
        self.write("old.sql", OLD);
        self.write("new.sql", NEW);
        self.execute(&[OLD, ROWS].concat());
    }
}
