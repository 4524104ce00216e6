//! Cancels a database's work from another thread.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use ddlplan_model::{Error, ErrorExt, ErrorKind};

use crate::Database;
use crate::driver::{Connection, Interruption};

/// A handle that cancels the calls of each [`Database`] that was
/// [opened with it](crate::ConnectOptions::cancel_token), for example from a Ctrl-C handler. Clones share one state,
/// and a cancelled token stays cancelled.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct CancelToken {
    interruption: Interruption,
    busy_calls: Arc<AtomicUsize>,
}

impl CancelToken {
    /// Cancels the running statement on the server. The call that sent it records its progress, removes its scratch
    /// databases, and returns an error that describes the state. Nothing that is committed is undone.
    pub fn cancel(&self) {
        self.interruption.request();
    }

    /// Returns whether [`CancelToken::cancel`] has been called.
    pub fn is_cancelled(&self) -> bool {
        self.interruption.is_requested()
    }

    /// Returns whether a call is running that would leave something behind if the process ended now.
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

/// A guard that counts as a busy call until it is dropped.
struct BusyCall(Arc<AtomicUsize>);

impl Drop for BusyCall {
    fn drop(&mut self) {
        self.0.fetch_sub(1, Ordering::SeqCst);
    }
}

impl Database {
    /// Runs `work` as a busy call, which should be given time to clean up if it is cancelled.
    pub(super) fn busy<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        self.cancel_token.busy_calls.fetch_add(1, Ordering::SeqCst);
        let _call = BusyCall(Arc::clone(&self.cancel_token.busy_calls));
        work(self)
    }

    /// Runs `work` under a monitor, so that it can be cancelled, and so that a lock time-out names the lock's holder.
    pub(super) fn watch<T>(
        &mut self,
        work: impl FnOnce(&mut dyn Connection) -> crate::Result<T>,
    ) -> crate::Result<T> {
        self.busy(|Self { connection, cancel_token, .. }| {
            crate::driver::watch(&mut **connection, &cancel_token.interruption, work).map_err(|error| {
                match error.kind() {
                    _ if !cancel_token.is_cancelled() => error,
                    ErrorKind::NotSent => error,
                    // The kind is kept, since recovery must know that the session is gone.
                    ErrorKind::ConnectionLost => error.prefixed("interrupted: ").with_remedy(""),
                    _ => error.prefixed("interrupted: ").with_remedy("").with_kind(ErrorKind::Cancelled),
                }
            })
        })
    }

    /// Runs `work` even if the token is cancelled, for tasks such as recording the state.
    pub(super) fn ignoring_cancellation<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        let interruption = std::mem::take(&mut self.cancel_token.interruption);
        let result = work(self);
        self.cancel_token.interruption = interruption;
        result
    }

    /// Fails if the token is cancelled. Use it only before the database has been changed, as the error says so.
    pub(super) fn expect_not_cancelled(&self) -> Result<(), Error> {
        self.cancel_token.check()
    }
}
