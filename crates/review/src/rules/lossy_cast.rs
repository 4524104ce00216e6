//! A column is cast to another type, and the engine may store a different value without an error.

use ddlplan_model::{Conversion, Pair, Relation};

use super::{Category, Check, Clearance, Finding, Rule};
use crate::Level;
use crate::change::{Change, TypeChange};

pub const RULE: Rule = Rule {
    name: "lossy-cast",
    category: Category::DataLoss,
    level: Level::Block,
    why: "The engine reports no error when it changes a value, such as '007' to 7, and the old value is gone.",
    safer: "Correct the rows that the query finds, or add a new column, fill it, and move the code over.",
    clearance: Clearance::EmptyQuery,
    check: Check::Change(check),
};

fn check<'a>(change: &Change<'_, 'a>) -> Vec<Finding> {
    let finding = |type_change: TypeChange<'a>| {
        let (column, Pair { old, new }) = (type_change.target().id, type_change.types());
        let message = format!(
            "{column} is cast from {old} to {new}, which may change a value without an error, or fail on it"
        );
        // `apply` trusts an empty result, so no query is given if it might miss rows.
        let query =
            change.plan.failed_conversion_query(&type_change).filter(|_| !hides_rows(type_change.tables.old));
        Finding::new(type_change.target(), message)
            .with_query(query)
            .losing(format!("any values of {column} that the cast changed"))
    };
    change
        .type_changes()
        .filter(|type_change| type_change.conversion == Conversion::Altering)
        .map(finding)
        .collect()
}

/// Returns whether the cast affects rows that a query by the table's owner cannot see.
fn hides_rows(table: &Relation) -> bool {
    table.keeps_history()
        || table.table().is_some_and(|table| table.row_security.enabled && table.row_security.forced)
}
