//! `ddlplan init`

use std::env;
use std::ffi::OsString;
use std::path::PathBuf;

use clap::Args;
use ddlplan::{InitOptions, Workspace};

use crate::plan_arguments::source;
use crate::{Outcome, Result, console};

/// Start a project in the working folder
#[derive(Args)]
#[command(after_help = "Example:
  ddlplan init --dialect postgres
  ddlplan init db/structure.sql --dialect postgres
  ddlplan init postgres://localhost/shop
  ddlplan init --hook
  ddlplan init --migrations db/migrations --dialect postgres")]
pub struct Init {
    /// The schema to start from. One in this folder is used where it is; any other is copied
    /// [default: schema.sql, created from the migrations if missing]
    source: Option<OsString>,
    /// The folder of migrations, which is adopted if it holds any [default: migrations]
    #[arg(long, value_name = "DIR")]
    migrations: Option<PathBuf>,
    /// Install a pre-commit hook that runs `review --staged`. In an existing project, do nothing else
    #[arg(long)]
    hook: bool,
}

impl Init {
    pub fn run(self, workspace: Workspace) -> Result<Outcome> {
        let mut options = self.migrations.into_iter().fold(InitOptions::default(), InitOptions::migrations);
        if let Some(argument) = &self.source {
            options = options.source(source(argument)?);
        }
        if self.hook {
            options = options.hook(env::current_exe().unwrap_or_else(|_| "ddlplan".into()));
        }
        console::print_paths(&console::reported(workspace.init(&options)?)).map(|()| Outcome::Done)
    }
}
