//! A session on a database: inspecting it, planning for it, and its deployment lock.

use std::fmt;
use std::ops::ControlFlow;
use std::time::{Duration, Instant};

use ddlplan_core::{Dialect, DialectExt, DiffOptions, Filter, Plan, Schema, SchemaExt, SqlFile};
use ddlplan_model::{Diagnostic, DiagnosticExt, Error, ErrorExt, ErrorKind};

use super::{CancelToken, Event};
use crate::driver::{Access, Connection, Inspection, Settings, Url, wait_for_lock};

type Listener = Box<dyn FnMut(Event<'_>) -> ControlFlow<()> + Send>;

/// The options for opening a [`Database`], including its time-outs.
#[derive(Clone, Debug)]
#[non_exhaustive]
#[must_use]
pub struct ConnectOptions {
    settings: Settings,
    deployment_timeout: Duration,
    dialect: Option<Dialect>,
    cancel_token: CancelToken,
}

/// A session on a PostgreSQL, MySQL, MariaDB, SQLite or SQL Server database.
#[non_exhaustive]
pub struct Database {
    pub(super) connection: Box<dyn Connection>,
    pub(super) url: Url,
    /// The token from the options. A fresh one replaces it while a cancelled call cleans up.
    pub(super) cancel_token: CancelToken,
    dialect: Dialect,
    options: ConnectOptions,
    filter: Filter,
    listener: Listener,
    is_locked: bool,
    /// The warnings reported so far, so that none is repeated.
    warnings: Vec<String>,
}

impl Default for ConnectOptions {
    fn default() -> Self {
        let [connect_timeout, lock_timeout, deployment_timeout] = [10, 30, 600].map(Duration::from_secs);
        let settings = Settings { connect_timeout, lock_timeout, access: Access::Write };
        Self { settings, deployment_timeout, dialect: None, cancel_token: CancelToken::default() }
    }
}

impl ConnectOptions {
    /// Sets how long to wait for a connection. The default is ten seconds, and a time-out in the URL overrides it.
    pub fn connect_timeout(mut self, timeout: Duration) -> Self {
        self.settings.connect_timeout = timeout;
        self
    }

    /// Sets how long a statement waits for a lock on a table. The default is thirty seconds.
    pub fn lock_timeout(mut self, timeout: Duration) -> Self {
        self.settings.lock_timeout = timeout.max(Duration::from_millis(1));
        self
    }

    /// Sets how long to wait for another deployment to finish. The default is ten minutes.
    pub fn deployment_timeout(mut self, timeout: Duration) -> Self {
        self.deployment_timeout = timeout;
        self
    }

    /// Sets whether the database will only be inspected. If so, a SQLite file is neither created nor written to.
    pub fn read_only(mut self, read_only: bool) -> Self {
        self.settings.access = if read_only { Access::Read } else { Access::Write };
        self
    }

    /// Sets a plug-in's dialect to use in place of the server's own. It is ignored if it is for another engine.
    pub fn dialect(mut self, dialect: &Dialect) -> Self {
        self.dialect = Some(dialect.clone());
        self
    }

    /// Lets another thread stop the database's calls through `token`.
    pub fn cancel_token(mut self, token: &CancelToken) -> Self {
        self.cancel_token = token.clone();
        self
    }
}

impl Database {
    /// Connects to the database at `url`, which starts with `postgres://`, `mysql://`, `mssql://` or `sqlite:`.
    ///
    /// # Errors
    ///
    /// Fails if the URL is malformed, the server cannot be reached or trusted, or the login is refused. No error
    /// contains a password.
    pub fn connect(url: &str, options: &ConnectOptions) -> Result<Self, Error> {
        let url: Url = url.parse()?;
        let connection = crate::driver::connect(&url, options.settings)?;
        let server: Dialect = connection.dialect().parse()?;
        let chosen = options.dialect.as_ref().filter(|chosen| chosen.is_compatible_with(&server));
        let dialect = chosen.map_or_else(|| server.clone(), |chosen| chosen.for_server(&server));
        Ok(Self::of(connection, url, dialect, options.clone()))
    }

    fn of(connection: Box<dyn Connection>, url: Url, dialect: Dialect, options: ConnectOptions) -> Self {
        let listener = Box::new(|_: Event<'_>| ControlFlow::Continue(()));
        Self {
            connection,
            url,
            cancel_token: options.cancel_token.clone(),
            dialect,
            options,
            filter: Filter::default(),
            listener,
            is_locked: false,
            warnings: Vec::new(),
        }
    }

    /// Returns the dialect of the server's engine and version. Use it to read the schema that you plan for.
    pub fn dialect(&self) -> &Dialect {
        &self.dialect
    }

    /// Sets the filter that later inspections and plans apply.
    pub fn set_filter(&mut self, filter: Filter) {
        self.filter = filter;
    }

    /// Sets the listener that receives each later [`Event`], such as a statement that is about to run.
    pub fn listen(&mut self, listener: impl FnMut(Event<'_>) -> ControlFlow<()> + Send + 'static) {
        self.listener = Box::new(listener);
    }

    /// Returns the database's current schema, without the history table and the objects of extensions.
    ///
    /// # Errors
    ///
    /// Fails if the catalog cannot be read.
    pub fn inspect(&mut self) -> Result<Schema, Error> {
        let file = self.dump()?;
        Ok(Schema::read(&self.dialect, &[file])?
            .with_provenance(ddlplan_model::Provenance::Observed)
            .filtered(&self.filter))
    }

    /// Returns the plan from the database's current schema to `wanted`.
    ///
    /// If a view, a check or a default may differ only in spelling, the wanted one is created in a temporary scratch
    /// database to see how the server stores it. If that is not possible, the listener gets a warning and the two
    /// count as different.
    ///
    /// # Errors
    ///
    /// Fails if the catalog cannot be read, or if [`diff`](ddlplan_core::diff) fails.
    pub fn plan(&mut self, wanted: &Schema, options: &DiffOptions) -> Result<Plan, Error> {
        let (live, wanted) = (self.inspect()?, wanted.filtered(&self.filter));
        ddlplan_core::diff(&self.normalize_on_server(&live, &wanted)?, &wanted, options)
    }

    /// Takes the deployment lock, and keeps it until [`Database::unlock`] or the end of the session. Every method
    /// that changes the database takes the lock itself. Take it earlier to keep other deployments out while you plan.
    ///
    /// # Errors
    ///
    /// Fails if another deployment holds the lock for longer than [the time-out](ConnectOptions::deployment_timeout).
    pub fn lock(&mut self) -> Result<(), Error> {
        let Self { connection, listener, options, cancel_token, .. } = self;
        let announce = || {
            let _ = listener(Event::Waiting);
        };
        let attempt = || cancel_token.check().and_then(|()| connection.try_lock());
        if !self.is_locked && !wait_for_lock(options.deployment_timeout, attempt, announce)? {
            let message = format!("another deployment still has the lock on {}", self.url);
            return Err(Error::new(ErrorKind::LockTimeout, message, "run this again when it has finished"));
        }
        log::debug!("holding the deployment lock on {}", self.url);
        self.is_locked = true;
        Ok(())
    }

    /// Releases the deployment lock, if this session holds it.
    ///
    /// # Errors
    ///
    /// Fails if the connection is broken, in which case the lock is already released.
    pub fn unlock(&mut self) -> Result<(), Error> {
        if std::mem::take(&mut self.is_locked) { self.connection.unlock() } else { Ok(()) }
    }

    pub(super) fn locked<T>(&mut self, work: impl FnOnce(&mut Self) -> Result<T, Error>) -> Result<T, Error> {
        let was_locked = self.is_locked;
        self.lock()?;
        let result = self.busy(work);
        if !was_locked {
            // A session that cannot unlock has ended, and its lock with it.
            let _ = self.unlock();
        }
        result
    }

    /// Calls `work` with a new, empty database, which is removed afterwards.
    pub(super) fn in_scratch<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> crate::Result<T> {
        self.busy(|database| {
            let options =
                ConnectOptions { cancel_token: database.cancel_token.clone(), ..database.options.clone() };
            let connection = database.connection.scratch()?;
            let mut scratch = Self::of(connection, database.url.clone(), database.dialect.clone(), options);
            let result = work(&mut scratch);
            if let Err(error) = scratch.connection.close() {
                database.warn(&format!("a scratch database is left behind: {}", error.message()));
            }
            Ok(result)
        })
    }

    /// Runs a statement and reports it to the listener, which may stop it.
    pub(super) fn run(&mut self, sql: &str) -> crate::Result<()> {
        if (self.listener)(Event::Running { sql }).is_break() {
            return Err(Error::new(ErrorKind::NotSent, "the listener has stopped it", ""));
        }
        self.run_announced(sql)
    }

    /// Runs a statement and reports it to the listener, which cannot stop it.
    pub(super) fn run_regardless(&mut self, sql: &str) -> crate::Result<()> {
        self.emit(Event::Running { sql });
        self.run_announced(sql)
    }

    fn run_announced(&mut self, sql: &str) -> crate::Result<()> {
        let start = Instant::now();
        self.watch(|connection| connection.execute(sql))?;
        self.emit(Event::Ran { sql, elapsed: start.elapsed() });
        Ok(())
    }

    /// Rolls back a failed script's transaction, and resets its settings.
    pub(super) fn recover_from(&mut self, error: &Error) -> crate::Result<()> {
        if error.kind() == ErrorKind::ConnectionLost {
            return Err(error.clone());
        }
        // A cancel request may still be in flight, and hit the first attempt.
        let mut attempt = || self.connection.roll_back().and_then(|()| self.connection.reset());
        attempt().or_else(|_| attempt())
    }

    pub(super) fn emit(&mut self, event: Event<'_>) {
        let _ = (self.listener)(event);
    }

    pub(super) fn warn(&mut self, warning: &str) {
        if !self.warnings.iter().any(|reported| reported == warning) {
            self.warnings.push(warning.to_owned());
            self.emit(Event::Warning(warning));
        }
    }
}

/// Displays the database's URL, without a password.
impl fmt::Display for Database {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.url.fmt(f)
    }
}

impl fmt::Debug for Database {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Database({self})")
    }
}

/// The methods of a [`Database`] that only ddlplan's own crates may call.
pub trait DatabaseExt {
    /// Returns the schema as a script in the server's own words, without applying the filter.
    fn dump(&mut self) -> Result<SqlFile, Error>;

    /// Returns the inspected schema `live`, with each expression spelled as in `wanted` if the server stores both alike.
    fn normalize_on_server(&mut self, live: &Schema, wanted: &Schema) -> Result<Schema, Error>;

    /// Returns each warning that the listener has been given.
    fn warnings(&self) -> impl Iterator<Item = Diagnostic>;
}

#[doc(hidden)]
impl DatabaseExt for Database {
    fn dump(&mut self) -> Result<SqlFile, Error> {
        let Inspection { sql, warnings } = self.watch(|connection| connection.inspect())?;
        log::debug!("inspected {}: {} bytes of SQL", self.url, sql.len());
        warnings.iter().for_each(|warning| self.warn(warning));
        Ok(SqlFile::new(self.url.to_string(), sql))
    }

    fn normalize_on_server(&mut self, live: &Schema, wanted: &Schema) -> Result<Schema, Error> {
        self.adopt_equivalent_expressions(live, wanted)
    }

    fn warnings(&self) -> impl Iterator<Item = Diagnostic> {
        self.warnings.iter().map(|warning| Diagnostic::warning(warning, ""))
    }
}
