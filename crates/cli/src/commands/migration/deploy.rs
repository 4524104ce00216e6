//! The commands that run migrations on a database.

use clap::Args;
use ddlplan::{ConnectOptions, Database, Migration, MigrationState, MigrationStatus, Resume, Workspace};

use crate::database::{self, Destination, duration, is_confirmed};
use crate::{Outcome, Result, console, usage_error};

/// Run the migrations that a database has not run
#[derive(Args)]
#[command(after_help = "Example:\n  ddlplan migration up --to postgres://localhost/shop")]
pub struct Up {
    /// The last migration to run, by its name or number [default: all]
    last: Option<String>,
    #[command(flatten)]
    database: DatabaseArguments,
    #[command(flatten)]
    resume: ResumeArguments,
}

/// Revert the last applied migration
#[derive(Args)]
#[command(after_help = "Example:\n  ddlplan migration down --to postgres://localhost/shop")]
pub struct Down {
    /// Do not ask for confirmation
    #[arg(long, short)]
    yes: bool,
    #[command(flatten)]
    database: DatabaseArguments,
    #[command(flatten)]
    resume: ResumeArguments,
}

/// Show which migrations a database has run
#[derive(Args)]
#[command(after_help = "Example:\n  ddlplan migration status --to sqlite:shop.db --exit-code")]
pub struct Status {
    /// Also exit with 1 if a migration is pending
    #[arg(long)]
    exit_code: bool,
    #[command(flatten)]
    database: DatabaseArguments,
}

/// Record migrations as applied without running them, and any later ones as not applied
#[derive(Args)]
#[command(after_help = "Example:\n  ddlplan migration baseline 0007 --to postgres://localhost/shop")]
pub struct Baseline {
    /// The last migration that the database has, by its name or number, or `none` [default: all]
    last: Option<String>,
    /// Record them even if they do not match the database's schema
    #[arg(long)]
    force: bool,
    #[command(flatten)]
    database: DatabaseArguments,
}

#[derive(Args)]
struct DatabaseArguments {
    #[command(flatten)]
    destination: Destination,
    /// The project's target whose migrations to use [default: the one for the database's engine]
    #[arg(long, value_name = "NAME")]
    target: Option<String>,
}

#[derive(Args)]
struct ResumeArguments {
    /// Resume an unfinished migration, running the statement at which it stopped again
    #[arg(long, conflicts_with = "skip")]
    retry: bool,
    /// Resume an unfinished migration, skipping the statement at which it stopped
    #[arg(long)]
    skip: bool,
}

impl Up {
    pub fn run(self, workspace: &Workspace) -> Result<Outcome> {
        let (mut database, migrations) =
            self.database.open(workspace, self.database.destination.connect_options())?;
        let ran = database.migrate_up(up_to(&migrations, self.last.as_deref())?, self.resume.chosen())?;
        if ran.is_empty() {
            console::note(format_args!("{database} has no migration to run"));
        }
        ran.iter().try_for_each(console::print_line).map(|()| Outcome::Done)
    }
}

impl Down {
    pub fn run(self, workspace: &Workspace) -> Result<Outcome> {
        let (mut database, migrations) =
            self.database.open(workspace, self.database.destination.connect_options())?;
        // The lock ensures that the migration which the user confirms is the one that is reverted.
        database.lock()?;
        if let Some(last) = database.last_migration(&migrations)?
            && !self.yes
            && !is_confirmed(&format!("Revert {last} on {database}? What it has added is lost."))?
        {
            return Ok(Outcome::Finding);
        }
        match database.migrate_down(&migrations, self.resume.chosen())? {
            Some(name) => console::print_line(name)?,
            None => console::note(format_args!("{database} has no migration to revert")),
        }
        Ok(Outcome::Done)
    }
}

impl Status {
    pub fn run(self, workspace: &Workspace) -> Result<Outcome> {
        let (mut database, migrations) =
            self.database.open(workspace, self.database.destination.connect_options().read_only(true))?;
        let all = database.migration_status(&migrations)?;
        let width = all.iter().map(|status| status.name.chars().count()).max().unwrap_or(0);
        all.iter().try_for_each(|status| {
            console::print_line(format_args!("{:width$}  {}", status.name, describe(status)))
        })?;
        let is_finding = |status: &MigrationStatus| match status.state {
            MigrationState::Applied | MigrationState::Baseline | MigrationState::Missing => false,
            MigrationState::Pending => self.exit_code,
            _ => true,
        };
        Ok(Outcome::finding_if(all.iter().any(is_finding)))
    }
}

impl Baseline {
    pub fn run(self, workspace: &Workspace) -> Result<Outcome> {
        let (mut database, all) =
            self.database.open(workspace, self.database.destination.connect_options())?;
        let migrations =
            if self.last.as_deref() == Some("none") { &[] } else { up_to(&all, self.last.as_deref())? };
        database.lock()?;
        if !self.force {
            let drift = database.drift_from(migrations)?;
            if !drift.is_empty() {
                console::print(&drift.to_sql())?;
                console::note(
                    "the database does not match these migrations, and the SQL above would make it match. Nothing is recorded without --force",
                );
                return Ok(Outcome::Finding);
            }
        }
        database.baseline(migrations)?;
        migrations.iter().map(Migration::name).try_for_each(console::print_line).map(|()| Outcome::Done)
    }
}

impl DatabaseArguments {
    fn open(&self, workspace: &Workspace, options: ConnectOptions) -> Result<(Database, Vec<Migration>)> {
        let connected =
            workspace.connect_for_migrations(&self.destination.url()?, options, self.target.as_deref())?;
        let (mut database, migrations) = console::reported(connected);
        database.listen(database::report);
        Ok((database, migrations))
    }
}

impl ResumeArguments {
    fn chosen(&self) -> Resume {
        match (self.retry, self.skip) {
            (true, _) => Resume::Retry,
            (_, true) => Resume::Skip,
            _ => Resume::IfCertain,
        }
    }
}

fn up_to<'m>(migrations: &'m [Migration], last: Option<&str>) -> Result<&'m [Migration]> {
    let Some(last) = last else { return Ok(migrations) };
    let named = migrations.iter().position(|migration| migration.name() == last);
    let has_number =
        |migration: &Migration| !last.contains('_') && number_of(migration.name()) == number_of(last);
    let numbered = || migrations.iter().rposition(has_number);
    let position = named.or_else(numbered);
    let missing =
        || usage_error(&format!("there is no migration {last}"), "`ddlplan migration status` lists them");
    Ok(&migrations[..=position.ok_or_else(missing)?])
}

fn describe(status: &MigrationStatus) -> String {
    let state = match status.state {
        MigrationState::Pending => return "pending".to_owned(),
        MigrationState::Applied => "applied".to_owned(),
        MigrationState::Baseline => "baseline".to_owned(),
        MigrationState::Edited => "edited since it was applied".to_owned(),
        MigrationState::Missing => "applied, but its file is gone".to_owned(),
        MigrationState::HalfApplied { statements, .. } => {
            format!("half applied, up to statement {statements}")
        }
        MigrationState::HalfUndone { statements, .. } => format!("half undone, up to statement {statements}"),
        other => format!("{other:?}"),
    };
    let parts = [Some(state), status.recorded_at.clone(), status.duration.map(duration)];
    parts.into_iter().flatten().collect::<Vec<_>>().join("  ")
}

/// Returns the parts of the number in a migration's name, without leading zeros. Flyway writes 1.2 as `V1_2__name` too.
fn number_of(name: &str) -> Vec<&str> {
    let number = match name.strip_prefix('V') {
        Some(flyway) => flyway.split("__").next(),
        None => name.split('_').next(),
    };
    let mut parts: Vec<_> =
        number.unwrap_or_default().split(['.', '_']).map(|part| part.trim_start_matches('0')).collect();
    // Version 1.0 is version 1.
    while parts.pop_if(|part| part.is_empty()).is_some() {}
    parts
}
