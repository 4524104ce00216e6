//! A table stops inheriting from another.

use ddlplan_model::{Item, Lineage};

use super::{Category, Check, Clearance, Finding, Rule};
use crate::Level;
use crate::change::Change;

pub const RULE: Rule = Rule {
    name: "remove-inheritance",
    category: Category::BreaksCode,
    level: Level::Warn,
    why: "Queries, updates and deletes on the parent miss the child's rows without an error.",
    safer: "Release code that names the child table first.",
    clearance: Clearance::Allowance,
    check: Check::Change(check),
};

fn check(change: &Change<'_, '_>) -> Vec<Finding> {
    let Some((table, Lineage::Inherits(parents))) = change.detached() else { return Vec::new() };
    let finding = |parent| {
        let message = format!("the rows of {} are no longer part of {parent}", table.name);
        Finding::new(Item::Relation(table).target(), message)
    };
    parents.iter().filter(|parent| change.leaves(table, parent)).map(finding).collect()
}
