//! Hive 2.3 and Spark 3.5 in one Java process, over one metastore and one folder of files.

mod rehearsal;
mod targets;

use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::{Arc, LazyLock, Mutex, MutexGuard, PoisonError};

use anyhow::{Context, Result, anyhow};
use libtest_mimic::Trial;

use crate::case::{Case, Expectation};
use crate::client::setting;
use crate::engine::Engine;
use crate::judged;
use crate::resident::Resident;
use crate::sample::is_sampled;
use crate::workbench::Workbench;

/// In a script, a location that starts like this is in the scratch folder.
const LAKE: &str = "/lake/";
/// What the engines reach into by reflection.
const OPENED: [&str; 7] =
    ["java.lang", "java.lang.invoke", "java.net", "java.nio", "java.util", "sun.nio.ch", "sun.util.calendar"];

/// `None` unless the environment says where Spark is.
pub static METASTORE: LazyLock<Option<Arc<Metastore>>> =
    LazyLock::new(|| Metastore::from_environment().map(Arc::new));

pub fn trials(cases: &[Arc<Case>]) -> Vec<Trial> {
    let mut trials = Vec::new();
    for engine in [Engine::Hive, Engine::Spark] {
        let runs = |case: &&Arc<Case>| {
            case.engines.contains(&engine) && !matches!(case.expectation, Expectation::Refusal(_))
        };
        for (position, case) in cases.iter().filter(runs).cloned().enumerate() {
            let is_left_out = !is_sampled(position);
            let trial = judged(format!("{}::{}", engine.name(), case.name), &METASTORE, move |metastore| {
                Workbench::hold(&case, engine, engine.dialect().to_owned(), |bench| {
                    rehearsal::rehearse(&case, bench, metastore)
                })
            });
            trials.push(if is_left_out { trial.with_ignored_flag(true) } else { trial });
        }
        trials.push(judged(
            format!("{}::targets::translation", engine.name()),
            &METASTORE,
            move |metastore| targets::check(metastore, engine),
        ));
    }
    trials
}

pub struct Metastore {
    bridge: Resident,
    turn: Mutex<()>,
}

impl Metastore {
    fn from_environment() -> Option<Self> {
        let jars = PathBuf::from(setting("SPARK_BIN")?).join("../jars/*");
        let mut java = Command::new("java");
        // A run is too short for the optimising compiler to pay.
        java.args([
            "-XX:TieredStopAtLevel=1",
            "-XX:+UseSerialGC",
            "-Duser.language=en",
            "-Duser.timezone=UTC",
        ]);
        // Most of the rest goes into loading classes.
        java.args([
            "-XX:+UnlockDiagnosticVMOptions",
            "-XX:-BytecodeVerificationRemote",
            "-XX:MetaspaceSize=512m",
        ]);
        java.args(["-Xms1g", "-XX:+DisplayVMOutputToStderr", "-Dfile.encoding=UTF-8"]);
        java.args(OPENED.map(|package| format!("--add-opens=java.base/{package}=ALL-UNNAMED")));
        java.arg("-cp")
            .arg(jars)
            .arg(Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/engines/metastore/Bridge.java"));
        java.current_dir(env!("CARGO_TARGET_TMPDIR")).env("SPARK_LOCAL_IP", "127.0.0.1");
        Some(Self { bridge: Resident::new(java), turn: Mutex::default() })
    }

    /// The metastore, emptied. Whoever asks next waits until this is dropped.
    pub fn scratch(&self) -> Result<Scratch<'_>> {
        let turn = self.turn.lock().unwrap_or_else(PoisonError::into_inner);
        let folder = self.call("reset", "")?.concat().pop().context("the bridge named no folder")?;
        Ok(Scratch { metastore: self, folder, _turn: turn })
    }

    fn call(&self, verb: &str, text: &str) -> Result<Vec<Vec<String>>> {
        let request = serde_json::to_string(&[verb, text])? + "\n";
        self.bridge.ask::<Result<_, String>>(request.as_bytes())?.map_err(|message| anyhow!(message))
    }
}

/// A script stops at its first error. It gives the rows of all its queries, a line each, with `|` between values.
pub struct Scratch<'m> {
    metastore: &'m Metastore,
    folder: String,
    _turn: MutexGuard<'m, ()>,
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
        Ok(self.ask(engine.name(), script)?.iter().map(|row| row.join("|") + "\n").collect())
    }

    fn ask(&self, verb: &str, text: &str) -> Result<Vec<Vec<String>>> {
        let lake = format!("{}{LAKE}", self.folder);
        let mut rows = self.metastore.call(verb, &text.replace(&format!("'{LAKE}"), &format!("'{lake}")))?;
        rows.iter_mut().flatten().for_each(|value| *value = value.replace(&lake, LAKE));
        Ok(rows)
    }
}
