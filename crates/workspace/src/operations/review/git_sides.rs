//! The two sides of a review whose earlier side is a commit.

use std::path::{Path, PathBuf};

use ddlplan_files::SchemaFile;
use ddlplan_model::{Diagnostic, DiagnosticExt, Error, ErrorKind};

use super::{FileNames, ReviewRequest};
use crate::git::{Repository, Tree};
use crate::resolver::Resolver;
use crate::source::SourceKind;
use crate::{Project, Result, SchemaText, Source, Workspace};

pub(super) struct GitSides<'w> {
    working: &'w Workspace,
    /// The path to review in place of the project's schema.
    path: Option<PathBuf>,
    /// The earlier commit, or `None` before the first commit.
    old: Option<Side>,
    /// The index, or `None` if the working tree is reviewed.
    new: Option<Side>,
    names: FileNames,
}

/// A commit or the index, with the settings that it holds.
struct Side {
    tree: Tree,
    workspace: Workspace,
}

impl<'w> GitSides<'w> {
    pub fn new(working: &'w Workspace, request: &ReviewRequest, names: FileNames) -> Result<Self> {
        let path = match &request.from {
            Some(Source(SourceKind::Path(path))) => Some(path.clone()),
            Some(other) => {
                let message = format!("{other} has no history in git");
                return Err(Error::new(
                    ErrorKind::InvalidArgument,
                    message,
                    "give a second source to compare it with",
                ));
            }
            None => None,
        };
        let repository = Repository::discover(&working.git)?;
        let old = match &request.base {
            Some(base) => Some(repository.merge_base(base)?),
            None => repository.head(),
        };
        let new = request.staged.then(|| repository.index()).transpose()?;
        let side = |tree: Tree| working.at_tree(&tree).map(|workspace| Side { tree, workspace });
        Ok(Self { working, path, old: old.map(side).transpose()?, new: new.map(side).transpose()?, names })
    }

    pub fn later_workspace(&self) -> &Workspace {
        self.workspace_of(&self.new)
    }

    /// Returns the earlier and the later schema. A tree that lacks the schema has an empty one.
    pub fn schemas(&self, diagnostics: &mut Vec<Diagnostic>) -> Result<[SchemaText; 2]> {
        let [old_path, new_path] = &[&self.old, &self.new]
            .map(|side| self.path.clone().unwrap_or_else(|| self.workspace_of(side).schema_path()));
        let old = self.workspace_of(&self.old).with_settings(self.read_earlier(old_path)?);
        let new = match &self.new {
            Some(Side { tree, workspace }) => {
                let staged = tree.read(new_path)?;
                if staged.is_none() && old.files.is_empty() {
                    let message = format!("{} is not in git, so nothing was reviewed", new_path.display());
                    diagnostics.push(Diagnostic::warning(message, ""));
                }
                workspace.with_settings(staged.unwrap_or_else(SchemaText::empty))
            }
            None => Resolver::new(self.working).load_single(&Source::path(new_path), diagnostics)?.1,
        };
        // If the commit does not change the schema, skip parsing it, so that it can neither delay nor block the commit.
        if self.new.is_some()
            && old.model == new.model
            && old.all_files().map(|file| &file.bytes).eq(new.all_files().map(|file| &file.bytes))
        {
            return Ok([SchemaText::empty(), SchemaText::empty()]);
        }
        let old = if let FileNames::AsGiven = self.names { old } else { self.names.of_path(old_path, old) };
        Ok([old, self.names.of_path(new_path, new)])
    }

    /// Returns the migration files that were added or changed since the earlier side.
    pub fn new_migrations(&self) -> Result<Vec<SchemaFile>> {
        let folder = |side| self.workspace_of(side).project.as_ref().map(Project::migrations_folder);
        let (Some(old), Some(new)) = (folder(&self.old), folder(&self.new)) else { return Ok(Vec::new()) };
        let later = match &self.new {
            Some(Side { tree, .. }) => tree.read(&new)?,
            None => new.is_dir().then(|| SchemaText::from_path(&new)).transpose()?,
        };
        let Some(later) = later else { return Ok(Vec::new()) };
        let later = later.in_encoding(self.later_workspace().encoding());
        Ok(self.names.of_path(&new, later).changed_since(&self.read_earlier(&old)?))
    }

    fn read_earlier(&self, path: &Path) -> Result<SchemaText> {
        let text = self.old.as_ref().map(|side| side.tree.read(path)).transpose()?;
        Ok(text.flatten().unwrap_or_else(SchemaText::empty))
    }

    fn workspace_of<'s>(&'s self, side: &'s Option<Side>) -> &'s Workspace {
        side.as_ref().map_or(self.working, |side| &side.workspace)
    }
}
