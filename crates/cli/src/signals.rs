//! Turns SIGINT and SIGTERM into the cancellation of whatever runs on a database.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, LazyLock, Once};
use std::thread;
use std::time::{Duration, Instant};

use ddlplan::CancelToken;
use signal_hook::consts::{SIGINT, SIGTERM};
use signal_hook::{flag, low_level};

use crate::console;

const TICK: Duration = Duration::from_millis(20);
/// How long a cancelled command gets to print its error and end by itself.
const TIME_TO_REPORT: Duration = Duration::from_secs(2);
/// The time within which a repeated signal is ignored, since wrappers such as `timeout` send one signal twice.
const DUPLICATE_SIGNAL_WINDOW: Duration = Duration::from_secs(1);

/// Returns the token that either signal cancels, once the handlers are installed.
pub fn cancel_token() -> &'static CancelToken {
    static TOKEN: LazyLock<CancelToken> = LazyLock::new(CancelToken::default);
    &TOKEN
}

/// Installs the signal handlers. Call it before connecting to a database; other commands can simply be killed.
pub fn install_handlers() {
    static INSTALLED: Once = Once::new();
    INSTALLED.call_once(|| {
        let received = Arc::new(AtomicUsize::new(0));
        let watched = Arc::clone(&received);
        // Where either of these fails, a signal ends the process at once, which a deployment also survives.
        if thread::Builder::new().spawn(move || watch(cancel_token(), &watched)).is_ok() {
            for signal in [SIGINT, SIGTERM] {
                let _ = flag::register_usize(signal, Arc::clone(&received), signal as usize);
            }
        }
    });
}

fn watch(token: &CancelToken, received: &AtomicUsize) {
    let signal = loop {
        match received.swap(0, Ordering::SeqCst) {
            0 => thread::sleep(TICK),
            signal => break signal,
        }
    };
    token.cancel();
    if token.is_busy() {
        console::note("stopping; a second Ctrl-C ends ddlplan without waiting for the server");
        let start = Instant::now();
        let is_interrupted_again = || {
            received.swap(0, Ordering::SeqCst) == SIGINT as usize && start.elapsed() > DUPLICATE_SIGNAL_WINDOW
        };
        while token.is_busy() {
            if is_interrupted_again() {
                return end(signal);
            }
            thread::sleep(TICK);
        }
        thread::sleep(TIME_TO_REPORT);
    } else {
        console::note("interrupted while no statement was running");
    }
    end(signal);
}

/// Ends the process as the signal would have without a handler.
fn end(signal: usize) {
    let _ = low_level::emulate_default_handler(signal as i32);
}
