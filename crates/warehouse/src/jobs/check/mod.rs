//! `recon check` compares the stream of changes with the rows that were read from the source.
//!
//! A read shows the source at one point in time. So a key is checked only if all its events are older than the read. A
//! correcting event gets the time of the read, so that any later event still wins.

mod findings;

use ddlplan_model::{Error, ErrorKind};

pub use self::findings::{Finding, create_findings, findings_of, remove_findings};
use super::job_table::{JobTable, KeyQueries};
use super::log::{self, Count, Entry, Job, Outcome, Run};
use super::{Repair, Report};
use crate::layout::Audit;
use crate::store::{Step, Store};
use crate::{Layer, Result};

/// The sequence number of a correcting event. It is lower than any from a pipeline, so the pipeline's event wins a tie.
const FIX_SEQUENCE: i64 = -1;

pub fn run(
    store: &mut dyn Store,
    job_table: &JobTable<'_>,
    entry: &Entry<'_>,
    repair: Repair,
) -> Result<Report> {
    let steps = Check { sql: job_table.key_queries(store, entry.days)?, steps: entry.started(store) }
        .plan(entry, repair);
    let rows = store.run(&steps)?;
    let (runs, findings) = rows.split_at(rows.len().min(1));
    Ok(Report {
        runs: runs.iter().map(|row| Run::of_row(row)).collect::<Result<_>>()?,
        findings: findings.iter().map(|row| Finding::of_row(row)).collect(),
    })
}

struct Check<'a> {
    sql: KeyQueries<'a>,
    steps: Vec<Step>,
}

impl Check<'_> {
    fn plan(mut self, entry: &Entry<'_>, repair: Repair) -> Vec<Step> {
        let (sql, store) = (self.sql, self.sql.store);
        let reads = self.define("reads", &self.reads());
        self.validate_reads(&reads);
        self.steps.push(sql.validate_events());
        let query = self.comparison(&reads);
        let (found, copying) = store.copy("found", &query);
        self.steps.extend(copying);
        self.steps.extend(create_findings(store));

        let count = |count: Count| {
            (
                count.column(),
                format!("(SELECT count(*) FROM {found} WHERE ddlplan_verdict = '{}')", count.word()),
            )
        };
        let mut log_values =
            vec![(Count::Rows.column(), format!("(SELECT count(*) {})", sql.of_days(Layer::Recon)))];
        log_values.extend([Count::Missing, Count::Extra, Count::Differing].map(count));
        let fixes = (repair == Repair::AppendEvents).then(|| self.define("fixes", &self.fixes(&found)));
        log_values.extend(
            fixes.iter().map(|fixes| (Count::Fixed.column(), format!("(SELECT count(*) FROM {fixes})"))),
        );

        self.steps.push(Step::Begin);
        self.steps.extend(findings::record(sql, &found));
        self.steps.extend(fixes.map(|fixes| self.append_events(&fixes)));
        self.steps.extend([entry.done(store, &log_values), Step::Commit]);
        self.steps.extend(store.discard(&found));
        self.steps.extend([entry.report(store), findings::report(sql)]);
        self.steps
    }

    fn define(&mut self, label: &str, query: &str) -> String {
        let (name, steps) = self.sql.store.define(label, query);
        self.steps.extend(steps);
        name
    }

    /// Returns the `FROM` and `WHERE` clauses that select the log's rows for every finished read of this table.
    fn all_reads(&self) -> String {
        format!(
            "{} AND outcome = '{}'",
            log::rows_of(self.sql.store, Job::Source, self.sql.job_table.mirror),
            Outcome::Done
        )
    }

    /// Returns a query for the last read of each day. A read of the whole table has no `date_column`.
    fn reads(&self) -> String {
        format!(
            "SELECT * FROM (SELECT last_day, read_at, date_column, {}, \
             ROW_NUMBER() OVER (PARTITION BY last_day ORDER BY started_at DESC) AS place {} AND {}) r WHERE place = 1",
            Count::Rows.column(),
            self.all_reads(),
            self.sql.in_days("last_day"),
        )
    }

    /// Adds steps that fail unless the reads are complete and intact. Rows that were removed from `recon` must never be
    /// mistaken for rows that were deleted in the source.
    fn validate_reads(&mut self, reads: &str) {
        let (sql, mirror) = (self.sql, self.sql.job_table.mirror);
        let [day, time] = [Audit::Day, Audit::SourcedAt].map(|audit| sql.job_table.audit(audit));
        let (rows, remedy) = (
            sql.of_days(Layer::Recon),
            format!("run `ddlplan recon source {} {} {}`", mirror.name, sql.days.first, sql.days.last),
        );
        self.steps.extend([
            Step::FailIfAny(
                format!(
                    "SELECT 1 FROM (SELECT count(*) AS total, count(date_column) AS by_day FROM {reads}) r WHERE total < {} AND total = by_day",
                    sql.days.iter().count()
                ),
                Error::new(ErrorKind::HistoryMismatch, format!("the source has not been read for all of {}", sql.days), &remedy),
            ),
            Step::FailIfAny(
                format!(
                    "SELECT 1 FROM {reads} r FULL JOIN (SELECT {day} AS last_day, count(*) AS total, min({time}) AS oldest, max({time}) AS newest \
                     {rows} GROUP BY {day}) h ON h.last_day = r.last_day \
                     WHERE coalesce(total, 0) IS DISTINCT FROM {} OR oldest <> read_at OR newest <> read_at",
                    Count::Rows.column()
                ),
                Error::new(ErrorKind::HistoryMismatch, format!("the rows read for {} have since been removed or changed", sql.days), remedy),
            ),
            Step::FailIfAny(
                format!("SELECT 1 {rows} GROUP BY {day}, {} HAVING count(*) > 1 OR {}", sql.key_values(), sql.lacks_key()),
                Error::new(ErrorKind::InvalidValue, "the source has rows whose key is null, or the same", format!("correct `key` under {}", mirror.heading())),
            ),
        ]);
    }

    /// Returns a query for the reads in which a missing row proves a delete, and the condition under which such a read
    /// covers an event. A read of one day proves it only if the date is part of the key, because otherwise the row may
    /// have moved to another day.
    fn proofs(&self, reads: &str) -> (String, String) {
        let (sql, store) = (self.sql, self.sql.store);
        let whole = format!(
            "SELECT * FROM (SELECT * FROM {reads} WHERE date_column IS NULL ORDER BY read_at DESC LIMIT 1) w"
        );
        let is_in_key =
            |field: &&_| sql.key_fields().iter().any(|key_field| std::ptr::eq(*key_field, *field));
        let Some(field) = sql.job_table.date_field.filter(is_in_key) else {
            return (whole, "TRUE".to_owned());
        };
        let by_day = format!(
            "SELECT * FROM {reads} WHERE date_column = {} AND NOT EXISTS ({whole})",
            store.string(&field.name)
        );
        let event_day = store.day_of(&format!("e.{}", sql.job_table.column(field)));
        (format!("{whole} UNION ALL {by_day}"), format!("p.date_column IS NULL OR p.last_day = {event_day}"))
    }

    /// Returns a query for each mismatched row: the kind of mismatch, the differing columns, the day and time of the
    /// read, and the row's values.
    fn comparison(&mut self, reads: &str) -> String {
        let (sql, job_table) = (self.sql, self.sql.job_table);
        let (proofs, is_covered) = self.proofs(reads);
        let proofs = self.define("proofs", &proofs);
        let (day, time) = (job_table.audit(Audit::Day), job_table.audit(Audit::SourcedAt));
        let not_superseded = format!(
            "{time} >= coalesce((SELECT max(read_at) FROM {reads} WHERE date_column IS NULL), {time})"
        );
        let seen =
            self.define("seen", &sql.latest_reads(&format!("{} AND {not_superseded}", sql.in_days(&day))));
        // If no read can prove a delete, only the keys that were read matter.
        let can_prove = format!("EXISTS (SELECT 1 FROM {proofs})");
        let was_read = format!(
            "NOT {can_prove} AND ({}) IN (SELECT {} FROM {seen})",
            sql.key_values(),
            sql.key_columns().join(", ")
        );
        let stream = self.define(
            "stream",
            &format!("{} UNION ALL {}", sql.latest_events(&can_prove), sql.latest_events(&was_read)),
        );

        let (same_key, differences) =
            (sql.same_key("s", "e"), sql.differences("s", "e", job_table.mirror.active_fields()));
        let is_absent = "coalesce(e.ddlplan_action, 'delete') = 'delete'";
        format!(
            "SELECT CASE WHEN {is_absent} THEN 'missing' ELSE 'differing' END AS ddlplan_verdict, \
             CASE WHEN {is_absent} THEN '' ELSE {differences} END AS ddlplan_columns, s.ddlplan_day, s.ddlplan_time, {} \
             FROM {seen} s LEFT JOIN {stream} e ON {same_key} \
             WHERE (e.ddlplan_time IS NULL OR e.ddlplan_time < s.ddlplan_time) AND ({is_absent} OR {differences} <> '') \
             UNION ALL \
             SELECT 'extra', '', p.last_day, p.read_at, {} FROM {stream} e JOIN {proofs} p ON {is_covered} LEFT JOIN {seen} s ON {same_key} \
             WHERE s.ddlplan_time IS NULL AND NOT {is_absent} AND e.ddlplan_time < p.read_at",
            job_table.columns("s.").join(", "),
            job_table.columns("e.").join(", "),
        )
    }

    /// Returns a query for the rows of `found` that no later read, of any day, supersedes.
    fn fixes(&self, found: &str) -> String {
        let (sql, time) = (self.sql, self.sql.job_table.audit(Audit::SourcedAt));
        let later = sql.latest_reads(&format!("{time} > (SELECT min(ddlplan_time) FROM {found})"));
        format!(
            "SELECT f.* FROM {found} f LEFT JOIN ({later}) l ON {} AND l.ddlplan_time > f.ddlplan_time WHERE l.ddlplan_time IS NULL \
             AND f.ddlplan_time >= coalesce((SELECT max(read_at) {} AND date_column IS NULL), f.ddlplan_time)",
            sql.same_key("f", "l"),
            self.all_reads(),
        )
    }

    /// Returns the step that appends the correcting events. They are stored under the day that was read, so that
    /// merging that day includes them.
    fn append_events(&self, fixes: &str) -> Step {
        let job_table = self.sql.job_table;
        let audit = [Audit::Day, Audit::Action, Audit::SourcedAt, Audit::Sequence]
            .map(|audit| job_table.audit(audit))
            .join(", ");
        let columns = job_table.columns("").join(", ");
        Step::Run(format!(
            "INSERT INTO {} ({audit}, {columns}) SELECT ddlplan_day, \
             CASE ddlplan_verdict WHEN 'missing' THEN 'insert' WHEN 'extra' THEN 'delete' ELSE 'update' END, \
             ddlplan_time, {FIX_SEQUENCE}, {columns} FROM {fixes}",
            self.sql.name(Layer::Incr)
        ))
    }
}
