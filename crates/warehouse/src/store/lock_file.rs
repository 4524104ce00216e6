use std::fs::{self, File, TryLockError};
use std::io;
use std::path::Path;

use ddlplan_model::{Error, ErrorKind};

use crate::Result;

/// Locks a file, or returns `None` if another process holds the lock. The system releases it when the last handle on
/// the file closes.
pub fn try_lock(parent: &Path, name: &str) -> Result<Option<File>> {
    let folder = parent.join(".ddlplan-locks");
    let attempt = || -> io::Result<_> {
        fs::create_dir_all(&folder)?;
        fs::write(folder.join(".gitignore"), "*\n")?;
        let file = File::options().create(true).append(true).read(true).open(folder.join(name))?;
        match file.try_lock() {
            Ok(()) => Ok(Some(file)),
            Err(TryLockError::WouldBlock) => Ok(None),
            Err(TryLockError::Error(error)) => Err(error),
        }
    };
    attempt().map_err(|error| {
        Error::new(
            ErrorKind::Io,
            format!("cannot make a lock in {}: {error}", folder.display()),
            "check that you may write there",
        )
    })
}
