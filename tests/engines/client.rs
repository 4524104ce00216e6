//! Runs an engine's client programs.

use std::env;
use std::io::{Seek, Write};
use std::process::{self, Command};
use std::sync::atomic::{AtomicU32, Ordering};

use anyhow::{Context, Result, ensure};

/// Reads one of the `DDLPLAN_TEST_*` variables that `cargo xtask` sets.
pub fn setting(name: &str) -> Option<String> {
    env::var(format!("DDLPLAN_TEST_{name}")).ok()
}

/// Returns a database name that is unique among all test runs that share a server.
pub fn scratch_name() -> String {
    static GIVEN: AtomicU32 = AtomicU32::new(0);
    format!("ddlplan_{}_{}", process::id(), GIVEN.fetch_add(1, Ordering::Relaxed))
}

/// Runs `command` and returns its stdout. If it fails, the error is its stderr.
pub fn output_of(command: &mut Command) -> Result<String> {
    let output =
        command.output().with_context(|| format!("cannot run {}", command.get_program().display()))?;
    ensure!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr).trim_end());
    Ok(String::from_utf8(output.stdout)?)
}

/// Runs `command` with `script` on stdin and returns its stdout. If it fails, the error is its stderr.
pub fn feed(command: &mut Command, script: &str) -> Result<String> {
    let mut input = tempfile::tempfile()?;
    input.write_all(script.as_bytes())?;
    input.rewind()?;
    output_of(command.stdin(input))
}
