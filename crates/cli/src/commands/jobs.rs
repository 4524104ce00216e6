//! `ddlplan recon` and `ddlplan merge`

use std::time::{Duration, Instant};

use clap::{Args, Subcommand, ValueEnum};
use ddlplan::warehouse::{Job, JobEvent, JobOptions, JobReport, Task, Warehouse};
use ddlplan::{Error, ErrorKind, Workspace};

use crate::{Outcome, Result, console, usage_error};

const BETWEEN_REPORTS: Duration = Duration::from_secs(2);

#[derive(Subcommand)]
pub enum ReconCommand {
    /// Read rows from the live sources into `recon`, replacing any from an earlier run for those days
    #[command(after_help = "Example:
  ddlplan recon source
  ddlplan recon source shop_orders 2025-01-25 2025-01-31")]
    Source {
        #[command(flatten)]
        arguments: RunArguments,
        /// Read all rows although the table has a date column, so that a check can find lost deletes
        #[arg(long)]
        whole: bool,
    },
    /// Compare the stream with `recon`; exit with 1 if mismatched rows remain
    #[command(after_help = "Example:
  ddlplan recon check
  ddlplan recon check shop_orders 2025-01-31 --fix")]
    Check {
        #[command(flatten)]
        arguments: RunArguments,
        /// Append events that correct the stream
        #[arg(long)]
        fix: bool,
    },
    /// Show the results of `source` and `check`, for the days given or else the last day that they ran for
    #[command(after_help = "Example:
  ddlplan recon status
  ddlplan recon status shop_orders 2025-01-25 2025-01-31 --format json")]
    Status(Status),
}

#[derive(Subcommand)]
pub enum MergeCommand {
    /// Update `curr` to the latest state of each key that has events on these days
    #[command(after_help = "Example:
  ddlplan merge run
  ddlplan merge run 2025-01-29 2025-01-31")]
    Run(RunArguments),
    /// Show the results of merges, for the days given or else the last day that they ran for
    #[command(after_help = "Example:\n  ddlplan merge status shop_orders")]
    Status(Status),
}

impl ReconCommand {
    pub fn run(self, workspace: Workspace) -> Result<Outcome> {
        match self {
            Self::Source { arguments, whole } => {
                arguments.run(workspace, if whole { Task::ReadWholeSource } else { Task::ReadSource })
            }
            Self::Check { arguments, fix } => {
                arguments.run(workspace, if fix { Task::CheckAndFix } else { Task::Check })
            }
            Self::Status(status) => status.run(workspace, &[Job::Source, Job::Check]),
        }
    }
}

impl MergeCommand {
    pub fn run(self, workspace: Workspace) -> Result<Outcome> {
        match self {
            Self::Run(arguments) => arguments.run(workspace, Task::Merge),
            Self::Status(status) => status.run(workspace, &[Job::Merge]),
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

#[derive(Clone, Copy, ValueEnum)]
enum Format {
    Table,
    Json,
}

impl Scope {
    fn options(&self) -> Result<JobOptions> {
        let is_day = |word: &str| {
            matches!(word, "today" | "yesterday") || word.starts_with(|c: char| c.is_ascii_digit())
        };
        let mut words =
            [&self.table, &self.from, &self.to].into_iter().flatten().map(String::as_str).peekable();
        let mut options =
            words.next_if(|word| !is_day(word)).into_iter().fold(JobOptions::default(), JobOptions::table);
        if let Some(first) = words.next() {
            options = options.days(first, words.next())?;
        }
        match words.next() {
            Some(_) => Err(usage_error(
                "three days were given",
                "give the table first, and then the first and the last day",
            )),
            None => Ok(options),
        }
    }

    fn print(&self, report: &JobReport) -> Result<()> {
        console::print(&match self.format {
            Format::Table => report.to_table(),
            Format::Json => report.to_json(),
        })
    }
}

#[derive(Args)]
pub struct RunArguments {
    #[command(flatten)]
    scope: Scope,
    /// How many seconds to wait for another run on the same table
    #[arg(long, value_name = "SECONDS", default_value_t = 600)]
    wait: u32,
}

impl RunArguments {
    fn run(self, workspace: Workspace, task: Task) -> Result<Outcome> {
        let options = self.scope.options()?.lock_timeout(Duration::from_secs(self.wait.into()));
        let mut last_report = Instant::now();
        let report = console::reported(
            Warehouse::new(workspace)?.run(task, &options, |event| show(event, &mut last_report))?,
        );
        self.scope.print(&report)?;
        match &report.failed_tables()[..] {
            [] => Ok(Outcome::finding_if(report.mismatched_rows() > 0)),
            tables => {
                let message = format!("this failed for {}", tables.join(", "));
                Err(Error::new(ErrorKind::Statement, message, "fix what is named above, and run it again"))
            }
        }
    }
}

fn show(event: JobEvent<'_>, last_report: &mut Instant) {
    match event {
        JobEvent::Started { table, job, days, .. } => {
            console::progress(format_args!("{table}: {job} {days}"));
            *last_report = Instant::now();
        }
        JobEvent::Waiting(table) => console::note(format_args!("waiting for another run on {table}")),
        JobEvent::RowsRead(rows) if last_report.elapsed() >= BETWEEN_REPORTS => {
            console::progress(format_args!("  {rows} rows read"));
            *last_report = Instant::now();
        }
        JobEvent::RowMismatch { kind, key, columns, .. } => {
            let columns = if columns.is_empty() { String::new() } else { format!(", in {columns}") };
            console::progress(format!("  {kind}: {key}{columns}").replace(char::is_control, " "));
        }
        JobEvent::Failed(message) => console::progress(format_args!("  failed: {message}")),
        _ => {}
    }
}

#[derive(Args)]
pub struct Status {
    #[command(flatten)]
    scope: Scope,
    /// Exit with 1 if a run is missing, unfinished or failed, or has left mismatched rows
    #[arg(long)]
    exit_code: bool,
}

impl Status {
    fn run(self, workspace: Workspace, wanted: &[Job]) -> Result<Outcome> {
        let options = self.scope.options()?;
        let report = console::reported(Warehouse::new(workspace)?.status(wanted, &options)?);
        self.scope.print(&report)?;
        Ok(Outcome::finding_if(self.exit_code && !report.is_healthy()))
    }
}
