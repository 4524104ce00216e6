//! The places that a folder's files can be read from.

use std::path::Path;

use crate::{Result, SchemaFile, folder};

/// A source of files: the working tree, or a commit or the index of a repository.
pub trait FileStore {
    /// Returns the files under `root` that have one of `suffixes`, sorted by path. The folder need not exist.
    fn files(&self, root: &Path, suffixes: &[&str]) -> Result<Vec<SchemaFile>>;
}

/// The files as they are on disk.
pub struct Disk;

impl FileStore for Disk {
    fn files(&self, root: &Path, suffixes: &[&str]) -> Result<Vec<SchemaFile>> {
        let mut names = folder::files_if_present(root, suffixes)?;
        names.sort();
        names.into_iter().map(|name| SchemaFile::read(root, name)).collect()
    }
}
