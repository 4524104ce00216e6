//! Drives MariaDB and MySQL through their stock clients and dump tools.

mod algorithms;
mod catalog;
mod snapshot;

use std::cell::RefCell;
use std::path::PathBuf;
use std::process::Command;
use std::sync::Arc;

use anyhow::{Context, Result};

use crate::client::{feed, output_of, scratch_name, setting};
use crate::engine::Engine;
use crate::json_plan::JsonPlan;
use crate::rows::Snapshot;
use crate::server::{Catalog, Database, Dump, Owners, Server};
use crate::target::Target;

/// In a case, this name is replaced with the scratch database's name. An account of that name is dropped with it.
const SCRATCH_PLACEHOLDER: &str = "scratch_name";

/// A client and a dump tool.
struct Clients {
    /// The environment variable that names the folder of both programs.
    folder: &'static str,
    client: &'static str,
    dump: &'static str,
    without_tls: &'static str,
}

const MARIADB: Clients =
    Clients { folder: "MARIADB_BIN", client: "mariadb", dump: "mariadb-dump", without_tls: "--skip-ssl" };
const MYSQL: Clients = Clients {
    folder: "MYSQL_84_BIN",
    client: "mysql",
    dump: "mysqldump",
    without_tls: "--ssl-mode=DISABLED",
};

pub fn targets() -> [Target; 3] {
    // MySQL 5.7 is installed without clients.
    [
        (Engine::MariaDb, "MARIADB_URL", MARIADB),
        (Engine::MySql8, "MYSQL_84_URL", MYSQL),
        (Engine::MySql57, "MYSQL_57_URL", MARIADB),
    ]
    .map(|(engine, url, clients)| Target {
        engine,
        version: None,
        server: MySql::from_environment(url, clients),
    })
}

struct MySql {
    /// The server's URL, in the form `mysql://USER@HOST:PORT`.
    url: String,
    clients: Clients,
    programs: PathBuf,
}

impl MySql {
    fn from_environment(url: &str, clients: Clients) -> Option<Arc<dyn Server>> {
        Some(Arc::new(Self { url: setting(url)?, programs: setting(clients.folder)?.into(), clients }))
    }

    fn client(&self, program: &str) -> Result<Command> {
        let parts = || {
            let (user, address) = self.url.strip_prefix("mysql://")?.split_once('@')?;
            Some((user, address.rsplit_once(':')?))
        };
        let (user, (host, port)) = parts().context("expected a URL like mysql://USER@HOST:PORT")?;
        let mut command = Command::new(self.programs.join(program));
        command.args(["--no-defaults", "--protocol=tcp", self.clients.without_tls]);
        command.arg("--default-character-set=utf8mb4");
        command.args(["--user", user, "--host", host, "--port", port]);
        Ok(command)
    }

    /// Returns a client command that prints tab-separated values, with tabs and newlines in them escaped.
    fn batch(&self) -> Result<Command> {
        let mut command = self.client(self.clients.client)?;
        command.args(["--batch", "--skip-column-names"]);
        Ok(command)
    }
}

impl Server for MySql {
    fn create_database(&self) -> Result<Box<dyn Database + '_>> {
        let name = scratch_name();
        feed(&mut self.batch()?, &format!("CREATE DATABASE {name}"))?;
        Ok(Box::new(Scratch { server: self, name, history: RefCell::default() }))
    }
}

struct Scratch<'a> {
    server: &'a MySql,
    name: String,
    /// The scripts that have run on this database. `duplicate` replays them, because the server cannot copy a
    /// database and a dump may not be exact.
    history: RefCell<Vec<String>>,
}

impl Scratch<'_> {
    fn query(&self, script: &str) -> Result<String> {
        feed(self.server.batch()?.arg(&self.name), script)
    }
}

impl Database for Scratch<'_> {
    fn run(&self, script: &str) -> Result<String> {
        self.history.borrow_mut().push(script.to_owned());
        Ok(self.query(&script.replace(SCRATCH_PLACEHOLDER, &self.name))?.replace('\t', "|"))
    }

    fn observe(&self, plan: &JsonPlan) -> Option<Result<()>> {
        Some(algorithms::observe(self, plan))
    }

    fn url(&self) -> Option<String> {
        Some(format!("{}/{}", self.server.url, self.name))
    }

    fn duplicate(&self) -> Result<Box<dyn Database + '_>> {
        let copy = self.server.create_database()?;
        self.history.borrow().iter().try_for_each(|script| copy.run(script).map(drop))?;
        Ok(copy)
    }

    fn dump(&self, owners: Owners) -> Result<Dump> {
        let flags = ["--no-data", "--routines", "--events", "--no-tablespaces", &self.name];
        let sql = output_of(self.server.client(self.server.clients.dump)?.args(flags))?;
        Ok(Dump { sql: Some(sql), catalog: self.catalog(owners)? })
    }

    fn catalog(&self, _: Owners) -> Result<Catalog> {
        catalog::read(self)
    }

    fn snapshot(&self) -> Result<Snapshot> {
        snapshot::take(self)
    }
}

impl Drop for Scratch<'_> {
    fn drop(&mut self) {
        let mut script = format!("SET foreign_key_checks = 0; DROP DATABASE {};", self.name);
        if self.history.borrow().iter().any(|script| script.contains(SCRATCH_PLACEHOLDER)) {
            script += &format!("DROP USER IF EXISTS {}@localhost;", self.name);
        }
        if let Err(error) = self.query(&script) {
            eprintln!("cannot drop database {}: {error:#}", self.name);
        }
    }
}

fn quoted(name: &str) -> String {
    format!("`{}`", name.replace('`', "``"))
}

/// Splits a line of the client's output into unescaped values.
fn values(line: &str) -> Vec<String> {
    let unescaped = |part: &str| part.replace("\\n", "\n").replace("\\t", "\t");
    line.split('\t').map(|value| value.split("\\\\").map(unescaped).collect::<Vec<_>>().join("\\")).collect()
}
