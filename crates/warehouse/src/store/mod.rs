//! A session on the warehouse's engine, and the SQL in which the engines differ.

mod lock_file;
mod postgres;
mod spark;
mod sqlite;

use std::path::Path;

use ddlplan_deploy::driver::Row;
use ddlplan_model::{Error, ErrorKind};
use ddlplan_workspace::config::warehouse::{Dialect, Settings};
use jiff::civil::Date;

use crate::layout::{Table, TableColumn, TableName};
use crate::platform::column_list;
use crate::stored_type::StoredType;
use crate::value::Value;
use crate::{Layout, Mirror, Result};

/// The name of the temporary table or view that [`Store::stage`] fills.
pub const STAGED: &str = "ddlplan_staged";

/// One step of a job. A job is a list of steps, so that an engine that is slow to start can get all of them at once.
#[derive(Clone)]
pub enum Step {
    Run(String),
    /// Fails with the error if the query finds a row.
    FailIfAny(String, Error),
    /// Returns `columns` as text, for each row that the clause `from` selects.
    Report {
        columns: Vec<String>,
        from: String,
    },
    /// Starts a transaction. On an engine without transactions, this and `Commit` do nothing.
    Begin,
    Commit,
}

/// The rows of a table that are replaced or removed together.
pub struct Slice<'a> {
    pub table: &'a TableName,
    /// The column that names the mirror, and its value, if several mirrors share the table.
    pub mirror: Option<(&'a str, &'a str)>,
    pub day: (&'a str, Date),
    /// The quoted names of all the other columns.
    pub columns: Vec<String>,
}

/// A change to `curr` that deletes the rows whose keys are in `changes`, and inserts the rows of the query `new_rows`.
pub struct Merge<'a> {
    pub table: &'a TableName,
    pub columns: Vec<String>,
    pub key: Vec<String>,
    pub changes: &'a str,
    pub new_rows: String,
}

/// A function that passes each row of a source to the callback that it is given.
pub type RowSource<'a> = &'a mut dyn FnMut(&mut dyn FnMut(Vec<Value>) -> Result<()>) -> Result<()>;

pub fn open(layout: &Layout, settings: &Settings, root: &Path) -> Result<Box<dyn Store>> {
    Ok(match settings.dialect {
        Dialect::Sqlite => Box::new(sqlite::Sqlite::open(layout, settings, root)?),
        Dialect::Postgres => Box::new(postgres::Postgres::open(layout, settings)?),
        Dialect::Hive | Dialect::Spark => Box::new(spark::Spark::new(layout, settings, root)),
    })
}

pub trait Store: SqlBuilder {
    /// Tries to lock `mirror` without waiting. The lock lasts until the session ends, however it ends.
    fn try_lock(&mut self, mirror: &Mirror) -> Result<bool>;

    /// Runs `steps`, and returns the rows of all reports. Stops at the first error, and rolls back any open
    /// transaction.
    fn run(&mut self, steps: &[Step]) -> Result<Vec<Row>>;

    /// Runs `steps` now, or defers them until the next [`Store::run`].
    fn run_deferred(&mut self, steps: &[Step]) -> Result<()> {
        self.run(steps).map(drop)
    }

    /// Fills [`STAGED`] with the rows of `feed`, keeping only a few in memory at a time.
    fn stage(&mut self, columns: &[TableColumn<'_>], feed: RowSource<'_>) -> Result<()>;

    /// Finishes an interrupted [`Merge`] on `table`, and returns whether there was one.
    fn recover(&mut self, _table: &TableName) -> Result<bool> {
        Ok(false)
    }
}

/// Builds the SQL that differs between engines. The defaults suit an engine with transactions and temporary tables.
pub trait SqlBuilder {
    fn layout(&self) -> &Layout;

    fn string(&self, text: &str) -> String;

    /// Returns an expression for the current time in UTC, which advances within a transaction.
    fn clock(&self) -> &'static str;

    fn name(&self, table: &TableName) -> String {
        self.layout().platform.qualified(table)
    }

    fn cast(&self, sql: &str, stored: StoredType) -> String {
        format!("CAST({sql} AS {})", self.layout().platform.type_name(stored))
    }

    fn day(&self, day: Date) -> String {
        self.cast(&format!("'{day}'"), StoredType::Date)
    }

    fn day_of(&self, time: &str) -> String {
        self.cast(time, StoredType::Date)
    }

    fn hex(&self, bytes: &str) -> String {
        format!("hex({bytes})")
    }

    fn text_of(&self, sql: &str, stored: StoredType) -> String {
        if stored == StoredType::Binary { self.hex(sql) } else { self.cast(sql, StoredType::Text) }
    }

    /// Returns an expression that normalizes a value, so that equal values compare equal and times sort in order.
    fn comparable(&self, sql: &str, _stored: StoredType) -> String {
        sql.to_owned()
    }

    /// Returns a condition that is true if `sql` is not a valid time. On some engines a time column can contain
    /// anything.
    fn is_invalid_time(&self, sql: &str) -> String {
        format!("{sql} IS NULL")
    }

    /// Returns the steps that create an internal table if it does not exist. Its last `sliced_by` columns identify a
    /// [`Slice`].
    fn create_internal(&self, table: &Table<'_>, _sliced_by: usize) -> Vec<Step> {
        vec![Step::Run(self.create_if_not_exists(table))]
    }

    fn create_if_not_exists(&self, table: &Table<'_>) -> String {
        let columns = column_list(&*self.layout().platform, &table.columns);
        format!("CREATE TABLE IF NOT EXISTS {} ({columns})", self.name(&table.name))
    }

    /// Returns the name of a table for the current result of `query`, and the steps that create it.
    fn copy(&self, label: &str, query: &str) -> (String, Vec<Step>) {
        let name = format!("ddlplan_{label}");
        let steps = [format!("CREATE TEMPORARY TABLE {name} AS {query}"), format!("ANALYZE {name}")];
        (name, steps.map(Step::Run).into())
    }

    /// Returns a name for `query`, and the steps that define it. Unlike with `copy`, the query may run again for each
    /// use.
    fn define(&self, label: &str, query: &str) -> (String, Vec<Step>) {
        self.copy(label, query)
    }

    /// Returns the steps that drop a table made by `copy`, on engines where it outlives the session.
    fn discard(&self, _copy: &str) -> Vec<Step> {
        Vec::new()
    }

    fn remove(&self, slice: &Slice<'_>) -> Vec<Step> {
        vec![self.delete(slice)]
    }

    /// Returns the steps that replace the slice's rows with the result of `query`, which selects the slice's columns.
    fn replace(&self, slice: &Slice<'_>, query: &str) -> Vec<Step> {
        vec![self.delete(slice), self.insert(slice, query)]
    }

    fn merge(&self, Merge { table, columns, key, changes, new_rows }: &Merge<'_>) -> Vec<Step> {
        let (table, key) = (self.name(table), key.join(", "));
        vec![
            Step::Run(format!("DELETE FROM {table} WHERE ({key}) IN (SELECT {key} FROM {changes})")),
            Step::Run(format!("INSERT INTO {table} ({}) {new_rows}", columns.join(", "))),
        ]
    }

    /// Returns the steps that create the partition for a future day's events, on engines that need one.
    fn prepare_partition(&self, _incr: &TableName, _day: Date) -> Vec<Step> {
        Vec::new()
    }

    /// Returns each column that identifies the slice, with its value.
    fn bounds(&self, slice: &Slice<'_>) -> Vec<(String, String)> {
        let quote = |name| self.layout().platform.quote(name);
        let mirror = slice.mirror.map(|(column, name)| (quote(column), self.string(name)));
        mirror.into_iter().chain([(quote(slice.day.0), self.day(slice.day.1))]).collect()
    }

    fn delete(&self, slice: &Slice<'_>) -> Step {
        let conditions: Vec<_> =
            self.bounds(slice).iter().map(|(column, value)| format!("{column} = {value}")).collect();
        Step::Run(format!("DELETE FROM {} WHERE {}", self.name(slice.table), conditions.join(" AND ")))
    }

    fn insert(&self, slice: &Slice<'_>, query: &str) -> Step {
        let (bounding, values): (Vec<_>, Vec<_>) = self.bounds(slice).into_iter().unzip();
        let [bounding, values, columns] = [&bounding, &values, &slice.columns].map(|list| list.join(", "));
        let table = self.name(slice.table);
        Step::Run(format!(
            "INSERT INTO {table} ({bounding}, {columns}) SELECT {values}, q.* FROM ({query}) q"
        ))
    }
}

/// A session that takes one statement at a time.
trait Interactive: SqlBuilder {
    const BEGIN: &str;

    fn execute(&mut self, sql: &str) -> Result<()>;

    fn rows(&mut self, query: &str) -> Result<Vec<Row>>;

    fn create_staged(&mut self, columns: &[TableColumn<'_>]) -> Result<()> {
        let columns = column_list(&*self.layout().platform, columns);
        self.execute(&format!("CREATE TEMPORARY TABLE {STAGED} ({columns})"))
    }

    fn run_sequentially(&mut self, steps: &[Step]) -> Result<Vec<Row>> {
        let mut rows = Vec::new();
        let outcome = steps.iter().try_for_each(|step| match step {
            Step::Run(sql) => self.execute(sql),
            Step::Begin => self.execute(Self::BEGIN),
            Step::Commit => self.execute("COMMIT"),
            Step::FailIfAny(query, _) if self.rows(&format!("{query} LIMIT 1"))?.is_empty() => Ok(()),
            Step::FailIfAny(_, error) => Err(error.clone()),
            Step::Report { columns, from } => {
                let texts: Vec<_> =
                    columns.iter().map(|column| self.cast(column, StoredType::Text)).collect();
                self.rows(&format!("SELECT {} {from}", texts.join(", ")))
                    .map(|reported| rows.extend(reported))
            }
        });
        if outcome.is_err() {
            // There may be no transaction, and a broken session has ended its own.
            let _ = self.execute("ROLLBACK");
        }
        outcome.map(|()| rows)
    }
}

fn engine_error(message: impl std::fmt::Display) -> Error {
    Error::new(
        ErrorKind::Statement,
        format!("the warehouse says: {message}"),
        "if a table or column is missing, run the files of `generateDDL` or `generateAlterDDL`; then run this again",
    )
}
