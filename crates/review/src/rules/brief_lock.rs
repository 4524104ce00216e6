//! A table is locked briefly for a change to the catalog only.

use ddlplan_model::{Blocked, Impact, Lock, Work};

use super::{Category, Check, Clearance, Rule, describe};
use crate::Level;

pub const RULE: Rule = Rule {
    name: "brief-lock",
    category: Category::Traffic,
    level: Level::Off,
    why: "While it waits behind a long transaction, every later query waits behind it.",
    safer: "Plan with --online, which gives up after the lock timeout.",
    clearance: Clearance::Allowance,
    check: Check::Lock(check),
};

fn check(impact: &Impact, held: Lock) -> Option<String> {
    (impact.work == Work::Catalog && impact.lock.blocks > Blocked::Nothing)
        .then(|| describe(impact, "is changed at once", held))
}
