//! A schema, routine, type, enum label or sequence gets a new name.

use ddlplan_model::Kind;

use super::{Category, Check, Clearance, Finding, Rule};
use crate::Level;
use crate::change::Change;

pub const RULE: Rule = Rule {
    name: "rename-object",
    category: Category::BreaksCode,
    level: Level::Warn,
    why: "Running code, and the bodies of routines, go on using the old name.",
    safer: "Add the new one beside the old, move the code over, and drop the old one.",
    clearance: Clearance::Allowance,
    check: Check::Change(check),
};

fn check(change: &Change<'_, '_>) -> Vec<Finding> {
    change
        .renamed(&[
            Kind::Namespace,
            Kind::Function,
            Kind::Procedure,
            Kind::Aggregate,
            Kind::Type,
            Kind::Domain,
            Kind::Label,
            Kind::Sequence,
        ])
        .into_iter()
        .collect()
}
