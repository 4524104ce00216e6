//! `ddlplan completions` and `ddlplan man-pages`

use std::path::PathBuf;

use clap::{Args, CommandFactory};
use clap_complete::Shell;

use crate::arguments::Arguments;
use crate::{Outcome, Result, console, io_error};

/// Print the script that completes ddlplan's commands in a shell
#[derive(Args)]
#[command(after_help = "Example:\n  ddlplan completions bash")]
pub struct Completions {
    shell: Shell,
}

impl Completions {
    pub fn run(self) -> Result<Outcome> {
        // The generator panics if its stream fails.
        let mut script = Vec::new();
        clap_complete::generate(self.shell, &mut Arguments::command(), "ddlplan", &mut script);
        console::print(&String::from_utf8_lossy(&script)).map(|()| Outcome::Done)
    }
}

/// Write a man page for each command
#[derive(Args)]
#[command(after_help = "Example:\n  ddlplan man-pages man/man1")]
pub struct ManPages {
    folder: PathBuf,
}

impl ManPages {
    pub fn run(self) -> Result<Outcome> {
        std::fs::create_dir_all(&self.folder)
            .and_then(|()| clap_mangen::generate_to(Arguments::command(), &self.folder))
            .map_err(|cause| io_error(&format!("cannot write to {}", self.folder.display()), &cause))?;
        Ok(Outcome::Done)
    }
}
