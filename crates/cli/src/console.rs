//! Results go to stdout, and all else to stderr. A closed stream is never a panic, and stderr never shows a password.

use std::borrow::Cow;
use std::env;
use std::fmt::{self, Display};
use std::io::{self, Write};
use std::path::PathBuf;
use std::sync::atomic::{AtomicBool, Ordering};

use clap::builder::styling::{AnsiColor, Style};
use ddlplan::{Diagnostic, Reported, Severity, redact_message, redact_value};

use crate::{Result, io_error};

const ERROR: Style = AnsiColor::Red.on_default().bold();
const WARNING: Style = AnsiColor::Yellow.on_default().bold();
const NOTE: Style = AnsiColor::Cyan.on_default().bold();

static IS_LINE_OPEN: AtomicBool = AtomicBool::new(false);

/// Prints `text` to stdout. It is not an error if the reader stops early, as `head` does.
pub fn print(text: &str) -> Result<()> {
    let mut stdout = io::stdout().lock();
    match stdout.write_all(text.as_bytes()).and_then(|()| stdout.flush()) {
        Err(error) if error.kind() == io::ErrorKind::BrokenPipe => Ok(()),
        result => result.map_err(|cause| io_error("cannot write to stdout", &cause)),
    }
}

pub fn print_line(line: impl Display) -> Result<()> {
    print(&format!("{line}\n"))
}

pub fn note(message: impl Display) {
    report(NOTE, "note", &message);
}

pub fn warning(message: impl Display) {
    report(WARNING, "warning", &message);
}

pub fn diagnostic(diagnostic: &Diagnostic) {
    match diagnostic.severity() {
        Severity::Note => note(diagnostic),
        Severity::Warning => warning(diagnostic),
        _ => report(ERROR, "error", diagnostic),
    }
}

/// Prints the warnings and notes of an operation, and returns its value.
pub fn reported<T>(reported: Reported<T>) -> T {
    reported.diagnostics.iter().for_each(diagnostic);
    reported.value
}

pub fn print_paths<'p>(paths: impl IntoIterator<Item = &'p PathBuf>) -> Result<()> {
    paths.into_iter().try_for_each(|path| print_line(path.display()))
}

/// Starts a line that [`end_line`] finishes. Anything else that is printed ends it too.
pub fn start_line(text: impl Display) {
    to_stderr(format_args!("{text}"));
    IS_LINE_OPEN.store(true, Ordering::Relaxed);
}

pub fn end_line(text: impl Display) {
    IS_LINE_OPEN.store(false, Ordering::Relaxed);
    progress(text);
}

pub fn progress(line: impl Display) {
    to_stderr(format_args!("{line}\n"));
}

fn report(style: Style, level: &str, message: &dyn Display) {
    progress(format_args!("{style}{level}:{style:#} {}", message.to_string().trim_end()));
}

fn to_stderr(text: fmt::Arguments<'_>) {
    let ending = if IS_LINE_OPEN.swap(false, Ordering::Relaxed) { "\n" } else { "" };
    // The stream strips colours unless they are wanted. A failure cannot be reported anywhere, so it is ignored.
    let _ = anstream::stderr().lock().write_all(without_passwords(format!("{ending}{text}")).as_bytes());
}

/// Redacts passwords. Whole arguments are replaced first, since only they show where a connection string ends.
fn without_passwords(mut message: String) -> String {
    for argument in env::args_os().skip(1) {
        let argument = argument.to_string_lossy();
        let value = argument
            .strip_prefix("--")
            .and_then(|flag| flag.split_once('='))
            .map_or(&*argument, |(_, value)| value);
        let Cow::Owned(redacted) = redact_value(value) else { continue };
        // A message may escape the value, or quote only the first item if the flag takes a list.
        let start = redacted.find("***").unwrap_or_default();
        let first_item = value.split(',').next().filter(|item| item.len() > start).unwrap_or(value);
        for quoted in [value, &value.escape_debug().to_string(), first_item] {
            message = message.replace(quoted, &redacted);
        }
    }
    redact_message(&message).into_owned()
}
