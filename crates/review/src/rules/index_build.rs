//! An index is built while its table is locked.

use ddlplan_model::{Blocked, Impact, Lock, Work};

use super::{Category, Check, Clearance, Rule, describe};
use crate::Level;

pub const RULE: Rule = Rule {
    name: "index-build",
    category: Category::Traffic,
    level: Level::Warn,
    why: "The lock is held for as long as the build takes.",
    safer: "Plan with --online, which builds the index without blocking traffic where the engine can.",
    clearance: Clearance::Allowance,
    check: Check::Lock(check),
};

fn check(impact: &Impact, held: Lock) -> Option<String> {
    (impact.work == Work::IndexBuild && held.blocks > Blocked::Nothing)
        .then(|| describe(impact, "is indexed", held))
}
