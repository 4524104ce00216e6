//! `ddlplan inspect`

use std::mem::ManuallyDrop;
use std::path::PathBuf;

use clap::Args;
use ddlplan::{PlanOptions, Workspace};

use crate::plan_arguments::Selection;
use crate::{Outcome, Result, console, signals};

/// Write the schema of a database as SQL
#[derive(Args)]
#[command(after_help = "Example:
  ddlplan inspect postgres://localhost/shop
  ddlplan inspect sqlite:shop.db --out schema.sql
  ddlplan inspect mysql://reader@localhost/shop --out schema --exclude tmp_*")]
pub struct Inspect {
    /// postgres://…, mysql://…, mssql://… or sqlite:PATH
    url: String,
    /// A new .sql file, or a new folder with a file for each object [default: stdout]
    #[arg(long, value_name = "PATH")]
    out: Option<PathBuf>,
    /// Include the owners of objects
    #[arg(long)]
    owners: bool,
    #[command(flatten)]
    selection: Selection,
}

impl Inspect {
    pub fn run(self, workspace: &Workspace) -> Result<Outcome> {
        signals::install_handlers();
        let options = self.selection.added_to(PlanOptions::default());
        let options = if self.owners { options.manage_owners(true) } else { options };
        if let Some(path) = &self.out {
            console::reported(workspace.inspect_to(&self.url, path, &options)?);
            return console::print_paths([path]).map(|()| Outcome::Done);
        }
        // The process is about to end, and freeing a large schema takes time.
        let schema = ManuallyDrop::new(console::reported(workspace.inspect(&self.url, &options)?));
        console::print(&schema.to_sql(&workspace.diff_options(&options))?).map(|()| Outcome::Done)
    }
}
