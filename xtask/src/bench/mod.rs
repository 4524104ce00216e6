//! Times the release binary from start to exit, against whichever comparable tools are installed.

pub mod growth;
pub mod inspect;
pub mod recon;
mod schemas;

use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use anyhow::{Context, Result, ensure};
use wait4::Wait4;

use self::schemas::Shape;
use crate::process;

/// Each program, and its arguments.
const PEERS: [(&str, &[&str]); 3] = [
    ("apgdiff", &["{old}", "{new}"]),
    ("pgmold", &["diff", "--from", "sql:{old}", "--to", "sql:{new}"]),
    ("psqldef", &["{old}", "--file", "{new}"]),
];

#[derive(clap::Args)]
pub struct Options {
    /// The sizes to compare, in tables
    #[arg(long, value_delimiter = ',', default_value = "1000,10000", value_parser = clap::value_parser!(u32).range(1..))]
    tables: Vec<u32>,
    /// Runs of each program; the median is reported
    #[arg(long, default_value_t = 5, value_parser = clap::value_parser!(u32).range(1..))]
    runs: u32,
}

pub fn run(options: &Options) -> Result<()> {
    let (binary, bare_parse) = (build_release()?, build(&["--example", "bare_parse"])?);
    println!("{:>7} {:<16} {:>9} {:>8} {:>12}", "tables", "program", "median", "ratio", "peak memory");
    for &tables in &options.tables {
        let scratch = tempfile::tempdir()?;
        let [old, new] = Shape::OneInTen.write(scratch.path(), tables)?;
        let mut parse = Command::new(&bare_parse);
        parse.args([&old, &new]);
        let mut contenders = vec![("ddlplan", diff(&binary, &old, &new)), ("sqlparser alone", parse)];
        for (program, arguments) in PEERS.into_iter().filter(|(program, _)| is_installed(program)) {
            let fill = |word: &&str| {
                word.replace("{old}", &old.to_string_lossy()).replace("{new}", &new.to_string_lossy())
            };
            let mut command = Command::new(program);
            command.args(arguments.iter().map(fill));
            contenders.push((program, command));
        }
        let costs =
            measure_interleaved(contenders.iter_mut().map(|(_, command)| command).collect(), options.runs)?;
        for ((name, _), cost) in contenders.iter().zip(&costs) {
            let ratio = cost.seconds() / costs[0].seconds();
            println!(
                "{tables:>7} {name:<16} {:>7.3} s {ratio:>8.1} {:>9.0} MB",
                cost.seconds(),
                cost.megabytes()
            );
        }
    }
    Ok(())
}

fn is_installed(program: &str) -> bool {
    std::env::split_paths(&std::env::var_os("PATH").unwrap_or_default())
        .any(|folder| folder.join(program).is_file())
}

fn diff(binary: &Path, old: &Path, new: &Path) -> Command {
    let mut command = Command::new(binary);
    command.args(["diff", "--dialect=postgres"]).args([old, new]);
    command
}

#[derive(Clone, Copy)]
struct Cost {
    time: Duration,
    peak_bytes: u64,
}

impl Cost {
    fn of(command: &mut Command) -> Result<Self> {
        let started = Instant::now();
        let usage = command.stdout(Stdio::null()).spawn()?.wait4()?;
        ensure!(usage.status.success(), "{command:?} has failed");
        Ok(Self { time: started.elapsed(), peak_bytes: usage.rusage.maxrss })
    }

    fn seconds(self) -> f64 {
        self.time.as_secs_f64()
    }

    fn megabytes(self) -> f64 {
        self.peak_bytes as f64 / 1e6
    }
}

/// Returns the median time and the peak memory of each command. Their runs are interleaved, so that background load
/// affects all of them equally.
fn measure_interleaved(mut commands: Vec<&mut Command>, runs: u32) -> Result<Vec<Cost>> {
    let mut costs = vec![Vec::new(); commands.len()];
    for _ in 0..runs {
        for (command, samples) in commands.iter_mut().zip(&mut costs) {
            samples.push(Cost::of(command)?);
        }
    }
    let summary = |mut samples: Vec<Cost>| {
        samples.sort_by_key(|cost| cost.time);
        Cost {
            peak_bytes: samples.iter().map(|cost| cost.peak_bytes).max().unwrap_or(0),
            ..samples[samples.len() / 2]
        }
    };
    Ok(costs.into_iter().map(summary).collect())
}

fn build_release() -> Result<PathBuf> {
    build(&["--bin", "ddlplan"])
}

fn build(target: &[&str]) -> Result<PathBuf> {
    let messages = process::run(
        process::cargo()
            .args(["build", "--release", "--message-format=json-render-diagnostics"])
            .args(target)
            .stderr(Stdio::inherit()),
    )?;
    messages
        .lines()
        .filter_map(|line| serde_json::from_str::<serde_json::Value>(line).ok())
        .find_map(|message| message["executable"].as_str().map(PathBuf::from))
        .context("cargo built no executable")
}
