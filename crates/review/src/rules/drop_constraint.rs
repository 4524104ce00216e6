//! A table loses a key or a foreign key, and keeps its columns.

use ddlplan_model::Item;

use super::{Category, Check, Clearance, Finding, Rule};
use crate::Level;
use crate::change::{Change, Edit, implies};

pub const RULE: Rule = Rule {
    name: "drop-constraint",
    category: Category::BreaksCode,
    level: Level::Warn,
    why: "An upsert that relies on a key, or a delete that relies on a cascade, stops working.",
    safer: "Release code that does not depend on it first.",
    clearance: Clearance::Allowance,
    check: Check::Change(check),
};

fn check<'a>(change: &Change<'_, 'a>) -> Vec<Finding> {
    let finding = |(edit, item): (Edit<'a>, Item<'a>)| {
        let table = edit.tables.new;
        let effect = match item {
            Item::Index(_, old)
                if old.definition.kind.is_unique() && !table.indexes.iter().any(|new| implies(new, old)) =>
            {
                "duplicates"
            }
            Item::ForeignKey(_, old)
                if change.plan.schemas.new.relation(&old.definition.table).is_some()
                    && table
                        .foreign_keys
                        .iter()
                        .all(|new| new.definition.columns != old.definition.columns) =>
            {
                "orphans"
            }
            _ => return None,
        };
        let target = change.target(item);
        (item.own_columns().iter().all(|name| table.column(name).is_some())).then(|| {
            Finding::new(target.clone(), format!("without {target}, {} can hold {effect}", table.name))
        })
    };
    change.removals().filter_map(finding).collect()
}
