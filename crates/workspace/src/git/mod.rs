//! Reads commits and the index through the `git` program.
//!
//! Git may give a hook `GIT_DIR`, and no `GIT_WORK_TREE` or a relative one. Both are meant for the folder in which
//! the hook starts. From a subfolder, git would take that subfolder for the top of the working tree.

mod hook;
mod repository;
mod source;
mod store;

use std::env;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::{Arc, OnceLock};

use ddlplan_model::{Error, ErrorKind};

pub use self::hook::Hook;
pub use self::repository::{Repository, Tree};
pub use self::source::GitSource;
use crate::project::or_current;

const GIT_DIR: &str = "GIT_DIR";
const GIT_WORK_TREE: &str = "GIT_WORK_TREE";

/// Starts git in a workspace's folder, so that it finds the right working tree from there.
#[derive(Clone, Debug)]
pub struct Git {
    folder: PathBuf,
    /// The folder that git's environment variables are relative to.
    started_in: PathBuf,
    location: Arc<OnceLock<Option<Location>>>,
}

impl Git {
    pub fn new(folder: &Path, started_in: &Path) -> Self {
        Self { folder: folder.to_owned(), started_in: started_in.to_owned(), location: Arc::default() }
    }

    fn command(&self, arguments: &[&str]) -> Command {
        log::debug!("running git {}", arguments.join(" "));
        let mut git = Command::new("git");
        git.current_dir(or_current(&self.folder)).args(arguments);
        if let Some(location) = self.location.get_or_init(|| Location::from_environment(self)) {
            git.env(GIT_DIR, &location.git_dir).env(GIT_WORK_TREE, &location.work_tree);
        }
        git
    }

    /// Returns git's output, or its error message if it fails.
    fn output(&self, arguments: &[&str]) -> Result<String, String> {
        let output = self.command(arguments).output().map_err(|cause| format!("cannot run git: {cause}"))?;
        if output.status.success() {
            return Ok(String::from_utf8_lossy(&output.stdout).trim_end_matches('\n').to_owned());
        }
        let stderr = String::from_utf8_lossy(&output.stderr);
        Err(stderr.lines().next().unwrap_or_default().trim_start_matches("fatal: ").to_owned())
    }

    /// Returns `path` relative to the folder in which git runs, since git takes no absolute path in an object's name.
    fn relative(&self, path: &Path) -> PathBuf {
        if let Some(within) = path.strip_prefix(&self.folder).ok().filter(|within| within.is_relative()) {
            return within.to_owned();
        }
        let [folder, absolute] =
            [or_current(&self.folder), path].map(|path| std::path::absolute(path).unwrap_or_default());
        let mut shared = folder
            .ancestors()
            .zip(0..)
            .filter_map(|(above, depth)| Some((depth, absolute.strip_prefix(above).ok()?)));
        shared.next().map_or_else(
            || path.to_owned(),
            |(depth, rest)| std::iter::repeat_n(Path::new(".."), depth).chain([rest]).collect(),
        )
    }
}

/// Creates the error for a failure to read `name` from git.
fn unreadable(name: &str, reason: impl std::fmt::Display, remedy: &str) -> Error {
    Error::new(ErrorKind::Git, format!("cannot read {name}: {reason}"), remedy)
}

/// A repository and its working tree, as absolute paths.
#[derive(Debug)]
struct Location {
    git_dir: PathBuf,
    work_tree: PathBuf,
}

impl Location {
    /// Returns the repository that git's environment variables name, or `None` if they name none or it has no working
    /// tree.
    fn from_environment(Git { folder, started_in, .. }: &Git) -> Option<Self> {
        let work_tree = env::var_os(GIT_WORK_TREE);
        if env::var_os(GIT_DIR).is_none() && work_tree.is_none() {
            return None;
        }
        let named = Self::reported_by(|git| git.current_dir(or_current(started_in)));
        if work_tree.is_some_and(|folder| folder != ".") {
            return named;
        }
        // A hook may have changed folders before it ran ddlplan, so a `.git` above the working folder is more reliable.
        let discovered = Self::reported_by(|git| {
            git.current_dir(or_current(folder)).env_remove(GIT_DIR).env_remove(GIT_WORK_TREE)
        });
        match (named, discovered) {
            (Some(named), Some(discovered)) if named.git_dir == discovered.git_dir => Some(discovered),
            (named, _) => named,
        }
    }

    fn reported_by(configure: impl Fn(&mut Command) -> &mut Command) -> Option<Self> {
        let path = |option| {
            let output = configure(Command::new("git").args(["rev-parse", option])).output().ok()?;
            let printed = String::from_utf8(output.stdout).ok().filter(|_| output.status.success())?;
            Some(PathBuf::from(printed.strip_suffix('\n')?))
        };
        Some(Self { git_dir: path("--absolute-git-dir")?, work_tree: path("--show-toplevel")? })
    }
}
