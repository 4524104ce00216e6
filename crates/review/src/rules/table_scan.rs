//! Every row is checked while its table is locked.

use ddlplan_model::{Blocked, Impact, Lock, Work};

use super::{Category, Check, Clearance, Rule, describe};
use crate::Level;

pub const RULE: Rule = Rule {
    name: "table-scan",
    category: Category::Traffic,
    level: Level::Warn,
    why: "The lock is held until every row has been read.",
    safer: "Plan with --online, which checks the rows without blocking traffic where the engine can.",
    clearance: Clearance::Allowance,
    check: Check::Lock(check),
};

fn check(impact: &Impact, held: Lock) -> Option<String> {
    (impact.work == Work::Scan && held.blocks > Blocked::Nothing)
        .then(|| describe(impact, "is scanned", held))
}
