//! A table loses an index, and no other starts with the same keys.

use ddlplan_model::Item;

use super::{Category, Check, Clearance, Finding, Rule};
use crate::Level;
use crate::change::{Change, Edit};

pub const RULE: Rule = Rule {
    name: "drop-index",
    category: Category::BreaksCode,
    level: Level::Warn,
    why: "Queries that used it read the whole table, and building it again takes time.",
    safer: "Check in the server's statistics, on the replicas too, that nothing uses it.",
    clearance: Clearance::Allowance,
    check: Check::Change(check),
};

fn check<'a>(change: &Change<'_, 'a>) -> Vec<Finding> {
    let finding = |(edit, item): (Edit<'a>, Item<'a>)| {
        let (table, Item::Index(_, old)) = (edit.tables.new, item) else { return None };
        let is_covered =
            table.indexes.iter().any(|new| new.definition.keys.starts_with(&old.definition.keys));
        let keeps_columns = item.own_columns().iter().all(|name| table.column(name).is_some());
        (!old.definition.kind.is_unique() && !*old.implicit && !is_covered && keeps_columns).then(|| {
            let target = change.target(item);
            Finding::new(target.clone(), format!("queries that use {target} slow down"))
        })
    };
    change.removals().filter_map(finding).collect()
}
