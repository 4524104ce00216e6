//! `recon source`: rows from the live source into `recon`.
//!
//! They are staged first, so that nothing is replaced until the source has been read to its end.

use std::collections::BTreeMap;

use ddlplan_model::{Error, ErrorKind};
use jiff::ToSpan;
use jiff::civil::{Date, DateTime};

use super::log::{self, Count, Entry, Run};
use super::reader::Reader;
use super::subject::Subject;
use super::{Days, Extent, Progress, check, days};
use crate::layout::{Audit, TableColumn, TableName};
use crate::mirror::Field;
use crate::store::{STAGED, Slice, Step, Store};
use crate::value::{Value, moment};
use crate::{Layer, Result, environment};

const USUAL_RETENTION_DAYS: u16 = 30;
const ROWS_PER_REPORT: u64 = 1000;
const SHOWN_CHARACTERS: usize = 40;

/// One pass over the source's table.
struct Read<'a> {
    /// No change that it has missed is stamped earlier.
    at: DateTime,
    /// `None` for the whole table.
    date_field: Option<&'a Field>,
    rows: BTreeMap<Date, u64>,
}

pub fn run(
    store: &mut dyn Store,
    subject: &Subject<'_>,
    entry: &Entry<'_>,
    extent: Extent,
    progress: &mut dyn FnMut(Progress),
) -> Result<Vec<Run>> {
    let date_field = subject.date_field.filter(|_| extent == Extent::ByDay);
    // A whole table is read once, and stands for the last day.
    let entry = if date_field.is_some() { *entry } else { entry.on(entry.days.last) };
    store.run_soon(&entry.started(store))?;
    let read = stage(store, subject, date_field, entry.days, progress)?;

    let retention = subject.settings.retention_days.map_or(USUAL_RETENTION_DAYS, u16::from);
    let oldest_kept = days::today().saturating_sub(i32::from(retention).days());
    let mut steps = replacement(store, subject, &entry, &read);
    steps.extend(check::create_findings(store));
    steps.extend([entry.report(store), expired_days(store, subject, oldest_kept)]);
    let (expired, logged): (Vec<_>, Vec<_>) = store.run(&steps)?.into_iter().partition(|row| row.len() == 1);

    // A day that was asked for stays until the next run, so that it can be checked.
    let expired = expired
        .concat()
        .into_iter()
        .filter_map(|day| day?.parse().ok())
        .filter(|day| !entry.days.contains(*day));
    let removals: Vec<_> = expired.flat_map(|day| removal(store, subject, day)).collect();
    if !removals.is_empty() {
        store.run(&removals)?;
    }
    logged.iter().map(|row| Run::of_row(row)).collect()
}

fn stage<'a>(
    store: &mut dyn Store,
    subject: &Subject<'_>,
    date_field: Option<&'a Field>,
    days: Days,
    progress: &mut dyn FnMut(Progress),
) -> Result<Read<'a>> {
    let mirror = subject.mirror;
    let variable = subject.source.and_then(|source| source.url_env.as_deref());
    let mut reader = Reader::open(&environment::url(variable, &format!("[sources.{}]", mirror.source))?)?;
    let at = reader.now()?.saturating_sub(i64::from(subject.settings.clock_margin).seconds());
    let mut read = Read { at, date_field, rows: days.iter().map(|day| (day, 0)).collect() };

    let column = |name, stored| TableColumn { name, stored, comment: None, is_required: false };
    let fields: Vec<_> = mirror.fed().collect();
    let columns: Vec<_> = fields
        .iter()
        .map(|own| column(&own.name, own.stored))
        .chain([column("ddlplan_day", Audit::Day.stored())])
        .collect();
    let date_position = date_field.and_then(|wanted| fields.iter().position(|own| own.name == wanted.name));
    let mut total = 0;
    store.stage(&columns, &mut |sink| {
        reader.read(mirror, date_field.map(|field| (field, days)), |row| {
            let own_day = date_position.and_then(|position| moment(row[position].as_ref()?));
            let day = own_day.map_or(days.last, |own| own.date().clamp(days.first, days.last));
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
            format!("the column {} holds {start:?}, which is no {}", field.column.name, field.stored),
            "correct that row, or record a version in which the column has its true type",
        )
    })
}

fn replacement(store: &dyn Store, subject: &Subject<'_>, entry: &Entry<'_>, read: &Read<'_>) -> Vec<Step> {
    let (table, at) = (subject.table(Layer::Recon), log::time(store, read.at));
    let value = |field: &Field| {
        if field.retired_in.is_none() { subject.column(field) } else { store.cast("NULL", field.stored) }
    };
    let values: Vec<_> = subject.mirror.fields.iter().map(value).collect();
    let mut steps = vec![Step::Begin];
    for (&day, rows) in &read.rows {
        let query = format!(
            "SELECT {at} AS ddlplan_time, {} FROM {STAGED} WHERE ddlplan_day = {}",
            values.join(", "),
            store.day(day)
        );
        // An empty partition would never be found to have expired.
        let slice = slice(store, subject, &table, day);
        steps.extend(if *rows == 0 { store.remove(&slice) } else { store.replace(&slice, &query) });
        let mut facts = vec![(Count::Rows.column(), rows.to_string()), ("read_at", at.clone())];
        facts.extend(read.date_field.map(|field| ("date_column", store.string(&field.name))));
        steps.push(entry.on(day).done(store, &facts));
    }
    steps.push(Step::Commit);
    steps
}

fn expired_days(store: &dyn Store, subject: &Subject<'_>, oldest_kept: Date) -> Step {
    let (recon, day) = (store.name(&subject.table(Layer::Recon)), subject.audit(Audit::Day));
    let days = format!(
        "SELECT {day} AS last_day FROM {recon} UNION SELECT last_day {}",
        check::findings_of(store, subject.mirror)
    );
    Step::Report {
        columns: vec!["last_day".to_owned()],
        from: format!("FROM ({days}) d WHERE last_day < {}", store.day(oldest_kept)),
    }
}

fn removal(store: &dyn Store, subject: &Subject<'_>, day: Date) -> Vec<Step> {
    let rows = store.remove(&slice(store, subject, &subject.table(Layer::Recon), day));
    [rows, check::remove_findings(store, subject.mirror, day)].concat()
}

fn slice<'a>(store: &'a dyn Store, subject: &Subject<'_>, table: &'a TableName, day: Date) -> Slice<'a> {
    let columns = [vec![subject.audit(Audit::SourcedAt)], subject.columns("")].concat();
    Slice { table, mirror: None, day: (store.layout().audit_name(Audit::Day), day), columns }
}
