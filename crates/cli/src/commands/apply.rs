//! `ddlplan apply`

use std::ffi::OsString;

use clap::Args;
use ddlplan::Workspace;

use crate::database::{self, Destination, is_confirmed};
use crate::plan_arguments::{TargetArguments, allowing, source};
use crate::{Outcome, Result, console, usage_error};

/// Change a database to match a schema
#[derive(Args)]
#[command(after_help = "Example:
  ddlplan apply schema.sql --to postgres://localhost/shop --dry-run
  ddlplan apply @1.3 --to sqlite:shop.db --yes --allow drop-column")]
pub struct Apply {
    /// The desired schema: a file, a folder, `-`, `@VERSION`, `git:REV:PATH` or a URL
    source: OsString,
    #[command(flatten)]
    destination: Destination,
    /// Show the plan and run its checks, but change nothing
    #[arg(long)]
    dry_run: bool,
    /// Do not ask for confirmation
    #[arg(long, short)]
    yes: bool,
    /// Accept every hazard of this rule or category; may be repeated
    #[arg(long, value_name = "RULE", value_delimiter = ',')]
    allow: Vec<String>,
    /// Only add and change: leave in place what would be dropped
    #[arg(long)]
    skip_drops: bool,
    #[command(flatten)]
    planning: TargetArguments,
}

impl Apply {
    pub fn run(self, workspace: &Workspace) -> Result<Outcome> {
        let (allowed, source) = (allowing(&self.allow)?, source(&self.source)?);
        if source.is_stdin() && !self.yes && !self.dry_run {
            return Err(usage_error(
                "stdin cannot give both the schema and an answer",
                "give --yes or --dry-run",
            ));
        }
        let options = self.planning.options().skip_drops(self.skip_drops);
        let (url, connect_options) =
            (self.destination.url()?, self.destination.connect_options().read_only(self.dry_run));
        let (mut database, wanted) =
            console::reported(workspace.connect_for_schema(&url, connect_options, &source, &options)?);
        database.listen(database::report);

        // The lock is not held while waiting for confirmation.
        if self.yes && !self.dry_run {
            database.lock()?;
        }
        let plan = database.plan(&wanted, &workspace.diff_options(&options))?;
        plan.warnings().iter().for_each(console::diagnostic);
        plan.notes().iter().for_each(console::note);
        console::print(&plan.to_sql())?;
        if !plan.is_empty() && (self.dry_run || !self.yes) {
            database.check(&plan, &allowed)?;
            if self.dry_run {
                return Ok(Outcome::Done);
            } else if !is_confirmed(&format!("Apply this to {database}?"))? {
                return Ok(Outcome::Finding);
            }
        }
        let is_changed = !plan.is_empty() && database.apply(&plan, &allowed)?;
        console::note(format_args!(
            "{database} {}",
            if is_changed { "now has the schema" } else { "needs no change" }
        ));
        Ok(Outcome::Done)
    }
}
