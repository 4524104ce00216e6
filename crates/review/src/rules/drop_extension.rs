//! An extension is dropped.

use ddlplan_model::{Item, Kind};

use super::{Category, Check, Clearance, Finding, Rule};
use crate::Level;
use crate::change::Change;

pub const RULE: Rule = Rule {
    name: "drop-extension",
    category: Category::BreaksCode,
    level: Level::Warn,
    why: "Queries may use what it provides even if the schema shows no dependency.",
    safer: "Release code that no longer uses it, and drop it in a later version.",
    clearance: Clearance::Allowance,
    check: Check::Change(check),
};

fn check(change: &Change<'_, '_>) -> Vec<Finding> {
    let dropped = change.dropped().filter(|item| matches!(item.kind(), Kind::Extension)).map(Item::target);
    dropped
        .map(|target| {
            Finding::new(
                target.clone(),
                format!("the functions, types and tables of {target} are dropped with it"),
            )
        })
        .into_iter()
        .collect()
}
