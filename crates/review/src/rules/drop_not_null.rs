//! A column becomes nullable.

use ddlplan_model::Item;

use super::{Category, Check, Clearance, Finding, Rule};
use crate::Level;
use crate::change::{Change, Edit};

pub const RULE: Rule = Rule {
    name: "drop-not-null",
    category: Category::BreaksCode,
    level: Level::Warn,
    why: "Code that is still running may not expect a null, and once there is one the down migration fails.",
    safer: "Release readers that handle nulls before any writer that stores them.",
    clearance: Clearance::Allowance,
    check: Check::Change(check),
};

fn check<'a>(change: &Change<'_, 'a>) -> Vec<Finding> {
    let finding = |(edit, item): (Edit<'a>, Item<'a>)| {
        let Item::NotNull(_, old, _) = item else { return None };
        let column = Item::Column(edit.tables.new, edit.tables.new.column(&old.name)?).target();
        Some(Finding::new(column.clone(), format!("readers of {} may get nulls", column.id)))
    };
    change.removals().filter_map(finding).collect()
}
