//! A column in a unique key changes its collation.

use ddlplan_model::Item;

use super::{Category, Check, Clearance, Finding, Rule};
use crate::Level;
use crate::change::{Change, implies};

pub const RULE: Rule = Rule {
    name: "change-collation",
    category: Category::MayFail,
    level: Level::Warn,
    why: "Values that differed, as by case or accent, may now be equal, which stops the migration.",
    safer: "Find them with the query, and merge or correct them first.",
    clearance: Clearance::Allowance,
    check: Check::Change(check),
};

fn check<'a>(change: &Change<'_, 'a>) -> Vec<Finding> {
    let recollated = change.columns().filter(|(_, columns)| {
        columns.differs(|column| &column.collation) && columns.old.data_type.same_base(&columns.new.data_type)
    });
    let findings = recollated.flat_map(|(edit, columns)| {
        let (table, name) = (edit.tables.new, &columns.new.name);
        let keys = table.indexes.iter().filter(move |index| {
            index.definition.kind.is_unique()
                && index.definition.columns().any(|column| column == name)
                && edit.tables.old.indexes.iter().any(|old| implies(old, index))
        });
        keys.map(move |index| {
            let column = Item::Column(table, columns.new).target();
            let message = format!(
                "this fails if the new collation of {} makes two rows equal under {}",
                column.id, index.name
            );
            Finding::new(column, message).with_query(change.plan.rows(edit.tables).duplicates(index))
        })
    });
    findings.collect()
}
