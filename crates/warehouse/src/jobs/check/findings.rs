//! The table of mismatched rows that checks have found. A check replaces the rows stored under its last day.

use jiff::civil::Date;

use crate::Mirror;
use crate::jobs::job_table::KeyQueries;
use crate::jobs::log::internal_table;
use crate::layout::{Table, TableName};
use crate::store::{Slice, Step, Store};
use crate::stored_type::StoredType;

const FINDING_COLUMNS: [&str; 3] = ["verdict", "row_key", "differing_columns"];
const SHOWN: usize = 10;

pub struct Finding {
    /// The kind of mismatch: `missing`, `extra` or `differing`.
    pub verdict: String,
    /// The row's key, such as `id=7`.
    pub key: String,
    /// The names of the differing columns, separated by spaces.
    pub columns: String,
}

impl Finding {
    pub(super) fn of_row(row: &[Option<String>]) -> Self {
        let [verdict, key, columns] =
            [0, 1, 2].map(|position| row.get(position).cloned().flatten().unwrap_or_default());
        Self { verdict, key, columns }
    }
}

fn table(store: &dyn Store) -> Table<'static> {
    let texts = FINDING_COLUMNS.into_iter().chain(["mirror"]).map(|name| (name, StoredType::Text));
    internal_table(store, "ddlplan_findings", texts.chain([("last_day", StoredType::Date)]))
}

fn slice<'a>(table: &'a TableName, mirror: &'a Mirror, day: Date) -> Slice<'a> {
    Slice {
        table,
        mirror: Some(("mirror", &mirror.name)),
        day: ("last_day", day),
        columns: FINDING_COLUMNS.map(str::to_owned).into(),
    }
}

pub fn create_findings(store: &dyn Store) -> Vec<Step> {
    store.create_internal(&table(store), 2)
}

/// Returns the `FROM` and `WHERE` clauses that select the findings for `mirror`.
pub fn findings_of(store: &dyn Store, mirror: &Mirror) -> String {
    format!("FROM {} WHERE mirror = {}", store.name(&table(store).name), store.string(&mirror.name))
}

pub fn remove_findings(store: &dyn Store, mirror: &Mirror, day: Date) -> Vec<Step> {
    store.remove(&slice(&table(store).name, mirror, day))
}

pub(super) fn record(sql: KeyQueries<'_>, found: &str) -> Vec<Step> {
    let KeyQueries { job_table, store, days } = sql;
    let parts = sql.key_fields().iter().map(|field| {
        format!(
            "{} || {}",
            store.string(&format!("{}=", field.name)),
            store.text_of(&job_table.column(field), field.stored)
        )
    });
    let key = parts.collect::<Vec<_>>().join(" || ', ' || ");
    let query = format!(
        "SELECT ddlplan_verdict, {key} AS row_key, trim(ddlplan_columns) AS differing_columns FROM {found}"
    );
    store.replace(&slice(&table(store).name, job_table.mirror, days.last), &query)
}

pub(super) fn report(KeyQueries { job_table, store, days }: KeyQueries<'_>) -> Step {
    let findings = findings_of(store, job_table.mirror);
    let from =
        format!("{findings} AND last_day = {} ORDER BY verdict, row_key LIMIT {SHOWN}", store.day(days.last));
    Step::Report { columns: FINDING_COLUMNS.map(str::to_owned).into(), from }
}
