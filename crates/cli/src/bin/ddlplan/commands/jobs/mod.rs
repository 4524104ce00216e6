//! `recon` and `merge`: their arguments, and what they print.

mod listing;

use std::time::{Duration, Instant};

use anyhow::{Result, bail, ensure};
use clap::{Args, Subcommand};
use ddlplan_warehouse::Mirror;
use ddlplan_warehouse::jobs::{self, Days, Extent, Job, Jobs, Mailer, Progress, Repair, Report, Run, Task};

use self::listing::Format;
use crate::context::Context;
use crate::sources::History;
use crate::{Outcome, console};

const BETWEEN_REPORTS: Duration = Duration::from_secs(2);

#[derive(Subcommand)]
pub enum ReconCommand {
    /// Read rows from the live sources into `recon`, in place of any from an earlier run for those days
    #[command(after_help = "Example:
  ddlplan recon source
  ddlplan recon source shop_orders 2025-01-25 2025-01-31")]
    Source {
        #[command(flatten)]
        work: Work,
        /// Read all rows although the table has a date column, so that a check can find lost deletes
        #[arg(long)]
        whole: bool,
    },
    /// Compare the stream with `recon`; exit with 1 if rows are left at fault
    #[command(after_help = "Example:
  ddlplan recon check
  ddlplan recon check shop_orders 2025-01-31 --fix")]
    Check {
        #[command(flatten)]
        work: Work,
        /// Append events that correct the stream
        #[arg(long)]
        fix: bool,
    },
    /// Show how `source` and `check` went, on the last day that they were run for or on the days given
    #[command(after_help = "Example:
  ddlplan recon status
  ddlplan recon status shop_orders 2025-01-25 2025-01-31 --format json")]
    Status(Status),
}

#[derive(Subcommand)]
pub enum MergeCommand {
    /// Give each key that has events on these days its latest state in `curr`
    #[command(after_help = "Example:
  ddlplan merge run
  ddlplan merge run 2025-01-29 2025-01-31")]
    Run(Work),
    /// Show how merges went, on the last day that they were run for or on the days given
    #[command(after_help = "Example:\n  ddlplan merge status shop_orders")]
    Status(Status),
}

impl ReconCommand {
    pub fn run(self, context: &Context) -> Result<Outcome> {
        match self {
            Self::Source { work, whole } => {
                work.run(context, Task::Source(if whole { Extent::Whole } else { Extent::ByDay }))
            }
            Self::Check { work, fix } => {
                work.run(context, Task::Check(if fix { Repair::AppendEvents } else { Repair::Nothing }))
            }
            Self::Status(status) => status.run(context, &[Job::Source, Job::Check]),
        }
    }
}

impl MergeCommand {
    pub fn run(self, context: &Context) -> Result<Outcome> {
        match self {
            Self::Run(work) => work.run(context, Task::Merge),
            Self::Status(status) => status.run(context, &[Job::Merge]),
        }
    }
}

#[derive(Args)]
struct Scope {
    /// A tracked table, such as shop_orders. It may be left out [default: all]
    table: Option<String>,
    /// The first day, in UTC: YYYY-MM-DD, `yesterday` or `today`
    from: Option<String>,
    /// The last day, at most 10 days in all [default: FROM]
    to: Option<String>,
    /// How to print the runs
    #[arg(long, value_enum, default_value_t = Format::Table)]
    format: Format,
}

impl Scope {
    fn table_and_days(&self) -> Result<(Option<&str>, Option<Days>)> {
        let mut words =
            [&self.table, &self.from, &self.to].into_iter().flatten().map(String::as_str).peekable();
        let table = words.next_if(|word| !Days::is_meant_by(word));
        let days = words.next().map(|first| Days::parse(first, words.next())).transpose()?;
        ensure!(
            words.next().is_none(),
            "there are three days\nhelp: give the table first, and then the first and the last day"
        );
        Ok((table, days))
    }

    /// Gives `work` the chosen tables and days.
    fn with_jobs<T>(
        &self,
        context: &Context,
        patience: Duration,
        work: impl FnOnce(&Jobs<'_>, &[&Mirror], Option<Days>) -> Result<T>,
    ) -> Result<T> {
        let (table, days) = self.table_and_days()?;
        context.expect_sources()?;
        let (warehouse, settings) = (History::new(context)?.finish()?, context.warehouse_settings()?);
        let jobs = Jobs { warehouse: &warehouse, project: context.project()?, settings: &settings, patience };
        work(&jobs, &jobs.tables(table)?, days)
    }
}

#[derive(Args)]
pub struct Work {
    #[command(flatten)]
    scope: Scope,
    /// How many seconds to wait for another run on the same table
    #[arg(long, value_name = "SECONDS", default_value_t = 600)]
    wait: u32,
}

impl Work {
    fn run(self, context: &Context, task: Task) -> Result<Outcome> {
        self.scope.with_jobs(context, Duration::from_secs(self.wait.into()), |jobs, mirrors, days| {
            let days = days.unwrap_or_else(Days::yesterday);
            ensure!(
                days.has_begun(),
                "{} has not begun in UTC\nhelp: give `today` or an earlier day",
                days.last
            );
            let mailer = jobs.settings.mail.as_ref().map(Mailer::new).transpose()?;
            let runs: Vec<_> = mirrors.iter().flat_map(|mirror| run_one(jobs, task, mirror, days)).collect();
            let failures: Vec<_> = runs.iter().filter(|run| run.error.is_some()).collect();
            if let Some(Err(error)) =
                mailer.filter(|_| !failures.is_empty()).map(|own| own.send(task.job(), &failures))
            {
                console::warning(error);
            }
            self.scope.format.print(&runs, &[])?;
            if !failures.is_empty() {
                let tables: Vec<_> = failures.iter().map(|run| run.table.as_str()).collect();
                bail!(
                    "this failed for {}\nhelp: mend what is named above, and run it again",
                    tables.join(", ")
                );
            }
            Ok(if runs.iter().any(|run| run.unfixed() > 0) { Outcome::Finding } else { Outcome::Done })
        })
    }
}

fn run_one(jobs: &Jobs<'_>, task: Task, mirror: &Mirror, days: Days) -> Vec<Run> {
    let (name, mut last_report) = (&mirror.name, Instant::now());
    console::progress(format_args!("{name}: {} {days}", task.job()));
    let Report { runs, findings } = jobs.run(task, mirror, days, &mut |progress| match progress {
        Progress::Waiting => console::note(format_args!("waiting for another run on {name}")),
        Progress::Read(rows) if last_report.elapsed() >= BETWEEN_REPORTS => {
            console::progress(format_args!("  {rows} rows read"));
            last_report = Instant::now();
        }
        Progress::Read(_) => {}
    });
    for finding in findings {
        let columns =
            if finding.columns.is_empty() { String::new() } else { format!(", in {}", finding.columns) };
        console::progress(
            format!("  {}: {}{columns}", finding.verdict, finding.key).replace(char::is_control, " "),
        );
    }
    runs.iter()
        .filter_map(|run| run.error.as_ref())
        .for_each(|error| console::progress(format_args!("  failed: {error}")));
    runs
}

#[derive(Args)]
pub struct Status {
    #[command(flatten)]
    scope: Scope,
    /// Exit with 1 if a run is missing, unfinished or failed, or has left rows at fault
    #[arg(long)]
    exit_code: bool,
}

impl Status {
    fn run(self, context: &Context, wanted: &[Job]) -> Result<Outcome> {
        self.scope.with_jobs(context, Duration::ZERO, |jobs, mirrors, days| {
            let runs = jobs.status(wanted, mirrors, days)?;
            let all = mirrors.iter().flat_map(|mirror| wanted.iter().map(|job| (mirror.name.as_str(), *job)));
            let never_run: Vec<_> =
                all.filter(|own| !runs.iter().any(|run| (run.table.as_str(), run.job) == *own)).collect();
            self.scope.format.print(&runs, &never_run)?;
            let is_well = never_run.is_empty()
                && runs.iter().all(|run| run.outcome == jobs::Outcome::Done && run.unfixed() == 0);
            Ok(if self.exit_code && !is_well { Outcome::Finding } else { Outcome::Done })
        })
    }
}
