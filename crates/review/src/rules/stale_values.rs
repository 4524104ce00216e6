//! A function changes, and a table still holds results of the old version.

use ddlplan_model::Item;

use super::{Category, Check, Clearance, Finding, Rule};
use crate::Level;
use crate::change::Change;

pub const RULE: Rule = Rule {
    name: "stale-values",
    category: Category::DataLoss,
    level: Level::Block,
    why: "The engine does not compute stored results again, so queries give wrong answers without an error.",
    safer: "If the function's results change, give the new one another name and change the expression to call it.",
    clearance: Clearance::Allowance,
    check: Check::Change(check),
};

fn check(change: &Change<'_, '_>) -> Vec<Finding> {
    let finding = |(routine, item): (_, Item<'_>)| {
        let target = item.target();
        let message = match item {
            Item::Column(..) | Item::Index(..) => format!("{target} keeps what {routine} used to return"),
            Item::Relation(table) if table.table().is_some() => {
                format!("the rows of {} stay in the partitions that the old {routine} chose", table.name)
            }
            _ => return None,
        };
        Some(Finding::new(target, message))
    };
    change.stale_items().filter_map(finding).collect()
}
