//! A `NOT NULL` column loses its default, identity or other automatic value.

use ddlplan_model::{Column, Item, Pair};

use super::{Category, Check, Clearance, Finding, Rule};
use crate::Level;
use crate::change::{Change, Edit};

pub const RULE: Rule = Rule {
    name: "drop-default",
    category: Category::BreaksCode,
    level: Level::Warn,
    why: "Code that is still running may rely on it, and its inserts then fail.",
    safer: "Release code that always sets the column first.",
    clearance: Clearance::Allowance,
    check: Check::Change(check),
};

fn check(change: &Change<'_, '_>) -> Vec<Finding> {
    let has_automatic_value = |column: &Column| {
        column.default.is_some()
            || column.identity.is_some()
            || column.generated.is_some()
            || column.is_auto_numbered()
    };
    let finding = |edit: &Edit<'_>| {
        let (old, is_removed) = match edit.items {
            Pair { old: Some(Item::Default(_, old, _) | Item::Identity(_, old, _)), new } => {
                (old, new.is_none())
            }
            Pair { old: Some(Item::Column(_, old)), .. } => {
                (old, old.default.is_none() && old.identity.is_none() && has_automatic_value(old))
            }
            _ => return None,
        };
        let new = edit
            .tables
            .new
            .column(&old.name)
            .filter(|new| is_removed && new.not_null.is_some() && !has_automatic_value(new))?;
        let column = Item::Column(edit.tables.new, new).target();
        Some(Finding::new(column.clone(), format!("an insert that leaves out {} fails", column.id)))
    };
    change.edits.iter().filter_map(finding).collect()
}
