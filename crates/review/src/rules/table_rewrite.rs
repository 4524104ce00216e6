//! A table and its indexes are rewritten.

use ddlplan_model::{Impact, Lock, Work};

use super::{Category, Check, Clearance, Rule, describe};
use crate::Level;

pub const RULE: Rule = Rule {
    name: "table-rewrite",
    category: Category::Traffic,
    level: Level::Warn,
    why: "It takes time in proportion to the size of the table, needs room for a second copy, and holds replicas \
        back.",
    safer: "Run it at a quiet time, or add a new column, fill it in batches, and move the code over.",
    clearance: Clearance::Allowance,
    check: Check::Lock(check),
};

fn check(impact: &Impact, held: Lock) -> Option<String> {
    (impact.work == Work::Rewrite).then(|| describe(impact, "is rewritten", held))
}
