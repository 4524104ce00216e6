mod check;
mod collision;
mod deploy;
mod history;
mod new;
mod renumber;
mod scripts;

use anyhow::Result;
use clap::Subcommand;

pub use self::history::History;
use crate::Outcome;
use crate::context::Context;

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
    pub fn run(self, context: &Context) -> Result<Outcome> {
        match self {
            Self::New(new) => new.run(context),
            Self::Check(check) => check.run(context),
            Self::Renumber(renumber) => renumber.run(context),
            Self::Up(up) => up.run(context),
            Self::Down(down) => down.run(context),
            Self::Status(status) => status.run(context),
            Self::Baseline(baseline) => baseline.run(context),
        }
    }
}
