//! What a database tells its listener.

use std::time::Duration;

/// Something that happens in a [`Database`](crate::Database).
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum Event<'a> {
    /// Another deployment has the lock, and this one waits for it.
    Waiting,
    /// The statements that follow are for this, such as a migration or an undo.
    Heading(&'a str),
    /// A statement is about to run. A listener that breaks here makes it fail instead.
    #[non_exhaustive]
    Running {
        /// Its text.
        sql: &'a str,
    },
    /// It has run.
    #[non_exhaustive]
    Ran {
        /// Its text.
        sql: &'a str,
        /// How long it took.
        elapsed: Duration,
    },
    /// Something that deserves a look.
    Warning(&'a str),
}
