//! The client's errors, worded for the user and given a remedy.

use std::error::Error as _;
use std::io;

use ddlplan_model::{Error, ErrorExt, ErrorKind};
use postgres::error::{DbError, Severity, SqlState};
use rustls::CertificateError;

use super::target::Target;

const GIVE_PASSWORD: &str =
    "give the user's password in the URL, in PGPASSWORD, or in a ~/.pgpass that only you can read";
const CORRECT_STATEMENT: &str = "correct the statement, or what it objects to in the database";

/// The classes of SQLSTATE for a data exception and for a violated constraint.
const VALUE_CLASSES: [&str; 2] = ["22", "23"];

pub fn of_connecting(error: postgres::Error, target: &Target) -> Error {
    let reason = reason(&error);
    let (remedy, kind) = match (error.code(), tls_error(&error)) {
        (Some(&SqlState::INVALID_PASSWORD), _) => (GIVE_PASSWORD, ErrorKind::PermissionDenied),
        (Some(&SqlState::INVALID_AUTHORIZATION_SPECIFICATION), _) => {
            ("check the user's name, sslmode, and the server's pg_hba.conf", ErrorKind::PermissionDenied)
        }
        (Some(&SqlState::INSUFFICIENT_PRIVILEGE), _) => {
            ("grant the user that right", ErrorKind::PermissionDenied)
        }
        (Some(&SqlState::INVALID_CATALOG_NAME), _) => {
            ("correct the name, or create the database", ErrorKind::Connection)
        }
        (Some(_), _) => ("check the URL, and see the server's log", ErrorKind::Connection),
        (None, Some(error)) => (tls_remedy(error), ErrorKind::Connection),
        // The client has no codes for the errors that it detects itself.
        _ if reason.contains("password missing") => (GIVE_PASSWORD, ErrorKind::PermissionDenied),
        _ if reason.contains("TLS") => {
            ("turn on `ssl` in the server, or lower sslmode", ErrorKind::Connection)
        }
        _ => ("check the host and the port, and that PostgreSQL is running there", ErrorKind::Connection),
    };
    caused_by(Error::new(kind, format!("cannot connect to {}: {reason}", target.address), remedy), error)
}

pub fn of_statement(error: postgres::Error) -> Error {
    let ends_session =
        |refusal: &DbError| matches!(refusal.parsed_severity(), Some(Severity::Fatal | Severity::Panic));
    let is_disconnected = error.is_closed() || io_error(&error).is_some_and(is_from_socket);
    let (remedy, kind) = match error.code() {
        _ if is_disconnected || error.as_db_error().is_some_and(ends_session) => {
            ("check that the server is running, and try again", ErrorKind::ConnectionLost)
        }
        Some(&SqlState::INSUFFICIENT_PRIVILEGE) => {
            ("connect as a user who has that right", ErrorKind::PermissionDenied)
        }
        Some(&SqlState::LOCK_NOT_AVAILABLE | &SqlState::T_R_DEADLOCK_DETECTED) => {
            ("try again when other sessions are not using the table", ErrorKind::LockTimeout)
        }
        Some(&SqlState::ACTIVE_SQL_TRANSACTION | &SqlState::INVALID_TRANSACTION_TERMINATION) => {
            ("mark the migration to run outside a transaction", ErrorKind::NonTransactional)
        }
        Some(code) if VALUE_CLASSES.iter().any(|class| code.code().starts_with(class)) => {
            (CORRECT_STATEMENT, ErrorKind::InvalidValue)
        }
        Some(&SqlState::READ_ONLY_SQL_TRANSACTION) => {
            ("connect to a server that takes writes", ErrorKind::Statement)
        }
        _ => (CORRECT_STATEMENT, ErrorKind::Statement),
    };
    let hint = error.as_db_error().and_then(DbError::hint);
    caused_by(Error::new(kind, reason(&error), hint.unwrap_or(remedy)), error)
}

fn caused_by(error: Error, source: postgres::Error) -> Error {
    error.with_sqlstate(source.code().map(SqlState::code)).with_source(source)
}

pub fn tls_error(error: &postgres::Error) -> Option<&rustls::Error> {
    io_error(error)?.get_ref()?.downcast_ref()
}

fn io_error(error: &postgres::Error) -> Option<&io::Error> {
    error.source()?.downcast_ref()
}

/// Returns whether an I/O error came from the socket. The client also uses one for a statement that it cannot send,
/// such as one with a NUL.
fn is_from_socket(error: &io::Error) -> bool {
    error.kind() != io::ErrorKind::InvalidInput
}

fn tls_remedy(error: &rustls::Error) -> &'static str {
    use CertificateError::{ExpiredContext, NotValidForName, NotValidForNameContext};
    match error {
        rustls::Error::InvalidCertificate(NotValidForName | NotValidForNameContext { .. }) => {
            "connect by one of the certificate's subject alternative names, or use sslmode=verify-ca"
        }
        rustls::Error::InvalidCertificate(ExpiredContext { .. }) => "renew the server's certificate",
        rustls::Error::InvalidCertificate(CertificateError::Other(_)) => {
            "give the server an X.509 version 3 certificate, and name its authority with sslrootcert=FILE"
        }
        rustls::Error::InvalidCertificate(_) => "name the authority that signed it, with sslrootcert=FILE",
        _ => "check sslcert and sslkey, and that the server offers TLS 1.2 or later",
    }
}

fn reason(error: &postgres::Error) -> String {
    match (error.as_db_error(), tls_error(error), error.source()) {
        (Some(refusal), ..) => match refusal.detail() {
            Some(detail) => format!("{}: {detail}", refusal.message()),
            None => refusal.message().to_owned(),
        },
        (_, Some(rustls::Error::InvalidCertificate(fault)), _) => {
            format!("the server's certificate is not trusted: {fault}")
        }
        (.., Some(source)) => source.to_string(),
        _ => error.to_string(),
    }
}
