//! A column gets a new name.

use ddlplan_model::Kind;

use super::{Category, Check, Clearance, Finding, Rule};
use crate::Level;
use crate::change::Change;

pub const RULE: Rule = Rule {
    name: "rename-column",
    category: Category::BreaksCode,
    level: Level::Warn,
    why: "Code that is still running uses the old name, and fails from the moment of the commit.",
    safer: "Add the new column, write to both, move the readers over, and drop the old one.",
    clearance: Clearance::Allowance,
    check: Check::Change(check),
};

fn check(change: &Change<'_, '_>) -> Vec<Finding> {
    change.renamed(&[Kind::Column, Kind::Attribute]).into_iter().collect()
}
