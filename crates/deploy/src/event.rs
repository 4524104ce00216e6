//! The events that a database reports to its listener.

use std::time::Duration;

/// An event that a [`Database`](crate::Database) reports to its [listener](crate::Database::listen).
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum Event<'a> {
    /// Another deployment holds the lock, and this one is waiting for it.
    Waiting,
    /// A heading for the statements that follow, such as the name of a migration or the start of an undo.
    Heading(&'a str),
    /// A statement is about to run. If the listener returns `Break`, the statement is not sent and the call fails.
    /// Statements that undo or clean up run regardless.
    #[non_exhaustive]
    Running {
        /// The statement's text.
        sql: &'a str,
    },
    /// A statement has run successfully.
    #[non_exhaustive]
    Ran {
        /// The statement's text.
        sql: &'a str,
        /// The time that the statement took.
        elapsed: Duration,
    },
    /// A warning, such as about an object that could not be inspected.
    Warning(&'a str),
}
