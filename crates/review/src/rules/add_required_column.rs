//! A new column is `NOT NULL` and has no value for the existing rows.

use ddlplan_model::{Item, Pair};

use super::{Category, Check, Clearance, Finding, Rule};
use crate::Level;
use crate::change::{Change, Edit};

pub const RULE: Rule = Rule {
    name: "add-required-column",
    category: Category::MayFail,
    level: Level::Warn,
    why: "Existing rows have no value for it, and inserts by running code do not supply one.",
    safer: "Give it a default, or add it as nullable, fill it, and make it NOT NULL in a later version.",
    clearance: Clearance::Allowance,
    check: Check::Change(check),
};

fn check<'a>(change: &Change<'_, 'a>) -> Vec<Finding> {
    let finding = |edit: &Edit<'a>| {
        let Pair { old: None, new: Some(item @ Item::Column(table, column)) } = edit.items else {
            return None;
        };
        let rows = change.plan.rows(edit.tables);
        let has_value = column.default.is_some()
            || column.generated.is_some()
            || column.traits().versioning.is_period_boundary()
            || rows.is_numbered(&column.name)
            || change
                .plan
                .schemas
                .new
                .domain_of(&column.data_type)
                .is_some_and(|domain| domain.default.is_some());
        (column.not_null.is_some() && !has_value).then(|| {
            let message = match change.plan.risks.implicit_value(column) {
                Some(value) => format!("{} has no default, so every row gets {value}", item.id()),
                None => {
                    format!("this fails if {} has any rows, since {} has no default", table.name, item.id())
                }
            };
            Finding::new(item.target(), message)
                .with_query(Some(format!("SELECT * FROM {}", rows.original_table_name())))
        })
    };
    change.edits.iter().filter_map(finding).collect()
}
