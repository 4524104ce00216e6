//! The deployment lock: a locked file beside the database, which the system frees when the process ends.
//!
//! The database file itself is never touched, since closing any handle on it would end SQLite's own locks.

use std::fs::{self, File, TryLockError};
use std::io;
use std::path::{Path, PathBuf};

use super::with_suffix;

const SUFFIX: &str = "-ddlplan-lock";

pub struct LockFile {
    path: PathBuf,
    file: File,
}

impl LockFile {
    /// `None` if another session has it.
    pub fn try_beside(database: &Path) -> io::Result<Option<Self>> {
        let path = with_suffix(&database.canonicalize()?, SUFFIX);
        loop {
            let file = File::options().create(true).append(true).read(true).open(&path)?;
            match file.try_lock() {
                Ok(()) if is_at(&file, &path)? => return Ok(Some(Self { path, file })),
                // Its last holder removed it after it was opened here.
                Ok(()) => {}
                Err(TryLockError::WouldBlock) => return Ok(None),
                Err(TryLockError::Error(error)) => return Err(error),
            }
        }
    }
}

impl Drop for LockFile {
    /// A file that stays behind locks nothing, so failures do not matter.
    fn drop(&mut self) {
        if cfg!(unix) {
            let _ = fs::remove_file(&self.path);
        }
        let _ = self.file.unlock();
    }
}

#[cfg(unix)]
fn is_at(file: &File, path: &Path) -> io::Result<bool> {
    use std::os::unix::fs::MetadataExt;

    match fs::metadata(path) {
        Ok(named) => Ok(named.ino() == file.metadata()?.ino()),
        Err(error) if error.kind() == io::ErrorKind::NotFound => Ok(false),
        Err(error) => Err(error),
    }
}

/// Only on Unix is the file ever removed.
#[cfg(not(unix))]
fn is_at(_: &File, _: &Path) -> io::Result<bool> {
    Ok(true)
}
