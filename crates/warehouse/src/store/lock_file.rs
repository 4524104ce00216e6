use std::fs::{self, File, TryLockError};
use std::io;
use std::path::Path;

use ddlplan_model::{Error, ErrorKind};

use crate::Result;

/// `None` if another process has it. The system frees it when the last handle on the file closes.
pub fn try_lock(beside: &Path, name: &str) -> Result<Option<File>> {
    let folder = beside.join(".ddlplan-locks");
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
