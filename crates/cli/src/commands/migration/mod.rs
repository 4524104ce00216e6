//! `ddlplan migration`

mod check;
mod deploy;
mod new;
mod renumber;

use clap::Subcommand;
use ddlplan::Workspace;

use crate::{Outcome, Result};

#[derive(Subcommand)]
pub enum MigrationCommand {
    New(new::New),
    Check(check::Check),
    Renumber(renumber::Renumber),
    Up(deploy::Up),
    Down(deploy::Down),
    Status(deploy::Status),
    Baseline(deploy::Baseline),
}

impl MigrationCommand {
    pub fn run(self, workspace: &Workspace) -> Result<Outcome> {
        match self {
            Self::New(new) => new.run(workspace),
            Self::Check(check) => check.run(workspace),
            Self::Renumber(renumber) => renumber.run(workspace),
            Self::Up(up) => up.run(workspace),
            Self::Down(down) => down.run(workspace),
            Self::Status(status) => status.run(workspace),
            Self::Baseline(baseline) => baseline.run(workspace),
        }
    }
}
