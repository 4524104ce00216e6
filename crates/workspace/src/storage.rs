//! Where a project's files are read from.

use std::io;
use std::path::Path;

use ddlplan_files::{Disk, FileStore, SchemaFile};
use ddlplan_model::{Error, ErrorKind};

use crate::Result;
use crate::git::Tree;
use crate::source::SchemaText;

#[derive(Clone, Debug)]
pub enum Storage {
    Disk,
    /// A commit or the index.
    Git(Tree),
}

impl Storage {
    /// Returns the schema files at `path`. On disk, `read` is called for the contents of each.
    pub fn schema(&self, path: &Path, read: impl FnMut(&Path) -> io::Result<Vec<u8>>) -> Result<SchemaText> {
        match self {
            Self::Disk => SchemaText::from_path_with(path, read),
            Self::Git(tree) => {
                let text = tree.read(path)?.ok_or_else(|| {
                    Error::new(
                        ErrorKind::NotFound,
                        format!("{} is not in git's index", path.display()),
                        "stage it with `git add`",
                    )
                })?;
                Ok(text.with_display_names(path, |path| path.display().to_string()))
            }
        }
    }
}

impl FileStore for Storage {
    fn files(&self, root: &Path, suffixes: &[&str]) -> Result<Vec<SchemaFile>> {
        let Self::Git(tree) = self else { return Disk.files(root, suffixes) };
        let mut files = tree.files(root, suffixes)?;
        files.sort_by(|a, b| a.relative.cmp(&b.relative));
        Ok(files.into_iter().map(|file| SchemaFile::at(root, file.relative, file.bytes)).collect())
    }
}
