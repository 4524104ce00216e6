//! Runs Hive 2.3 and Spark 3.5 in one Java process, where they share a metastore and a data folder.

mod round_trip;
mod targets;

use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::{Arc, LazyLock, Mutex, MutexGuard, PoisonError};

use anyhow::{Context, Result, anyhow};
use libtest_mimic::Trial;

use crate::case::{Case, Expectation};
use crate::client::setting;
use crate::engine::Engine;
use crate::engine_trial;
use crate::sample::is_sampled;
use crate::shared_process::SharedProcess;
use crate::workbench::Workbench;

/// In a script, a location with this prefix refers to the scratch folder.
const LAKE: &str = "/lake/";
/// The JDK packages that the engines access by reflection.
const OPENED_PACKAGES: [&str; 7] =
    ["java.lang", "java.lang.invoke", "java.net", "java.nio", "java.util", "sun.nio.ch", "sun.util.calendar"];

/// The shared metastore, or `None` if `DDLPLAN_TEST_SPARK_BIN` is not set.
pub static METASTORE: LazyLock<Option<Arc<Metastore>>> =
    LazyLock::new(|| Metastore::from_environment().map(Arc::new));

pub fn trials(cases: &[Arc<Case>]) -> Vec<Trial> {
    let mut trials = Vec::new();
    for engine in [Engine::Hive, Engine::Spark] {
        let runs = |case: &&Arc<Case>| {
            case.engines.contains(&engine) && !matches!(case.expectation, Expectation::Refusal(_))
        };
        for (position, case) in cases.iter().filter(runs).cloned().enumerate() {
            let is_skipped = !is_sampled(position);
            let trial =
                engine_trial(format!("{}::{}", engine.name(), case.name), &METASTORE, move |metastore| {
                    Workbench::with_case(&case, engine, engine.dialect().to_owned(), |bench| {
                        round_trip::check(&case, bench, metastore)
                    })
                });
            trials.push(if is_skipped { trial.with_ignored_flag(true) } else { trial });
        }
        trials.push(engine_trial(
            format!("{}::targets::translation", engine.name()),
            &METASTORE,
            move |metastore| targets::check(metastore, engine),
        ));
    }
    trials
}

pub struct Metastore {
    bridge: SharedProcess,
    lock: Mutex<()>,
}

impl Metastore {
    fn from_environment() -> Option<Self> {
        let jars = PathBuf::from(setting("SPARK_BIN")?).join("../jars/*");
        let mut java = Command::new("java");
        // A test run is too short to benefit from the optimising compiler.
        java.args([
            "-XX:TieredStopAtLevel=1",
            "-XX:+UseSerialGC",
            "-Duser.language=en",
            "-Duser.timezone=UTC",
        ]);
        // Most of the remaining time is spent loading classes.
        java.args([
            "-XX:+UnlockDiagnosticVMOptions",
            "-XX:-BytecodeVerificationRemote",
            "-XX:MetaspaceSize=512m",
        ]);
        java.args(["-Xms1g", "-XX:+DisplayVMOutputToStderr", "-Dfile.encoding=UTF-8"]);
        java.args(OPENED_PACKAGES.map(|package| format!("--add-opens=java.base/{package}=ALL-UNNAMED")));
        java.arg("-cp")
            .arg(jars)
            .arg(Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/engines/metastore/Bridge.java"));
        java.current_dir(env!("CARGO_TARGET_TMPDIR")).env("SPARK_LOCAL_IP", "127.0.0.1");
        Some(Self { bridge: SharedProcess::new(java), lock: Mutex::default() })
    }

    /// Empties the metastore and locks it. Other callers wait until the result is dropped.
    pub fn scratch(&self) -> Result<Scratch<'_>> {
        let guard = self.lock.lock().unwrap_or_else(PoisonError::into_inner);
        let folder = self.call("reset", "")?.concat().pop().context("the bridge named no folder")?;
        Ok(Scratch { metastore: self, folder, _guard: guard })
    }

    fn call(&self, verb: &str, text: &str) -> Result<Vec<Vec<String>>> {
        let request = serde_json::to_string(&[verb, text])? + "\n";
        self.bridge.request::<Result<_, String>>(request.as_bytes())?.map_err(|message| anyhow!(message))
    }
}

/// Exclusive access to the metastore. A script stops at its first error, and returns the rows of all its queries,
/// one per line, with `|` between values.
pub struct Scratch<'m> {
    metastore: &'m Metastore,
    folder: String,
    _guard: MutexGuard<'m, ()>,
}

impl Scratch<'_> {
    /// Runs `script` as `hive -f` would. Hive cannot start a job here, so it writes no rows, and its
    /// queries can only select from and filter one table.
    pub fn hive(&self, script: &str) -> Result<String> {
        self.run(Engine::Hive, script)
    }

    pub fn spark(&self, script: &str) -> Result<String> {
        self.run(Engine::Spark, script)
    }

    pub fn run(&self, engine: Engine, script: &str) -> Result<String> {
        Ok(self.query(engine.name(), script)?.iter().map(|row| row.join("|") + "\n").collect())
    }

    fn query(&self, verb: &str, text: &str) -> Result<Vec<Vec<String>>> {
        let lake = format!("{}{LAKE}", self.folder);
        let mut rows = self.metastore.call(verb, &text.replace(&format!("'{LAKE}"), &format!("'{lake}")))?;
        rows.iter_mut().flatten().for_each(|value| *value = value.replace(&lake, LAKE));
        Ok(rows)
    }
}
