//! A warehouse on PostgreSQL, with a partition for each day.

use ddlplan_deploy::driver::{Access, Connection, Row, Scheme, Url};
use ddlplan_model::{Error, ErrorExt, ErrorKind};
use ddlplan_workspace::config::warehouse::Settings;
use jiff::civil::Date;

use super::{Interactive, RowSource, STAGED, Slice, SqlBuilder, Step, Store, engine_error};
use crate::jobs::connection_settings;
use crate::layout::{Table, TableColumn, TableName};
use crate::platform::partition;
use crate::value::Value;
use crate::{Layout, Mirror, Result, environment};

const INSERT_BYTES: usize = 1 << 20;
/// The first key of ddlplan's advisory locks, which distinguishes them from an application's locks.
const LOCK_CLASS: i32 = i32::from_be_bytes(*b"ddlp");

pub struct Postgres {
    layout: Layout,
    session: Box<dyn Connection>,
}

impl Postgres {
    pub fn open(layout: &Layout, settings: &Settings) -> Result<Self> {
        let url: Url = environment::url(settings.url_env.as_deref(), "[warehouse]")?.parse()?;
        if url.scheme() != Scheme::Postgres {
            return Err(Error::new(
                ErrorKind::InvalidConfig,
                format!("{url} is not on PostgreSQL"),
                "correct `dialect` under [warehouse], or the URL",
            ));
        }
        let mut session = ddlplan_deploy::driver::connect(&url, connection_settings(Access::Write))?;
        session.execute("SET TimeZone = 'UTC'; SET DateStyle = ISO")?;
        Ok(Self { layout: layout.clone(), session })
    }

    fn literal(&self, value: Value) -> String {
        let prefix = if matches!(value, Value::Bytes(_)) { "\\x" } else { "" };
        value.into_text().map_or_else(|| "NULL".to_owned(), |text| self.string(&format!("{prefix}{text}")))
    }

    fn partition_of(&self, table: &TableName, day: Date) -> String {
        self.name(&partition(table, &day.strftime("%Y%m%d").to_string()))
    }

    fn create_partition(&self, table: &TableName, day: Date) -> String {
        format!(
            "CREATE TABLE IF NOT EXISTS {} PARTITION OF {} FOR VALUES IN ('{day}')",
            self.partition_of(table, day),
            self.name(table)
        )
    }
}

impl Store for Postgres {
    fn try_lock(&mut self, mirror: &Mirror) -> Result<bool> {
        let attempt =
            format!("SELECT pg_try_advisory_lock({LOCK_CLASS}, hashtext({}))", self.string(&mirror.name));
        Ok(self.rows(&attempt)? == [[Some("t".to_owned())]])
    }

    fn run(&mut self, steps: &[Step]) -> Result<Vec<Row>> {
        self.run_sequentially(steps)
    }

    fn stage(&mut self, columns: &[TableColumn<'_>], feed: RowSource<'_>) -> Result<()> {
        self.create_staged(columns)?;
        let mut rows = String::new();
        let insert = |store: &mut Self, rows: &mut String| match std::mem::take(rows).strip_suffix(',') {
            Some(rows) => store.execute(&format!("INSERT INTO {STAGED} VALUES {rows}")),
            None => Ok(()),
        };
        feed(&mut |row| {
            let values: Vec<_> = row.into_iter().map(|value| self.literal(value)).collect();
            rows.extend(["(", &values.join(","), "),"]);
            if rows.len() < INSERT_BYTES { Ok(()) } else { insert(self, &mut rows) }
        })?;
        insert(self, &mut rows)
    }
}

impl Interactive for Postgres {
    const BEGIN: &str = "BEGIN";

    fn execute(&mut self, sql: &str) -> Result<()> {
        self.session.execute(sql).map_err(explain)
    }

    fn rows(&mut self, query: &str) -> Result<Vec<Row>> {
        self.session.query(query, usize::MAX).map_err(explain)
    }
}

fn explain(error: Error) -> Error {
    match error.kind() {
        ErrorKind::PermissionDenied | ErrorKind::ConnectionLost => error,
        kind => {
            engine_error(error.message()).with_kind(kind).with_sqlstate(error.sqlstate()).with_source(error)
        }
    }
}

impl SqlBuilder for Postgres {
    fn layout(&self) -> &Layout {
        &self.layout
    }

    fn string(&self, text: &str) -> String {
        self.session.literal(text)
    }

    fn clock(&self) -> &'static str {
        "clock_timestamp()"
    }

    fn hex(&self, bytes: &str) -> String {
        format!("upper(encode({bytes}, 'hex'))")
    }

    /// Takes a lock, because two sessions may both find the table missing. The existence check comes first, so that
    /// reading needs no `CREATE` privilege.
    fn create_internal(&self, table: &Table<'_>, _: usize) -> Vec<Step> {
        let (name, create) = (self.string(&self.name(&table.name)), self.create_if_not_exists(table));
        let once = format!("PERFORM pg_advisory_xact_lock({LOCK_CLASS}, 0); {create}");
        vec![Step::Run(format!("DO $$ BEGIN IF to_regclass({name}) IS NULL THEN {once}; END IF; END $$"))]
    }

    /// Drops the day's partition, and also deletes the day's rows, which may be in the default partition.
    fn remove(&self, slice: &Slice<'_>) -> Vec<Step> {
        let drop =
            || Step::Run(format!("DROP TABLE IF EXISTS {}", self.partition_of(slice.table, slice.day.1)));
        slice.mirror.is_none().then(drop).into_iter().chain([self.delete(slice)]).collect()
    }

    fn replace(&self, slice: &Slice<'_>, query: &str) -> Vec<Step> {
        let mut steps = self.remove(slice);
        steps.extend(
            slice.mirror.is_none().then(|| Step::Run(self.create_partition(slice.table, slice.day.1))),
        );
        steps.push(self.insert(slice, query));
        steps
    }

    /// If the partition cannot be created, the day's events go to the default partition.
    fn prepare_partition(&self, incr: &TableName, day: Date) -> Vec<Step> {
        let ignored_errors =
            "check_violation OR insufficient_privilege OR lock_not_available OR invalid_object_definition";
        let create = self.create_partition(incr, day);
        vec![Step::Run(format!(
            "DO $$ BEGIN SET LOCAL lock_timeout = '2s'; {create}; EXCEPTION WHEN {ignored_errors} THEN NULL; END $$"
        ))]
    }
}
