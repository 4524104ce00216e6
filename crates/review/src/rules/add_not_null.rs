//! A column that may hold nulls becomes `NOT NULL`, by itself or through its domain.

use ddlplan_model::{Column, Item, Pair, Relation, Step, Validity};

use super::{Category, Check, Clearance, Finding, Rule};
use crate::Level;
use crate::change::Change;

pub const RULE: Rule = Rule {
    name: "add-not-null",
    category: Category::MayFail,
    level: Level::Warn,
    why: "One null stops the migration, and code that still writes nulls fails afterwards.",
    safer: "Release code that always sets it, fill in the nulls, and then add the constraint.",
    clearance: Clearance::Allowance,
    check: Check::Change(check),
};

fn check<'a>(change: &Change<'_, 'a>) -> Vec<Finding> {
    let direct = change.edits.iter().filter_map(|edit| {
        let Some(Item::NotNull(_, column, wanted)) = edit.items.new else { return None };
        let old = edit.tables.old.column(&column.name)?;
        let was_proven = old.not_null.as_ref().is_some_and(|held| held.validity == Validity::Valid);
        (wanted.validity == Validity::Valid && !was_proven).then_some((edit.tables, old))
    });
    let domain = match change.step {
        Step::Alter(Pair { new: Item::Type(user_type), .. })
            if user_type.domain().is_some_and(|domain| domain.not_null) =>
        {
            change.columns_of_type(&user_type.name)
        }
        _ => Vec::new(),
    };
    let finding = |(tables, column): (Pair<&'a Relation>, &Column)| {
        let (target, rows) = (Item::Column(tables.new, column).target(), change.plan.rows(tables));
        let message = format!("this fails if {} is null in any row", target.id);
        Finding::new(target, message).with_query(Some(
            rows.select_by_old_names(&format!("{} IS NULL", rows.original_column_name(column))),
        ))
    };
    direct.chain(domain).map(finding).collect()
}
