//! Converts server and connection errors, and gives each a remedy.

use ddlplan_model::{Error, ErrorExt, ErrorKind};
use tiberius::error::Error as DriverError;

use super::address::Address;

const LOGIN_FAILED: u32 = 18456;
const CANNOT_OPEN_DATABASE: u32 = 4060;
/// The codes for denied access to an object, a column, a statement, an action, a database, a schema and a procedure.
const DENIED: [u32; 7] = [229, 230, 262, 297, 916, 2760, 15247];
/// The codes for a lock time-out and a deadlock.
const BLOCKED: [u32; 2] = [1222, 1205];
/// The codes for a statement that is not allowed within a transaction.
const NON_TRANSACTIONAL: [u32; 2] = [226, 574];
/// The codes for a conversion that fails or overflows.
const INVALID_VALUE: [u32; 9] = [220, 232, 241, 242, 245, 248, 8114, 8115, 8169];
/// The lowest severity at which the server ends the session.
const FATAL: u8 = 20;

const CORRECT_STATEMENT: &str = "correct the statement, or the schema or rows that it is about";
const CHECK_ADDRESS: &str =
    "check the host and port, and that SQL Server is running there with TCP turned on";

pub fn of_statement(error: DriverError) -> Error {
    let DriverError::Server(token) = &error else { return disconnected(&detail(&error)).with_source(error) };
    let (kind, remedy) = match token.code() {
        _ if token.class() >= FATAL => return disconnected(token.message()).with_source(error),
        code if DENIED.contains(&code) => {
            (ErrorKind::PermissionDenied, "grant this user that right, or connect as another")
        }
        code if BLOCKED.contains(&code) => {
            (ErrorKind::LockTimeout, "try again when the table is less busy, or wait longer for locks")
        }
        code if NON_TRANSACTIONAL.contains(&code) => {
            (ErrorKind::NonTransactional, "mark the migration to run outside a transaction")
        }
        code if INVALID_VALUE.contains(&code) => (ErrorKind::InvalidValue, CORRECT_STATEMENT),
        _ => (ErrorKind::Statement, CORRECT_STATEMENT),
    };
    Error::new(kind, format!("{} (error {})", token.message(), token.code()), remedy).with_source(error)
}

pub fn disconnected(detail: &str) -> Error {
    let message = format!("the connection broke: {detail}");
    Error::new(ErrorKind::ConnectionLost, message, "check the server, and run this again")
}

pub fn of_connecting(error: DriverError, address: &Address) -> Error {
    let detail = detail(&error);
    let (remedy, kind) = match error.code() {
        Some(LOGIN_FAILED) => {
            ("check the user, and the password in the URL or in SQLCMDPASSWORD", ErrorKind::PermissionDenied)
        }
        Some(CANNOT_OPEN_DATABASE) => {
            ("check that it exists, and that this login has a user in it", ErrorKind::Connection)
        }
        Some(_) => ("check the server and this login", ErrorKind::Connection),
        None if matches!(error, DriverError::Tls(_)) || detail.to_lowercase().contains("certificate") => (
            "name its authority with certificate=FILE and use a host name that it lists, \
             or set trustServerCertificate=true to encrypt without checking",
            ErrorKind::Connection,
        ),
        None => (CHECK_ADDRESS, ErrorKind::Connection),
    };
    Error::new(kind, format!("cannot connect to {}:{}: {detail}", address.host, address.port), remedy)
        .with_source(error)
}

pub fn timed_out(Address { host, port, timeout, .. }: &Address) -> Error {
    Error::new(
        ErrorKind::Connection,
        format!("cannot connect to {host}:{port}: no answer within {timeout:?}"),
        format!("{CHECK_ADDRESS}, or raise connectTimeout"),
    )
}

fn detail(error: &DriverError) -> String {
    match error {
        DriverError::Server(token) => token.message().to_owned(),
        DriverError::Io { message, .. } => message.clone(),
        other => other.to_string(),
    }
}
