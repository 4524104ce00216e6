//! `recon source` copies rows from the live source into `recon`.
//!
//! The rows are staged first, so that nothing is replaced until the source has been read completely.

use std::collections::BTreeMap;

use ddlplan_model::{Error, ErrorKind};
use jiff::ToSpan;
use jiff::civil::{Date, DateTime};

use super::job_table::JobTable;
use super::log::{self, Count, Entry, Run};
use super::reader::Reader;
use super::{Days, Progress, ReadScope, check, days};
use crate::layout::{Audit, TableColumn, TableName};
use crate::mirror::Field;
use crate::store::{STAGED, Slice, Step, Store};
use crate::value::{Value, parse_datetime};
use crate::{Layer, Result, environment};

const DEFAULT_RETENTION_DAYS: u16 = 30;
const ROWS_PER_REPORT: u64 = 1000;
const SHOWN_CHARACTERS: usize = 40;

/// One pass over the source's table.
struct Read<'a> {
    /// The time of the read. Every change that the read missed has a timestamp at or after it.
    at: DateTime,
    /// The field that assigns rows to days, or `None` if the whole table is read.
    date_field: Option<&'a Field>,
    rows: BTreeMap<Date, u64>,
}

pub fn run(
    store: &mut dyn Store,
    job_table: &JobTable<'_>,
    entry: &Entry<'_>,
    scope: ReadScope,
    progress: &mut dyn FnMut(Progress),
) -> Result<Vec<Run>> {
    let date_field = job_table.date_field.filter(|_| scope == ReadScope::ByDay);
    // A whole table is read once, and its rows are stored under the last day.
    let entry = if date_field.is_some() { *entry } else { entry.on(entry.days.last) };
    store.run_deferred(&entry.started(store))?;
    let read = stage(store, job_table, date_field, entry.days, progress)?;

    let retention = job_table.settings.retention_days.map_or(DEFAULT_RETENTION_DAYS, u16::from);
    let oldest_kept = days::today().saturating_sub(i32::from(retention).days());
    let mut steps = replacement(store, job_table, &entry, &read);
    steps.extend(check::create_findings(store));
    steps.extend([entry.report(store), expired_days(store, job_table, oldest_kept)]);
    let (expired, logged): (Vec<_>, Vec<_>) = store.run(&steps)?.into_iter().partition(|row| row.len() == 1);

    // A day that was asked for stays until the next run, so that it can be checked.
    let expired = expired
        .concat()
        .into_iter()
        .filter_map(|day| day?.parse().ok())
        .filter(|day| !entry.days.contains(*day));
    let removals: Vec<_> = expired.flat_map(|day| removal(store, job_table, day)).collect();
    if !removals.is_empty() {
        store.run(&removals)?;
    }
    logged.iter().map(|row| Run::of_row(row)).collect()
}

fn stage<'a>(
    store: &mut dyn Store,
    job_table: &JobTable<'_>,
    date_field: Option<&'a Field>,
    days: Days,
    progress: &mut dyn FnMut(Progress),
) -> Result<Read<'a>> {
    let mirror = job_table.mirror;
    let variable = job_table.source.and_then(|source| source.url_env.as_deref());
    let mut reader = Reader::open(&environment::url(variable, &format!("[sources.{}]", mirror.source))?)?;
    let at = reader.now()?.saturating_sub(i64::from(job_table.settings.clock_margin).seconds());
    let mut read = Read { at, date_field, rows: days.iter().map(|day| (day, 0)).collect() };

    let column = |name, stored| TableColumn { name, stored, comment: None, is_required: false };
    let fields: Vec<_> = mirror.active_fields().collect();
    let columns: Vec<_> = fields
        .iter()
        .map(|field| column(&field.name, field.stored))
        .chain([column("ddlplan_day", Audit::Day.stored())])
        .collect();
    let date_position =
        date_field.and_then(|wanted| fields.iter().position(|field| field.name == wanted.name));
    let mut total = 0;
    store.stage(&columns, &mut |sink| {
        reader.read(mirror, date_field.map(|field| (field, days)), |row| {
            let row_time = date_position.and_then(|position| parse_datetime(row[position].as_ref()?));
            let day = row_time.map_or(days.last, |time| time.date().clamp(days.first, days.last));
            let values = fields.iter().zip(row).map(|(field, printed)| value(field, printed));
            sink(values.chain([Ok(Value::Text(day.to_string()))]).collect::<Result<_>>()?)?;
            *read.rows.entry(day).or_default() += 1;
            total += 1;
            if total % ROWS_PER_REPORT == 0 {
                progress(Progress::Read(total));
            }
            Ok(())
        })
    })?;
    Ok(read)
}

fn value(field: &Field, printed: Option<String>) -> Result<Value> {
    Value::read(printed, field.column.content, field.stored).map_err(|text| {
        let start: String = text.chars().take(SHOWN_CHARACTERS).collect();
        Error::new(
            ErrorKind::InvalidValue,
            format!(
                "the column {} holds {start:?}, which is not a valid {}",
                field.column.name, field.stored
            ),
            "correct that row, or record a version in which the column has its true type",
        )
    })
}

fn replacement(store: &dyn Store, job_table: &JobTable<'_>, entry: &Entry<'_>, read: &Read<'_>) -> Vec<Step> {
    let (table, at) = (job_table.table(Layer::Recon), log::time(store, read.at));
    let value = |field: &Field| {
        if field.retired_in.is_none() { job_table.column(field) } else { store.cast("NULL", field.stored) }
    };
    let values: Vec<_> = job_table.mirror.fields.iter().map(value).collect();
    let mut steps = vec![Step::Begin];
    for (&day, rows) in &read.rows {
        let query = format!(
            "SELECT {at} AS ddlplan_time, {} FROM {STAGED} WHERE ddlplan_day = {}",
            values.join(", "),
            store.day(day)
        );
        // An empty partition would never be detected as expired, so it is removed now.
        let slice = slice(store, job_table, &table, day);
        steps.extend(if *rows == 0 { store.remove(&slice) } else { store.replace(&slice, &query) });
        let mut log_values = vec![(Count::Rows.column(), rows.to_string()), ("read_at", at.clone())];
        log_values.extend(read.date_field.map(|field| ("date_column", store.string(&field.name))));
        steps.push(entry.on(day).done(store, &log_values));
    }
    steps.push(Step::Commit);
    steps
}

fn expired_days(store: &dyn Store, job_table: &JobTable<'_>, oldest_kept: Date) -> Step {
    let (recon, day) = (store.name(&job_table.table(Layer::Recon)), job_table.audit(Audit::Day));
    let days = format!(
        "SELECT {day} AS last_day FROM {recon} UNION SELECT last_day {}",
        check::findings_of(store, job_table.mirror)
    );
    Step::Report {
        columns: vec!["last_day".to_owned()],
        from: format!("FROM ({days}) d WHERE last_day < {}", store.day(oldest_kept)),
    }
}

fn removal(store: &dyn Store, job_table: &JobTable<'_>, day: Date) -> Vec<Step> {
    let rows = store.remove(&slice(store, job_table, &job_table.table(Layer::Recon), day));
    [rows, check::remove_findings(store, job_table.mirror, day)].concat()
}

fn slice<'a>(store: &'a dyn Store, job_table: &JobTable<'_>, table: &'a TableName, day: Date) -> Slice<'a> {
    let columns = [vec![job_table.audit(Audit::SourcedAt)], job_table.columns("")].concat();
    Slice { table, mirror: None, day: (store.layout().audit_name(Audit::Day), day), columns }
}
