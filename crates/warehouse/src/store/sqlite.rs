//! A warehouse in one SQLite file.

use std::fs::File;
use std::path::{Path, PathBuf};
use std::time::Duration;

use ddlplan_deploy::driver::{Row, Scheme, Url};
use ddlplan_model::{Error, ErrorKind, string_literal};
use ddlplan_workspace::config::warehouse::Settings;
use rusqlite::functions::FunctionFlags;
use rusqlite::types::{Value as Stored, ValueRef};
use rusqlite::{Connection, params_from_iter};

use super::{Interactive, RowSource, STAGED, SqlBuilder, Step, Store, engine_error, lock_file};
use crate::layout::TableColumn;
use crate::stored_type::StoredType;
use crate::value::{self, Value};
use crate::{Layer, Layout, Mirror, Result, environment};

const DEFAULT_FILE: &str = "warehouse.db";
/// How long to wait for the pipeline or for a job on another table. A SQLite file has one writer at a time.
const BUSY_TIMEOUT: Duration = Duration::from_secs(600);

pub struct Sqlite {
    layout: Layout,
    database: Connection,
    path: PathBuf,
    lock: Option<File>,
}

impl Sqlite {
    pub fn open(layout: &Layout, settings: &Settings, root: &Path) -> Result<Self> {
        let path = match settings.url_env.as_deref() {
            None => root.join(settings.file.as_deref().unwrap_or(Path::new(DEFAULT_FILE))),
            variable => match environment::url(variable, "[warehouse]")?.parse::<Url>()? {
                url if url.scheme() == Scheme::Sqlite => url.path().to_owned(),
                url => {
                    return Err(Error::new(
                        ErrorKind::InvalidConfig,
                        format!("{url} is not a SQLite file"),
                        "set `dialect` under [warehouse]",
                    ));
                }
            },
        };
        let unusable = |error: &dyn std::fmt::Display| {
            Error::new(
                ErrorKind::Io,
                format!("cannot open {}: {error}", path.display()),
                "check `file` under [warehouse]",
            )
        };
        let database = connect(&Path::new(".").join(&path)).map_err(|error| unusable(&error))?;
        let path = path.canonicalize().map_err(|error| unusable(&error))?;
        Ok(Self { layout: layout.clone(), database, path, lock: None })
    }

    /// Creates the mirror's tables if they do not exist, so that a new project needs no other tool to start.
    fn create_missing(&mut self, mirror: &Mirror) -> Result<()> {
        for layer in Layer::ALL {
            let name = self.name(&self.layout.table_name(mirror, layer));
            if self
                .rows(&format!(
                    "SELECT name FROM pragma_table_info({})",
                    string_literal(name.trim_matches('"'))
                ))?
                .is_empty()
            {
                self.run(&[
                    Step::Begin,
                    Step::Run(self.layout.definition(mirror, layer).table),
                    Step::Commit,
                ])?;
            }
        }
        Ok(())
    }
}

/// Opens the file, and registers functions that normalize times and decimals, which a pipeline may write in several
/// forms.
fn connect(path: &Path) -> rusqlite::Result<Connection> {
    let database = Connection::open(path)?;
    database.busy_timeout(BUSY_TIMEOUT)?;
    // Otherwise a missing column would be read as a string that holds its name.
    database.set_db_config(rusqlite::config::DbConfig::SQLITE_DBCONFIG_DQS_DML, false)?;
    let time: fn(&str) -> Option<String> = |text| value::parse_datetime(text).map(value::format_datetime);
    for (name, normalise) in [("ddlplan_time", time), ("ddlplan_decimal", value::shortest_decimal)] {
        database.create_scalar_function(
            name,
            1,
            FunctionFlags::SQLITE_UTF8 | FunctionFlags::SQLITE_DETERMINISTIC,
            move |call| {
                Ok(match call.get_raw(0) {
                    ValueRef::Text(bytes) => {
                        let text = String::from_utf8_lossy(bytes);
                        Stored::Text(normalise(&text).unwrap_or_else(|| text.into_owned()))
                    }
                    _ => call.get(0)?,
                })
            },
        )?;
    }
    Ok(database)
}

impl Store for Sqlite {
    fn try_lock(&mut self, mirror: &Mirror) -> Result<bool> {
        let name = format!("{}-{}", self.path.file_name().unwrap_or_default().display(), mirror.name);
        self.lock = lock_file::try_lock(self.path.parent().unwrap_or(&self.path), &name)?;
        if self.lock.is_some() {
            self.create_missing(mirror)?;
        }
        Ok(self.lock.is_some())
    }

    fn run(&mut self, steps: &[Step]) -> Result<Vec<Row>> {
        self.run_sequentially(steps)
    }

    /// A temporary table is in a file of its own, so the pipeline is not held up meanwhile.
    fn stage(&mut self, columns: &[TableColumn<'_>], feed: RowSource<'_>) -> Result<()> {
        self.create_staged(columns)?;
        let transaction = self.database.transaction().map_err(engine_error)?;
        let sql = format!("INSERT INTO {STAGED} VALUES ({})", vec!["?"; columns.len()].join(", "));
        let mut insert = transaction.prepare(&sql).map_err(engine_error)?;
        feed(&mut |row| {
            insert.execute(params_from_iter(row.into_iter().map(stored))).map(drop).map_err(engine_error)
        })?;
        drop(insert);
        transaction.commit().map_err(engine_error)
    }
}

fn stored(value: Value) -> Stored {
    match value {
        Value::Null => Stored::Null,
        Value::Integer(number) => Stored::Integer(number),
        // SQLite would store NaN as null.
        Value::Real(number) if number.is_nan() => Stored::Text(number.to_string()),
        Value::Real(number) => Stored::Real(number),
        Value::Text(text) => Stored::Text(text),
        Value::Bytes(bytes) => Stored::Blob(bytes),
    }
}

impl Interactive for Sqlite {
    const BEGIN: &str = "BEGIN IMMEDIATE";

    fn execute(&mut self, sql: &str) -> Result<()> {
        self.database.execute_batch(sql).map_err(short_error)
    }

    fn rows(&mut self, query: &str) -> Result<Vec<Row>> {
        let mut statement = self.database.prepare(query).map_err(short_error)?;
        let width = statement.column_count();
        let row = |row: &rusqlite::Row<'_>| {
            (0..width).map(|at| Ok(row.get_ref(at)?.as_str().ok().map(str::to_owned))).collect()
        };
        statement.query_map([], row).and_then(Iterator::collect).map_err(short_error)
    }
}

/// Converts an error, leaving out the SQL statement because the user did not write it.
fn short_error(error: rusqlite::Error) -> Error {
    match error {
        rusqlite::Error::SqlInputError { msg, .. } => engine_error(msg),
        other => engine_error(other),
    }
}

impl SqlBuilder for Sqlite {
    fn layout(&self) -> &Layout {
        &self.layout
    }

    fn string(&self, text: &str) -> String {
        string_literal(text)
    }

    fn clock(&self) -> &'static str {
        "ddlplan_time(strftime('%Y-%m-%d %H:%M:%f', 'now'))"
    }

    fn day_of(&self, time: &str) -> String {
        format!("substr(ddlplan_time({time}), 1, 10)")
    }

    fn comparable(&self, sql: &str, stored: StoredType) -> String {
        match stored {
            StoredType::Timestamp(_) => format!("ddlplan_time({sql})"),
            StoredType::Decimal { .. } | StoredType::Numeric => format!("ddlplan_decimal({sql})"),
            _ => sql.to_owned(),
        }
    }

    fn is_invalid_time(&self, sql: &str) -> String {
        format!("ddlplan_time({sql}) NOT GLOB '????-??-?? ??:??:??*'")
    }
}
