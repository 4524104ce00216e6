//! Runs steps as one script of the user's `spark-sql`, which stops at the first error.

use std::fs::File;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use ddlplan_deploy::driver::Row;
use ddlplan_model::{Error, ErrorKind};

use crate::Result;
use crate::store::{Step, engine_error};

const ROW_MARK: &str = "ddlplan-row";
const REFUSAL_MARK: &str = "ddlplan-refusal-";
const SETTINGS: [&str; 7] = [
    "spark.sql.session.timeZone=UTC",
    // In ANSI mode, an invalid cast fails instead of returning null.
    "spark.sql.ansi.enabled=true",
    "spark.sql.sources.partitionOverwriteMode=STATIC",
    "spark.sql.parquet.datetimeRebaseModeInWrite=CORRECTED",
    "spark.sql.parquet.int96RebaseModeInWrite=CORRECTED",
    "spark.sql.cli.print.header=false",
    "hive.exec.dynamic.partition.mode=nonstrict",
];

pub struct Shell {
    program: PathBuf,
    options: Vec<String>,
    /// The working folder, in which Spark creates a metastore if none is configured.
    folder: PathBuf,
}

impl Shell {
    pub fn new(command: &[String], root: &Path) -> Self {
        let folder = std::path::absolute(root.join(".")).unwrap_or_default();
        let program = Path::new(command.first().map_or("spark-sql", String::as_str));
        let program =
            if program.components().count() > 1 { folder.join(program) } else { program.to_owned() };
        Self { program, options: command.iter().skip(1).cloned().collect(), folder }
    }

    pub fn run(&self, steps: &[Step], lock: Option<&File>) -> Result<Vec<Row>> {
        let statements: Vec<_> =
            steps.iter().enumerate().filter_map(|(position, step)| statement(position, step)).collect();
        let output = self.script(&statements, lock)?.map_err(|log| failure(&log, steps))?;
        let text =
            |field: &str| hex::decode(field).ok().map(|bytes| String::from_utf8_lossy(&bytes).into_owned());
        let rows = output.lines().filter_map(|line| line.strip_prefix(ROW_MARK));
        Ok(rows.map(|row| row.split('|').skip(1).map(text).collect()).collect())
    }

    pub fn has_table(&self, schema: &str, name: &str, lock: Option<&File>) -> Result<bool> {
        let listing = self
            .script(&[format!("SHOW TABLES IN `{schema}` LIKE '{name}'")], lock)?
            .map_err(|log| failure(&log, &[]))?;
        Ok(listing.split_whitespace().any(|word| word == name))
    }

    /// Runs `statements`, and returns Spark's output, or its log if it fails. Spark inherits the lock, so that the lock
    /// is still held if only ddlplan is killed.
    fn script(&self, statements: &[String], lock: Option<&File>) -> Result<Result<String, String>> {
        let attempt = || {
            let mut script = tempfile::Builder::new().prefix("ddlplan-").suffix(".sql").tempfile()?;
            SETTINGS.iter().try_for_each(|setting| writeln!(script, "SET {setting};"))?;
            statements.iter().try_for_each(|statement| writeln!(script, "{statement};"))?;
            let mut command = Command::new(&self.program);
            command.args(&self.options).args(["-S", "-f"]).arg(script.path()).current_dir(&self.folder);
            // Java reads the script in the locale's encoding.
            command.env("LC_ALL", "C.UTF-8");
            command
                .stdin(lock.map(File::try_clone).transpose()?.map_or_else(Stdio::null, Stdio::from))
                .output()
        };
        let output = attempt().map_err(|error| {
            Error::new(
                ErrorKind::Io,
                format!("cannot run {}: {error}", self.program.display()),
                "put it on PATH, or set `spark-sql` under [warehouse]",
            )
        })?;
        let text = |bytes: &[u8]| String::from_utf8_lossy(bytes).into_owned();
        Ok(if output.status.success() { Ok(text(&output.stdout)) } else { Err(text(&output.stderr)) })
    }
}

/// Returns the SQL for a step. Reported values are hex-encoded, so that no text can be mistaken for a separator or a
/// null.
fn statement(position: usize, step: &Step) -> Option<String> {
    match step {
        Step::Run(sql) => Some(sql.clone()),
        Step::FailIfAny(query, _) => {
            Some(format!("SELECT raise_error(concat('{REFUSAL_MARK}', {position})) FROM ({query} LIMIT 1) q"))
        }
        Step::Report { columns, from } => {
            let fields: Vec<_> = columns
                .iter()
                .map(|column| format!("coalesce(hex(CAST({column} AS STRING)), '-')"))
                .collect();
            Some(format!("SELECT concat_ws('|', '{ROW_MARK}', {}) {from}", fields.join(", ")))
        }
        Step::Begin | Step::Commit => None,
    }
}

fn failure(log: &str, steps: &[Step]) -> Error {
    let position = |rest: &str| rest.split(|c: char| !c.is_ascii_digit()).next()?.parse::<usize>().ok();
    if let Some(Step::FailIfAny(_, error)) =
        log.split(REFUSAL_MARK).skip(1).find_map(position).and_then(|index| steps.get(index))
    {
        return error.clone();
    }
    let lines = || log.lines().filter(|line| !line.is_empty() && !line.starts_with(char::is_whitespace));
    let has_error_class =
        |line: &&str| line.starts_with('[') && line.chars().nth(2).is_some_and(|c| c.is_ascii_uppercase());
    let is_exception = |line: &&str| line.contains("Exception") && !line.contains(" WARN ");
    engine_error(
        lines()
            .find(has_error_class)
            .or_else(|| lines().rfind(is_exception))
            .or(lines().next_back())
            .unwrap_or("spark-sql has failed"),
    )
}
