//! A table starts to enforce the types of its columns.

use ddlplan_model::{Column, Item, Pair, Relation, Step};

use super::{Category, Check, Clearance, Finding, Rule};
use crate::Level;
use crate::change::Change;

pub const RULE: Rule = Rule {
    name: "enforce-types",
    category: Category::MayFail,
    level: Level::Warn,
    why: "One value of another type stops the migration, and code that writes such values fails \
        afterwards.",
    safer: "Find the rows with the query, and convert their values first.",
    clearance: Clearance::Allowance,
    check: Check::Change(check),
};

fn check<'a>(change: &Change<'_, 'a>) -> Vec<Finding> {
    let finding = |tables: Pair<&'a Relation>| {
        let rows = change.plan.rows(tables);
        let violation = |new: &Column| {
            change.plan.risks.type_mismatch_condition(
                &rows.original_column_name(tables.old.column(&new.name)?),
                new,
                tables,
            )
        };
        let violations: Vec<_> = tables.new.columns.iter().filter_map(violation).collect();
        (!violations.is_empty()).then(|| {
            let message = format!("this fails if a value in {} is not of its column's type", tables.new.name);
            Finding::new(Item::Relation(tables.new).target(), message)
                .with_query(Some(rows.select_by_old_names(&violations.join(" OR "))))
        })
    };
    let Step::CopyRows(tables) = change.step else { return Vec::new() };
    finding(*tables).into_iter().collect()
}
