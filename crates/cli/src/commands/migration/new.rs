//! `ddlplan migration new`

use clap::Args;
use ddlplan::{MigrationFormat, MigrationOptions, PlanOptions, Workspace};

use crate::plan_arguments::PlanArguments;
use crate::{Outcome, Result, console};

/// Write the migration that takes the existing migrations to the project's schema
#[derive(Args)]
#[command(after_help = "Example:
  ddlplan migration new add_orders
  ddlplan migration new start --format flyway")]
pub struct New {
    /// The migration's name, in letters, digits, `_`, `-` or spaces
    name: String,
    /// up-down (for sqlx and golang-migrate), sqlx (before 0.9, on SQLite), flyway, dbmate, goose, liquibase or play
    /// [default: `migration-format` in ddlplan.toml, else that of the folder, else up-down]
    #[arg(long)]
    format: Option<MigrationFormat>,
    /// Write only for this target of the project [default: all]
    #[arg(long, value_name = "NAME")]
    target: Option<String>,
    /// Follow rename hints even onto a name that is in use, swapping or replacing the object with that name
    #[arg(long)]
    follow_hints: bool,
    #[command(flatten)]
    planning: PlanArguments,
}

impl New {
    pub fn run(self, workspace: &Workspace) -> Result<Outcome> {
        let options = self.target.into_iter().fold(self.planning.options(), PlanOptions::target);
        let migration_options = self
            .format
            .into_iter()
            .fold(MigrationOptions::default().follow_hints(self.follow_hints), MigrationOptions::format);
        let files = console::reported(workspace.new_migration(&self.name, &options, &migration_options)?);
        console::print_paths(&files).map(|()| Outcome::Done)
    }
}
