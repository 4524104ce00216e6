//! A session on a database: inspecting it, planning for it, and its deployment lock.

use std::fmt;
use std::ops::ControlFlow;
use std::time::{Duration, Instant};

use ddlplan_core::{Dialect, DialectExt, DiffOptions, Filter, Plan, Schema, SchemaExt, SqlFile};
use ddlplan_model::{Diagnostic, DiagnosticExt, Error, ErrorExt, ErrorKind};

use super::{CancelToken, Event};
use crate::driver::{Access, Connection, Inspection, Settings, Url, wait_for_lock};

type Listener = Box<dyn FnMut(Event<'_>) -> ControlFlow<()> + Send>;

/// How a [`Database`] is opened, and how long it waits.
#[derive(Clone, Debug)]
#[non_exhaustive]
#[must_use]
pub struct ConnectOptions {
    settings: Settings,
    patience: Duration,
    dialect: Option<Dialect>,
    cancel_token: CancelToken,
}

/// One session on PostgreSQL, MySQL, MariaDB, SQLite or SQL Server.
#[non_exhaustive]
pub struct Database {
    pub(super) connection: Box<dyn Connection>,
    pub(super) url: Url,
    /// The token of the options, except while a cancelled call cleans up.
    pub(super) cancel_token: CancelToken,
    dialect: Dialect,
    options: ConnectOptions,
    filter: Filter,
    listener: Listener,
    is_locked: bool,
    /// Each is told only once.
    warnings: Vec<String>,
}

impl Default for ConnectOptions {
    fn default() -> Self {
        let [connect_timeout, lock_timeout, patience] = [10, 30, 600].map(Duration::from_secs);
        let settings = Settings { connect_timeout, lock_timeout, access: Access::Write };
        Self { settings, patience, dialect: None, cancel_token: CancelToken::default() }
    }
}

impl ConnectOptions {
    /// Ten seconds, unless this or the URL says otherwise.
    pub fn connect_timeout(mut self, timeout: Duration) -> Self {
        self.settings.connect_timeout = timeout;
        self
    }

    /// How long a statement waits for a table that is in use. Thirty seconds unless set.
    pub fn lock_timeout(mut self, timeout: Duration) -> Self {
        self.settings.lock_timeout = timeout.max(Duration::from_millis(1));
        self
    }

    /// How long to wait for another deployment to finish. Ten minutes unless set.
    pub fn deployment_timeout(mut self, timeout: Duration) -> Self {
        self.patience = timeout;
        self
    }

    /// Says that it will only be inspected, so that a SQLite file is not created or written to.
    pub fn read_only(mut self, read_only: bool) -> Self {
        self.settings.access = if read_only { Access::Read } else { Access::Write };
        self
    }

    /// A plug-in's dialect, to use in place of the server's own.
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
    /// `url` starts with `postgres://`, `mysql://`, `mssql://` or `sqlite:`.
    ///
    /// # Errors
    ///
    /// If the URL is malformed, or the server cannot be reached, trusted or logged in to. No error holds a password.
    pub fn connect(url: &str, options: &ConnectOptions) -> Result<Self, Error> {
        let url: Url = url.parse()?;
        let connection = crate::driver::connect(&url, options.settings)?;
        let server: Dialect = connection.dialect().parse()?;
        let own = options.dialect.as_ref().filter(|own| own.serves(&server));
        let dialect = own.map_or_else(|| server.clone(), |own| own.on(&server));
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

    /// The server's engine and version. Read the wanted schema in this.
    pub fn dialect(&self) -> &Dialect {
        &self.dialect
    }

    /// What inspections and plans take in from now on.
    pub fn set_filter(&mut self, filter: Filter) {
        self.filter = filter;
    }

    /// Tells `listener` of each statement and all else that happens from now on.
    pub fn listen(&mut self, listener: impl FnMut(Event<'_>) -> ControlFlow<()> + Send + 'static) {
        self.listener = Box::new(listener);
    }

    /// The schema as it is now, without the history table and what belongs to extensions.
    ///
    /// # Errors
    ///
    /// If the catalog cannot be read.
    pub fn inspect(&mut self) -> Result<Schema, Error> {
        let file = self.dump()?;
        Ok(Schema::read(&self.dialect, &[file])?
            .with_provenance(ddlplan_model::Provenance::Observed)
            .filtered(&self.filter))
    }

    /// The plan from the schema as it is now to `wanted`.
    ///
    /// Where a view, a check or a default may differ only in spelling, both are tried in a scratch database, which is
    /// removed again. If that cannot be done, the listener gets a warning and they count as different.
    ///
    /// # Errors
    ///
    /// As for [`Database::inspect`] and [`diff`](ddlplan_core::diff).
    pub fn plan(&mut self, wanted: &Schema, options: &DiffOptions) -> Result<Plan, Error> {
        let (held, wanted) = (self.inspect()?, wanted.filtered(&self.filter));
        ddlplan_core::diff(&self.normalize_on_server(&held, &wanted)?, &wanted, options)
    }

    /// Takes the deployment lock, and keeps it until [`Database::unlock`] or the end of the session. Whatever changes
    /// the database takes it anyway; take it first so that no other deployment runs while you plan.
    ///
    /// # Errors
    ///
    /// If another deployment keeps it for longer than [the time-out](ConnectOptions::deployment_timeout).
    pub fn lock(&mut self) -> Result<(), Error> {
        let Self { connection, listener, options, cancel_token, .. } = self;
        let announce = || {
            let _ = listener(Event::Waiting);
        };
        let attempt = || cancel_token.check().and_then(|()| connection.try_lock());
        if !self.is_locked && !wait_for_lock(options.patience, attempt, announce)? {
            let message = format!("another deployment still has the lock on {}", self.url);
            return Err(Error::new(ErrorKind::LockTimeout, message, "run this again when it has finished"));
        }
        log::debug!("holding the deployment lock on {}", self.url);
        self.is_locked = true;
        Ok(())
    }

    /// Gives up the deployment lock, if this session has it.
    ///
    /// # Errors
    ///
    /// If the connection is broken, which has ended the lock too.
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

    /// Gives `work` a new, empty database, which is removed afterwards.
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

    /// Runs a statement before the eyes of the listener.
    pub(super) fn run(&mut self, sql: &str) -> crate::Result<()> {
        if (self.listener)(Event::Running { sql }).is_break() {
            return Err(Error::new(ErrorKind::NotSent, "the listener has stopped it", ""));
        }
        self.run_announced(sql)
    }

    /// Runs a statement that the listener sees and cannot stop.
    pub(super) fn run_regardless(&mut self, sql: &str) -> crate::Result<()> {
        self.tell(Event::Running { sql });
        self.run_announced(sql)
    }

    fn run_announced(&mut self, sql: &str) -> crate::Result<()> {
        let start = Instant::now();
        self.watch(|connection| connection.execute(sql))?;
        self.tell(Event::Ran { sql, elapsed: start.elapsed() });
        Ok(())
    }

    /// Ends a failed script's transaction and settings.
    pub(super) fn recover_from(&mut self, error: &Error) -> crate::Result<()> {
        if error.kind() == ErrorKind::ConnectionLost {
            return Err(error.clone());
        }
        // A request to cancel may still be on its way, and hit the first try.
        let mut attempt = || self.connection.roll_back().and_then(|()| self.connection.reset());
        attempt().or_else(|_| attempt())
    }

    pub(super) fn tell(&mut self, event: Event<'_>) {
        let _ = (self.listener)(event);
    }

    pub(super) fn warn(&mut self, warning: &str) {
        if !self.warnings.iter().any(|told| told == warning) {
            self.warnings.push(warning.to_owned());
            self.tell(Event::Warning(warning));
        }
    }
}

/// Its URL, without a password.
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

/// What ddlplan's own crates do with a [`Database`].
pub trait DatabaseExt {
    /// Returns the schema as a script in the server's own words, without applying the filter.
    fn dump(&mut self) -> Result<SqlFile, Error>;

    /// Returns the inspection `held`, with each expression spelled as in `wanted` if the server stores both alike.
    fn normalize_on_server(&mut self, held: &Schema, wanted: &Schema) -> Result<Schema, Error>;

    /// Returns each warning that the listener has been given.
    fn warnings(&self) -> impl Iterator<Item = Diagnostic>;
}

impl DatabaseExt for Database {
    fn dump(&mut self) -> Result<SqlFile, Error> {
        let Inspection { sql, warnings } = self.watch(|connection| connection.inspect())?;
        log::debug!("inspected {}: {} bytes of SQL", self.url, sql.len());
        warnings.iter().for_each(|warning| self.warn(warning));
        Ok(SqlFile::new(self.url.to_string(), sql))
    }

    fn normalize_on_server(&mut self, held: &Schema, wanted: &Schema) -> Result<Schema, Error> {
        self.adopt_equivalent_expressions(held, wanted)
    }

    fn warnings(&self) -> impl Iterator<Item = Diagnostic> {
        self.warnings.iter().map(|warning| Diagnostic::warning(warning, ""))
    }
}
