//! The jobs that fill and check a warehouse. Each is a list of set-based statements for its engine.

mod check;
mod days;
mod job_table;
mod log;
mod mail;
mod merge;
mod operations;
mod reader;
mod report;
mod source;

use std::time::Duration;

use ddlplan_deploy::driver::{Access, wait_for_lock};
use ddlplan_model::{Error, ErrorKind};
use ddlplan_workspace::Project;
use ddlplan_workspace::config::warehouse::Settings;

pub use self::check::Finding;
pub use self::days::Days;
use self::job_table::JobTable;
use self::log::Entry;
pub use self::log::{Job, Outcome, Run};
pub use self::operations::{JobEvent, JobOptions};
pub use self::report::JobReport;
use crate::store::{self, Store};
use crate::{Layer, Mirror, MirrorSet, Result};

/// The work that [`Warehouse::run`](crate::Warehouse::run) does on each table.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Task {
    /// Reads the rows of the chosen days from the live source into `recon`, or all rows if the table has no date column.
    ReadSource,
    /// Reads all rows from the live source into `recon`, so that a check can find lost deletes.
    ReadWholeSource,
    /// Compares the stream of changes with `recon`.
    Check,
    /// Compares the stream of changes with `recon`, and appends events that correct the stream.
    CheckAndFix,
    /// Updates `curr` to the latest state of each key that has events on the chosen days.
    Merge,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ReadScope {
    /// Reads only the chosen days if the table has a date column, and the whole table otherwise.
    ByDay,
    Whole,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Repair {
    Nothing,
    AppendEvents,
}

#[derive(Clone, Copy, Debug)]
pub enum Progress {
    /// The job is waiting for another run on the same table.
    Waiting,
    /// The job has read this many rows so far.
    Read(u64),
}

/// What a task has done to one table.
pub struct Report {
    pub runs: Vec<Run>,
    /// The first few mismatched rows that a check found.
    pub findings: Vec<Finding>,
}

pub struct Jobs<'a> {
    pub warehouse: &'a MirrorSet,
    pub project: &'a Project,
    pub settings: &'a Settings,
    /// How long to wait for another run on the same table.
    pub lock_timeout: Duration,
}

impl<'a> Jobs<'a> {
    /// Returns the tracked table called `name`, or all of them for `None`. The name may omit the data source if no
    /// other source has such a table.
    pub fn tables(&self, name: Option<&str>) -> Result<Vec<&'a Mirror>> {
        let all: Vec<_> = self.warehouse.mirrors().filter(|mirror| mirror.is_tracked()).collect();
        let Some(name) = name else { return Ok(all) };
        let is_called = |mirror: &&Mirror| {
            let names = [
                format!("{}.{}", mirror.source, mirror.table),
                mirror.table.to_string(),
                mirror.table.name.to_string(),
            ];
            names.iter().any(|candidate| candidate.eq_ignore_ascii_case(name))
        };
        let exact = all.iter().copied().find(|mirror| mirror.name.eq_ignore_ascii_case(name));
        let found: Vec<_> =
            exact.map_or_else(|| all.iter().copied().filter(is_called).collect(), |mirror| vec![mirror]);
        let listed = |mirrors: &[&Mirror]| {
            mirrors.iter().map(|mirror| mirror.name.as_str()).collect::<Vec<_>>().join(", ")
        };
        match found.len() {
            1 => Ok(found),
            0 => Err(Error::new(
                ErrorKind::NotFound,
                format!("no table {name:?} is tracked"),
                format!("the latest version tracks {}", listed(&all)),
            )),
            _ => Err(Error::new(
                ErrorKind::InvalidArgument,
                format!("{name:?} is a table of several sources"),
                format!("write one of {}", listed(&found)),
            )),
        }
    }

    /// Runs `task` on one table. A failure is reported as a run too. It leaves the table's data unchanged, and is
    /// logged if the warehouse can be reached.
    pub fn run(&self, task: Task, mirror: &Mirror, days: Days, progress: &mut dyn FnMut(Progress)) -> Report {
        let failed = |entry: &Entry<'_>, error: &Error| Report {
            runs: vec![entry.failure(error)],
            findings: Vec::new(),
        };
        let locked = self.locked_store(mirror, progress);
        let entry = Entry::new(task.job(), mirror, days);
        let mut store = match locked {
            Ok(store) => store,
            Err(error) => return failed(&entry, &error),
        };
        self.attempt(&mut *store, task, &entry, progress).unwrap_or_else(|error| {
            // If logging fails too, the first error is still the one to report.
            let _ = store.run(&entry.failed(&*store, &error));
            failed(&entry, &error)
        })
    }

    /// Returns the latest run of each of `jobs` for each range within `days`, or by default for the last day that has a
    /// run.
    pub fn status(&self, jobs: &[Job], mirrors: &[&Mirror], days: Option<Days>) -> Result<Vec<Run>> {
        log::latest(&mut *self.store()?, jobs, mirrors, days)
    }

    fn attempt(
        &self,
        store: &mut dyn Store,
        task: Task,
        entry: &Entry<'_>,
        progress: &mut dyn FnMut(Progress),
    ) -> Result<Report> {
        let job_table = JobTable::new(self, entry.mirror)?;
        let runs = match task {
            Task::ReadSource => source::run(store, &job_table, entry, ReadScope::ByDay, progress)?,
            Task::ReadWholeSource => source::run(store, &job_table, entry, ReadScope::Whole, progress)?,
            Task::Check => return check::run(store, &job_table, entry, Repair::Nothing),
            Task::CheckAndFix => return check::run(store, &job_table, entry, Repair::AppendEvents),
            Task::Merge => match merge::run(store, &job_table, entry) {
                Err(_) if store.recover(&job_table.table(Layer::Curr)).unwrap_or(false) => {
                    merge::run(store, &job_table, entry)?
                }
                outcome => outcome?,
            },
        };
        Ok(Report { runs, findings: Vec::new() })
    }

    fn store(&self) -> Result<Box<dyn Store>> {
        store::open(self.warehouse.layout(), self.settings, self.project.root())
    }

    fn locked_store(&self, mirror: &Mirror, progress: &mut dyn FnMut(Progress)) -> Result<Box<dyn Store>> {
        let mut store = self.store()?;
        if wait_for_lock(self.lock_timeout, || store.try_lock(mirror), || progress(Progress::Waiting))? {
            return Ok(store);
        }
        Err(Error::new(
            ErrorKind::LockTimeout,
            "another run still has this table",
            "run this again when it has finished, or raise --wait",
        ))
    }
}

impl Task {
    fn job(self) -> Job {
        match self {
            Self::ReadSource | Self::ReadWholeSource => Job::Source,
            Self::Check | Self::CheckAndFix => Job::Check,
            Self::Merge => Job::Merge,
        }
    }
}

pub(crate) fn connection_settings(access: Access) -> ddlplan_deploy::driver::Settings {
    ddlplan_deploy::driver::Settings {
        connect_timeout: Duration::from_secs(30),
        lock_timeout: Duration::from_secs(60),
        access,
    }
}
