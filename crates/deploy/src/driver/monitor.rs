//! Watches a running statement from another thread, to cancel it and to find what blocks it.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::thread;
use std::time::{Duration, Instant};

use ddlplan_model::{Error, ErrorExt, ErrorKind};

use crate::Result;
use crate::driver::Connection;

const TICK: Duration = Duration::from_millis(50);
/// The shortest interval between requests to cancel or to find a lock's holder. A statement that ends sooner needs no
/// second connection.
const BETWEEN_REQUESTS: Duration = Duration::from_millis(400);
/// The longest interval between checks. The interval grows as a statement keeps running.
const LONGEST_PAUSE: Duration = Duration::from_secs(2);

/// A handle to a session that is running a statement. It connects only when it is first used.
pub trait Monitor: Send {
    /// Asks the server to stop the session's statement. This does nothing if none is running.
    fn cancel(&mut self) -> Result<()>;

    /// Returns a sentence that names the holder of the lock that the session waits for, or `None` if it is not waiting.
    fn lock_holder(&mut self) -> Result<Option<String>>;
}

/// A request to stop, which any thread can make. Its clones share it.
#[derive(Clone, Debug, Default)]
pub struct Interruption(Arc<AtomicBool>);

impl Interruption {
    pub fn request(&self) {
        self.0.store(true, Ordering::SeqCst);
    }

    pub fn is_requested(&self) -> bool {
        self.0.load(Ordering::SeqCst)
    }
}

/// Runs `work` on `connection`, and cancels it on the server if that is requested. If it times out waiting for a
/// lock, the error names the holder.
pub fn watch<T>(
    connection: &mut dyn Connection,
    interruption: &Interruption,
    work: impl FnOnce(&mut dyn Connection) -> Result<T>,
) -> Result<T> {
    if interruption.is_requested() {
        return Err(Error::new(ErrorKind::NotSent, "interrupted", ""));
    }
    let (monitor, (running, finished)) = (connection.monitor(), mpsc::channel());
    thread::scope(|scope| {
        // The work goes ahead even if the watcher's thread cannot be started.
        let watcher =
            thread::Builder::new().spawn_scoped(scope, || keep_watch(monitor, interruption, finished));
        let outcome = work(connection);
        drop(running);
        // Joining first keeps a late request to cancel from reaching the next statement.
        let holder = watcher.ok().and_then(|watcher| watcher.join().ok()).flatten();
        outcome.map_err(|error| match holder {
            Some(holder) if error.kind() == ErrorKind::LockTimeout => {
                let message = format!("{}; {holder}", error.message());
                error.with_message(message)
            }
            _ => error,
        })
    })
}

/// Watches the session until the work has finished. Returns the last lock holder that it saw.
fn keep_watch(
    mut monitor: Box<dyn Monitor>,
    interruption: &Interruption,
    finished: Receiver<()>,
) -> Option<String> {
    let start = Instant::now();
    let (mut holder, mut last_look, mut last_cancel) = (None, Some(start), None::<Instant>);
    let pause = || (start.elapsed() / 4).clamp(BETWEEN_REQUESTS, LONGEST_PAUSE);
    while finished.recv_timeout(TICK) == Err(RecvTimeoutError::Timeout) {
        if interruption.is_requested() {
            // A cancel request is lost if it arrives before the statement, so it is repeated.
            if last_cancel.is_none_or(|time| time.elapsed() >= BETWEEN_REQUESTS) {
                let _ = monitor.cancel();
                last_cancel = Some(Instant::now());
            }
        } else if last_look.is_some_and(|time| time.elapsed() >= pause()) {
            // If the server refuses the query, it is not sent again.
            let seen = monitor.lock_holder().ok();
            last_look = seen.is_some().then(Instant::now);
            holder = seen.flatten().or(holder);
        }
    }
    holder
}

/// Builds the sentence for [`Monitor::lock_holder`], from rows that each describe a session in one column.
pub(crate) fn name_sessions(introduction: &str, rows: Vec<crate::driver::Row>) -> Option<String> {
    let sessions: Vec<_> = rows.into_iter().flatten().flatten().collect();
    (!sessions.is_empty()).then(|| format!("{introduction} {}", sessions.join(", and ")))
}
