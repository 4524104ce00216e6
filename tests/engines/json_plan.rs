//! The plan as `--format json` prints it.

use serde::Deserialize;

use crate::engine::Engine;

#[derive(Default, Deserialize)]
pub struct JsonPlan {
    transactional: bool,
    pub before: Vec<String>,
    pub setup: Vec<String>,
    pub steps: Vec<JsonStep>,
    checks: Vec<String>,
    after: Vec<String>,
}

#[derive(Deserialize)]
pub struct JsonStep {
    pub transaction: Option<usize>,
    pub sql: Vec<String>,
    undo: JsonUndo,
    pub hazards: Vec<JsonHazard>,
    pub locks: Vec<JsonLock>,
}

#[derive(Debug, Deserialize)]
pub struct JsonLock {
    pub table: String,
    pub mode: String,
    pub work: String,
}

#[derive(Deserialize)]
struct JsonUndo {
    sql: Vec<String>,
}

#[derive(Deserialize)]
pub struct JsonHazard {
    pub rule: String,
    pub message: String,
    pub query: Option<String>,
}

impl JsonPlan {
    /// Returns the statements that the SQL plan must contain, in order.
    pub fn statements(&self) -> Vec<&String> {
        if self.steps.is_empty() {
            return Vec::new();
        }
        let steps = self.steps.iter().flat_map(|step| &step.sql);
        self.before.iter().chain(steps).chain(&self.checks).chain(&self.after).collect()
    }

    pub fn hazards(&self) -> impl Iterator<Item = &JsonHazard> {
        self.steps.iter().flat_map(|step| &step.hazards)
    }

    pub fn has_steps_of(&self, other: &Self) -> bool {
        self.steps.iter().map(|step| &step.sql).eq(other.steps.iter().map(|step| &step.sql))
    }

    /// Returns a script that runs each step's undo, last step first.
    pub fn undo_script(&self, engine: Engine) -> String {
        let undos = self.steps.iter().rev().flat_map(|step| &step.undo.sql);
        let boundary = |statement| self.transactional.then_some(statement);
        (self.before.iter().map(String::as_str))
            .chain(boundary(engine.begin()))
            .chain(self.setup.iter().chain(undos).chain(&self.checks).map(String::as_str))
            .chain(boundary("COMMIT;"))
            .chain(self.after.iter().map(String::as_str))
            .map(|statement| engine.for_client(statement))
            .collect()
    }
}
