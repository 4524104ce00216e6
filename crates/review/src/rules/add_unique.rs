//! A table gets a unique index or constraint.

use ddlplan_model::IndexKind;

use super::{Category, Check, Clearance, Finding, Rule};
use crate::Level;
use crate::change::Change;

pub const RULE: Rule = Rule {
    name: "add-unique",
    category: Category::MayFail,
    level: Level::Warn,
    why: "Two rows with the same values stop the migration, after the time that it took to find them.",
    safer: "Find them with the query, and merge or correct them first.",
    clearance: Clearance::Allowance,
    check: Check::Change(check),
};

fn check(change: &Change<'_, '_>) -> Vec<Finding> {
    change.new_keys(|kind| kind != IndexKind::PrimaryKey).collect()
}
