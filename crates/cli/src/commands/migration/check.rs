//! `ddlplan migration check`

use clap::Args;
use ddlplan::{CheckMode, Workspace};

use crate::{Outcome, Result, console};

/// Exit with 1 unless the migrations are as recorded, do not collide, and add up to the schema
#[derive(Args)]
#[command(after_help = "Example:
  ddlplan migration check
  ddlplan migration check --staged
  ddlplan migration check --renew")]
pub struct Check {
    /// First record the migrations as they are now: edited, removed, added by hand or merged
    #[arg(long)]
    renew: bool,
    /// Check what is staged rather than the working tree
    #[arg(long, conflicts_with = "renew")]
    staged: bool,
    /// Check only this target of the project [default: all]
    #[arg(long, value_name = "NAME")]
    target: Option<String>,
}

impl Check {
    pub fn run(self, workspace: &Workspace) -> Result<Outcome> {
        let mode = match (self.renew, self.staged) {
            (true, _) => CheckMode::Renew,
            (_, true) => CheckMode::Staged,
            _ => CheckMode::WorkingTree,
        };
        let check = console::reported(workspace.check_migrations(self.target.as_deref(), mode)?);
        console::print_paths(&check.renewed)?;
        check.findings.iter().try_for_each(console::print_line)?;
        if self.staged && !check.findings.is_empty() {
            console::print_line(
                "help: only staged files were read; stage any that are missing with `git add`",
            )?;
        }
        Ok(Outcome::finding_if(!check.findings.is_empty()))
    }
}
