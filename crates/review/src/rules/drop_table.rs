//! A table is dropped with its rows.

use ddlplan_model::{Item, Target};

use super::{Category, Check, Clearance, Finding, Rule};
use crate::Level;
use crate::change::Change;

pub const RULE: Rule = Rule {
    name: "drop-table",
    category: Category::DataLoss,
    level: Level::Block,
    why: "Only a backup brings the rows back, and code that still uses the table fails.",
    safer: "Release code that no longer uses it, rename it for a while, and drop it in a later version.",
    clearance: Clearance::Allowance,
    check: Check::Change(check),
};

fn check(change: &Change<'_, '_>) -> Vec<Finding> {
    let tables =
        change.lost.iter().filter(|item| matches!(item, Item::Relation(table) if !table.is_partition()));
    let finding = |table: Target| {
        let id = table.id.clone();
        Finding::new(table, format!("every row of {id} is lost")).losing(format!("the rows of {id}"))
    };
    tables.map(|table| finding(change.target(*table))).collect()
}
