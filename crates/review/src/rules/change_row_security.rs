//! Row security is turned on or off for a table.

use ddlplan_model::{Item, Pair, Relation};

use super::{Category, Check, Clearance, Finding, Rule};
use crate::Level;
use crate::change::Change;

pub const RULE: Rule = Rule {
    name: "change-row-security",
    category: Category::BreaksCode,
    level: Level::Warn,
    why: "Turned on, it hides every row from a role that no policy admits. Turned off, it hides none.",
    safer: "Add the policies in an earlier version, and try each role against a copy.",
    clearance: Clearance::Allowance,
    check: Check::Change(check),
};

fn check(change: &Change<'_, '_>) -> Vec<Finding> {
    let finding = |tables: Pair<&Relation>| {
        let (old, new) = (tables.old.table()?.row_security, tables.new.table()?.row_security);
        let effect = match ((old.enabled, new.enabled), (old.forced, new.forced)) {
            ((false, true), _) => "starts to apply",
            ((true, false), _) => "no longer applies",
            ((true, true), (false, true)) => "starts to apply to its owner",
            ((true, true), (true, false)) => "no longer applies to its owner",
            _ => return None,
        };
        Some(Finding::new(
            Item::Relation(tables.new).target(),
            format!("row security on {} {effect}", tables.new.name),
        ))
    };
    change.table().and_then(finding).into_iter().collect()
}
