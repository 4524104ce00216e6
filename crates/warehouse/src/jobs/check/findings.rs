//! The table of the rows that checks have found at fault. A check replaces those under its last day.

use jiff::civil::Date;

use crate::Mirror;
use crate::jobs::log::own_table;
use crate::jobs::subject::Keyed;
use crate::layout::{Table, TableName};
use crate::store::{Slice, Step, Store};
use crate::stored_type::StoredType;

const FACTS: [&str; 3] = ["verdict", "row_key", "differing_columns"];
const SHOWN: usize = 10;

pub struct Finding {
    /// `missing`, `extra` or `differing`.
    pub verdict: String,
    /// Such as `id=7`.
    pub key: String,
    /// With spaces between them.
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
    let texts = FACTS.into_iter().chain(["mirror"]).map(|name| (name, StoredType::Text));
    own_table(store, "ddlplan_findings", texts.chain([("last_day", StoredType::Date)]))
}

fn slice<'a>(table: &'a TableName, mirror: &'a Mirror, day: Date) -> Slice<'a> {
    Slice {
        table,
        mirror: Some(("mirror", &mirror.name)),
        day: ("last_day", day),
        columns: FACTS.map(str::to_owned).into(),
    }
}

pub fn create_findings(store: &dyn Store) -> Vec<Step> {
    store.create_own(&table(store), 2)
}

/// `FROM` and `WHERE`.
pub fn findings_of(store: &dyn Store, mirror: &Mirror) -> String {
    format!("FROM {} WHERE mirror = {}", store.name(&table(store).name), store.string(&mirror.name))
}

pub fn remove_findings(store: &dyn Store, mirror: &Mirror, day: Date) -> Vec<Step> {
    store.remove(&slice(&table(store).name, mirror, day))
}

pub(super) fn record(sql: Keyed<'_>, found: &str) -> Vec<Step> {
    let Keyed { subject, store, days } = sql;
    let parts = sql.key_fields().iter().map(|field| {
        format!(
            "{} || {}",
            store.string(&format!("{}=", field.name)),
            store.text_of(&subject.column(field), field.stored)
        )
    });
    let key = parts.collect::<Vec<_>>().join(" || ', ' || ");
    let query = format!(
        "SELECT ddlplan_verdict, {key} AS row_key, trim(ddlplan_columns) AS differing_columns FROM {found}"
    );
    store.replace(&slice(&table(store).name, subject.mirror, days.last), &query)
}

pub(super) fn report(Keyed { subject, store, days }: Keyed<'_>) -> Step {
    let own = findings_of(store, subject.mirror);
    let from =
        format!("{own} AND last_day = {} ORDER BY verdict, row_key LIMIT {SHOWN}", store.day(days.last));
    Step::Report { columns: FACTS.map(str::to_owned).into(), from }
}
