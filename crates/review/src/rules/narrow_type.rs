//! A column's new type is narrower than its old one.

use ddlplan_model::{Conversion, Pair};

use super::{Category, Check, Clearance, Finding, Rule};
use crate::Level;
use crate::change::{Change, TypeChange};

pub const RULE: Rule = Rule {
    name: "narrow-type",
    category: Category::DataLoss,
    level: Level::Block,
    why: "A value that does not fit stops the migration, and one that is rounded is changed permanently.",
    safer: "Find the rows with the query, and correct them or keep the wider type.",
    clearance: Clearance::Allowance,
    check: Check::Change(check),
};

fn check<'a>(change: &Change<'_, 'a>) -> Vec<Finding> {
    let finding = |type_change: TypeChange<'a>| {
        let (column, Pair { old, new }) = (type_change.target().id, type_change.types());
        let finding = |effect| {
            Finding::new(type_change.target(), format!("{column} goes from {old} to {new}, which {effect}"))
                .with_query(change.plan.failed_conversion_query(&type_change))
        };
        match type_change.conversion {
            Conversion::Narrowing => Some(finding("fails if a value does not fit")),
            Conversion::TrimsSpaces => {
                Some(finding("fails if a value does not fit, or cuts off its trailing spaces"))
            }
            Conversion::Lossy => Some(
                finding("rounds values or truncates them")
                    .losing(format!("what was rounded or cut off the values of {column}")),
            ),
            Conversion::Safe | Conversion::Risky | Conversion::Altering => None,
        }
    };
    change.type_changes().filter_map(finding).collect()
}
