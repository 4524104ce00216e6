//! Turns Ctrl-C and SIGTERM into an ordinary return, so that destructors stop the servers.

use std::process::{Child, ExitStatus};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::thread;
use std::time::Duration;

use anyhow::{Context, Result};
use nix::sys::signal::Signal;

use crate::process;

pub struct Interrupt {
    received: Arc<AtomicBool>,
}

impl Interrupt {
    pub fn watch() -> Result<Self> {
        let received = Arc::new(AtomicBool::new(false));
        let flag = Arc::clone(&received);
        ctrlc::set_handler(move || flag.store(true, Ordering::Relaxed))
            .context("cannot watch for signals")?;
        Ok(Self { received })
    }

    /// Waits until `done` returns true or an interrupt arrives.
    pub fn wait_until(&self, mut done: impl FnMut() -> bool) {
        while !done() && !self.received.load(Ordering::Relaxed) {
            thread::sleep(Duration::from_millis(100));
        }
    }

    /// Waits for `child`, and passes an interrupt on to it.
    pub fn supervise(&self, child: &mut Child) -> Result<ExitStatus> {
        self.wait_until(|| !matches!(child.try_wait(), Ok(None)));
        process::stop(child, Signal::SIGTERM)
    }
}
