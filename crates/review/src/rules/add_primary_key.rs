//! A table gets a primary key.

use ddlplan_model::IndexKind;

use super::{Category, Check, Clearance, Finding, Rule};
use crate::Level;
use crate::change::Change;

pub const RULE: Rule = Rule {
    name: "add-primary-key",
    category: Category::MayFail,
    level: Level::Warn,
    why: "Two rows with the same key stop the migration, after the time that it took to find them.",
    safer: "Find them with the query, and merge or renumber them first.",
    clearance: Clearance::Allowance,
    check: Check::Change(check),
};

fn check(change: &Change<'_, '_>) -> Vec<Finding> {
    change.new_keys(|kind| kind == IndexKind::PrimaryKey).collect()
}
