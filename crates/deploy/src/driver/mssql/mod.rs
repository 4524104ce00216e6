//! SQL Server 2016 and later.

mod address;
mod client;
mod errors;
mod inspect;
mod monitor;
mod text;
mod values;

use std::ops::ControlFlow;
use std::time::Duration;

use ddlplan_model::{Error, ErrorExt, ErrorKind};

use self::address::Address;
use self::client::Client;
use self::monitor::SessionMonitor;
use self::text::{literal, qualified, quoted};
use crate::Result;
use crate::driver::{Connection, Inspection, Monitor, Row, Settings, Url, history, scratch_name};

const LOCK: &str = "@Resource = N'ddlplan', @LockOwner = 'Session'";
/// The status that `sp_getapplock` returns when another session has the lock.
const LOCK_IS_TAKEN: i32 = -1;

const OPTIONS: &str = "
    SET ANSI_NULLS, ANSI_NULL_DFLT_ON, ANSI_PADDING, ANSI_WARNINGS, ARITHABORT, CONCAT_NULL_YIELDS_NULL ON;
    SET QUOTED_IDENTIFIER ON;
    SET IMPLICIT_TRANSACTIONS, NUMERIC_ROUNDABORT, XACT_ABORT OFF;
    SET ROWCOUNT 0;
    SET TEXTSIZE 2147483647;
    SET TRANSACTION ISOLATION LEVEL READ COMMITTED;";

/// A session. Its fields are dropped in order, so it disconnects before its scratch database is removed.
struct SqlServer {
    client: Client,
    address: Address,
    database: String,
    /// The session's id, from `@@SPID`.
    id: u32,
    /// The user's default schema.
    schema: String,
    lock_timeout: Duration,
    /// Whether the session holds the deployment lock. The server counts repeated requests, so it is taken only once.
    has_lock: bool,
    scratch: Option<ScratchDatabase>,
}

struct ScratchDatabase {
    /// The database's name, or `None` once it is removed.
    name: Option<String>,
    /// The address of another database to drop this one from, since Azure cannot drop the current database.
    outside: Address,
}

pub fn connect(url: &Url, settings: Settings) -> Result<Box<dyn Connection>> {
    let address = Address::new(url, settings.connect_timeout, |name| std::env::var(name).ok())?;
    Ok(Box::new(SqlServer::open(address, settings.lock_timeout)?))
}

impl SqlServer {
    fn open(address: Address, lock_timeout: Duration) -> Result<Self> {
        let mut client = Client::open(&address)?;
        let database = client.value("SELECT DB_NAME()")?;
        let schema = client.value("SELECT ISNULL(SCHEMA_NAME(), N'dbo')")?;
        let id = client.value("SELECT @@SPID").ok().and_then(|id| id.parse().ok()).unwrap_or_default();
        let mut session =
            Self { client, address, database, id, schema, lock_timeout, has_lock: false, scratch: None };
        session.reset()?;
        Ok(session)
    }
}

impl Connection for SqlServer {
    fn dialect(&self) -> &str {
        "mssql"
    }

    fn inspect(&mut self) -> Result<Inspection> {
        inspect::inspect(&mut self.client, &self.schema)
    }

    fn execute(&mut self, sql: &str) -> Result<()> {
        self.client.rows(sql, 0).map(drop)
    }

    fn stream(&mut self, sql: &str, visit: &mut dyn FnMut(Row) -> ControlFlow<()>) -> Result<()> {
        self.client.stream(sql, visit)
    }

    fn commit(&mut self) -> Result<()> {
        self.execute("WHILE @@TRANCOUNT > 0 COMMIT TRANSACTION")
    }

    fn roll_back(&mut self) -> Result<()> {
        self.execute("IF @@TRANCOUNT > 0 ROLLBACK TRANSACTION")
    }

    fn reset(&mut self) -> Result<()> {
        let milliseconds = i32::try_from(self.lock_timeout.as_millis()).unwrap_or(i32::MAX);
        // Under PARSEONLY or NOEXEC, the rest would not run.
        self.execute("SET PARSEONLY OFF; SET NOEXEC OFF")?;
        self.execute(&format!("USE {};{OPTIONS} SET LOCK_TIMEOUT {milliseconds}", quoted(&self.database)))
    }

    fn try_lock(&mut self) -> Result<bool> {
        if self.has_lock {
            return Ok(true);
        }
        let status = self.client.value(&format!(
            "DECLARE @status int; \
             EXEC @status = {}.sys.sp_getapplock {LOCK}, @LockMode = 'Exclusive', @LockTimeout = 0; \
             SELECT @status",
            quoted(&self.database)
        ))?;
        self.has_lock = match status.parse() {
            Ok(0..) => true,
            Ok(LOCK_IS_TAKEN) => false,
            _ => {
                return Err(Error::new(
                    ErrorKind::Statement,
                    format!("sp_getapplock failed with status {status}"),
                    "try again",
                ));
            }
        };
        Ok(self.has_lock)
    }

    fn unlock(&mut self) -> Result<()> {
        if !std::mem::take(&mut self.has_lock) {
            return Ok(());
        }
        self.execute(&format!("EXEC {}.sys.sp_releaseapplock {LOCK}", quoted(&self.database)))
    }

    fn monitor(&self) -> Box<dyn Monitor> {
        Box::new(SessionMonitor::new(self.address.clone(), self.id, self.client.hang_up()))
    }

    fn table_lock(&self, table: &str) -> Option<String> {
        Some(format!("SELECT TOP (1) 1 FROM {table} WITH (TABLOCKX, HOLDLOCK)"))
    }

    fn literal(&self, text: &str) -> String {
        literal(text)
    }

    fn history_table(&self) -> String {
        format!("{}.{}", quoted(&self.database), qualified(&self.schema, history::TABLE))
    }

    fn has_history_table(&mut self) -> Result<bool> {
        let sql = format!("SELECT 1 WHERE OBJECT_ID({}, 'U') IS NOT NULL", literal(&self.history_table()));
        Ok(!self.query(&sql, 1)?.is_empty())
    }

    fn scratch(&mut self) -> Result<Box<dyn Connection>> {
        let name = scratch_name();
        let collation =
            self.client.value("SELECT CONVERT(sysname, DATABASEPROPERTYEX(DB_NAME(), 'Collation'))")?;
        self.execute(&format!("CREATE DATABASE {} COLLATE {collation}", quoted(&name))).map_err(|error| {
            error
                .prefixed("cannot create a scratch database: ")
                .with_remedy("grant this login CREATE ANY DATABASE, or use another server")
        })?;
        let scratch = ScratchDatabase { name: Some(name.clone()), outside: self.address.clone() };
        let mut session = Self::open(self.address.with_database(&name), self.lock_timeout)?;
        session.scratch = Some(scratch);
        Ok(Box::new(session))
    }

    fn close(self: Box<Self>) -> Result<()> {
        drop(self.client);
        self.scratch.map_or(Ok(()), |mut scratch| scratch.remove())
    }
}

impl ScratchDatabase {
    fn remove(&mut self) -> Result<()> {
        let Some(name) = self.name.take().as_deref().map(quoted) else { return Ok(()) };
        let removal = format!("DROP DATABASE {name}");
        let outcome = Client::open(&self.outside).and_then(|mut client| {
            // The server may not have seen the session end yet. Azure refuses this statement, and does not need it.
            match client.rows(&format!("ALTER DATABASE {name} SET SINGLE_USER WITH ROLLBACK IMMEDIATE"), 0) {
                Err(error) if error.kind() == ErrorKind::ConnectionLost => Err(error),
                _ => client.rows(&removal, 0).map(drop),
            }
        });
        outcome.map_err(|error| {
            error.prefixed("cannot remove the scratch database: ").with_remedy(format!("run {removal}"))
        })
    }
}

impl Drop for ScratchDatabase {
    fn drop(&mut self) {
        // Only `close` reports a failure.
        let _ = self.remove();
    }
}
