//! A body uses a table's columns by position, but the database keeps them in another order than the declared one.

use super::{Category, Check, Clearance, Finding, Rule};
use crate::Level;
use crate::change::Change;
use crate::misordered::{Misordered, written_items};

pub const RULE: Rule = Rule {
    name: "column-order",
    category: Category::DataLoss,
    level: Level::Block,
    why: "The engine adds a column only at the end of its table, so values that are paired by position end up \
        in the wrong columns.",
    safer: "Declare new columns last, or name the columns in the body.",
    clearance: Clearance::Allowance,
    check: Check::Change(check),
};

fn check(change: &Change<'_, '_>) -> Vec<Finding> {
    let misordered = &change.plan.misordered;
    if misordered.is_empty() {
        return Vec::new();
    }
    let finding = |Misordered { user, table, column }: &Misordered<'_>| {
        let (user, table) = (user.target(), &table.name);
        let message = format!(
            "{user} uses the columns of {table} by position, but {column} is stored later than it is declared"
        );
        Finding::new(user, message)
    };
    written_items(change.step)
        .iter()
        .filter_map(|item| misordered.get(&item.id()))
        .flatten()
        .map(finding)
        .collect()
}
