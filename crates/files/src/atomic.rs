//! Writes files and folders atomically. Each is staged under a hidden name beside its destination, and is removed
//! unless it is committed.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use ddlplan_model::{Error, ErrorExt};
use tempfile::{Builder, TempDir, TempPath};

use crate::Result;

const STAGING_PREFIX: &str = ".ddlplan-";

pub struct StagedFile {
    staged: TempPath,
    target: PathBuf,
}

impl StagedFile {
    pub fn new(target: &Path, bytes: &[u8]) -> Result<Self> {
        log::debug!("writing {}", target.display());
        let stage = || -> io::Result<TempPath> {
            // The file is opened here, since `tempfile` would make it readable only by its owner.
            let mut file = Builder::new()
                .prefix(STAGING_PREFIX)
                .make_in(create_parent(target)?, |path| File::create_new(path))?;
            write_durably(file.as_file_mut(), bytes)?;
            Ok(file.into_temp_path())
        };
        Ok(Self { staged: stage().map_err(Error::writing(target))?, target: target.to_owned() })
    }

    pub fn executable(self) -> Result<Self> {
        #[cfg(unix)]
        fs::set_permissions(&self.staged, std::os::unix::fs::PermissionsExt::from_mode(0o755))
            .map_err(Error::writing(&self.target))?;
        Ok(self)
    }

    pub fn commit_replacing(self) -> Result<()> {
        self.staged.persist(&self.target).map_err(|failure| Error::writing(&self.target)(failure.error))
    }

    /// Moves the file to its destination. Fails if that exists.
    pub fn commit(self) -> Result<()> {
        self.staged
            .persist_noclobber(&self.target)
            .map_err(|failure| Error::writing(&self.target)(failure.error))
    }
}

pub struct StagedFolder {
    staged: TempDir,
    target: PathBuf,
}

impl StagedFolder {
    pub fn new(target: &Path) -> Result<Self> {
        let staged =
            create_parent(target).and_then(|parent| Builder::new().prefix(STAGING_PREFIX).tempdir_in(parent));
        Ok(Self { staged: staged.map_err(Error::writing(target))?, target: target.to_owned() })
    }

    pub fn add(&self, relative: &str, bytes: &[u8]) -> Result<()> {
        let path = self.staged.path().join(relative);
        create_parent(&path)
            .and_then(|_| write_durably(&mut File::create_new(&path)?, bytes))
            .map_err(Error::writing(&self.target.join(relative)))
    }

    /// Moves the folder to its destination. Fails if that exists and is not empty.
    pub fn commit(mut self) -> Result<()> {
        fs::rename(self.staged.path(), &self.target).map_err(Error::writing(&self.target))?;
        self.staged.disable_cleanup(true);
        Ok(())
    }
}

/// A set of changes to several files. Nothing is replaced or removed until all new files are in place. If one cannot
/// be created, the others are removed again.
#[derive(Default)]
pub struct Batch {
    created: Vec<StagedFile>,
    replaced: Vec<StagedFile>,
    removed: Vec<PathBuf>,
}

impl Batch {
    pub fn create(&mut self, path: &Path, bytes: &[u8]) -> Result<()> {
        StagedFile::new(path, bytes).map(|file| self.created.push(file))
    }

    pub fn replace(&mut self, path: &Path, bytes: &[u8]) -> Result<()> {
        StagedFile::new(path, bytes).map(|file| self.replaced.push(file))
    }

    pub fn remove(&mut self, path: &Path) {
        self.removed.push(path.to_owned());
    }

    pub fn commit(self) -> Result<()> {
        let mut placed = Vec::new();
        for file in self.created {
            let target = file.target.clone();
            if let Err(error) = file.commit() {
                // The first error is the one to report.
                placed.iter().for_each(|path| drop(fs::remove_file(path)));
                return Err(error);
            }
            placed.push(target);
        }
        self.replaced.into_iter().try_for_each(StagedFile::commit_replacing)?;
        self.removed.iter().try_for_each(|path| fs::remove_file(path).map_err(Error::writing(path)))
    }
}

fn create_parent(path: &Path) -> io::Result<&Path> {
    let parent = path.parent().filter(|parent| !parent.as_os_str().is_empty()).unwrap_or(Path::new("."));
    fs::create_dir_all(parent)?;
    Ok(parent)
}

fn write_durably(file: &mut File, bytes: &[u8]) -> io::Result<()> {
    file.write_all(bytes)?;
    file.sync_all()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn what_is_not_committed_leaves_no_trace() {
        let home = tempfile::tempdir().unwrap();
        let file = StagedFile::new(&home.path().join("plan.sql"), b"text").unwrap();
        let folder = StagedFolder::new(&home.path().join("1.0")).unwrap();
        folder.add("schema/a.sql", b"text").unwrap();
        drop((file, folder));
        assert_eq!(fs::read_dir(home.path()).unwrap().count(), 0);
    }

    #[test]
    fn a_batch_that_cannot_create_one_file_changes_none() {
        let home = tempfile::tempdir().unwrap();
        let [new, taken] = ["new", "taken"].map(|name| home.path().join(name));
        fs::write(&taken, "mine").unwrap();
        let mut batch = Batch::default();
        batch.remove(&taken);
        batch.create(&new, b"text").unwrap();
        batch.create(&taken, b"text").unwrap();
        assert!(batch.commit().is_err());
        assert_eq!(fs::read_to_string(taken).unwrap(), "mine");
        assert_eq!(fs::read_dir(home.path()).unwrap().count(), 1);
    }

    #[test]
    fn of_two_writers_only_the_first_commits() {
        let home = tempfile::tempdir().unwrap();
        let target = home.path().join("1.0");
        let [first, second] = ["first", "second"].map(|text| {
            let folder = StagedFolder::new(&target).unwrap();
            folder.add("schema.sql", text.as_bytes()).unwrap();
            folder
        });
        first.commit().unwrap();
        assert!(second.commit().is_err());
        assert_eq!(fs::read_to_string(target.join("schema.sql")).unwrap(), "first");
        assert_eq!(fs::read_dir(home.path()).unwrap().count(), 1);
    }
}
