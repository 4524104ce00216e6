//! `ddlplan verify`

use std::ffi::OsString;

use clap::Args;
use ddlplan::{Rehearsal, Workspace};

use crate::plan_arguments::{TargetArguments, source};
use crate::{Outcome, Result, console, database, signals};

/// Rehearse a plan and its down migration on a scratch database
#[derive(Args)]
#[command(after_help = "Example:
  ddlplan verify @1.2 @1.3 --on postgres://localhost/postgres
  ddlplan verify old.sql new.sql --dialect sqlite")]
pub struct Verify {
    /// The current schema: a file, a folder, `-`, `@VERSION`, `git:REV:PATH` or a URL
    from: OsString,
    /// The desired schema, in any form that FROM takes
    to: OsString,
    /// The server on which to create the scratch databases. SQLite needs none
    #[arg(long, value_name = "URL")]
    on: Option<String>,
    #[command(flatten)]
    planning: TargetArguments,
}

impl Verify {
    pub fn run(self, workspace: &Workspace) -> Result<Outcome> {
        signals::install_handlers();
        let (from, to) = (source(&self.from)?, source(&self.to)?);
        let rehearsal =
            workspace.prepare_rehearsal(&from, &to, self.on.as_deref(), &self.planning.options())?;
        let Rehearsal { mut server, up, down, .. } = console::reported(rehearsal);
        server.listen(database::report);
        server.verify(&up, down.as_ref().ok())?;
        console::print_line("up: gives the new schema")?;
        match down {
            Ok(_) => console::print_line("down: gives the old schema").map(|()| Outcome::Done),
            Err(error) => console::print_line(format_args!("down: cannot be planned: {error}"))
                .map(|()| Outcome::Finding),
        }
    }
}
