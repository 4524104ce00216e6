//! `merge run`: the stream into `curr`.
//!
//! The job's days only say which keys to look at. Each of those gets its latest event of any day that has ever been
//! merged, so no order of runs can undo newer data, and a delete needs no marker in `curr`.

use jiff::ToSpan;

use super::days::today;
use super::log::{self, Count, Entry, Job, Run};
use super::subject::{Keyed, Subject};
use crate::layout::Audit;
use crate::store::{Exchange, Step, Store};
use crate::{Layer, Result};

pub fn run(store: &mut dyn Store, subject: &Subject<'_>, entry: &Entry<'_>) -> Result<Vec<Run>> {
    let steps = steps(subject.keyed(store, entry.days)?, entry);
    store.run(&steps)?.iter().map(|row| Run::of_row(row)).collect()
}

fn steps(sql: Keyed<'_>, entry: &Entry<'_>) -> Vec<Step> {
    let Keyed { subject, store, .. } = sql;
    let (events, mut steps) = (sql.of_days(Layer::Incr), entry.started(store));
    steps.push(sql.expect_sound_events());

    let horizon = format!("SELECT max(last_day) {}", log::of(store, Job::Merge, subject.mirror));
    let key = sql.key_values();
    let relevant =
        format!("{} <= ({horizon}) AND ({key}) IN (SELECT {key} {events})", subject.audit(Audit::Day));
    let (changes, copying) = store.copy("changes", &changes(sql, &sql.latest_events(&relevant)));
    steps.extend(copying);

    let columns = subject.columns("");
    let arrivals = format!(
        "SELECT {}, {} FROM {changes} WHERE ddlplan_change <> 'deleted'",
        store.clock(),
        columns.join(", ")
    );
    let table = subject.table(Layer::Curr);
    let columns = [vec![subject.audit(Audit::MergedAt)], columns].concat();
    let count = |own: Count| {
        (own.column(), format!("(SELECT count(*) FROM {changes} WHERE ddlplan_change = '{}')", own.word()))
    };
    let mut facts = vec![(Count::Events.column(), format!("(SELECT count(*) {events})"))];
    facts.extend([Count::Inserted, Count::Updated, Count::Deleted].map(count));

    steps.push(Step::Begin);
    steps.extend(store.exchange(&Exchange {
        table: &table,
        columns,
        key: sql.key_columns(),
        changes: &changes,
        arrivals,
    }));
    steps.extend([entry.done(store, &facts), Step::Commit]);
    steps.extend(store.discard(&changes));
    for ahead in [1, 2] {
        steps.extend(store.expect_events(&subject.table(Layer::Incr), today().saturating_add(ahead.days())));
    }
    steps.push(entry.report(store));
    steps
}

/// The latest events that `curr` does not yet agree with.
fn changes(sql: Keyed<'_>, latest: &str) -> String {
    let is_absent = format!("c.{} IS NULL", sql.key_columns()[0]);
    format!(
        "SELECT CASE WHEN e.ddlplan_action = 'delete' THEN 'deleted' WHEN {is_absent} THEN 'inserted' ELSE 'updated' END AS ddlplan_change, {} \
         FROM ({latest}) e LEFT JOIN {} c ON {} \
         WHERE CASE WHEN e.ddlplan_action = 'delete' THEN NOT {is_absent} ELSE {} <> '' END",
        sql.subject.columns("e.").join(", "),
        sql.name(Layer::Curr),
        sql.same_key("c", "e"),
        sql.differences("c", "e", sql.subject.mirror.fields.iter()),
    )
}
