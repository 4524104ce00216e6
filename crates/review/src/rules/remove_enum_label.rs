//! A column moves to an enum that lacks some of the labels that it may hold.

use ddlplan_model::string_literal;

use super::{Category, Check, Clearance, Finding, Rule};
use crate::Level;
use crate::change::{Change, TypeChange};

pub const RULE: Rule = Rule {
    name: "remove-enum-label",
    category: Category::DataLoss,
    level: Level::Block,
    why: "A row that holds the label has no valid value, and code that still writes it fails.",
    safer: "Stop writing the label, move its rows to another, and remove it in a later version.",
    clearance: Clearance::Allowance,
    check: Check::Change(check),
};

fn check<'a>(change: &Change<'_, 'a>) -> Vec<Finding> {
    let finding = |type_change: TypeChange<'a>| {
        let labels: Vec<_> =
            type_change.removed_labels(change.plan.schemas).into_iter().map(string_literal).collect();
        (!labels.is_empty()).then(|| {
            let message = format!(
                "this fails if any row of {} still holds {}",
                type_change.target().id,
                labels.join(" or ")
            );
            Finding::new(type_change.target(), message)
                .with_query(change.plan.failed_conversion_query(&type_change))
        })
    };
    change.type_changes().filter_map(finding).collect()
}
