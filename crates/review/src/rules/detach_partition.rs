//! A partition is detached, so its rows leave the parent table.

use ddlplan_model::{Item, Lineage};

use super::{Category, Check, Clearance, Finding, Rule};
use crate::Level;
use crate::change::Change;

pub const RULE: Rule = Rule {
    name: "detach-partition",
    category: Category::BreaksCode,
    level: Level::Warn,
    why: "Queries on the partitioned table miss those rows without an error, and new rows in that range fail or \
        go to the default partition.",
    safer: "Check that no code still reads or writes those rows through the partitioned table.",
    clearance: Clearance::Allowance,
    check: Check::Change(check),
};

fn check(change: &Change<'_, '_>) -> Vec<Finding> {
    let Some((table, Lineage::PartitionOf(parent, _))) = change.detached() else { return Vec::new() };
    let message = format!("the rows of {} are no longer part of {parent}", table.name);
    Vec::from_iter(
        change.leaves(table, parent).then(|| Finding::new(Item::Relation(table).target(), message)),
    )
}
