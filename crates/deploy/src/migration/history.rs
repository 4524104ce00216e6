//! Holds the migrations against the history table, and chooses those to run.

use ddlplan_core::{DialectExt, DiffOptions, Schema};
use ddlplan_model::{Error, ErrorExt, ErrorKind};

use super::run::Task;
use super::script::MigrationScript;
use super::{Migration, MigrationState, MigrationStatus, Resume, Role, up_scripts};
use crate::Database;
use crate::driver::history::{Entry, History, LONGEST_NAME, State, Way};

impl Database {
    /// Where each of `migrations` stands, followed by those that only the database knows. It changes nothing.
    ///
    /// # Errors
    ///
    /// If the history table cannot be read.
    pub fn migration_status(&mut self, migrations: &[Migration]) -> Result<Vec<MigrationStatus>, Error> {
        Ok(Ledger::read(self, migrations)?.status())
    }

    /// Runs those of `migrations` that have not run, in order and under the deployment lock. Gives their names.
    ///
    /// # Errors
    ///
    /// A [finding](Error::is_finding) if one that has run is edited, or one is half done and `resume` does not
    /// settle it. After a failed statement, the second [diagnostic](Error::diagnostics) says what is left.
    pub fn migrate_up(&mut self, migrations: &[Migration], resume: Resume) -> Result<Vec<String>, Error> {
        self.locked(|database| {
            let ledger = Ledger::read(database, migrations)?;
            ledger.expect_fit(Way::Up)?;
            ledger.oddities().iter().for_each(|oddity| database.warn(oddity));
            let mut due = ledger.due();
            due.sort_by_key(|migration| {
                ledger.entry(migration).is_none_or(|own| own.state.unfinished().is_none())
            });
            // A file that cannot be read stops the run before it starts.
            due.iter().try_for_each(|migration| {
                MigrationScript::read(&migration.up, database.dialect()).map(drop)
            })?;
            if !due.is_empty() {
                database.history(|history| history.create_if_missing())?;
            }
            for (run_order, migration) in (ledger.next_run_order()..).zip(&due) {
                database.run_migration(ledger.task(migration, Way::Up, run_order), resume)?;
            }
            Ok(due.iter().map(|migration| migration.name.clone()).collect())
        })
    }

    /// Takes back the migration that ran last, under the deployment lock. Gives its name, if there is one.
    ///
    /// # Errors
    ///
    /// As for [`Database::migrate_up`], or if it has no way back.
    pub fn migrate_down(
        &mut self,
        migrations: &[Migration],
        resume: Resume,
    ) -> Result<Option<String>, Error> {
        self.locked(|database| {
            let ledger = Ledger::read(database, migrations)?;
            ledger.expect_fit(Way::Down)?;
            let Some(entry) = ledger.last() else { return Ok(None) };
            let migration = ledger.migration(entry).ok_or_else(|| {
                let message = format!("{} ran last, and its file is gone", entry.name);
                Error::new(ErrorKind::HistoryMismatch, message, "check out the revision that has it")
                    .into_finding()
            })?;
            database.run_migration(ledger.task(migration, Way::Down, entry.run_order), resume)?;
            Ok(Some(entry.name.clone()))
        })
    }

    /// Works on the history table. That is never cancelled, so that it stays true.
    pub(super) fn history<T>(
        &mut self,
        work: impl FnOnce(&mut History<'_>) -> crate::Result<T>,
    ) -> crate::Result<T> {
        self.despite_cancellation(|database| database.watch(|connection| work(&mut History(connection))))
    }

    /// Returns the name of the migration that [`Database::migrate_down`] would revert, if any has run.
    ///
    /// # Errors
    ///
    /// Fails if the history table cannot be read.
    pub fn last_migration(&mut self, migrations: &[Migration]) -> Result<Option<String>, Error> {
        Ok(Ledger::read(self, migrations)?.last().map(|entry| entry.name.clone()))
    }

    /// The plan from this database to the schema that `migrations` add up to. Empty if they describe it.
    ///
    /// # Errors
    ///
    /// As for [`Database::plan`].
    pub fn drift_from(&mut self, migrations: &[Migration]) -> Result<ddlplan_core::Plan, Error> {
        let files = up_scripts(migrations);
        self.plan(&Schema::read(self.dialect(), &files)?.without_renames(), &DiffOptions::default())
    }

    /// Makes the history say that exactly `migrations` are applied, as their files are now. None is run, and nothing is
    /// checked: see [`Database::drift_from`].
    ///
    /// # Errors
    ///
    /// If the history table cannot be written.
    pub fn baseline(&mut self, migrations: &[Migration]) -> Result<(), Error> {
        self.locked(|database| {
            let ledger = Ledger::read(database, migrations)?;
            let begin = database.dialect().engine().begin().to_owned();
            let mut history = History(&mut *database.connection);
            let mut record = || {
                history.create_if_missing()?;
                history.0.execute(&begin)?;
                let is_true = |entry: &Entry| {
                    ledger.migration(entry).is_some_and(|own| own.checksum == entry.checksum)
                        && entry.state.unfinished().is_none()
                };
                for entry in ledger.entries.iter().filter(|entry| !is_true(entry)) {
                    history.remove(&entry.name)?;
                }
                let lacking =
                    migrations.iter().filter(|migration| !ledger.entry(migration).is_some_and(is_true));
                for (next, migration) in (ledger.next_run_order()..).zip(lacking) {
                    let run_order = ledger.entry(migration).map_or(next, |entry| entry.run_order);
                    history.insert(&Entry::new(
                        &migration.name,
                        run_order,
                        State::Baseline,
                        &migration.checksum,
                    ))?;
                }
                history.0.commit()
            };
            record().inspect_err(|_| drop(database.connection.roll_back()))
        })
    }
}

struct Ledger<'m> {
    migrations: &'m [Migration],
    entries: Vec<Entry>,
}

impl<'m> Ledger<'m> {
    fn read(database: &mut Database, migrations: &'m [Migration]) -> Result<Self, Error> {
        let mut names = std::collections::HashSet::new();
        let is_unfit = |own: &&Migration| {
            own.name.chars().count() > LONGEST_NAME || !names.insert(own.name.to_lowercase())
        };
        if let Some(unfit) = migrations.iter().find(is_unfit) {
            let remedy = format!("give each its own, of up to {LONGEST_NAME} characters");
            return Err(Error::new(
                ErrorKind::InvalidArgument,
                format!("a migration cannot be named {}", unfit.name),
                remedy,
            ));
        }
        Ok(Self { migrations, entries: database.history(|history| history.entries())? })
    }

    fn entry(&self, migration: &Migration) -> Option<&Entry> {
        self.entries.iter().find(|entry| entry.name == migration.name)
    }

    fn migration(&self, entry: &Entry) -> Option<&'m Migration> {
        self.migrations.iter().find(|migration| migration.name == entry.name)
    }

    fn task<'t>(&'t self, migration: &'t Migration, way: Way, run_order: u64) -> Task<'t> {
        let entry = self.entry(migration);
        let is_unfinished = entry.is_some_and(|entry| entry.state.unfinished().is_some());
        let is_in_schema =
            |other: &&Entry| is_unfinished && (way == Way::Down || other.name != migration.name);
        let predecessors = self.entries.iter().filter(is_in_schema).filter_map(|other| self.migration(other));
        Task { migration, way, entry, run_order, predecessors: predecessors.collect() }
    }

    fn last(&self) -> Option<&Entry> {
        self.entries
            .iter()
            .rfind(|entry| self.migration(entry).is_none_or(|own| own.role != Role::Repeatable))
    }

    fn next_run_order(&self) -> u64 {
        self.entries.last().map_or(1, |entry| entry.run_order.saturating_add(1))
    }

    /// A new database starts at the last shortcut, and one that has a history takes none.
    fn relevant(&self) -> impl Iterator<Item = &'m Migration> {
        let is_start = |own: &Migration| {
            own.role == Role::Shortcut && (self.entries.is_empty() || self.entry(own).is_some())
        };
        let start = self.migrations.iter().rposition(is_start);
        let is_relevant = move |(position, own): &(usize, &Migration)| match start {
            Some(start) if *position <= start => *position == start || self.entry(own).is_some(),
            _ => own.role != Role::Shortcut,
        };
        self.migrations.iter().enumerate().filter(is_relevant).map(|(_, migration)| migration)
    }

    fn state(&self, migration: Option<&Migration>, entry: Option<&Entry>) -> MigrationState {
        let Some(entry) = entry else { return MigrationState::Pending };
        let statements = entry.statements;
        match (entry.state.unfinished(), migration) {
            (Some(Way::Up), _) => MigrationState::HalfApplied { statements },
            (Some(Way::Down), _) => MigrationState::HalfUndone { statements },
            (None, None) => MigrationState::Missing,
            (None, Some(own)) if own.checksum == entry.checksum && entry.state == State::Baseline => {
                MigrationState::Baseline
            }
            (None, Some(own)) if own.checksum == entry.checksum => MigrationState::Applied,
            (None, Some(own)) if own.role == Role::Repeatable => MigrationState::Pending,
            (None, Some(_)) => MigrationState::Edited,
        }
    }

    fn status(&self) -> Vec<MigrationStatus> {
        let known = self.relevant().map(|own| (&own.name, Some(own), self.entry(own)));
        let unknown = self.entries.iter().filter(|entry| self.migration(entry).is_none());
        let status = |(name, migration, entry): (&String, _, Option<&Entry>)| MigrationStatus {
            name: name.clone(),
            state: self.state(migration, entry),
            recorded_at: entry.map(|entry| entry.recorded_at.clone()),
            duration: entry.filter(|entry| entry.state != State::Baseline).map(|entry| entry.duration),
        };
        known.chain(unknown.map(|entry| (&entry.name, None, Some(entry)))).map(status).collect()
    }

    fn due(&self) -> Vec<&'m Migration> {
        let is_due = |own: &&Migration| {
            matches!(
                self.state(Some(own), self.entry(own)),
                MigrationState::Pending | MigrationState::HalfApplied { .. }
            )
        };
        self.relevant().filter(is_due).collect()
    }

    fn expect_fit(&self, way: Way) -> Result<(), Error> {
        let fault = |entry: &Entry| {
            let (name, migration) = (&entry.name, self.migration(entry));
            let (problem, remedy) = match (self.state(migration, Some(entry)), entry.state.unfinished()) {
                (MigrationState::Edited, _) if way == Way::Up => {
                    ("was edited after it ran", "restore it, and put the change into a new migration")
                }
                (_, Some(_)) if migration.is_none() => ("is half done, and its file is gone", "restore it"),
                (_, Some(Way::Up)) if way == Way::Down => {
                    ("is half applied", "finish it with `migration up` first")
                }
                (_, Some(Way::Down)) if way == Way::Up => {
                    ("is half undone", "finish that with `migration down` first")
                }
                _ => return None,
            };
            let remedy = format!("{remedy}; or settle the database by hand, and run `migration baseline`");
            Some(Error::new(ErrorKind::HistoryMismatch, format!("{name} {problem}"), remedy))
        };
        self.entries.iter().filter_map(fault).reduce(Error::and).map_or(Ok(()), |all| Err(all.into_finding()))
    }

    fn oddities(&self) -> Vec<String> {
        let missing = self.entries.iter().filter(|entry| self.migration(entry).is_none());
        let once: Vec<_> = self.relevant().filter(|own| own.role != Role::Repeatable).collect();
        let reached = once.iter().rposition(|own| self.entry(own).is_some()).unwrap_or(0);
        let late = once[..reached].iter().filter(|own| self.entry(own).is_none());
        (missing
            .map(|entry| format!("the database has run {}, which is not among these migrations", entry.name)))
        .chain(late.map(|own| format!("{} runs out of order, as later ones have run", own.name)))
        .collect()
    }
}
