//! A helper process that all tests share, because it is slow to start and to warm up.

use std::io::{BufRead, BufReader, Write};
use std::process::{Child, Command, Stdio};
use std::sync::Mutex;

use anyhow::{Context, Result, anyhow};
use serde::de::DeserializeOwned;

/// A child process that starts on the first request and exits when its stdin closes.
pub struct SharedProcess(Mutex<(Command, Option<Child>)>);

impl SharedProcess {
    pub fn new(mut command: Command) -> Self {
        command.stdin(Stdio::piped()).stdout(Stdio::piped());
        Self(Mutex::new((command, None)))
    }

    /// Sends `request` and parses the response, which is one line of JSON.
    pub fn request<Response: DeserializeOwned>(&self, request: &[u8]) -> Result<Response> {
        let mut guard = self.0.lock().map_err(|_| anyhow!("another test of this engine panicked"))?;
        let (command, child) = &mut *guard;
        let program = command.get_program().display().to_string();
        let child = match child {
            Some(running) => running,
            absent => absent.insert(command.spawn().with_context(|| format!("cannot run {program}"))?),
        };
        let sent = child.stdin.as_mut().context("no stdin")?.write_all(request);
        sent.with_context(|| format!("{program} has ended"))?;
        // Nothing is written after the answer, so the buffer cannot swallow the next one.
        let mut answer = String::new();
        BufReader::new(child.stdout.as_mut().context("no stdout")?).read_line(&mut answer)?;
        serde_json::from_str(&answer).with_context(|| format!("{program} gave no answer"))
    }
}
