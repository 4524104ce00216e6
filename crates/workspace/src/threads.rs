//! Runs two closures in parallel, on threads with enough stack for deeply nested SQL.

use std::panic::resume_unwind;
use std::thread::{self, Scope, ScopedJoinHandle};

use ddlplan_model::{Error, ErrorExt, ErrorKind};

use crate::Result;

/// Nested SQL is read and compared by recursion. Only the pages that are touched cost memory.
const STACK_BYTES: usize = 256 << 20;

pub fn both<T: Send>(first: impl FnOnce() -> T + Send, second: impl FnOnce() -> T + Send) -> Result<[T; 2]> {
    thread::scope(|scope| {
        let threads = [start(scope, first)?, start(scope, second)?];
        Ok(threads.map(|thread| thread.join().unwrap_or_else(|panic| resume_unwind(panic))))
    })
}

fn start<'scope, T: Send + 'scope>(
    scope: &'scope Scope<'scope, '_>,
    work: impl FnOnce() -> T + Send + 'scope,
) -> Result<ScopedJoinHandle<'scope, T>> {
    let thread = thread::Builder::new().stack_size(STACK_BYTES).spawn_scoped(scope, work);
    thread.map_err(|cause| {
        Error::new(ErrorKind::Io, format!("cannot start a thread: {cause}"), "").with_source(cause)
    })
}
