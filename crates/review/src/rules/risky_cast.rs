//! A column changes to a type that its values may not suit.

use ddlplan_model::{Conversion, Pair};

use super::{Category, Check, Clearance, Finding, Rule};
use crate::Level;
use crate::change::{Change, Retype};

pub const RULE: Rule = Rule {
    name: "risky-cast",
    category: Category::MayFail,
    level: Level::Warn,
    why: "One value that is not valid in the new type stops the migration, and others may come to read \
        differently.",
    safer: "Correct the rows that the query finds, or add a new column, fill it, and move the code over.",
    clearance: Clearance::Allowance,
    check: Check::Change(check),
};

fn check<'a>(change: &Change<'_, 'a>) -> Vec<Finding> {
    // A removed label has a rule of its own, which can say more.
    let is_risky = |retype: &Retype<'a>| {
        retype.conversion == Conversion::Risky && retype.removed_labels(change.plan.schemas).is_empty()
    };
    let finding = |retype: Retype<'a>| {
        let (column, Pair { old, new }) = (retype.target().id, retype.types());
        let message =
            format!("{column} is cast from {old} to {new}, which may fail on a value or read it differently");
        Finding::new(retype.target(), message).found_by(change.plan.misfits(&retype))
    };
    change.retypes().filter(is_risky).map(finding).collect()
}
