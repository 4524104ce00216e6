//! A parser that runs in Node.

use std::path::Path;
use std::process::Command;

use anyhow::Result;

use crate::shared_process::SharedProcess;

pub struct Node(SharedProcess);

impl Node {
    /// Prepares to run `program`, a script in this file's folder that loads `parser`.
    pub fn new(program: &str, parser: &Path) -> Self {
        let mut node = Command::new("node");
        node.arg(Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/engines/grammar").join(program))
            .arg(parser);
        Self(SharedProcess::new(node))
    }

    pub fn errors(&self, sql: &str) -> Result<Vec<String>> {
        self.0.request((serde_json::to_string(sql)? + "\n").as_bytes())
    }
}
