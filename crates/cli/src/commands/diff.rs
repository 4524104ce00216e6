//! `ddlplan diff`

use std::ffi::OsString;
use std::mem::ManuallyDrop;

use clap::Args;
use ddlplan::Workspace;

use crate::plan_arguments::{PlanFormat, TargetArguments, source};
use crate::{Outcome, Result, console};

/// Print the plan that takes one schema to another
#[derive(Args)]
#[command(after_help = "Example:
  ddlplan diff old.sql new.sql --dialect postgres
  ddlplan diff @1.2 @1.3 --down
  ddlplan diff @1.2 @1.3 --target sqlite
  ddlplan diff postgres://localhost/shop schema.sql --exit-code
  ddlplan diff git:main:schema schema --exit-code")]
pub struct Diff {
    /// The current schema: a file, a folder, `-`, `@VERSION`, `git:REV:PATH` or a URL
    from: OsString,
    /// The desired schema, in any form that FROM takes
    to: OsString,
    /// Print the down migration, from TO to FROM
    #[arg(long)]
    down: bool,
    /// Only add and change: leave in place what would be dropped
    #[arg(long)]
    skip_drops: bool,
    /// Exit with 1 if the plan is not empty
    #[arg(long)]
    exit_code: bool,
    /// How to print the plan
    #[arg(long, value_enum, default_value_t = PlanFormat::Sql)]
    format: PlanFormat,
    #[command(flatten)]
    planning: TargetArguments,
}

impl Diff {
    pub fn run(self, workspace: &Workspace) -> Result<Outcome> {
        let (from, to) = (source(&self.from)?, source(&self.to)?);
        let diff = if self.down { Workspace::diff_down } else { Workspace::diff };
        let plan = diff(workspace, &from, &to, &self.planning.options().skip_drops(self.skip_drops))?;
        // The process is about to end, and freeing two large schemas takes time.
        let plan = ManuallyDrop::new(console::reported(plan));
        self.format.print(&plan)?;
        Ok(Outcome::finding_if(self.exit_code && !plan.is_empty()))
    }
}
