//! A partition is dropped with its rows.

use ddlplan_model::{Item, Lineage};

use super::{Category, Check, Clearance, Finding, Rule};
use crate::Level;
use crate::change::Change;

pub const RULE: Rule = Rule {
    name: "drop-partition",
    category: Category::DataLoss,
    level: Level::Block,
    why: "Its rows disappear from the parent table, and only a backup brings them back.",
    safer: "Keep it as a table of its own, which detaches it, and drop that once it is archived.",
    clearance: Clearance::Allowance,
    check: Check::Change(check),
};

fn check(change: &Change<'_, '_>) -> Vec<Finding> {
    let finding = |item: &Item<'_>| {
        let Item::Relation(partition) = item else { return None };
        let Lineage::PartitionOf(parent, _) = partition.lineage()? else { return None };
        let message = format!("every row of {}, a partition of {parent}, is lost", partition.name);
        Some(Finding::new(item.target(), message).losing(format!("the rows of {}", partition.name)))
    };
    change.lost.iter().filter_map(finding).collect()
}
