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

/// The rows that [`Store::stage`] has taken.
pub const STAGED: &str = "ddlplan_staged";

/// A job is a list of these, so that an engine that takes long to start can be given all of it at once.
#[derive(Clone)]
pub enum Step {
    Run(String),
    /// Fails with the error if the query finds a row.
    Refuse(String, Error),
    /// These expressions as text, for each row of `FROM …`.
    Report {
        columns: Vec<String>,
        from: String,
    },
    /// Where there are no transactions, these two do nothing.
    Begin,
    Commit,
}

/// The rows of a table that are replaced or removed together.
pub struct Slice<'a> {
    pub table: &'a TableName,
    /// Set where several mirrors share the table: the column, and the name in it.
    pub mirror: Option<(&'a str, &'a str)>,
    pub day: (&'a str, Date),
    /// Those of all the other columns, as SQL.
    pub columns: Vec<String>,
}

/// A change to `curr`: the rows with the keys in `changes` go, and `arrivals` come.
pub struct Exchange<'a> {
    pub table: &'a TableName,
    pub columns: Vec<String>,
    pub key: Vec<String>,
    pub changes: &'a str,
    pub arrivals: String,
}

/// Hands each row of a source to its argument.
pub type Feed<'a> = &'a mut dyn FnMut(&mut dyn FnMut(Vec<Value>) -> Result<()>) -> Result<()>;

pub fn open(layout: &Layout, settings: &Settings, root: &Path) -> Result<Box<dyn Store>> {
    Ok(match settings.dialect {
        Dialect::Sqlite => Box::new(sqlite::Sqlite::open(layout, settings, root)?),
        Dialect::Postgres => Box::new(postgres::Postgres::open(layout, settings)?),
        Dialect::Hive | Dialect::Spark => Box::new(spark::Spark::new(layout, settings, root)),
    })
}

pub trait Store: Wording {
    /// The lock lasts as long as the session, however that ends. It does not wait.
    fn try_lock(&mut self, mirror: &Mirror) -> Result<bool>;

    /// Stops at the first error, and keeps nothing of an open transaction. Gives the rows of all reports.
    fn run(&mut self, steps: &[Step]) -> Result<Vec<Row>>;

    /// The same, but it may be put off until the next [`Store::run`].
    fn run_soon(&mut self, steps: &[Step]) -> Result<()> {
        self.run(steps).map(drop)
    }

    /// Makes [`STAGED`] hold the rows of `feed`, few of which are in memory at a time.
    fn stage(&mut self, columns: &[TableColumn<'_>], feed: Feed<'_>) -> Result<()>;

    /// Finishes an [`Exchange`] on `table` that was cut short, and says whether there was one.
    fn recover(&mut self, _table: &TableName) -> Result<bool> {
        Ok(false)
    }
}

/// By default, that of an engine with transactions and temporary tables.
pub trait Wording {
    fn layout(&self) -> &Layout;

    fn string(&self, text: &str) -> String;

    /// In UTC, and moving on within a transaction.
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

    /// A form of the value that is equal where values are, and sorts as times do.
    fn comparable(&self, sql: &str, _stored: StoredType) -> String {
        sql.to_owned()
    }

    /// A condition, for an engine in which a column of times may hold anything.
    fn is_no_time(&self, sql: &str) -> String {
        format!("{sql} IS NULL")
    }

    /// One of ddlplan's own tables, unless it exists. Its last `sliced_by` columns pick a [`Slice`].
    fn create_own(&self, table: &Table<'_>, _sliced_by: usize) -> Vec<Step> {
        vec![Step::Run(self.create_unless_there(table))]
    }

    fn create_unless_there(&self, table: &Table<'_>) -> String {
        let columns = column_list(&*self.layout().platform, &table.columns);
        format!("CREATE TABLE IF NOT EXISTS {} ({columns})", self.name(&table.name))
    }

    /// The name under which later steps find the rows that `query` gives now, and the steps that bring that about.
    fn copy(&self, label: &str, query: &str) -> (String, Vec<Step>) {
        let name = format!("ddlplan_{label}");
        let steps = [format!("CREATE TEMPORARY TABLE {name} AS {query}"), format!("ANALYZE {name}")];
        (name, steps.map(Step::Run).into())
    }

    /// The same, but the query may be run anew for each use.
    fn define(&self, label: &str, query: &str) -> (String, Vec<Step>) {
        self.copy(label, query)
    }

    /// For a copy that the end of the session does not remove.
    fn discard(&self, _copy: &str) -> Vec<Step> {
        Vec::new()
    }

    fn remove(&self, slice: &Slice<'_>) -> Vec<Step> {
        vec![self.delete(slice)]
    }

    /// `query` gives the slice's columns.
    fn replace(&self, slice: &Slice<'_>, query: &str) -> Vec<Step> {
        vec![self.delete(slice), self.insert(slice, query)]
    }

    fn exchange(&self, Exchange { table, columns, key, changes, arrivals }: &Exchange<'_>) -> Vec<Step> {
        let (table, key) = (self.name(table), key.join(", "));
        vec![
            Step::Run(format!("DELETE FROM {table} WHERE ({key}) IN (SELECT {key} FROM {changes})")),
            Step::Run(format!("INSERT INTO {table} ({}) {arrivals}", columns.join(", "))),
        ]
    }

    /// Makes room for the events of a day to come.
    fn expect_events(&self, _incr: &TableName, _day: Date) -> Vec<Step> {
        Vec::new()
    }

    /// Each column that picks the slice, with its value.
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
trait Interactive: Wording {
    const BEGIN: &str;

    fn execute(&mut self, sql: &str) -> Result<()>;

    fn rows(&mut self, query: &str) -> Result<Vec<Row>>;

    fn create_staged(&mut self, columns: &[TableColumn<'_>]) -> Result<()> {
        let columns = column_list(&*self.layout().platform, columns);
        self.execute(&format!("CREATE TEMPORARY TABLE {STAGED} ({columns})"))
    }

    fn run_in_turn(&mut self, steps: &[Step]) -> Result<Vec<Row>> {
        let mut rows = Vec::new();
        let outcome = steps.iter().try_for_each(|step| match step {
            Step::Run(sql) => self.execute(sql),
            Step::Begin => self.execute(Self::BEGIN),
            Step::Commit => self.execute("COMMIT"),
            Step::Refuse(query, _) if self.rows(&format!("{query} LIMIT 1"))?.is_empty() => Ok(()),
            Step::Refuse(_, error) => Err(error.clone()),
            Step::Report { columns, from } => {
                let texts: Vec<_> =
                    columns.iter().map(|column| self.cast(column, StoredType::Text)).collect();
                self.rows(&format!("SELECT {} {from}", texts.join(", "))).map(|own| rows.extend(own))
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
