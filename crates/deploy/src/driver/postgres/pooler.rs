//! Detects a pooler that shares the connection's session with other clients between transactions.

use std::sync::mpsc::{self, Receiver, Sender};
use std::thread;
use std::time::Duration;

use postgres::Client;

use super::connect::open_client;
use super::session::value;
use super::target::Target;
use crate::Result;

const BACKEND: &str = "SELECT pg_catalog.pg_backend_pid()";

/// The number of probes. In a busy pool, other clients may hide the sharing from a single one.
const ROUNDS: usize = 4;

/// How long to wait for the second connection. A full pool in session mode makes it wait, which does not indicate
/// sharing.
const PROBE_TIMEOUT: Duration = Duration::from_secs(2);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Sharing {
    Dedicated,
    Pooled,
}

/// Detects sharing by holding a session on a second connection. Behind a transaction pooler, that connection gets the
/// session that `client` had, or `client` gets another. No state is left in either session.
pub fn probe(client: &mut Client, backend: u32, target: &Target) -> Result<Sharing> {
    let (report, reports) = mpsc::channel();
    let (proceed, permits) = mpsc::channel();
    let target = target.clone();
    // The thread is abandoned if it gets no session. That proves nothing, and neither does a failure to start it.
    let _ = thread::Builder::new().spawn(move || hold_sessions(&target, &report, &permits));
    let expected = Some(backend.to_string());
    for _ in 0..ROUNDS {
        let other = reports.recv_timeout(PROBE_TIMEOUT).ok();
        if other == expected || value(client, BACKEND)? != expected {
            return Ok(Sharing::Pooled);
        }
        if other.is_none() || proceed.send(()).is_err() {
            break;
        }
    }
    Ok(Sharing::Dedicated)
}

/// Reports the backend process of each of its transactions, and keeps the transaction open until it is told to continue.
fn hold_sessions(target: &Target, report: &Sender<String>, permits: &Receiver<()>) -> Option<()> {
    let mut client = open_client(target).ok()?;
    for round in 0..ROUNDS {
        // A pool in statement mode would refuse a transaction, so the first round has none.
        let begin = if round == 0 { "" } else { "BEGIN;" };
        let backend = value(&mut client, &format!("{begin}{BACKEND}")).ok()??;
        let goes_on = report.send(backend).is_ok() && permits.recv_timeout(PROBE_TIMEOUT).is_ok();
        client.batch_execute(if round == 0 { "" } else { "ROLLBACK" }).ok().filter(|()| goes_on)?;
    }
    Some(())
}
