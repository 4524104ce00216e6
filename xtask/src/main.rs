//! Development tasks, run as `cargo xtask TASK`.

mod bench;
mod catalog;
mod dist;
mod engines;
mod features;
mod install;
mod interrupt;
mod package;
mod process;

use std::ffi::OsString;
use std::io::{self, Write};
use std::process::ExitCode;
use std::thread;

use anyhow::{Context, Result};
use clap::Parser;

use crate::interrupt::Interrupt;

#[derive(Parser)]
#[command(bin_name = "cargo xtask", about = "Development tasks for ddlplan")]
enum Task {
    /// Install missing engines, start throw-away servers and run every test
    #[command(disable_help_flag = true)]
    Test {
        /// Passed on to `cargo test`
        #[arg(trailing_var_arg = true, allow_hyphen_values = true)]
        arguments: Vec<OsString>,
    },
    /// Start the test servers, print their variables, and stay until stdin closes or an interrupt
    Servers,
    /// Lint the library with no features, and with each feature alone
    CheckFeatures,
    /// Update the files of PostgreSQL's built-in functions, operators, types and relations from real servers
    SyncCatalog(catalog::Options),
    /// Build the archive of a release: the binary, licences, shell completions and man pages
    Dist(dist::Options),
    /// Build the packages for a registry, and try their binary outside the checkout
    Package(package::Options),
    /// Time the release binary on generated schemas
    Bench(bench::Options),
    /// Show how `diff` grows with inputs of several shapes
    BenchGrowth,
    /// Run the warehouse's jobs on a million rows
    BenchRecon,
    /// Time `inspect` beside pg_dump and mariadb-dump
    BenchInspect(bench::inspect::Options),
}

fn main() -> ExitCode {
    let outcome = match Task::parse() {
        Task::Test { .. } => test(),
        Task::Servers => serve(),
        Task::CheckFeatures => features::run().map(|()| ExitCode::SUCCESS),
        Task::SyncCatalog(options) => catalog::run(&options).map(|()| ExitCode::SUCCESS),
        Task::Dist(options) => dist::run(&options).map(|()| ExitCode::SUCCESS),
        Task::Package(options) => package::run(&options).map(|()| ExitCode::SUCCESS),
        Task::Bench(options) => bench::run(&options).map(|()| ExitCode::SUCCESS),
        Task::BenchGrowth => bench::growth::run().map(|()| ExitCode::SUCCESS),
        Task::BenchRecon => bench::recon::run().map(|()| ExitCode::SUCCESS),
        Task::BenchInspect(options) => bench::inspect::run(&options).map(|()| ExitCode::SUCCESS),
    };
    outcome.unwrap_or_else(|error| {
        eprintln!("error: {error:#}");
        ExitCode::FAILURE
    })
}

fn test() -> Result<ExitCode> {
    // clap swallows a leading `--`, which cargo needs in order to tell its options from the tests'.
    let arguments = std::env::args_os().skip(2);
    let interrupt = Interrupt::watch()?;
    let engines = engines::start_all()?;
    let mut cargo = process::cargo()
        .args(["test", "--workspace", "--no-fail-fast"])
        .args(arguments)
        .envs(engines.variables.clone())
        .spawn()
        .context("cannot run cargo")?;
    let status = interrupt.supervise(&mut cargo)?;
    Ok(if status.success() { ExitCode::SUCCESS } else { ExitCode::FAILURE })
}

fn serve() -> Result<ExitCode> {
    let interrupt = Interrupt::watch()?;
    let engines = engines::start_all()?;
    for (name, value) in &engines.variables {
        writeln!(io::stdout(), "export {name}='{}'", value.replace('\'', r"'\''"))?;
    }
    eprintln!("The servers are up. Press Ctrl-C or Ctrl-D to stop them.");
    let stdin = thread::spawn(|| io::copy(&mut io::stdin(), &mut io::sink()));
    interrupt.wait_until(|| stdin.is_finished());
    Ok(ExitCode::SUCCESS)
}
