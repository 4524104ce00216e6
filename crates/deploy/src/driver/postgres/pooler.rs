//! Telling whether a pooler hands the connection's session to other clients between transactions.

use std::sync::mpsc::{self, Receiver, Sender};
use std::thread;
use std::time::Duration;

use postgres::Client;

use super::dial::dial;
use super::session::value;
use super::target::Target;
use crate::Result;

const BACKEND: &str = "SELECT pg_catalog.pg_backend_pid()";

/// In a busy pool, other clients may happen to hide the sharing from one round.
const ROUNDS: usize = 4;

/// A pool in session mode makes a second client wait if it has no other session, and that is no sign of sharing.
const PATIENCE: Duration = Duration::from_secs(2);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Sharing {
    Dedicated,
    Pooled,
}

/// A second connection takes a session and holds it. Behind a transaction pooler it gets the one that `client` had, or
/// `client` gets another. Nothing is left in either session.
pub fn probe(client: &mut Client, backend: u32, target: &Target) -> Result<Sharing> {
    let (report, reports) = mpsc::channel();
    let (proceed, permits) = mpsc::channel();
    let target = target.clone();
    // It is left behind if it gets no session. Without one it proves nothing, and neither does a failure to start it.
    let _ = thread::Builder::new().spawn(move || hold_sessions(&target, &report, &permits));
    let expected = Some(backend.to_string());
    for _ in 0..ROUNDS {
        let other = reports.recv_timeout(PATIENCE).ok();
        if other == expected || value(client, BACKEND)? != expected {
            return Ok(Sharing::Pooled);
        }
        if other.is_none() || proceed.send(()).is_err() {
            break;
        }
    }
    Ok(Sharing::Dedicated)
}

/// Reports the process behind each of its transactions, and keeps that open until it is told to go on.
fn hold_sessions(target: &Target, report: &Sender<String>, permits: &Receiver<()>) -> Option<()> {
    let mut client = dial(target).ok()?;
    for round in 0..ROUNDS {
        // A pool in statement mode would refuse a transaction, so the first round has none.
        let begin = if round == 0 { "" } else { "BEGIN;" };
        let backend = value(&mut client, &format!("{begin}{BACKEND}")).ok()??;
        let goes_on = report.send(backend).is_ok() && permits.recv_timeout(PATIENCE).is_ok();
        client.batch_execute(if round == 0 { "" } else { "ROLLBACK" }).ok().filter(|()| goes_on)?;
    }
    Some(())
}
