//! How each runner is called. SQLite's foreign keys are on for all of them, so that a cascade would show.

use std::path::PathBuf;
use std::process::Command;

use anyhow::Result;

use crate::database::{Database, Engine, Place, required};

/// The file name and contents of Liquibase's root changelog.
pub const ROOT_CHANGELOG: (&str, &str) =
    ("root.yaml", "databaseChangeLog:\n  - includeAll:\n      path: migrations\n");

#[derive(Clone, Copy, Debug)]
pub enum Runner {
    Sqlx,
    Dbmate,
    Liquibase,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Action {
    ApplyAll,
    UndoOne,
}

impl Runner {
    pub const ALL: [Self; 3] = [Self::Sqlx, Self::Dbmate, Self::Liquibase];

    pub fn format(self) -> &'static str {
        match self {
            Self::Sqlx => "sqlx",
            Self::Dbmate => "dbmate",
            Self::Liquibase => "liquibase",
        }
    }

    pub fn programs(self) -> Result<PathBuf> {
        required(&format!("{self:?}_BIN").to_uppercase()).map(PathBuf::from)
    }

    /// Returns the runner's command for `action`. It must run in the project's folder.
    pub fn command(self, action: Action, database: &Database) -> Result<Command> {
        let (programs, url) = (self.programs()?, self.url(database));
        let choose = |apply, undo| if action == Action::ApplyAll { apply } else { undo };
        let mut command;
        match self {
            Self::Sqlx => {
                command = Command::new(programs.join("sqlx"));
                command.args(["migrate", choose("run", "revert"), "--database-url", &url]);
            }
            Self::Dbmate => {
                command = Command::new(programs.join("dbmate"));
                command.args(["--url", &url, "--migrations-dir=migrations", "--no-dump-schema"]);
                command.arg(choose("migrate", "rollback"));
            }
            Self::Liquibase => {
                command = Command::new("java");
                command.args(["-XX:TieredStopAtLevel=1", "-cp"]).arg(programs.join("*"));
                command
                    .args(["liquibase.integration.commandline.LiquibaseCommandLine", "--show-banner=false"]);
                command.args(["--url", &url, "--changelog-file", ROOT_CHANGELOG.0]);
                command.args(choose("update", "rollback-count 1").split(' '));
                // Other releases send usage analytics, although the pinned one does not.
                command.env("LIQUIBASE_ANALYTICS_ENABLED", "false");
            }
        }
        Ok(command)
    }

    fn url(self, database: &Database) -> String {
        let is_postgres = database.engine == Engine::Postgres15;
        match (self, &database.place) {
            // sqlx turns foreign keys on by default.
            (Self::Sqlx, Place::File(path)) => format!("sqlite:{}", path.display()),
            (Self::Dbmate, Place::File(path)) => format!("sqlite:{}?_foreign_keys=on", path.display()),
            (Self::Liquibase, Place::File(path)) => format!("jdbc:sqlite:{}?foreign_keys=on", path.display()),
            (Self::Liquibase, Place::Server { user, host, port, name }) => {
                let driver = if is_postgres { "postgresql" } else { "mariadb" };
                format!("jdbc:{driver}://{host}:{port}/{name}?user={user}")
            }
            (_, Place::Server { user, host, port, name }) if is_postgres => {
                format!("postgres://{user}@{host}:{port}/{name}?sslmode=disable")
            }
            (_, Place::Server { user, host, port, name }) => format!("mysql://{user}@{host}:{port}/{name}"),
        }
    }
}
