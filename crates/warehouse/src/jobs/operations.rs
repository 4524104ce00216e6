//! Runs a job on a warehouse's tables, and reads the log of earlier runs.

use std::time::Duration;

use ddlplan_model::{Diagnostic, DiagnosticExt, Error, ErrorKind, Severity};
use ddlplan_workspace::{Reported, WorkspaceExt, reporting};

use super::mail::Mailer;
use super::{Days, Job, JobReport, Jobs, Progress, Report, Run, Task};
use crate::history::History;
use crate::{Mirror, Result, Warehouse};

/// The tables and days that a job covers. By default that is every tracked table, and yesterday in UTC.
#[derive(Clone, Debug)]
#[non_exhaustive]
#[must_use]
pub struct JobOptions {
    table: Option<String>,
    days: Option<Days>,
    lock_timeout: Duration,
}

/// Something that happens while [`Warehouse::run`] works.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum JobEvent<'a> {
    /// The job starts on a table.
    #[non_exhaustive]
    Started {
        /// The table's name in the warehouse.
        table: &'a str,
        /// The job that starts.
        job: Job,
        /// The days that the job covers, as `2025-01-25 to 2025-01-31` or as one date.
        days: &'a str,
    },
    /// Another run holds the lock on this table, and the job waits for it.
    Waiting(&'a str),
    /// The job has read this many rows of the source so far.
    RowsRead(u64),
    /// A check has found a row in which the stream of changes and the source disagree. Only the first few are reported.
    #[non_exhaustive]
    RowMismatch {
        /// The kind of mismatch: `missing`, `extra` or `differing`.
        kind: &'a str,
        /// The row's key, such as `id=7`.
        key: &'a str,
        /// The names of the columns that differ, with spaces between them.
        columns: &'a str,
    },
    /// The job has failed on the current table with this message, and goes on with the next.
    Failed(&'a str),
}

impl Default for JobOptions {
    fn default() -> Self {
        Self { table: None, days: None, lock_timeout: Duration::from_secs(600) }
    }
}

impl JobOptions {
    /// Covers only this table, by its name in the warehouse or in its data source.
    pub fn table(mut self, name: impl Into<String>) -> Self {
        self.table = Some(name.into());
        self
    }

    /// Covers the days from `first` to `last`, or only `first`. Each is `YYYY-MM-DD`, `yesterday` or `today`, in UTC.
    ///
    /// # Errors
    ///
    /// Fails for a malformed day, a reversed range, or more than ten days.
    pub fn days(mut self, first: &str, last: Option<&str>) -> Result<Self, Error> {
        self.days = Some(Days::parse(first, last)?);
        Ok(self)
    }

    /// Sets how long to wait for another run on the same table. The default is ten minutes.
    pub fn lock_timeout(mut self, timeout: Duration) -> Self {
        self.lock_timeout = timeout;
        self
    }
}

impl Warehouse {
    /// Runs `task` on each chosen table, and reports progress to `listener`. If the project sets up mail, failures are
    /// mailed.
    ///
    /// # Errors
    ///
    /// Fails only if the job cannot start. A failure on one table leaves its data as it was, and is in the report.
    pub fn run(
        &self,
        task: Task,
        options: &JobOptions,
        mut listener: impl FnMut(JobEvent<'_>),
    ) -> Result<Reported<JobReport>, Error> {
        self.with_jobs(options, |jobs, mirrors, diagnostics| {
            let days = options.days.unwrap_or_else(Days::yesterday);
            if !days.has_begun() {
                let message = format!("{} has not begun in UTC", days.last);
                return Err(Error::new(
                    ErrorKind::InvalidArgument,
                    message,
                    "give `today` or an earlier day",
                ));
            }
            let mailer = self.settings.mail.as_ref().map(Mailer::new).transpose()?;
            let runs: Vec<_> =
                mirrors.iter().flat_map(|mirror| run_on(jobs, task, mirror, days, &mut listener)).collect();
            let failures: Vec<_> = runs.iter().filter(|run| run.error.is_some()).collect();
            if let Some(Err(error)) =
                mailer.filter(|_| !failures.is_empty()).map(|mailer| mailer.send(task.job(), &failures))
            {
                diagnostics.push(error.diagnostic().clone().with_severity(Severity::Warning));
            }
            Ok(JobReport { runs, never_run: Vec::new() })
        })
    }

    /// Returns the latest run of each of the `wanted` jobs on the chosen days, or by default on the last day that has a
    /// run.
    ///
    /// # Errors
    ///
    /// Fails if the warehouse cannot be reached, or if its log cannot be read.
    pub fn status(&self, wanted: &[Job], options: &JobOptions) -> Result<Reported<JobReport>, Error> {
        self.with_jobs(options, |jobs, mirrors, _| {
            let runs = jobs.status(wanted, mirrors, options.days)?;
            let all = mirrors.iter().flat_map(|mirror| wanted.iter().map(|job| (mirror.name.clone(), *job)));
            let never_run = all
                .filter(|(table, job)| !runs.iter().any(|run| run.table == *table && run.job == *job))
                .collect();
            Ok(JobReport { runs, never_run })
        })
    }

    fn with_jobs(
        &self,
        options: &JobOptions,
        work: impl FnOnce(&Jobs<'_>, &[&Mirror], &mut Vec<Diagnostic>) -> Result<JobReport>,
    ) -> Result<Reported<JobReport>> {
        reporting(|diagnostics| {
            let (warehouse, project) = (&History::new(self)?.finish(diagnostics)?, self.workspace.project()?);
            let jobs =
                Jobs { warehouse, project, settings: &self.settings, lock_timeout: options.lock_timeout };
            work(&jobs, &jobs.tables(options.table.as_deref())?, diagnostics)
        })
    }
}

fn run_on(
    jobs: &Jobs<'_>,
    task: Task,
    mirror: &Mirror,
    days: Days,
    listener: &mut impl FnMut(JobEvent<'_>),
) -> Vec<Run> {
    listener(JobEvent::Started { table: &mirror.name, job: task.job(), days: &days.to_string() });
    let Report { runs, findings } = jobs.run(task, mirror, days, &mut |progress| match progress {
        Progress::Waiting => listener(JobEvent::Waiting(&mirror.name)),
        Progress::Read(rows) => listener(JobEvent::RowsRead(rows)),
    });
    for finding in &findings {
        listener(JobEvent::RowMismatch {
            kind: &finding.verdict,
            key: &finding.key,
            columns: &finding.columns,
        });
    }
    runs.iter()
        .filter_map(|run| run.error.as_deref())
        .for_each(|message| listener(JobEvent::Failed(message)));
    runs
}
