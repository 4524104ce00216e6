//! A view no longer has one of its columns.

use ddlplan_model::{Item, Pair};

use super::{Category, Check, Clearance, Finding, Rule};
use crate::Level;
use crate::change::Change;

pub const RULE: Rule = Rule {
    name: "drop-view-column",
    category: Category::BreaksCode,
    level: Level::Warn,
    why: "Code that is still running selects the column, and fails.",
    safer: "Keep the column under its old name until no code reads it.",
    clearance: Clearance::Allowance,
    check: Check::Change(check),
};

fn check(change: &Change<'_, '_>) -> Vec<Finding> {
    let Some(Pair { old: Item::Relation(old), new: item @ Item::Relation(new) }) = change.redefined() else {
        return Vec::new();
    };
    let naming = change.plan.schemas.new.naming();
    let gone = old.local_columns().filter(|column| new.find_column(&column.name, naming.others).is_none());
    let gone: Vec<_> = gone.map(|column| column.name.as_str()).collect();
    if old.view().is_none() || new.has_more_columns() || gone.is_empty() {
        return Vec::new();
    }
    vec![Finding::new(item.target(), format!("{} no longer has {}", item.target(), gone.join(", ")))]
}
