//! The table in which the jobs record their runs. It is only appended to: a row when a run starts, and one when it ends.

mod run;

use std::collections::BTreeSet;

use ddlplan_model::{Error, Zone};
use jiff::Timestamp;
use jiff::civil::{Date, DateTime};

pub use self::run::{Count, Job, Outcome, Run};
use super::Days;
use crate::layout::{Key, Table, TableColumn, TableName};
use crate::store::{Step, Store};
use crate::stored_type::{StoredType, Width};
use crate::value::{format_datetime, in_utc};
use crate::{Layer, Mirror, Result};

const FORMAT: u32 = 1;
const TIME: StoredType = StoredType::Timestamp(Zone::With);
const NUMBER: StoredType = StoredType::Integer(Width::Big);
/// The first columns of the log table. The [counts](Count) come after them.
const COLUMNS: [(&str, StoredType); 11] = [
    ("format", NUMBER),
    ("job", StoredType::Text),
    ("mirror", StoredType::Text),
    ("first_day", StoredType::Date),
    ("last_day", StoredType::Date),
    ("started_at", TIME),
    ("logged_at", TIME),
    ("outcome", StoredType::Text),
    ("error", StoredType::Text),
    ("read_at", TIME),
    ("date_column", StoredType::Text),
];

/// Describes one of ddlplan's internal tables, which are kept in the `recon` schema.
pub fn internal_table<'a>(
    store: &dyn Store,
    name: &str,
    columns: impl IntoIterator<Item = (&'a str, StoredType)>,
) -> Table<'a> {
    let column = |(name, stored)| TableColumn { name, stored, comment: None, is_required: false };
    Table {
        name: TableName { schema: store.layout().schema(Layer::Recon).to_owned(), name: name.to_owned() },
        comment: None,
        columns: columns.into_iter().map(column).collect(),
        day: None,
        key: Key::None,
    }
}

fn table(store: &dyn Store) -> Table<'static> {
    internal_table(
        store,
        "ddlplan_runs",
        COLUMNS.into_iter().chain(Count::ALL.map(|count| (count.column(), NUMBER))),
    )
}

/// Returns the `FROM` and `WHERE` clauses that select the log's rows for one job on one table.
pub fn rows_of(store: &dyn Store, job: Job, mirror: &Mirror) -> String {
    format!(
        "FROM {} WHERE job = '{job}' AND mirror = {}",
        store.name(&table(store).name),
        store.string(&mirror.name)
    )
}

pub fn time(store: &dyn Store, time: DateTime) -> String {
    store.cast(&format!("'{}'", format_datetime(time)), TIME)
}

/// A run in progress, which produces its own rows for the log.
#[derive(Clone, Copy)]
pub struct Entry<'a> {
    pub job: Job,
    pub mirror: &'a Mirror,
    pub days: Days,
    started: DateTime,
}

impl<'a> Entry<'a> {
    pub fn new(job: Job, mirror: &'a Mirror, days: Days) -> Self {
        let now = Timestamp::now();
        Self {
            job,
            mirror,
            days,
            started: in_utc(Timestamp::from_microsecond(now.as_microsecond()).unwrap_or(now)),
        }
    }

    pub fn on(self, day: Date) -> Self {
        Self { days: Days::one(day), ..self }
    }

    pub fn started(&self, store: &dyn Store) -> Vec<Step> {
        let mut steps = store.create_internal(&table(store), 0);
        steps.push(self.append(store, Outcome::Unfinished, &[]));
        steps
    }

    /// Returns the step that logs the run as done. Each of `extra_values` is a column name and the SQL for its value.
    pub fn done(&self, store: &dyn Store, extra_values: &[(&str, String)]) -> Step {
        self.append(store, Outcome::Done, extra_values)
    }

    pub fn failed(&self, store: &dyn Store, error: &Error) -> Vec<Step> {
        let mut steps = store.create_internal(&table(store), 0);
        steps.push(self.append(store, Outcome::Failed, &[("error", store.string(&run::in_one_line(error)))]));
        steps
    }

    pub fn failure(&self, error: &Error) -> Run {
        Run {
            job: self.job,
            table: self.mirror.name.clone(),
            days: self.days,
            started: self.started,
            elapsed: Some(in_utc(Timestamp::now()).duration_since(self.started).unsigned_abs()),
            outcome: Outcome::Failed,
            counts: Vec::new(),
            error: Some(run::in_one_line(error)),
        }
    }

    /// Returns the step that selects this run's finished rows from the log, for [`Run::of_row`].
    pub fn report(&self, store: &dyn Store) -> Step {
        let this_job = rows_of(store, self.job, self.mirror);
        report(
            store,
            format!(
                "{this_job} AND started_at = {} AND outcome = '{}' ORDER BY last_day",
                time(store, self.started),
                Outcome::Done
            ),
        )
    }

    fn append(&self, store: &dyn Store, outcome: Outcome, extra_values: &[(&str, String)]) -> Step {
        let common_values = [
            ("format", FORMAT.to_string()),
            ("job", format!("'{}'", self.job)),
            ("mirror", store.string(&self.mirror.name)),
            ("first_day", store.day(self.days.first)),
            ("last_day", store.day(self.days.last)),
            ("started_at", time(store, self.started)),
            ("logged_at", store.clock().to_owned()),
            ("outcome", format!("'{outcome}'")),
        ];
        let table = table(store);
        let value = |column: &TableColumn<'_>| {
            let given = common_values.iter().chain(extra_values).find(|(name, _)| *name == column.name);
            given.map_or_else(|| store.cast("NULL", column.stored), |(_, sql)| sql.clone())
        };
        let values: Vec<_> = table.columns.iter().map(value).collect();
        Step::Run(format!("INSERT INTO {} SELECT {}", store.name(&table.name), values.join(", ")))
    }
}

fn report(store: &dyn Store, from: String) -> Step {
    Step::Report {
        columns: table(store)
            .columns
            .iter()
            .map(|column| store.layout().platform.quote(column.name))
            .collect(),
        from,
    }
}

pub fn latest(
    store: &mut dyn Store,
    jobs: &[Job],
    mirrors: &[&Mirror],
    days: Option<Days>,
) -> Result<Vec<Run>> {
    let log = table(store);
    let name = store.name(&log.name);
    let within = match days {
        Some(days) => {
            format!("last_day >= {} AND first_day <= {}", store.day(days.first), store.day(days.last))
        }
        None => format!(
            "(job, mirror, last_day) IN (SELECT job, mirror, max(last_day) FROM {name} GROUP BY job, mirror)"
        ),
    };
    let mut steps = store.create_internal(&log, 0);
    steps.push(report(store, format!("FROM {name} WHERE {within}")));
    let mut runs = store.run(&steps)?.iter().map(|row| Run::of_row(row)).collect::<Result<Vec<_>>>()?;
    runs.retain(|run| jobs.contains(&run.job) && mirrors.iter().any(|mirror| mirror.name == run.table));

    // Going from newest to oldest, a run is kept unless later runs have covered all its days.
    runs.sort_by_key(|run| std::cmp::Reverse((run.started, run.outcome != Outcome::Unfinished)));
    let mut covered = BTreeSet::new();
    runs.retain(|run| {
        let asked =
            run.days.iter().filter(|day| days.map_or(*day == run.days.last, |days| days.contains(*day)));
        asked.filter(|day| covered.insert((run.table.clone(), run.job, *day))).count() > 0
    });
    runs.sort_by(|a, b| (&a.table, a.job, a.days).cmp(&(&b.table, b.job, b.days)));
    Ok(runs)
}
