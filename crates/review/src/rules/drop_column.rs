//! A column, or an attribute of a composite type, is dropped with its values.

use ddlplan_model::{Item, Target};

use super::{Category, Check, Clearance, Finding, Rule};
use crate::Level;
use crate::change::Change;

pub const RULE: Rule = Rule {
    name: "drop-column",
    category: Category::DataLoss,
    level: Level::Block,
    why: "Only a backup brings the values back, and code that still names the column fails.",
    safer: "Release code that no longer uses it, and drop it in a later version.",
    clearance: Clearance::Allowance,
    check: Check::Change(check),
};

fn check(change: &Change<'_, '_>) -> Vec<Finding> {
    let columns = change.lost.iter().filter(|item| matches!(item, Item::Column(..) | Item::Attribute(..)));
    let finding = |column: Target| {
        let id = column.id.clone();
        Finding::new(column, format!("every value of {id} is lost")).losing(format!("the values of {id}"))
    };
    columns.map(|column| finding(change.target(*column))).collect()
}
