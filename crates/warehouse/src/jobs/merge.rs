//! `merge run` merges the stream of changes into `curr`.
//!
//! The job's days only select the keys to update. Each key gets its latest event up to the last day that was ever
//! merged. So no order of runs can overwrite newer data, and a delete needs no tombstone in `curr`.

use jiff::ToSpan;

use super::days::today;
use super::job_table::{JobTable, KeyQueries};
use super::log::{self, Count, Entry, Job, Run};
use crate::layout::Audit;
use crate::store::{Merge, Step, Store};
use crate::{Layer, Result};

pub fn run(store: &mut dyn Store, job_table: &JobTable<'_>, entry: &Entry<'_>) -> Result<Vec<Run>> {
    let steps = steps(job_table.key_queries(store, entry.days)?, entry);
    store.run(&steps)?.iter().map(|row| Run::of_row(row)).collect()
}

fn steps(sql: KeyQueries<'_>, entry: &Entry<'_>) -> Vec<Step> {
    let KeyQueries { job_table, store, .. } = sql;
    let (events, mut steps) = (sql.of_days(Layer::Incr), entry.started(store));
    steps.push(sql.validate_events());

    let last_merged_day =
        format!("SELECT max(last_day) {}", log::rows_of(store, Job::Merge, job_table.mirror));
    let key = sql.key_values();
    let relevant = format!(
        "{} <= ({last_merged_day}) AND ({key}) IN (SELECT {key} {events})",
        job_table.audit(Audit::Day)
    );
    let (changes, copying) = store.copy("changes", &changes(sql, &sql.latest_events(&relevant)));
    steps.extend(copying);

    let columns = job_table.columns("");
    let new_rows = format!(
        "SELECT {}, {} FROM {changes} WHERE ddlplan_change <> 'deleted'",
        store.clock(),
        columns.join(", ")
    );
    let table = job_table.table(Layer::Curr);
    let columns = [vec![job_table.audit(Audit::MergedAt)], columns].concat();
    let count = |count: Count| {
        (
            count.column(),
            format!("(SELECT count(*) FROM {changes} WHERE ddlplan_change = '{}')", count.word()),
        )
    };
    let mut log_values = vec![(Count::Events.column(), format!("(SELECT count(*) {events})"))];
    log_values.extend([Count::Inserted, Count::Updated, Count::Deleted].map(count));

    steps.push(Step::Begin);
    steps.extend(store.merge(&Merge {
        table: &table,
        columns,
        key: sql.key_columns(),
        changes: &changes,
        new_rows,
    }));
    steps.extend([entry.done(store, &log_values), Step::Commit]);
    steps.extend(store.discard(&changes));
    for ahead in [1, 2] {
        steps.extend(
            store.prepare_partition(&job_table.table(Layer::Incr), today().saturating_add(ahead.days())),
        );
    }
    steps.push(entry.report(store));
    steps
}

/// Returns a query for the latest events that are not yet reflected in `curr`.
fn changes(sql: KeyQueries<'_>, latest: &str) -> String {
    let is_absent = format!("c.{} IS NULL", sql.key_columns()[0]);
    format!(
        "SELECT CASE WHEN e.ddlplan_action = 'delete' THEN 'deleted' WHEN {is_absent} THEN 'inserted' ELSE 'updated' END AS ddlplan_change, {} \
         FROM ({latest}) e LEFT JOIN {} c ON {} \
         WHERE CASE WHEN e.ddlplan_action = 'delete' THEN NOT {is_absent} ELSE {} <> '' END",
        sql.job_table.columns("e.").join(", "),
        sql.name(Layer::Curr),
        sql.same_key("c", "e"),
        sql.differences("c", "e", sql.job_table.mirror.fields.iter()),
    )
}
