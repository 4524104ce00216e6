//! A column changes to a type in which some of its values may be invalid.

use ddlplan_model::{Conversion, Pair};

use super::{Category, Check, Clearance, Finding, Rule};
use crate::Level;
use crate::change::{Change, TypeChange};

pub const RULE: Rule = Rule {
    name: "risky-cast",
    category: Category::MayFail,
    level: Level::Warn,
    why: "One value that is not valid in the new type stops the migration, and others may be interpreted \
        differently.",
    safer: "Correct the rows that the query finds, or add a new column, fill it, and move the code over.",
    clearance: Clearance::Allowance,
    check: Check::Change(check),
};

fn check<'a>(change: &Change<'_, 'a>) -> Vec<Finding> {
    // `remove-enum-label` reports removed labels in more detail.
    let is_risky = |type_change: &TypeChange<'a>| {
        type_change.conversion == Conversion::Risky
            && type_change.removed_labels(change.plan.schemas).is_empty()
    };
    let finding = |type_change: TypeChange<'a>| {
        let (column, Pair { old, new }) = (type_change.target().id, type_change.types());
        let message =
            format!("{column} is cast from {old} to {new}, which may fail on a value or read it differently");
        Finding::new(type_change.target(), message)
            .with_query(change.plan.failed_conversion_query(&type_change))
    };
    change.type_changes().filter(is_risky).map(finding).collect()
}
