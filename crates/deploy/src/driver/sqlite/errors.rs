//! SQLite's errors, each with a remedy.

use std::io;

use ddlplan_model::{Error, ErrorExt, ErrorKind};
use rusqlite::{ErrorCode, ffi};

pub fn explain(error: rusqlite::Error) -> Error {
    let (code, message) = match &error {
        // This error's own text would repeat the whole statement.
        rusqlite::Error::SqlInputError { error, msg, .. } => (Some(*error), msg.clone()),
        other => (other.sqlite_error().copied(), other.to_string()),
    };
    let needs_recovery = code.is_some_and(|code| code.extended_code.get() == ffi::SQLITE_READONLY_ROLLBACK);
    let (remedy, kind) = match code.map(|code| code.code) {
        _ if needs_recovery => (
            "a writer was interrupted: open the database for writing once, which rolls that back",
            ErrorKind::Statement,
        ),
        Some(ErrorCode::DatabaseBusy | ErrorCode::DatabaseLocked) => (
            "try again when the other program has ended its transaction, or wait longer for locks",
            ErrorKind::LockTimeout,
        ),
        Some(ErrorCode::ReadOnly | ErrorCode::PermissionDenied) => {
            ("check that you may write to the file and to its folder", ErrorKind::PermissionDenied)
        }
        Some(ErrorCode::CannotOpen) => {
            ("check that its folder exists, and your rights to both", ErrorKind::Connection)
        }
        Some(ErrorCode::NotADatabase) => {
            ("name a SQLite database that is not encrypted", ErrorKind::Connection)
        }
        Some(ErrorCode::DatabaseCorrupt) => ("run PRAGMA integrity_check on it", ErrorKind::Statement),
        Some(ErrorCode::DiskFull) => {
            ("free some space: a rebuild needs room for a copy of its table", ErrorKind::Statement)
        }
        Some(ErrorCode::ConstraintViolation) => ("correct the rows that do not fit", ErrorKind::InvalidValue),
        _ => ("correct the statement, or the schema that it comes from", ErrorKind::Statement),
    };
    Error::new(kind, message, remedy).with_source(error)
}

pub fn kind_of(error: &io::Error) -> ErrorKind {
    match error.kind() {
        io::ErrorKind::PermissionDenied | io::ErrorKind::ReadOnlyFilesystem => ErrorKind::PermissionDenied,
        _ => ErrorKind::Io,
    }
}
