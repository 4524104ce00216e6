//! A function changes, and a check, a materialized view or an unmodelled object depends on it.

use ddlplan_model::Item;

use super::{Category, Check, Clearance, Finding, Rule};
use crate::Level;
use crate::change::Change;

pub const RULE: Rule = Rule {
    name: "stale-dependent",
    category: Category::BreaksCode,
    level: Level::Warn,
    why: "A row that breaks a check can be neither updated nor restored from a dump, and a materialized view \
        shows the old results.",
    safer: "If the function's results change, check the rows, refresh the view or rebuild the indexes afterwards.",
    clearance: Clearance::Allowance,
    check: Check::Change(check),
};

fn check(change: &Change<'_, '_>) -> Vec<Finding> {
    let finding = |(routine, item): (_, Item<'_>)| {
        let target = item.target();
        let message = match item {
            Item::Check(..) | Item::DomainCheck(..) => {
                format!("existing rows are not checked against {target} again after {routine} changes")
            }
            Item::Relation(relation) if relation.view().is_some() => {
                format!("{target} keeps what {routine} used to return until it is refreshed")
            }
            Item::Verbatim(_) => {
                format!("any index or stored column that uses {target} keeps what {routine} used to return")
            }
            _ => return None,
        };
        Some(Finding::new(target, message))
    };
    change.stale_items().filter_map(finding).collect()
}
