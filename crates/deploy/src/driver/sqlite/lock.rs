//! The deployment lock: a locked file beside the database, which the system frees when the process ends.
//!
//! The database file itself is never opened here, since closing any handle on it would release SQLite's own locks.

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
    /// Tries to take the lock. Returns `None` if another session has it.
    pub fn try_beside(database: &Path) -> io::Result<Option<Self>> {
        let path = with_suffix(&database.canonicalize()?, SUFFIX);
        loop {
            let file = File::options().create(true).append(true).read(true).open(&path)?;
            match file.try_lock() {
                Ok(()) if is_at(&file, &path)? => return Ok(Some(Self { path, file })),
                // The previous holder removed the file after it was opened here, so try again.
                Ok(()) => {}
                Err(TryLockError::WouldBlock) => return Ok(None),
                Err(TryLockError::Error(error)) => return Err(error),
            }
        }
    }
}

impl Drop for LockFile {
    /// A leftover file locks nothing, so failures are ignored.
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

/// The file is only ever removed on Unix.
#[cfg(not(unix))]
fn is_at(_: &File, _: &Path) -> io::Result<bool> {
    Ok(true)
}
