//! `ddlplan migration new`

use clap::Args;
use ddlplan::{MigrationFormat, MigrationOptions, PlanOptions, Workspace};

use crate::plan_arguments::PlanArguments;
use crate::{Outcome, Result, console};

/// Write the migration from what the others add up to, to the project's schema
#[derive(Args)]
#[command(after_help = "Example:
  ddlplan migration new add_orders
  ddlplan migration new start --format flyway")]
pub struct New {
    /// What it does, in letters, digits, `_`, `-` or spaces
    name: String,
    /// up-down (for sqlx and golang-migrate), sqlx (before 0.9, on SQLite), flyway, dbmate, goose, liquibase or play
    /// [default: `migration-format` in ddlplan.toml, else that of the folder, else up-down]
    #[arg(long)]
    format: Option<MigrationFormat>,
    /// Only for this target of the project [default: for each]
    #[arg(long, value_name = "NAME")]
    target: Option<String>,
    /// Take each rename hint onto a name that is in use as new, and so swap or replace what has that name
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
