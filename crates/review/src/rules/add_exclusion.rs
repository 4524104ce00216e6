//! A table gets an exclusion constraint or a `WITHOUT OVERLAPS` key.

use ddlplan_model::{Index, IndexKind, Item};

use super::{Category, Check, Clearance, Finding, Rule};
use crate::Level;
use crate::change::{Change, Edit};
use crate::rows::Rows;

pub const RULE: Rule = Rule {
    name: "add-exclusion",
    category: Category::MayFail,
    level: Level::Warn,
    why: "Two rows that conflict stop the migration, and the constraint cannot be built online.",
    safer: "Find them with the query, correct them, and add the constraint at a quiet time.",
    clearance: Clearance::Allowance,
    check: Check::Change(check),
};

fn check<'a>(change: &Change<'_, 'a>) -> Vec<Finding> {
    let finding = |(edit, item): (Edit<'a>, Item<'a>)| {
        let Item::Index(table, index) = item else { return None };
        (index.definition.kind == IndexKind::Exclusion || index.definition.temporal).then(|| {
            let message = format!("this fails if two rows of {} conflict under {}", table.name, index.name);
            Finding::new(item.target(), message).with_query(conflicts(
                change.plan.rows(edit.tables),
                item,
                index,
            ))
        })
    };
    change.new_requirements().filter_map(finding).collect()
}

fn conflicts(rows: Rows<'_, '_>, item: Item<'_>, index: &Index) -> Option<String> {
    let (definition, mut values, mut tests) = (&index.definition, Vec::new(), Vec::new());
    for (key, number) in definition.keys.iter().zip(1..) {
        let implied = if number == definition.keys.len() { "&&" } else { "=" };
        let operator =
            key.detail.as_ref().and_then(|detail| detail.excludes_with.as_deref()).unwrap_or(implied);
        values.push(format!("{} AS key{number}", rows.plan.key(key)?));
        tests.push(format!("one.key{number} {operator} other.key{number}"));
    }
    let filter = definition.predicate.as_ref().map_or(Some("true"), |predicate| rows.plan.text(predicate))?;
    Some(format!(
        "WITH keyed AS (SELECT row_number() OVER () AS place, {} FROM {} WHERE {filter}) \
         SELECT * FROM keyed AS one JOIN keyed AS other ON one.place < other.place AND {}",
        values.join(", "),
        rows.key_source(&item.own_columns(), None)?,
        tests.join(" AND ")
    ))
}
