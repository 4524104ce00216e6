//! A table moves to storage that is not durable.

use ddlplan_model::{Item, Pair, Relation};

use super::{Category, Check, Clearance, Finding, Rule};
use crate::Level;
use crate::change::Change;

pub const RULE: Rule = Rule {
    name: "volatile-storage",
    category: Category::DataLoss,
    level: Level::Block,
    why: "Nothing fails when the migration runs, so the loss comes later and without warning.",
    safer: "Keep durable storage unless the rows can be recomputed.",
    clearance: Clearance::Allowance,
    check: Check::Change(check),
};

fn check(change: &Change<'_, '_>) -> Vec<Finding> {
    let finding = |tables: Pair<&Relation>| {
        let Pair { old, new } = tables.map(|table| change.plan.risks.loses_rows_when(table));
        let when = new.filter(|_| old != new)?;
        Some(Finding::new(
            Item::Relation(tables.new).target(),
            format!("{} loses its rows {when}", tables.new.name),
        ))
    };
    change.table().and_then(finding).into_iter().collect()
}
