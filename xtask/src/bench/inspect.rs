//! Times `inspect` against each engine's own dump tool.

use std::io::Write;
use std::path::Path;
use std::process::Command;

use anyhow::Result;

use super::{build_release, measure_interleaved};
use crate::{engines, process};

#[derive(clap::Args)]
pub struct Options {
    #[arg(long, default_value_t = 1000)]
    tables: u32,
    /// Runs of each program; the median is reported
    #[arg(long, default_value_t = 7, value_parser = clap::value_parser!(u32).range(1..))]
    runs: u32,
}

pub fn run(options: &Options) -> Result<()> {
    let (binary, engines) = (build_release()?, engines::start_all()?);
    let variable = |name| engines.variable(name);

    let postgres = variable("POSTGRES_15_URL")?;
    let mut pg_dump = Command::new(Path::new(variable("POSTGRES_15_BIN")?).join("pg_dump"));
    pg_dump.args(["--schema-only", postgres]);

    let (server, programs) = (variable("MARIADB_URL")?, Path::new(variable("MARIADB_BIN")?));
    let client = |program: &str| {
        let mut command = Command::new(programs.join(program));
        command.args(["--no-defaults", "--host=127.0.0.1", "--user=root"]);
        command.arg(format!("--port={}", server.rsplit(':').next().unwrap_or_default()));
        command
    };
    process::run(client("mariadb").args(["--execute", "CREATE DATABASE bench"]))?;
    let mut mariadb_dump = client("mariadb-dump");
    mariadb_dump.args(["--no-data", "bench"]);

    println!("{:<14} {:>10} {:>10} {:>8}", "beside", "its median", "inspect", "ratio");
    for (name, mut dump, url) in
        [("pg_dump", pg_dump, postgres.to_owned()), ("mariadb-dump", mariadb_dump, format!("{server}/bench"))]
    {
        fill(&binary, &url, options.tables)?;
        let mut inspect = Command::new(&binary);
        inspect.args(["inspect", &url]);
        let costs = measure_interleaved(vec![&mut dump, &mut inspect], options.runs)?;
        let (theirs, ours) = (costs[0].seconds(), costs[1].seconds());
        println!("{name:<14} {theirs:>8.3} s {ours:>8.3} s {:>8.2}", ours / theirs);
    }
    Ok(())
}

fn fill(binary: &Path, url: &str, tables: u32) -> Result<()> {
    let mut schema = tempfile::NamedTempFile::new()?;
    for number in 0..tables {
        let (table, origin) = (format!("ledger_{number}"), number / 3);
        write!(
            schema,
            "CREATE TABLE {table} (
    entry_id bigint PRIMARY KEY, origin_id bigint, title varchar(80) NOT NULL, currency char(3) NOT NULL DEFAULT 'EUR',
    amount numeric(14, 4) NOT NULL, attempts smallint NOT NULL DEFAULT 1, settled boolean NOT NULL DEFAULT false,
    details text, booked_on date NOT NULL, CONSTRAINT {table}_attempted CHECK (attempts > 0),
    CONSTRAINT {table}_origin FOREIGN KEY (origin_id) REFERENCES ledger_{origin} (entry_id)
);
CREATE INDEX {table}_by_day ON {table} (booked_on);
"
        )?;
    }
    process::run(Command::new(binary).args(["apply", "--yes", "--to", url]).arg(schema.path())).map(drop)
}
