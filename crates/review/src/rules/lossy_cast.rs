//! A column is cast to another type, and the engine may store a different value without an error.

use ddlplan_model::{Conversion, Pair, Relation};

use super::{Category, Check, Clearance, Finding, Rule};
use crate::Level;
use crate::change::{Change, Retype};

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
    let finding = |retype: Retype<'a>| {
        let (column, Pair { old, new }) = (retype.target().id, retype.types());
        let message = format!(
            "{column} is cast from {old} to {new}, which may change a value without an error, or fail on it"
        );
        // `apply` trusts a query that finds nothing, so there is none where it might not see every row.
        let query = change.plan.misfits(&retype).filter(|_| !hides_rows(retype.tables.old));
        Finding::new(retype.target(), message)
            .found_by(query)
            .losing(format!("any values of {column} that the cast changed"))
    };
    change.retypes().filter(|retype| retype.conversion == Conversion::Altering).map(finding).collect()
}

/// Whether the cast reaches rows that a query by the table's owner does not.
fn hides_rows(table: &Relation) -> bool {
    table.keeps_history()
        || table.table().is_some_and(|table| table.row_security.enabled && table.row_security.forced)
}
