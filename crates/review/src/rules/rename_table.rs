//! A table or view gets a new name.

use ddlplan_model::Kind;

use super::{Category, Check, Clearance, Finding, Rule};
use crate::Level;
use crate::change::Change;

pub const RULE: Rule = Rule {
    name: "rename-table",
    category: Category::BreaksCode,
    level: Level::Warn,
    why: "Code that is still running uses the old name, and fails from the moment of the commit.",
    safer: "Add a view under the old name in the same version, and drop it once no code uses it.",
    clearance: Clearance::Allowance,
    check: Check::Change(check),
};

fn check(change: &Change<'_, '_>) -> Vec<Finding> {
    change.renamed(&[Kind::Table, Kind::View, Kind::MaterializedView]).into_iter().collect()
}
