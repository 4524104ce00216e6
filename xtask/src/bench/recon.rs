//! Runs the warehouse's jobs on a million rows, for their time and their memory.

use std::fs;
use std::path::Path;
use std::process::{Command, Stdio};

use anyhow::Result;

use super::{Cost, build_release};
use crate::{engines, process};

const TABLE: &str =
    "CREATE TABLE entries (id bigint PRIMARY KEY, title text, amount numeric(14, 2), booked_at timestamp)";
const ROWS: &str = "WITH RECURSIVE numbers (n) AS (SELECT 1 UNION ALL SELECT n + 1 FROM numbers WHERE n < 1000000)
    INSERT INTO entries SELECT n, 'An entry in the ledger, with the number ' || n, n / 4.0, '2025-01-31 09:30:00' FROM numbers";

pub fn run() -> Result<()> {
    let (binary, engines) = (build_release()?, engines::start_all()?);
    let program = |key: &str, name: &str| {
        engines.variable(key).map(|folder| Command::new(Path::new(folder).join(name)))
    };
    println!("{:<10} {:<18} {:>8} {:>12}", "engine", "job", "time", "peak memory");
    for (dialect, url) in [("sqlite", "sqlite:both.db"), ("postgres", engines.variable("POSTGRES_15_URL")?)] {
        let folder = tempfile::tempdir()?;
        let run_sql = |script: &str| {
            let (mut client, arguments) = match dialect {
                "sqlite" => (program("SQLITE_BIN", "sqlite3")?, vec!["both.db", script]),
                _ => (program("POSTGRES_15_BIN", "psql")?, vec![url, "--command", script]),
            };
            process::run(client.current_dir(&folder).args(arguments))
        };
        let ddlplan = |arguments: &str| {
            let mut command = Command::new(&binary);
            command.args(arguments.split(' ')).current_dir(&folder).env("URL", url).stderr(Stdio::null());
            command
        };
        let settings = format!("dialect = '{dialect}'\nurl-env = 'URL'\n");
        fs::write(
            folder.path().join("ddlplan.toml"),
            format!("[sources.books]\n{settings}[warehouse]\n{settings}"),
        )?;
        run_sql(&format!("{TABLE}; {ROWS}"))?;
        process::run(&mut ddlplan("updateVersion 1"))?;
        for line in process::run(&mut ddlplan("generateDDL"))?.lines() {
            let path = folder.path().join(line.split(' ').next().unwrap_or_default());
            // The leading space keeps the stamp's `--` from being read as an option.
            run_sql(&format!(" {}", fs::read_to_string(path)?))?;
        }
        for job in ["recon source", "recon check --fix", "merge run"] {
            let cost = Cost::of(&mut ddlplan(job))?;
            println!("{dialect:<10} {job:<18} {:>6.1} s {:>9.0} MB", cost.seconds(), cost.megabytes());
        }
    }
    Ok(())
}
