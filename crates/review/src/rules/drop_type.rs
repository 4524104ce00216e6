//! A type or domain is dropped.

use ddlplan_model::{Item, Kind};

use super::{Category, Check, Clearance, Finding, Rule};
use crate::Level;
use crate::change::Change;

pub const RULE: Rule = Rule {
    name: "drop-type",
    category: Category::BreaksCode,
    level: Level::Warn,
    why: "Casts in queries and the bodies of routines may name it even if the schema shows no dependency.",
    safer: "Release code that no longer names it, and drop it in a later version.",
    clearance: Clearance::Allowance,
    check: Check::Change(check),
};

fn check(change: &Change<'_, '_>) -> Vec<Finding> {
    let dropped =
        change.dropped().filter(|item| matches!(item.kind(), Kind::Type | Kind::Domain)).map(Item::target);
    dropped
        .map(|target| Finding::new(target.clone(), format!("whatever names {target} fails")))
        .into_iter()
        .collect()
}
