//! Opens a connection within the time-out.

use std::sync::mpsc;
use std::thread;
use std::time::Duration;

use ddlplan_model::{Error, ErrorKind};
use postgres::Client;
use postgres::error::SqlState;
use tokio_postgres_rustls::MakeRustlsConnect;

use super::failure::{self, tls_error};
use super::target::Target;
use crate::Result;

/// Connects on another thread, since the client's own time-out only covers opening the socket. If the server stays
/// silent, that thread is abandoned, and ends when the socket closes.
pub fn open_client(target: &Target) -> Result<Client> {
    let (sender, receiver) = mpsc::channel();
    let (copy, connector) = (target.clone(), target.tls.connector()?);
    thread::Builder::new()
        .spawn(move || drop(sender.send(negotiate(&copy, &connector))))
        .map_err(|error| Error::new(ErrorKind::Io, format!("cannot start a thread: {error}"), "try again"))?;
    let timeout = target.connect_timeout.unwrap_or(Duration::MAX);
    let outcome = receiver.recv_timeout(timeout).map_err(|_| {
        Error::new(
            ErrorKind::Connection,
            format!("cannot connect to {}: no answer in {timeout:?}", target.address),
            "check the host, the port and any firewall, or raise connect_timeout in the URL",
        )
    })?;
    outcome.map_err(|error| failure::of_connecting(error, target))
}

fn negotiate(target: &Target, connector: &MakeRustlsConnect) -> Result<Client, postgres::Error> {
    let attempt = |mode| target.config.clone().ssl_mode(mode).connect(connector.clone());
    let (first, fallback) = target.tls.attempts();
    match (attempt(first), fallback) {
        (Err(refusal), Some(fallback)) if may_be_about_encryption(&refusal) => {
            attempt(fallback).map_err(|error| if may_be_about_encryption(&error) { refusal } else { error })
        }
        (outcome, _) => outcome,
    }
}

/// Returns whether the other TLS mode may succeed. `pg_hba.conf` may admit a user only with encryption, or only without.
fn may_be_about_encryption(error: &postgres::Error) -> bool {
    error.code() == Some(&SqlState::INVALID_AUTHORIZATION_SPECIFICATION) || tls_error(error).is_some()
}
