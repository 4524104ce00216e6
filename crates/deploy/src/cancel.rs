//! Stopping a database's work from another thread.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use ddlplan_model::{Error, ErrorExt, ErrorKind};

use crate::Database;
use crate::driver::{Connection, Interruption};

/// Stops the calls of each [`Database`] that was [opened with it](crate::ConnectOptions::cancel_token), as a handler of
/// Ctrl-C would. Its clones share it, and it stays cancelled.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct CancelToken {
    interruption: Interruption,
    busy_calls: Arc<AtomicUsize>,
}

impl CancelToken {
    /// Cancels the running statement on the server. The call that sent it records how far it got, removes its scratch
    /// databases, and returns an error that says where things stand. Nothing that is committed is undone.
    pub fn cancel(&self) {
        self.interruption.request();
    }

    /// Whether [`CancelToken::cancel`] has been called.
    pub fn is_cancelled(&self) -> bool {
        self.interruption.is_requested()
    }

    /// Whether a call is under way that would leave something behind if the process ended now.
    pub fn is_busy(&self) -> bool {
        self.busy_calls.load(Ordering::SeqCst) > 0
    }

    pub(super) fn check(&self) -> Result<(), Error> {
        if self.is_cancelled() {
            Err(Error::new(ErrorKind::NotSent, "interrupted before any change was sent", ""))
        } else {
            Ok(())
        }
    }
}

/// Counts as a busy call until it is dropped.
struct BusyCall(Arc<AtomicUsize>);

impl Drop for BusyCall {
    fn drop(&mut self) {
        self.0.fetch_sub(1, Ordering::SeqCst);
    }
}

impl Database {
    /// Runs `work` as a call that should be left to finish when it is cancelled.
    pub(super) fn busy<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        self.cancel_token.busy_calls.fetch_add(1, Ordering::SeqCst);
        let _call = BusyCall(Arc::clone(&self.cancel_token.busy_calls));
        work(self)
    }

    /// Sends what may take long or wait for a lock, so that it can be cancelled and its error names the lock's holder.
    pub(super) fn watch<T>(
        &mut self,
        work: impl FnOnce(&mut dyn Connection) -> crate::Result<T>,
    ) -> crate::Result<T> {
        self.busy(|Self { connection, cancel_token, .. }| {
            crate::driver::watch(&mut **connection, &cancel_token.interruption, work).map_err(|error| {
                match error.kind() {
                    _ if !cancel_token.is_cancelled() => error,
                    ErrorKind::NotSent => error,
                    // What follows has to know that the session is gone.
                    ErrorKind::ConnectionLost => error.prefixed("interrupted: ").with_remedy(""),
                    _ => error.prefixed("interrupted: ").with_remedy("").with_kind(ErrorKind::Cancelled),
                }
            })
        })
    }

    /// Runs what has to follow even a cancelled statement, such as recording the state.
    pub(super) fn despite_cancellation<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        let interruption = std::mem::take(&mut self.cancel_token.interruption);
        let result = work(self);
        self.cancel_token.interruption = interruption;
        result
    }

    /// For a call that has not changed the database.
    pub(super) fn expect_not_cancelled(&self) -> Result<(), Error> {
        self.cancel_token.check()
    }
}
