//! A Java process that runs `Bridge.java` with one engine's jars.

use std::env;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Result, anyhow};

use super::Row;
use crate::client::setting;
use crate::shared_process::SharedProcess;

pub struct Jvm(SharedProcess);

impl Jvm {
    /// Prepares a JVM with `jars` from the folder that `variable` names. Returns `None` if the variable is not set.
    pub fn from_environment(variable: &str, jars: &[&str], properties: &[&str]) -> Option<Self> {
        let folder = PathBuf::from(setting(variable)?);
        let class_path = env::join_paths(jars.iter().map(|jar| folder.join(jar))).ok()?;
        let mut java = Command::new("java");
        // A test run is too short to benefit from the optimising compiler.
        java.args([
            "-XX:TieredStopAtLevel=1",
            "-XX:+UseSerialGC",
            "-Duser.language=en",
            "-Dfile.encoding=UTF-8",
        ]);
        java.args(properties.iter().map(|property| format!("-D{property}")));
        java.arg("-cp").arg(class_path);
        java.arg(Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/engines/embedded/Bridge.java"));
        // Derby writes its logs to the working directory.
        java.current_dir(env!("CARGO_TARGET_TMPDIR"));
        Some(Self(SharedProcess::new(java)))
    }

    pub fn call(&self, verb: &str, url: &str, arguments: &[&str]) -> Result<Vec<Row>> {
        let mut request = i32::try_from(arguments.len() + 2)?.to_be_bytes().to_vec();
        for text in [verb, url].iter().chain(arguments) {
            request.extend(i32::try_from(text.len())?.to_be_bytes());
            request.extend(text.as_bytes());
        }
        self.0.request::<Result<_, String>>(&request)?.map_err(|message| anyhow!(message))
    }
}
