//! Runs, as a table or as JSON.

use anyhow::Result;
use clap::ValueEnum;
use ddlplan_warehouse::jobs::{Job, Run};
use serde_json::{Map, Value, json};

use crate::console;
use crate::database::duration;

const JSON_FORMAT: u32 = 1;
const NEVER_RUN: &str = "none";

#[derive(Clone, Copy, ValueEnum)]
pub enum Format {
    Table,
    Json,
}

impl Format {
    /// Each of `never_run` is a table, and a job that has no run on it.
    pub fn print(self, runs: &[Run], never_run: &[(&str, Job)]) -> Result<()> {
        match self {
            Self::Table => console::print(&table(runs, never_run)),
            Self::Json => console::print_line(format_args!("{:#}", document(runs, never_run))),
        }
    }
}

fn table(runs: &[Run], never_run: &[(&str, Job)]) -> String {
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
    let of_none = |(table, job): &(&str, Job)| {
        [table, job.to_string().as_str(), "", NEVER_RUN, "", ""].map(str::to_owned)
    };
    let mut rows: Vec<_> = runs.iter().map(of_run).chain(never_run.iter().map(of_none)).collect();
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

fn document(runs: &[Run], never_run: &[(&str, Job)]) -> Value {
    let of_run = |run: &Run| {
        json!({
            "table": run.table,
            "job": run.job.to_string(),
            "outcome": run.outcome.to_string(),
            "from": run.days.first.to_string(),
            "to": run.days.last.to_string(),
            "started": format!("{}Z", run.started),
            "seconds": run.elapsed.map(|own| own.as_secs_f64()),
            "counts": run.counts.iter().map(|(count, number)| (count.word().to_owned(), json!(number))).collect::<Map<_, _>>(),
            "error": run.error,
        })
    };
    let of_none =
        |(table, job): &(&str, Job)| json!({ "table": table, "job": job.to_string(), "outcome": NEVER_RUN });
    json!({ "format": JSON_FORMAT, "runs": runs.iter().map(of_run).chain(never_run.iter().map(of_none)).collect::<Vec<_>>() })
}
