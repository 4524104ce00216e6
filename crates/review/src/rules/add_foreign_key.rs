//! A table gets a foreign key.

use ddlplan_model::{ForeignKey, Item, Matching, Name, Pair, Validity};

use super::{Category, Check, Clearance, Finding, Rule};
use crate::Level;
use crate::change::{Change, Edit};
use crate::rows::Rows;

pub const RULE: Rule = Rule {
    name: "add-foreign-key",
    category: Category::MayFail,
    level: Level::Warn,
    why: "One row without a parent stops the migration, and deleting a parent may fail or cascade \
        afterwards.",
    safer: "Find the orphans with the query, and delete them or give them a parent first.",
    clearance: Clearance::Allowance,
    check: Check::Change(check),
};

fn check<'a>(change: &Change<'_, 'a>) -> Vec<Finding> {
    let finding = |(edit, item): (Edit<'a>, Item<'a>)| {
        let Item::ForeignKey(table, key) = item else { return None };
        let (rows, key) = (change.plan.rows(edit.tables), &key.definition);
        (key.validity == Validity::Valid && !key.columns.iter().all(|name| rows.is_always_null(name))).then(
            || {
                let message =
                    format!("this fails if a row of {} refers to no row of {}", table.name, key.table);
                Finding::new(item.target(), message).with_query(orphans(rows, key))
            },
        )
    };
    change.new_requirements().filter_map(finding).collect()
}

fn orphans(rows: Rows<'_, '_>, key: &ForeignKey) -> Option<String> {
    let plan = rows.plan;
    let child = |name: &Name| format!("child.{}", plan.quote(name));
    let are_set: Vec<_> = key.columns.iter().map(|name| format!("{} IS NOT NULL", child(name))).collect();
    let refers = if key.matching == Matching::Full {
        format!("({})", are_set.join(" OR "))
    } else {
        are_set.join(" AND ")
    };
    let referring = format!("SELECT * FROM {} WHERE {refers}", rows.key_source(&key.columns, Some("child"))?);

    let wanted = plan.schemas.new.relation(&key.table);
    let referenced = if key.referenced.is_empty() {
        wanted?.primary_key()?.definition.columns().cloned().collect()
    } else {
        key.referenced.clone()
    };
    let parent = match (plan.source_of(&key.table), wanted) {
        _ if key.temporal => return None,
        (Some(old), Some(new)) => plan.rows(Pair::new(old, new)).key_source(&referenced, Some("parent"))?,
        (None, Some(_)) => return Some(referring),
        (_, None) => plan.aliased(&plan.risks.names().quote_qualified(&key.table), "parent"),
    };
    let pairs = referenced.iter().zip(&key.columns);
    let matches: Vec<_> = pairs
        .map(|(parent_column, column)| format!("parent.{} = {}", plan.quote(parent_column), child(column)))
        .collect();
    Some(format!("{referring} AND NOT EXISTS (SELECT 1 FROM {parent} WHERE {})", matches.join(" AND ")))
}
