//! What a shell and `man` need to know of the command line.

use std::path::PathBuf;

use anyhow::{Context, Result};
use clap::{Args, CommandFactory};
use clap_complete::Shell;

use crate::arguments::Arguments;
use crate::{Outcome, console};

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
        console::print(&String::from_utf8(script)?).map(|()| Outcome::Done)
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
            .with_context(|| format!("cannot write to {}", self.folder.display()))?;
        Ok(Outcome::Done)
    }
}
