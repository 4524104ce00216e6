//! Drives SQLite through `sqlite3`.

mod catalog;
mod snapshot;
mod table;

use std::fs;
use std::path::PathBuf;
use std::process::Command;
use std::sync::Arc;

use anyhow::Result;
use tempfile::TempDir;

use crate::client::{feed, setting};
use crate::engine::Engine;
use crate::rows::Snapshot;
use crate::server::{Catalog, ClientMode, Database, Dump, Owners, Server};
use crate::target::Target;

const FILE: &str = "scratch.db";

const SESSION: &str = "PRAGMA foreign_keys = ON; PRAGMA synchronous = OFF;";

pub fn target() -> Target {
    let server = setting("SQLITE_BIN").map(|programs| Arc::new(Sqlite { programs: programs.into() }) as _);
    Target { engine: Engine::Sqlite, version: None, server }
}

struct Sqlite {
    programs: PathBuf,
}

impl Sqlite {
    fn scratch(&self) -> Result<Scratch<'_>> {
        let folder = tempfile::tempdir()?;
        fs::write(folder.path().join(FILE), "")?;
        Ok(Scratch { engine: self, folder })
    }
}

impl Server for Sqlite {
    fn create_database(&self) -> Result<Box<dyn Database + '_>> {
        Ok(Box::new(self.scratch()?))
    }
}

struct Scratch<'a> {
    engine: &'a Sqlite,
    folder: TempDir,
}

impl Database for Scratch<'_> {
    fn run(&self, script: &str) -> Result<String> {
        self.run_in(ClientMode::StopsAtError, script)
    }

    fn client_modes(&self) -> &'static [ClientMode] {
        &[ClientMode::StopsAtError, ClientMode::CarriesOn, ClientMode::InsideTransaction]
    }

    fn run_in(&self, mode: ClientMode, script: &str) -> Result<String> {
        let mut client = Command::new(self.engine.programs.join("sqlite3"));
        client.current_dir(self.folder.path()).args(["-batch", "-init", "/dev/null", "-nullvalue", "NULL"]);
        if mode == ClientMode::StopsAtError {
            client.arg("-bail");
        }
        let (begin, commit) =
            if mode == ClientMode::InsideTransaction { ("BEGIN;\n", "COMMIT;\n") } else { ("", "") };
        feed(client.args(["-cmd", SESSION, FILE]), &format!("{begin}{script}\n{commit}"))
    }

    fn url(&self) -> Option<String> {
        Some(format!("sqlite:{}", self.folder.path().join(FILE).display()))
    }

    fn duplicate(&self) -> Result<Box<dyn Database + '_>> {
        let copy = self.engine.scratch()?;
        fs::copy(self.folder.path().join(FILE), copy.folder.path().join(FILE))?;
        Ok(Box::new(copy))
    }

    fn dump(&self, owners: Owners) -> Result<Dump> {
        Ok(Dump { sql: Some(self.run(".schema")?), catalog: self.catalog(owners)? })
    }

    fn catalog(&self, _: Owners) -> Result<Catalog> {
        catalog::read(self)
    }

    fn snapshot(&self) -> Result<Snapshot> {
        snapshot::take(self)
    }
}
