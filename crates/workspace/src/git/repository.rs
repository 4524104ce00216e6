//! The git repository around the working folder: its commits, its index and its hooks.

use std::path::{Path, PathBuf};

use ddlplan_files::SchemaFile;

use super::{Git, unreadable};
use crate::Result;
use crate::git::GitSource;
use crate::source::SchemaText;

pub struct Repository {
    git: Git,
    /// The path from the top of the working tree to the working folder, with a `/` after each component.
    prefix: String,
}

/// The files of a commit or of the index.
#[derive(Clone, Debug)]
pub struct Tree {
    git: Git,
    revision: String,
}

impl Repository {
    pub fn discover(git: &Git) -> Result<Self> {
        let remedy =
            "run ddlplan in a git working tree, or start one with `git init`; `review FROM TO` needs none";
        let prefix = git
            .output(&["rev-parse", "--show-prefix"])
            .map_err(|problem| unreadable("the repository", problem, remedy))?;
        Ok(Self { git: git.clone(), prefix })
    }

    /// Returns the folder in which git runs.
    pub fn folder(&self) -> &Path {
        &self.git.folder
    }

    /// Returns the current commit, or `None` before the first one.
    pub fn head(&self) -> Option<Tree> {
        self.commit("HEAD").ok().map(|_| Tree { git: self.git.clone(), revision: "HEAD".to_owned() })
    }

    /// Returns the files that would be committed. In a hook of `git commit PATH` or `git commit --all`, git uses a
    /// temporary index for them.
    pub fn index(&self) -> Result<Tree> {
        let revision = self.git.output(&["write-tree"]).map_err(|problem| {
            unreadable("the index", problem, "resolve any conflicts, and stage the files")
        })?;
        Ok(Tree { git: self.git.clone(), revision })
    }

    /// Returns the commit at which the current branch diverged from `reference`.
    pub fn merge_base(&self, reference: &str) -> Result<Tree> {
        let name = reference.escape_debug().to_string();
        let other = self.commit(reference).map_err(|_| {
            unreadable(
                &name,
                "there is no such commit",
                "name a branch, tag or commit, and fetch it if this clone lacks it",
            )
        })?;
        let base = self
            .git
            .output(&["merge-base", &other, "HEAD"])
            .and_then(|base| self.git.output(&["rev-parse", "--short", &base]));
        let remedy = "in a shallow clone, run `git fetch --unshallow`";
        Ok(Tree {
            git: self.git.clone(),
            revision: base.map_err(|_| unreadable(&name, "it has no commit in common with HEAD", remedy))?,
        })
    }

    /// Converts a path relative to the working folder into one relative to the top of the working tree.
    pub fn path_from_top(&self, path: &Path) -> String {
        let mut parts: Vec<_> = self.prefix.split_terminator('/').map(Into::into).collect();
        for part in self.git.relative(path).iter().map(|part| part.to_string_lossy().into_owned()) {
            match &*part {
                "." => {}
                ".." if parts.last().is_some_and(|last| last != "..") => drop(parts.pop()),
                _ => parts.push(part),
            }
        }
        parts.join("/")
    }

    /// Returns the path at which git looks for a hook. A setting or a linked working tree can change it.
    pub(crate) fn hook_path(&self, name: &str) -> Result<PathBuf> {
        let folder = self
            .git
            .output(&["rev-parse", "--git-path", "hooks"])
            .map_err(|problem| unreadable("the hooks", problem, "check `core.hooksPath`"))?;
        Ok(self.git.folder.join(folder).join(name))
    }

    fn commit(&self, name: &str) -> Result<String, String> {
        self.git.output(&[
            "rev-parse",
            "--verify",
            "--quiet",
            "--end-of-options",
            &format!("{name}^{{commit}}"),
        ])
    }
}

impl Tree {
    /// Returns the schema files at `path`, which is relative to the working folder, or `None` if the tree has no such
    /// path.
    pub fn read(&self, path: &Path) -> Result<Option<SchemaText>> {
        self.source(path)?.read_if_exists(&self.git)
    }

    /// Returns the files under `folder` whose names end with one of `suffixes`.
    pub(crate) fn files(&self, folder: &Path, suffixes: &[&str]) -> Result<Vec<SchemaFile>> {
        self.source(folder)?.files(&self.git, suffixes)
    }

    fn source(&self, path: &Path) -> Result<GitSource> {
        let parts: Vec<_> =
            self.git.relative(path).iter().map(|part| part.to_string_lossy().into_owned()).collect();
        GitSource::parse(&format!("{}:{}", self.revision, parts.join("/")))
    }
}
