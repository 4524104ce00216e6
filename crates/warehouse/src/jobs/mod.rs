//! The jobs that fill and check a warehouse. Each is a list of set-based statements for its engine.

mod check;
mod days;
mod log;
mod mail;
mod merge;
mod operations;
mod reader;
mod report;
mod source;
mod subject;

use std::time::Duration;

use ddlplan_deploy::driver::{Access, wait_for_lock};
use ddlplan_model::{Error, ErrorKind};
use ddlplan_workspace::Project;
use ddlplan_workspace::config::warehouse::Settings;

pub use self::check::Finding;
pub use self::days::Days;
use self::log::Entry;
pub use self::log::{Job, Outcome, Run};
pub use self::operations::{JobEvent, JobOptions};
pub use self::report::JobReport;
use self::subject::Subject;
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
    /// Gives each key that has events on the chosen days its latest state in `curr`.
    Merge,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Extent {
    /// If the table has a date column.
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
    /// For another run on the same table.
    Waiting,
    /// This many rows so far.
    Read(u64),
}

/// What a task has done to one table.
pub struct Report {
    pub runs: Vec<Run>,
    /// The first few.
    pub findings: Vec<Finding>,
}

pub struct Jobs<'a> {
    pub warehouse: &'a MirrorSet,
    pub project: &'a Project,
    pub settings: &'a Settings,
    /// How long to wait for another run on the same table.
    pub patience: Duration,
}

impl<'a> Jobs<'a> {
    /// The tracked table of that name, or else all. Its source may be left out if no other has such a table.
    pub fn tables(&self, name: Option<&str>) -> Result<Vec<&'a Mirror>> {
        let all: Vec<_> = self.warehouse.mirrors().filter(|own| own.is_tracked()).collect();
        let Some(name) = name else { return Ok(all) };
        let is_called = |own: &&Mirror| {
            let names =
                [format!("{}.{}", own.source, own.table), own.table.to_string(), own.table.name.to_string()];
            names.iter().any(|own| own.eq_ignore_ascii_case(name))
        };
        let exact = all.iter().copied().find(|own| own.name.eq_ignore_ascii_case(name));
        let found: Vec<_> =
            exact.map_or_else(|| all.iter().copied().filter(is_called).collect(), |own| vec![own]);
        let listed =
            |mirrors: &[&Mirror]| mirrors.iter().map(|own| own.name.as_str()).collect::<Vec<_>>().join(", ");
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

    /// A failure is a run too. It leaves the table's data as it was, and is logged if the warehouse can be reached.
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
            // If this fails too, the first error is still the one to tell.
            let _ = store.run(&entry.failed(&*store, &error));
            failed(&entry, &error)
        })
    }

    /// The latest run of each of `jobs` for each span within `days`, or else for the last day that has one.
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
        let subject = Subject::new(self, entry.mirror)?;
        let runs = match task {
            Task::ReadSource => source::run(store, &subject, entry, Extent::ByDay, progress)?,
            Task::ReadWholeSource => source::run(store, &subject, entry, Extent::Whole, progress)?,
            Task::Check => return check::run(store, &subject, entry, Repair::Nothing),
            Task::CheckAndFix => return check::run(store, &subject, entry, Repair::AppendEvents),
            Task::Merge => match merge::run(store, &subject, entry) {
                Err(_) if store.recover(&subject.table(Layer::Curr)).unwrap_or(false) => {
                    merge::run(store, &subject, entry)?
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
        if wait_for_lock(self.patience, || store.try_lock(mirror), || progress(Progress::Waiting))? {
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
