//! `ddlplan migration renumber`

use std::path::PathBuf;

use clap::Args;
use ddlplan::Workspace;

use crate::{Outcome, Result, console};

/// Move a migration that no database has run yet to the end, with those that were planned on top of it
#[derive(Args)]
#[command(after_help = "Example:\n  ddlplan migration renumber migrations/0007_add_orders.up.sql")]
pub struct Renumber {
    /// The migration's name, such as 0007_add_orders, or one of its files
    migration: PathBuf,
    /// The target whose migration it is, in a project that has several [default: the one whose folder holds it]
    #[arg(long, value_name = "NAME")]
    target: Option<String>,
}

impl Renumber {
    pub fn run(self, workspace: &Workspace) -> Result<Outcome> {
        for (old, new) in workspace.renumber_migration(&self.migration, self.target.as_deref())? {
            console::print_line(format_args!("{} -> {}", old.display(), new.display()))?;
        }
        Ok(Outcome::Done)
    }
}
