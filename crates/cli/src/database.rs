//! The database that a command works on, its progress output, and confirmation prompts.

use std::io::{self, BufRead, IsTerminal};
use std::ops::ControlFlow;
use std::time::Duration;

use clap::Args;
use ddlplan::{ConnectOptions, Event, redact_message};

use crate::{Result, console, io_error, signals, usage_error};

const URL_VARIABLE: &str = "DATABASE_URL";
const SHOWN_CHARACTERS: usize = 100;

#[derive(Args)]
pub struct Destination {
    /// The database: postgres://…, mysql://…, mssql://… or sqlite:PATH [default: $DATABASE_URL]
    #[arg(long, value_name = "URL")]
    to: Option<String>,
    /// How many seconds to wait for another deployment to finish
    #[arg(long, value_name = "SECONDS", default_value_t = 600)]
    wait: u32,
}

impl Destination {
    /// Returns the database's URL. From here on, a signal cancels the running statement.
    pub fn url(&self) -> Result<String> {
        signals::install_handlers();
        let from_environment = || std::env::var(URL_VARIABLE).ok().filter(|url| !url.is_empty());
        let missing =
            || usage_error("no database is named", &format!("give --to URL, or set {URL_VARIABLE}"));
        self.to.clone().or_else(from_environment).ok_or_else(missing)
    }

    pub fn connect_options(&self) -> ConnectOptions {
        ConnectOptions::default().deployment_timeout(Duration::from_secs(self.wait.into()))
    }
}

pub fn report(event: Event<'_>) -> ControlFlow<()> {
    match event {
        Event::Waiting => console::note("waiting for another deployment to finish"),
        Event::Heading(what) => console::progress(what),
        Event::Running { sql, .. } => console::start_line(format_args!("  {}", in_one_line(sql))),
        Event::Ran { elapsed, .. } => console::end_line(format_args!(" ({})", duration(elapsed))),
        Event::Warning(warning) => console::warning(warning),
        _ => {}
    }
    ControlFlow::Continue(())
}

fn in_one_line(sql: &str) -> String {
    let sql = redact_message(sql);
    let mut characters = sql
        .split_whitespace()
        .flat_map(|word| word.chars().chain([' ']))
        .filter(|character| !character.is_control());
    let start: String = characters.by_ref().take(SHOWN_CHARACTERS).collect();
    start.trim_end().to_owned() + if characters.nth(1).is_some() { "…" } else { "" }
}

pub fn duration(elapsed: Duration) -> String {
    if elapsed.as_secs() == 0 {
        format!("{} ms", elapsed.as_millis())
    } else {
        format!("{:.1} s", elapsed.as_secs_f64())
    }
}

/// Asks the user a question, and returns whether the answer is `y` or `yes`.
pub fn is_confirmed(question: &str) -> Result<bool> {
    console::start_line(format_args!("{question} [y/N] "));
    let mut answer = String::new();
    let length = io::stdin()
        .lock()
        .read_line(&mut answer)
        .map_err(|cause| io_error("cannot read the answer", &cause))?;
    if length == 0 && !io::stdin().is_terminal() {
        return Err(usage_error(
            "cannot ask for confirmation, as stdin has no input",
            "give --yes to skip the question",
        ));
    }
    let is_yes = ["y", "yes"].iter().any(|yes| answer.trim().eq_ignore_ascii_case(yes));
    if !is_yes {
        console::note("nothing was done");
    }
    Ok(is_yes)
}
