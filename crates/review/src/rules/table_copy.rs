//! A table's rows are copied into a new one.

use ddlplan_model::{Impact, Lock, Work};

use super::{Category, Check, Clearance, Rule, describe};
use crate::Level;

pub const RULE: Rule = Rule {
    name: "table-copy",
    category: Category::Traffic,
    level: Level::Warn,
    why: "The lock is held for as long as the copy takes, and the disk needs room for both tables.",
    safer: "Run it at a quiet time, or fill a new table in batches and swap the two.",
    clearance: Clearance::Allowance,
    check: Check::Lock(check),
};

fn check(impact: &Impact, held: Lock) -> Option<String> {
    (impact.work == Work::Copy).then(|| describe(impact, "is copied row by row", held))
}
