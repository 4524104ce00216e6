//! Compares the migrations with the history table, and chooses those to run.

use ddlplan_core::{DialectExt, DiffOptions, Schema};
use ddlplan_model::{Error, ErrorExt, ErrorKind};

use super::run::Task;
use super::script::MigrationScript;
use super::{Migration, MigrationState, MigrationStatus, Resume, Role, up_scripts};
use crate::Database;
use crate::driver::history::{Direction, Entry, History, LONGEST_NAME, State};

impl Database {
    /// Returns the status of each of `migrations`, and then of those that only the history table has. It changes nothing.
    ///
    /// # Errors
    ///
    /// Fails if the history table cannot be read.
    pub fn migration_status(&mut self, migrations: &[Migration]) -> Result<Vec<MigrationStatus>, Error> {
        Ok(HistorySnapshot::read(self, migrations)?.status())
    }

    /// Runs the pending `migrations` in order, under the deployment lock. Returns the names of those that it ran.
    ///
    /// # Errors
    ///
    /// Fails with a [finding](Error::is_finding) if an applied migration has been edited, or if one is partly applied
    /// and `resume` does not allow continuing it. If a statement fails, the error's second
    /// [diagnostic](Error::diagnostics) describes the state of the migration.
    pub fn migrate_up(&mut self, migrations: &[Migration], resume: Resume) -> Result<Vec<String>, Error> {
        self.locked(|database| {
            let snapshot = HistorySnapshot::read(database, migrations)?;
            snapshot.expect_consistent(Direction::Up)?;
            snapshot.warnings().iter().for_each(|warning| database.warn(warning));
            let mut due = snapshot.due();
            due.sort_by_key(|migration| {
                snapshot.entry(migration).is_none_or(|entry| entry.state.unfinished().is_none())
            });
            // A file that cannot be read stops the run before it starts.
            due.iter().try_for_each(|migration| {
                MigrationScript::read(&migration.up, database.dialect()).map(drop)
            })?;
            if !due.is_empty() {
                database.history(|history| history.create_if_missing())?;
            }
            for (run_order, migration) in (snapshot.next_run_order()..).zip(&due) {
                database.run_migration(snapshot.task(migration, Direction::Up, run_order), resume)?;
            }
            Ok(due.iter().map(|migration| migration.name.clone()).collect())
        })
    }

    /// Reverts the last applied migration, under the deployment lock. Returns its name, or `None` if none has run.
    ///
    /// # Errors
    ///
    /// Fails if the migration has no down script, if its file is missing, or if a migration is unfinished and
    /// `resume` does not allow continuing it. If a statement fails, the error's second
    /// [diagnostic](Error::diagnostics) describes the state of the migration.
    pub fn migrate_down(
        &mut self,
        migrations: &[Migration],
        resume: Resume,
    ) -> Result<Option<String>, Error> {
        self.locked(|database| {
            let snapshot = HistorySnapshot::read(database, migrations)?;
            snapshot.expect_consistent(Direction::Down)?;
            let Some(entry) = snapshot.last() else { return Ok(None) };
            let migration = snapshot.migration(entry).ok_or_else(|| {
                let message = format!("{} ran last, and its file is gone", entry.name);
                Error::new(ErrorKind::HistoryMismatch, message, "check out the revision that has it")
                    .into_finding()
            })?;
            database.run_migration(snapshot.task(migration, Direction::Down, entry.run_order), resume)?;
            Ok(Some(entry.name.clone()))
        })
    }

    /// Calls `work` with the history table. It is never cancelled, so that the history stays accurate.
    pub(super) fn history<T>(
        &mut self,
        work: impl FnOnce(&mut History<'_>) -> crate::Result<T>,
    ) -> crate::Result<T> {
        self.ignoring_cancellation(|database| database.watch(|connection| work(&mut History(connection))))
    }

    /// Returns the name of the migration that [`Database::migrate_down`] would revert, if any has run.
    ///
    /// # Errors
    ///
    /// Fails if the history table cannot be read.
    pub fn last_migration(&mut self, migrations: &[Migration]) -> Result<Option<String>, Error> {
        Ok(HistorySnapshot::read(self, migrations)?.last().map(|entry| entry.name.clone()))
    }

    /// Returns the plan from this database to the schema that `migrations` produce. It is empty if the two match.
    ///
    /// # Errors
    ///
    /// Fails if the migrations or the catalog cannot be read, or if the difference cannot be planned.
    pub fn drift_from(&mut self, migrations: &[Migration]) -> Result<ddlplan_core::Plan, Error> {
        let files = up_scripts(migrations);
        self.plan(&Schema::read(self.dialect(), &files)?.without_renames(), &DiffOptions::default())
    }

    /// Records exactly `migrations` as applied, with their current checksums. No migration is run, and the schema is
    /// not checked: use [`Database::drift_from`] for that.
    ///
    /// # Errors
    ///
    /// Fails if the history table cannot be written.
    pub fn baseline(&mut self, migrations: &[Migration]) -> Result<(), Error> {
        self.locked(|database| {
            let snapshot = HistorySnapshot::read(database, migrations)?;
            let begin = database.dialect().engine().begin().to_owned();
            let mut history = History(&mut *database.connection);
            let mut record = || {
                history.create_if_missing()?;
                history.0.execute(&begin)?;
                let is_accurate = |entry: &Entry| {
                    snapshot.migration(entry).is_some_and(|migration| migration.checksum == entry.checksum)
                        && entry.state.unfinished().is_none()
                };
                for entry in snapshot.entries.iter().filter(|entry| !is_accurate(entry)) {
                    history.remove(&entry.name)?;
                }
                let lacking =
                    migrations.iter().filter(|migration| !snapshot.entry(migration).is_some_and(is_accurate));
                for (next, migration) in (snapshot.next_run_order()..).zip(lacking) {
                    let run_order = snapshot.entry(migration).map_or(next, |entry| entry.run_order);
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

/// The migrations, with the entries that the history table had when it was read.
struct HistorySnapshot<'m> {
    migrations: &'m [Migration],
    entries: Vec<Entry>,
}

impl<'m> HistorySnapshot<'m> {
    fn read(database: &mut Database, migrations: &'m [Migration]) -> Result<Self, Error> {
        let mut names = std::collections::HashSet::new();
        let has_invalid_name = |migration: &&Migration| {
            migration.name.chars().count() > LONGEST_NAME || !names.insert(migration.name.to_lowercase())
        };
        if let Some(invalid) = migrations.iter().find(has_invalid_name) {
            let remedy = format!("give each migration a unique name of up to {LONGEST_NAME} characters");
            return Err(Error::new(
                ErrorKind::InvalidArgument,
                format!("a migration cannot be named {}", invalid.name),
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

    fn task<'t>(&'t self, migration: &'t Migration, direction: Direction, run_order: u64) -> Task<'t> {
        let entry = self.entry(migration);
        let is_unfinished = entry.is_some_and(|entry| entry.state.unfinished().is_some());
        let is_in_schema =
            |other: &&Entry| is_unfinished && (direction == Direction::Down || other.name != migration.name);
        let predecessors = self.entries.iter().filter(is_in_schema).filter_map(|other| self.migration(other));
        Task { migration, direction, entry, run_order, predecessors: predecessors.collect() }
    }

    fn last(&self) -> Option<&Entry> {
        self.entries
            .iter()
            .rfind(|entry| self.migration(entry).is_none_or(|migration| migration.role != Role::Repeatable))
    }

    fn next_run_order(&self) -> u64 {
        self.entries.last().map_or(1, |entry| entry.run_order.saturating_add(1))
    }

    /// Returns the migrations that apply to this database. A new one starts at the last baseline migration, and one
    /// with a history skips the baseline migrations that it has not run.
    fn relevant(&self) -> impl Iterator<Item = &'m Migration> {
        let is_start = |migration: &Migration| {
            migration.role == Role::Baseline && (self.entries.is_empty() || self.entry(migration).is_some())
        };
        let start = self.migrations.iter().rposition(is_start);
        let is_relevant = move |(position, migration): &(usize, &Migration)| match start {
            Some(start) if *position <= start => *position == start || self.entry(migration).is_some(),
            _ => migration.role != Role::Baseline,
        };
        self.migrations.iter().enumerate().filter(is_relevant).map(|(_, migration)| migration)
    }

    fn state(&self, migration: Option<&Migration>, entry: Option<&Entry>) -> MigrationState {
        let Some(entry) = entry else { return MigrationState::Pending };
        let statements = entry.statements;
        match (entry.state.unfinished(), migration) {
            (Some(Direction::Up), _) => MigrationState::HalfApplied { statements },
            (Some(Direction::Down), _) => MigrationState::HalfUndone { statements },
            (None, None) => MigrationState::Missing,
            (None, Some(migration))
                if migration.checksum == entry.checksum && entry.state == State::Baseline =>
            {
                MigrationState::Baseline
            }
            (None, Some(migration)) if migration.checksum == entry.checksum => MigrationState::Applied,
            (None, Some(migration)) if migration.role == Role::Repeatable => MigrationState::Pending,
            (None, Some(_)) => MigrationState::Edited,
        }
    }

    fn status(&self) -> Vec<MigrationStatus> {
        let known =
            self.relevant().map(|migration| (&migration.name, Some(migration), self.entry(migration)));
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
        let is_due = |migration: &&Migration| {
            matches!(
                self.state(Some(migration), self.entry(migration)),
                MigrationState::Pending | MigrationState::HalfApplied { .. }
            )
        };
        self.relevant().filter(is_due).collect()
    }

    fn expect_consistent(&self, direction: Direction) -> Result<(), Error> {
        let problem_with = |entry: &Entry| {
            let (name, migration) = (&entry.name, self.migration(entry));
            let (problem, remedy) = match (self.state(migration, Some(entry)), entry.state.unfinished()) {
                (MigrationState::Edited, _) if direction == Direction::Up => {
                    ("was edited after it ran", "restore it, and put the change into a new migration")
                }
                (_, Some(_)) if migration.is_none() => ("is unfinished, and its file is gone", "restore it"),
                (_, Some(Direction::Up)) if direction == Direction::Down => {
                    ("is half applied", "finish it with `migration up` first")
                }
                (_, Some(Direction::Down)) if direction == Direction::Up => {
                    ("is half undone", "finish that with `migration down` first")
                }
                _ => return None,
            };
            let remedy = format!("{remedy}; or fix the database by hand, and run `migration baseline`");
            Some(Error::new(ErrorKind::HistoryMismatch, format!("{name} {problem}"), remedy))
        };
        self.entries
            .iter()
            .filter_map(problem_with)
            .reduce(Error::and)
            .map_or(Ok(()), |all| Err(all.into_finding()))
    }

    fn warnings(&self) -> Vec<String> {
        let missing = self.entries.iter().filter(|entry| self.migration(entry).is_none());
        let once: Vec<_> = self.relevant().filter(|migration| migration.role != Role::Repeatable).collect();
        let reached = once.iter().rposition(|migration| self.entry(migration).is_some()).unwrap_or(0);
        let late = once[..reached].iter().filter(|migration| self.entry(migration).is_none());
        (missing
            .map(|entry| format!("the database has run {}, which is not among these migrations", entry.name)))
        .chain(late.map(|migration| format!("{} runs out of order, as later ones have run", migration.name)))
        .collect()
    }
}
