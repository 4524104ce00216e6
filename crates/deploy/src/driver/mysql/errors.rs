//! Converts server and connection errors, and gives each a remedy.

use std::error::Error as _;

use ddlplan_model::{Error, ErrorExt, ErrorKind};
use mysql::{DriverError, MySqlError};

use super::address::Address;

const DATABASE_DENIED: u16 = 1044;
const LOGIN_DENIED: [u16; 2] = [1045, 1698];
const UNKNOWN_DATABASE: u16 = 1049;
const HOST_DENIED: u16 = 1130;
const TLS_REQUIRED: u16 = 3159;
/// The codes for denied access to a database, table, column, special privilege, routine or view, and for creating a
/// function with binary logging on.
const DENIED: [u16; 7] = [DATABASE_DENIED, 1142, 1143, 1227, 1370, 1345, 1419];
/// The codes for a server that is shutting down, or has ended the session.
const SESSION_ENDED: [u16; 4] = [1053, 1152, 1927, 4031];
/// The codes for a lock time-out and a deadlock.
const BLOCKED: [u16; 2] = [1205, 1213];
/// The class of SQLSTATE for a value that does not fit.
const DATA_EXCEPTION: &str = "22";
/// The codes for bytes that are invalid in their character set. These have no SQLSTATE of their own.
const INVALID_STRING: [u16; 3] = [1300, 1366, 3854];

const CORRECT_STATEMENT: &str = "correct the statement, or the schema or rows that it is about";
const CHECK_ADDRESS: &str = "check the host and port, and that a MySQL or MariaDB server is running there";

pub fn of_statement(error: mysql::Error) -> Error {
    let mysql::Error::MySqlError(MySqlError { code, message, state }) = &error else {
        return caused_by(disconnected(&detail(&error)), error);
    };
    let (kind, remedy) = match code {
        _ if SESSION_ENDED.contains(code) => return caused_by(disconnected(message), error),
        _ if DENIED.contains(code) => {
            (ErrorKind::PermissionDenied, "grant this user that right, or connect as another")
        }
        _ if BLOCKED.contains(code) => {
            (ErrorKind::LockTimeout, "try again when the table is less busy, or wait longer for locks")
        }
        _ if state.starts_with(DATA_EXCEPTION) || INVALID_STRING.contains(code) => {
            (ErrorKind::InvalidValue, CORRECT_STATEMENT)
        }
        _ => (ErrorKind::Statement, CORRECT_STATEMENT),
    };
    caused_by(Error::new(kind, format!("{message} (error {code})"), remedy), error)
}

fn caused_by(error: Error, source: mysql::Error) -> Error {
    let sqlstate = match &source {
        mysql::Error::MySqlError(refusal) => Some(refusal.state.as_str()),
        _ => None,
    };
    error.with_sqlstate(sqlstate).with_source(source)
}

fn disconnected(detail: &str) -> Error {
    let message = format!("the connection broke: {detail}");
    Error::new(ErrorKind::ConnectionLost, message, "check the server, and run this again")
}

pub fn of_connecting(error: mysql::Error, address: &Address) -> Error {
    let detail = detail(&error);
    let (remedy, kind) = match &error {
        mysql::Error::MySqlError(MySqlError { code, .. }) => match *code {
            code if LOGIN_DENIED.contains(&code) => {
                ("check the user, and the password in the URL or in MYSQL_PWD", ErrorKind::PermissionDenied)
            }
            DATABASE_DENIED => {
                ("check the database's name, and this user's rights to it", ErrorKind::PermissionDenied)
            }
            HOST_DENIED => ("create an account for this host", ErrorKind::PermissionDenied),
            UNKNOWN_DATABASE => ("check its name, or create it", ErrorKind::Connection),
            TLS_REQUIRED => ("set ssl-mode to REQUIRED or stricter", ErrorKind::Connection),
            _ => ("check the server and this account", ErrorKind::Connection),
        },
        mysql::Error::DriverError(DriverError::ConnectTimeout) => return timed_out(address),
        mysql::Error::DriverError(DriverError::TlsNotSupported) => {
            ("turn TLS on in the server, or set ssl-mode=DISABLED", ErrorKind::Connection)
        }
        mysql::Error::DriverError(
            DriverError::UnknownAuthPlugin(_) | DriverError::CleartextPluginDisabled,
        ) => (
            "use an account with caching_sha2_password, mysql_native_password or ed25519",
            ErrorKind::Connection,
        ),
        _ if detail.contains("invalid peer certificate") => (
            "name its authority with ssl-ca=FILE and use a host name that it lists, \
             or set ssl-mode=REQUIRED to encrypt without checking",
            ErrorKind::Connection,
        ),
        mysql::Error::TlsError(_) => {
            ("check the files that ssl-ca, ssl-cert and ssl-key name", ErrorKind::Connection)
        }
        _ => (CHECK_ADDRESS, ErrorKind::Connection),
    };
    caused_by(Error::new(kind, format!("cannot connect to {}: {detail}", address.endpoint), remedy), error)
}

pub fn timed_out(address: &Address) -> Error {
    Error::new(
        ErrorKind::Connection,
        format!("cannot connect to {}: no answer within {:?}", address.endpoint, address.timeout),
        format!("{CHECK_ADDRESS}, or raise connect-timeout"),
    )
}

/// Returns the error's message, without the type names that the driver wraps it in.
fn detail(error: &mysql::Error) -> String {
    match error {
        mysql::Error::MySqlError(error) => error.message.clone(),
        mysql::Error::IoError(error) => error.to_string(),
        mysql::Error::CodecError(error) => error.source().unwrap_or(error).to_string(),
        mysql::Error::TlsError(error) => error.to_string(),
        mysql::Error::DriverError(DriverError::CouldNotConnect(Some((_, reason, _)))) => reason.clone(),
        mysql::Error::DriverError(DriverError::TlsNotSupported) => "the server has no TLS".to_owned(),
        mysql::Error::DriverError(error) => error.to_string(),
        other => other.to_string(),
    }
}
