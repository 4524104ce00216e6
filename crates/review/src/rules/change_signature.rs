//! A routine keeps its name, but its parameters or return type change.

use ddlplan_model::{Item, Pair, Parameter};

use super::{Category, Check, Clearance, Finding, Rule};
use crate::Level;
use crate::change::Change;

pub const RULE: Rule = Rule {
    name: "change-signature",
    category: Category::BreaksCode,
    level: Level::Warn,
    why: "Callers that are still running pass the old arguments, and expect the old result.",
    safer: "Add a routine under a new name, move the callers over, and drop the old one.",
    clearance: Clearance::Allowance,
    check: Check::Change(check),
};

fn check(change: &Change<'_, '_>) -> Vec<Finding> {
    let Some(Pair { old: Item::Routine(old), new: item @ Item::Routine(new) }) = change.redefined() else {
        return Vec::new();
    };
    let keeps = |(old, new): (&Parameter, &Parameter)| {
        (old.mode, &old.data_type) == (new.mode, &new.data_type)
            && (old.name.is_none() || old.name == new.name)
            && (old.default.is_none() || new.default.is_some())
    };
    let Pair { old, new } = Pair::new(&old.definition, &new.definition);
    let message = if old.returns != new.returns {
        format!("{} has a different return type", item.target())
    } else if old.parameters.len() != new.parameters.len()
        || !old.parameters.iter().zip(&new.parameters).all(keeps)
    {
        format!("{} has different parameters", item.target())
    } else {
        return Vec::new();
    };
    vec![Finding::new(item.target(), message)]
}
