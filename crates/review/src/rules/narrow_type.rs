//! A column's new type holds less than its old one.

use ddlplan_model::{Conversion, Pair};

use super::{Category, Check, Clearance, Finding, Rule};
use crate::Level;
use crate::change::{Change, Retype};

pub const RULE: Rule = Rule {
    name: "narrow-type",
    category: Category::DataLoss,
    level: Level::Block,
    why: "A value that does not fit stops the migration, and one that is rounded is changed for good.",
    safer: "Find the rows with the query, and correct them or keep the wider type.",
    clearance: Clearance::Allowance,
    check: Check::Change(check),
};

fn check<'a>(change: &Change<'_, 'a>) -> Vec<Finding> {
    let finding = |retype: Retype<'a>| {
        let (column, Pair { old, new }) = (retype.target().id, retype.types());
        let finding = |effect| {
            Finding::new(retype.target(), format!("{column} goes from {old} to {new}, which {effect}"))
                .found_by(change.plan.misfits(&retype))
        };
        match retype.conversion {
            Conversion::Narrowing => Some(finding("fails if a value does not fit")),
            Conversion::TrimsSpaces => {
                Some(finding("fails if a value does not fit, or cuts off its trailing spaces"))
            }
            Conversion::Lossy => Some(
                finding("rounds values or cuts a part off them")
                    .losing(format!("what was rounded or cut off the values of {column}")),
            ),
            Conversion::Safe | Conversion::Risky | Conversion::Altering => None,
        }
    };
    change.retypes().filter_map(finding).collect()
}
