//! The commands that run migrations on a database.

use clap::Args;
use ddlplan::{ConnectOptions, Database, Migration, MigrationState, MigrationStatus, Resume, Workspace};

use crate::database::{self, Destination, duration, is_confirmed};
use crate::{Outcome, Result, console, usage_error};

/// Run the migrations that a database has not run
#[derive(Args)]
#[command(after_help = "Example:\n  ddlplan migration up --to postgres://localhost/shop")]
pub struct Up {
    /// The last one to run, by its name or number [default: all]
    last: Option<String>,
    #[command(flatten)]
    site: Site,
    #[command(flatten)]
    resumption: Resumption,
}

/// Take back the migration that ran last
#[derive(Args)]
#[command(after_help = "Example:\n  ddlplan migration down --to postgres://localhost/shop")]
pub struct Down {
    /// Do not ask
    #[arg(long, short)]
    yes: bool,
    #[command(flatten)]
    site: Site,
    #[command(flatten)]
    resumption: Resumption,
}

/// Show which migrations a database has run
#[derive(Args)]
#[command(after_help = "Example:\n  ddlplan migration status --to sqlite:shop.db --exit-code")]
pub struct Status {
    /// Exit with 1 if any is pending, too
    #[arg(long)]
    exit_code: bool,
    #[command(flatten)]
    site: Site,
}

/// Record migrations as applied without running them, and any later ones as not applied
#[derive(Args)]
#[command(after_help = "Example:\n  ddlplan migration baseline 0007 --to postgres://localhost/shop")]
pub struct Baseline {
    /// The last one that the database has, by its name or number; `none` for none [default: all]
    last: Option<String>,
    /// Do so even if they do not add up to the database's schema
    #[arg(long)]
    force: bool,
    #[command(flatten)]
    site: Site,
}

#[derive(Args)]
struct Site {
    #[command(flatten)]
    destination: Destination,
    /// The project's target whose migrations to take [default: the one for that engine]
    #[arg(long, value_name = "NAME")]
    target: Option<String>,
}

#[derive(Args)]
struct Resumption {
    /// Go on with a half-done migration, from the statement at which it stopped
    #[arg(long, conflicts_with = "skip")]
    retry: bool,
    /// The same, from the statement after that
    #[arg(long)]
    skip: bool,
}

impl Up {
    pub fn run(self, workspace: &Workspace) -> Result<Outcome> {
        let (mut database, migrations) =
            self.site.open(workspace, self.site.destination.connect_options())?;
        let ran = database.migrate_up(up_to(&migrations, self.last.as_deref())?, self.resumption.chosen())?;
        if ran.is_empty() {
            console::note(format_args!("{database} has no migration to run"));
        }
        ran.iter().try_for_each(console::print_line).map(|()| Outcome::Done)
    }
}

impl Down {
    pub fn run(self, workspace: &Workspace) -> Result<Outcome> {
        let (mut database, migrations) =
            self.site.open(workspace, self.site.destination.connect_options())?;
        // The answer has to be about the migration that is then taken back.
        database.lock()?;
        if let Some(last) = database.last_migration(&migrations)?
            && !self.yes
            && !is_confirmed(&format!("Take back {last} on {database}? What it has added is lost."))?
        {
            return Ok(Outcome::Finding);
        }
        match database.migrate_down(&migrations, self.resumption.chosen())? {
            Some(name) => console::print_line(name)?,
            None => console::note(format_args!("{database} has no migration to take back")),
        }
        Ok(Outcome::Done)
    }
}

impl Status {
    pub fn run(self, workspace: &Workspace) -> Result<Outcome> {
        let (mut database, migrations) =
            self.site.open(workspace, self.site.destination.connect_options().read_only(true))?;
        let all = database.migration_status(&migrations)?;
        let width = all.iter().map(|status| status.name.chars().count()).max().unwrap_or(0);
        all.iter().try_for_each(|status| {
            console::print_line(format_args!("{:width$}  {}", status.name, words(status)))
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
        let (mut database, all) = self.site.open(workspace, self.site.destination.connect_options())?;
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

impl Site {
    fn open(&self, workspace: &Workspace, options: ConnectOptions) -> Result<(Database, Vec<Migration>)> {
        let connected =
            workspace.connect_for_migrations(&self.destination.url()?, options, self.target.as_deref())?;
        let (mut database, migrations) = console::reported(connected);
        database.listen(database::report);
        Ok((database, migrations))
    }
}

impl Resumption {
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
    let number = |name: &str| name.split('_').next().map(|own| own.trim_start_matches(['V', '0']).to_owned());
    let named = migrations.iter().position(|own| own.name() == last);
    let numbered =
        || migrations.iter().rposition(|own| !last.contains('_') && number(own.name()) == number(last));
    let position = named.or_else(numbered);
    let missing =
        || usage_error(&format!("there is no migration {last}"), "`ddlplan migration status` lists them");
    Ok(&migrations[..=position.ok_or_else(missing)?])
}

fn words(status: &MigrationStatus) -> String {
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
