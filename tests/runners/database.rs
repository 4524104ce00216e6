//! Scratch databases, accessed through each engine's stock client.

use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result};

use crate::client::{feed, scratch_name, setting};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Engine {
    Postgres15,
    MariaDb,
    MySql84,
    MySql57,
    Sqlite,
}

impl Engine {
    pub const ALL: [Self; 5] = [Self::Postgres15, Self::MariaDb, Self::MySql84, Self::MySql57, Self::Sqlite];

    pub fn dialect(self) -> &'static str {
        match self {
            Self::Postgres15 => "postgres:15",
            Self::MariaDb => "mariadb",
            Self::MySql84 => "mysql:8.4",
            Self::MySql57 => "mysql:5.7",
            Self::Sqlite => "sqlite",
        }
    }

    /// Returns the folder that contains the engine's client.
    pub fn programs(self) -> Result<PathBuf> {
        let key = if self == Self::MySql57 { Self::MariaDb.key() } else { self.key() };
        required(&format!("{key}_BIN")).map(PathBuf::from)
    }

    fn key(self) -> &'static str {
        match self {
            Self::Postgres15 => "POSTGRES_15",
            Self::MariaDb => "MARIADB",
            Self::MySql84 => "MYSQL_84",
            Self::MySql57 => "MYSQL_57",
            Self::Sqlite => "SQLITE",
        }
    }
}

pub fn required(name: &str) -> Result<String> {
    setting(name).with_context(|| format!("{name} is missing: use `cargo xtask test`"))
}

/// A scratch database, which is removed when this value is dropped.
pub struct Database {
    pub engine: Engine,
    pub place: Place,
}

pub enum Place {
    File(PathBuf),
    Server { user: String, host: String, port: String, name: String },
}

impl Database {
    pub fn create(engine: Engine, folder: &Path) -> Result<Self> {
        if engine == Engine::Sqlite {
            let database = Self { engine, place: Place::File(folder.join("scratch.db")) };
            return database.run("VACUUM;").map(|_| database);
        }
        let url = required(&format!("{}_URL", engine.key()))?;
        let parts = || {
            let (user, address) = url.split_once("://")?.1.split_once('@')?;
            let (host, port) = address.split('/').next()?.rsplit_once(':')?;
            Some([user, host, port].map(str::to_owned))
        };
        let [user, host, port] = parts().context("expected a URL like SCHEME://USER@HOST:PORT")?;
        let name = scratch_name();
        let database = Self { engine, place: Place::Server { user, host, port, name: name.clone() } };
        feed(&mut database.client(None)?, &format!("CREATE DATABASE {name}"))?;
        Ok(database)
    }

    /// Runs `script` and returns the rows that it prints, with `|` between their values.
    pub fn run(&self, script: &str) -> Result<String> {
        let name = match &self.place {
            Place::File(_) => None,
            Place::Server { name, .. } => Some(name.as_str()),
        };
        Ok(feed(&mut self.client(name)?, script)?.trim_end().replace('\t', "|"))
    }

    fn client(&self, database: Option<&str>) -> Result<Command> {
        let program = |name| self.engine.programs().map(|folder| Command::new(folder.join(name)));
        let mut command;
        match &self.place {
            Place::File(path) => {
                command = program("sqlite3")?;
                command.args(["-bail", "-init", "/dev/null"]).arg(path);
            }
            Place::Server { user, host, port, .. } if self.engine == Engine::Postgres15 => {
                command = program("psql")?;
                command.args([
                    "--no-psqlrc",
                    "--quiet",
                    "--no-align",
                    "--tuples-only",
                    "--set=ON_ERROR_STOP=1",
                ]);
                command.args([
                    "--username",
                    user,
                    "--host",
                    host,
                    "--port",
                    port,
                    database.unwrap_or("postgres"),
                ]);
            }
            Place::Server { user, host, port, .. } => {
                let (client, without_tls) = match self.engine {
                    Engine::MySql84 => ("mysql", "--ssl-mode=DISABLED"),
                    _ => ("mariadb", "--skip-ssl"),
                };
                command = program(client)?;
                command.args(["--no-defaults", "--protocol=tcp", without_tls, "--batch", "--raw"]);
                command
                    .args(["--skip-column-names", "--user", user, "--host", host, "--port", port])
                    .args(database);
            }
        }
        Ok(command)
    }
}

impl Drop for Database {
    fn drop(&mut self) {
        if let Place::Server { name, .. } = &self.place
            && let Err(error) =
                self.client(None).and_then(|mut client| feed(&mut client, &format!("DROP DATABASE {name}")))
        {
            eprintln!("warning: cannot drop {name}: {error}");
        }
    }
}
