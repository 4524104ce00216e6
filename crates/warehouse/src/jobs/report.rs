//! Formats the runs of jobs as a table or as JSON.

use std::time::Duration;

use serde_json::{Map, Value, json};

use super::{Job, Outcome, Run};

const JSON_FORMAT: u32 = 1;
const NEVER_RUN: &str = "none";

/// The runs of jobs on a warehouse's tables, with their outcomes and row counts.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct JobReport {
    pub(super) runs: Vec<Run>,
    /// The pairs of a table and a job that has never run on it.
    pub(super) never_run: Vec<(String, Job)>,
}

impl JobReport {
    /// Returns the name of the table of each run that has failed.
    pub fn failed_tables(&self) -> Vec<&str> {
        self.runs.iter().filter(|run| run.error.is_some()).map(|run| run.table.as_str()).collect()
    }

    /// Returns how many mismatched rows the checks have found and not fixed.
    pub fn mismatched_rows(&self) -> u64 {
        self.runs.iter().map(Run::unfixed).sum()
    }

    /// Returns whether every job has a finished run on every table, and no mismatched row is left unfixed.
    pub fn is_healthy(&self) -> bool {
        self.never_run.is_empty()
            && self.runs.iter().all(|run| run.outcome == Outcome::Done)
            && self.mismatched_rows() == 0
    }

    /// Returns the runs as a table of aligned text, with a heading.
    pub fn to_table(&self) -> String {
        table(&self.runs, &self.never_run)
    }

    /// Returns the runs as a JSON document.
    pub fn to_json(&self) -> String {
        format!("{:#}\n", document(&self.runs, &self.never_run))
    }
}

fn duration(elapsed: Duration) -> String {
    match elapsed.as_secs() {
        0 => format!("{} ms", elapsed.as_millis()),
        _ => format!("{:.1} s", elapsed.as_secs_f64()),
    }
}

fn table(runs: &[Run], never_run: &[(String, Job)]) -> String {
    let of_run = |run: &Run| {
        let counts: Vec<_> =
            run.counts.iter().map(|(count, number)| format!("{number} {}", count.word())).collect();
        let (elapsed, result) =
            (run.elapsed.map(duration).unwrap_or_default(), run.error.clone().unwrap_or(counts.join(", ")));
        [
            run.table.clone(),
            run.job.to_string(),
            run.days.to_string(),
            run.outcome.to_string(),
            elapsed,
            result,
        ]
    };
    let of_never_run = |(table, job): &(String, Job)| {
        [table.as_str(), job.to_string().as_str(), "", NEVER_RUN, "", ""].map(str::to_owned)
    };
    let mut rows: Vec<_> = runs.iter().map(of_run).chain(never_run.iter().map(of_never_run)).collect();
    rows.sort_by(|a, b| a[0].cmp(&b[0]));
    rows.insert(0, ["table", "job", "days", "outcome", "took", "result"].map(str::to_owned));
    let widths: [usize; 6] =
        std::array::from_fn(|at| rows.iter().map(|row| row[at].chars().count()).max().unwrap_or(0));
    let line = |row: &[String; 6]| {
        let cells: Vec<_> = row.iter().zip(widths).map(|(cell, width)| format!("{cell:width$}")).collect();
        cells.join("  ").trim_end().to_owned() + "\n"
    };
    rows.iter().map(line).collect()
}

fn document(runs: &[Run], never_run: &[(String, Job)]) -> Value {
    let of_run = |run: &Run| {
        json!({
            "table": run.table,
            "job": run.job.to_string(),
            "outcome": run.outcome.to_string(),
            "from": run.days.first.to_string(),
            "to": run.days.last.to_string(),
            "started": format!("{}Z", run.started),
            "seconds": run.elapsed.map(|elapsed| elapsed.as_secs_f64()),
            "counts": run.counts.iter().map(|(count, number)| (count.word().to_owned(), json!(number))).collect::<Map<_, _>>(),
            "error": run.error,
        })
    };
    let of_never_run = |(table, job): &(String, Job)| json!({ "table": table, "job": job.to_string(), "outcome": NEVER_RUN });
    json!({ "format": JSON_FORMAT, "runs": runs.iter().map(of_run).chain(never_run.iter().map(of_never_run)).collect::<Vec<_>>() })
}
