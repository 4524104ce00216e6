//! A column moves to an enum that lacks some of the labels that it may hold.

use ddlplan_model::string_literal;

use super::{Category, Check, Clearance, Finding, Rule};
use crate::Level;
use crate::change::{Change, Retype};

pub const RULE: Rule = Rule {
    name: "remove-enum-label",
    category: Category::DataLoss,
    level: Level::Block,
    why: "A row that holds the label has no value left to hold, and code that still writes it fails.",
    safer: "Stop writing the label, move its rows to another, and remove it in a later version.",
    clearance: Clearance::Allowance,
    check: Check::Change(check),
};

fn check<'a>(change: &Change<'_, 'a>) -> Vec<Finding> {
    let finding = |retype: Retype<'a>| {
        let labels: Vec<_> =
            retype.removed_labels(change.plan.schemas).into_iter().map(string_literal).collect();
        (!labels.is_empty()).then(|| {
            let message = format!(
                "this fails if any row of {} still holds {}",
                retype.target().id,
                labels.join(" or ")
            );
            Finding::new(retype.target(), message).found_by(change.plan.misfits(&retype))
        })
    };
    change.retypes().filter_map(finding).collect()
}
