//! `ddlplan create`

use std::ffi::OsString;
use std::mem::ManuallyDrop;

use clap::Args;
use ddlplan::Workspace;

use crate::plan_arguments::{PlanFormat, TargetArguments, source};
use crate::{Outcome, Result, console};

/// Print the plan that creates a schema from nothing
#[derive(Args)]
#[command(after_help = "Example:
  ddlplan create schema/ --dialect postgres
  ddlplan create @1.2
  ddlplan create schema.sql --dialect mysql --target postgres --exclude triggers")]
pub struct Create {
    /// A file, a folder, `-`, `@VERSION`, `git:REV:PATH` or a URL
    source: OsString,
    /// How to print the plan
    #[arg(long, value_enum, default_value_t = PlanFormat::Sql)]
    format: PlanFormat,
    #[command(flatten)]
    planning: TargetArguments,
}

impl Create {
    pub fn run(self, workspace: &Workspace) -> Result<Outcome> {
        let plan = console::reported(workspace.create(&source(&self.source)?, &self.planning.options())?);
        // The process is about to end, and freeing a large schema takes time.
        self.format.print(&ManuallyDrop::new(plan)).map(|()| Outcome::Done)
    }
}
