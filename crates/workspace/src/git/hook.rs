//! The pre-commit hook that runs `ddlplan review --staged`.

use std::fs;
use std::path::{Path, PathBuf};

use ddlplan_files::StagedFile;
use ddlplan_model::{Error, ErrorKind};

use crate::Result;
use crate::git::Repository;

pub struct Hook {
    path: PathBuf,
    script: String,
}

impl Hook {
    /// Prepares the hook for the project in `folder`, which runs `program` if no `ddlplan` is on the `PATH`.
    ///
    /// Fails if a different pre-commit hook exists.
    pub fn prepare(repository: &Repository, folder: &Path, program: &Path) -> Result<Self> {
        let folder = repository.path_from_top(folder);
        let arguments = if folder.is_empty() {
            "review --staged".to_owned()
        } else {
            format!("-C {} review --staged", quoted(&format!("./{folder}")))
        };
        let program = quoted(&program.to_string_lossy());
        let command = format!("exec \"$ddlplan\" {arguments}\n");
        let script = format!(
            "#!/bin/sh
# Reviews the staged schema. `git commit --no-verify` skips this.

# An editor may run git without your PATH.
ddlplan=$(command -v ddlplan) || ddlplan={program}
{command}"
        );
        let path = repository.hook_path("pre-commit")?;
        let is_ours = fs::read_to_string(&path).is_ok_and(|existing| existing.ends_with(&command));
        if path.symlink_metadata().is_ok() && !is_ours {
            return Err(Error::new(
                ErrorKind::AlreadyExists,
                format!("{} already exists, and is left as it is", path.display()),
                format!("have it run `ddlplan {arguments}`"),
            ));
        }
        Ok(Self { path, script })
    }

    /// Writes the hook and returns its path, or returns `None` if it is already installed.
    pub fn install(self) -> Result<Option<PathBuf>> {
        if self.path.exists() {
            return Ok(None);
        }
        StagedFile::new(&self.path, self.script.as_bytes())?.executable()?.commit()?;
        Ok(Some(self.path))
    }
}

fn quoted(text: &str) -> String {
    format!("'{}'", text.replace('\'', r"'\''"))
}
