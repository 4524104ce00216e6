//! A column's text is converted to another character set.

use ddlplan_model::{Column, Item, Pair};

use super::{Category, Check, Clearance, Finding, Rule};
use crate::Level;
use crate::change::{Change, Edit};

pub const RULE: Rule = Rule {
    name: "change-charset",
    category: Category::DataLoss,
    level: Level::Block,
    why: "A character that the new set lacks stops the migration, and bytes that were stored under the \
        wrong set are permanently garbled.",
    safer: "Find the rows with the query, and check on a copy that the text reads the same afterwards.",
    clearance: Clearance::Allowance,
    check: Check::Change(check),
};

fn check<'a>(change: &Change<'_, 'a>) -> Vec<Finding> {
    let risks = change.plan.risks;
    let finding = |(edit, columns): (Edit<'a>, Pair<&'a Column>)| {
        let sets = Pair::new(risks.character_set(columns.old)?, risks.character_set(columns.new)?);
        let (column, rows) =
            (Item::Column(edit.tables.new, columns.new).target(), change.plan.rows(edit.tables));
        (sets.old != sets.new).then(|| {
            let message = format!("the text in {} is converted from {} to {}", column.id, sets.old, sets.new);
            let violation = risks.unencodable_condition(&rows.original_column_name(columns.old), sets);
            Finding::new(column, message)
                .with_query(violation.map(|violation| rows.select_by_old_names(&violation)))
        })
    };
    change.columns().filter_map(finding).collect()
}
