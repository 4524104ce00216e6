//! Waits for a lock that another session has.

use std::time::{Duration, Instant};

/// The polling interval. A session that waited inside a query would block the holder's `CREATE INDEX CONCURRENTLY`.
const BETWEEN_TRIES: Duration = Duration::from_millis(100);

/// Calls `try_lock` until it succeeds or `timeout` has passed, and returns whether it succeeded. `announce` is called
/// before the first wait.
pub fn wait_for_lock<E>(
    timeout: Duration,
    mut try_lock: impl FnMut() -> Result<bool, E>,
    announce: impl FnOnce(),
) -> Result<bool, E> {
    let (start, mut announce) = (Instant::now(), Some(announce));
    while !try_lock()? {
        if start.elapsed() >= timeout {
            return Ok(false);
        }
        if let Some(announce) = announce.take() {
            announce();
        }
        std::thread::sleep(BETWEEN_TRIES);
    }
    Ok(true)
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Returns the outcome if the lock is free at the third try, and how often a wait was announced.
    fn wait(timeout: Duration) -> (Result<bool, ()>, usize) {
        let (mut answers, mut announcements) = ([false, false, true].into_iter(), 0);
        (wait_for_lock(timeout, || answers.next().ok_or(()), || announcements += 1), announcements)
    }

    #[test]
    fn a_wait_is_announced_once_and_ends_with_the_patience() {
        assert_eq!(wait(Duration::MAX), (Ok(true), 1));
        assert_eq!(wait(Duration::ZERO), (Ok(false), 0));
    }
}
