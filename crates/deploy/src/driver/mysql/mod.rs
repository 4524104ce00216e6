//! MySQL and MariaDB.

mod address;
mod client;
mod errors;
mod inspect;
mod monitor;
mod server;
mod text;

use std::ops::ControlFlow;
use std::time::Duration;

use ddlplan_model::{ErrorExt, ErrorKind};

use self::address::Address;
use self::client::Client;
use self::monitor::SessionMonitor;
use self::server::Server;
use self::text::{literal, quoted};
use crate::Result;
use crate::driver::{Connection, Inspection, Monitor, Row, Settings, Url, history, scratch_name};

/// The longest lock time-out that both engines accept, which is a year.
const LONGEST_WAIT_SECONDS: u128 = 31_536_000;

struct MySql {
    client: Client,
    address: Address,
    server: Server,
    dialect: String,
    /// The session's id in the process list.
    id: u64,
    /// The database's name, as the server spells it.
    database: String,
    lock_timeout: Duration,
    /// Whether the session holds the deployment lock. The server counts repeated requests, so it is taken only once.
    has_lock: bool,
    /// Whether the database is this session's scratch database, and has not been removed yet.
    owns_database: bool,
}

pub fn connect(url: &Url, settings: Settings) -> Result<Box<dyn Connection>> {
    let address = Address::new(url, settings.connect_timeout, |name| std::env::var(name).ok())?;
    Ok(Box::new(MySql::open(address, settings.lock_timeout)?))
}

impl MySql {
    fn open(address: Address, lock_timeout: Duration) -> Result<Self> {
        let mut client = Client::open(&address)?;
        let facts =
            client.record("SELECT VERSION() AS version, DATABASE() AS name, CONNECTION_ID() AS id")?;
        let server = Server::parse(facts.text("version"))?;
        let mut session = Self {
            client,
            address,
            server,
            dialect: server.dialect(),
            id: facts.text("id").parse().unwrap_or_default(),
            database: facts.text("name").to_owned(),
            lock_timeout,
            has_lock: false,
            owns_database: false,
        };
        session.reset()?;
        Ok(session)
    }

    /// Returns the SQL for the deployment lock's name. It is exactly 64 characters long, which is the limit.
    fn lock_name(&self) -> String {
        format!("CONCAT('ddlplan:', SHA2({}, 224))", literal(&self.database))
    }

    fn remove_own_database(&mut self) -> Result<()> {
        if !std::mem::take(&mut self.owns_database) {
            return Ok(());
        }
        let removal = format!("DROP DATABASE IF EXISTS {}", quoted(&self.database));
        let outcome = match self.roll_back().and_then(|()| self.execute(&removal)) {
            Err(error) if error.kind() == ErrorKind::ConnectionLost => {
                Client::open(&self.address).and_then(|mut client| client.execute(&removal))
            }
            outcome => outcome,
        };
        outcome.map_err(|error| {
            error.prefixed("cannot remove the scratch database: ").with_remedy(format!("run {removal}"))
        })
    }
}

impl Connection for MySql {
    fn dialect(&self) -> &str {
        &self.dialect
    }

    fn inspect(&mut self) -> Result<Inspection> {
        inspect::inspect(&mut self.client, self.server, &self.database)
    }

    fn execute(&mut self, sql: &str) -> Result<()> {
        self.client.execute(sql)
    }

    fn stream(&mut self, sql: &str, visit: &mut dyn FnMut(Row) -> ControlFlow<()>) -> Result<()> {
        self.client.stream(sql, visit)
    }

    fn commit(&mut self) -> Result<()> {
        self.execute("COMMIT AND NO CHAIN NO RELEASE; UNLOCK TABLES")
    }

    fn roll_back(&mut self) -> Result<()> {
        self.execute("ROLLBACK AND NO CHAIN NO RELEASE; UNLOCK TABLES")
    }

    /// Resets the settings with SQL, since the protocol's own reset would release the deployment lock.
    fn reset(&mut self) -> Result<()> {
        let seconds = self.lock_timeout.as_millis().div_ceil(1000).clamp(1, LONGEST_WAIT_SECONDS);
        let defaults: String =
            self.server.script_settings().map(|name| format!(", {name} = DEFAULT")).collect();
        self.execute(&format!(
            "SET NAMES utf8mb4; USE {}; \
             SET SESSION autocommit = 1, foreign_key_checks = 1, unique_checks = 1, \
             lock_wait_timeout = {seconds}, innodb_lock_wait_timeout = {seconds}{defaults}",
            quoted(&self.database)
        ))
    }

    fn try_lock(&mut self) -> Result<bool> {
        if !self.has_lock {
            let attempt = format!("SELECT GET_LOCK({}, 0) AS taken", self.lock_name());
            self.has_lock = self.client.record(&attempt)?.text("taken") == "1";
        }
        Ok(self.has_lock)
    }

    fn unlock(&mut self) -> Result<()> {
        self.has_lock = false;
        self.execute(&format!("DO RELEASE_LOCK({})", self.lock_name()))
    }

    fn monitor(&self) -> Box<dyn Monitor> {
        Box::new(SessionMonitor::new(self.address.clone(), self.id))
    }

    fn table_lock(&self, table: &str) -> Option<String> {
        Some(format!("LOCK TABLES {table} WRITE"))
    }

    fn non_transactional_table(&mut self) -> Result<Option<String>> {
        let sql = format!(
            "SELECT table_name FROM information_schema.tables JOIN information_schema.engines USING (engine) \
             WHERE table_schema = {} AND transactions <> 'YES' ORDER BY table_name",
            literal(&self.database)
        );
        Ok(self.query(&sql, 1)?.into_iter().flatten().next().flatten())
    }

    fn literal(&self, text: &str) -> String {
        literal(text)
    }

    fn history_table(&self) -> String {
        format!("{}.{}", quoted(&self.database), history::TABLE)
    }

    fn has_history_table(&mut self) -> Result<bool> {
        let sql = format!(
            "SELECT 1 FROM information_schema.tables WHERE table_schema = {} AND table_name = '{}'",
            literal(&self.database),
            history::TABLE
        );
        Ok(!self.query(&sql, 1)?.is_empty())
    }

    fn scratch(&mut self) -> Result<Box<dyn Connection>> {
        let defaults = inspect::database_defaults(&mut self.client, &self.database)?;
        let mut session = Self::open(self.address.clone(), self.lock_timeout)?;
        let name = scratch_name();
        session.execute(&format!("CREATE DATABASE {} {defaults}", quoted(&name))).map_err(|error| {
            error.prefixed("cannot create a scratch database: ").with_remedy(
                r"grant this user all privileges on `ddlplan\_scratch\_%`.*, or use another server",
            )
        })?;
        (session.database, session.owns_database) = (name, true);
        session.reset()?;
        Ok(Box::new(session))
    }

    fn close(mut self: Box<Self>) -> Result<()> {
        self.remove_own_database()
    }
}

impl Drop for MySql {
    fn drop(&mut self) {
        // Only `close` reports a failure.
        let _ = self.remove_own_database();
    }
}
