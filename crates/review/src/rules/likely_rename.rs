//! A table or column is dropped and a similar one is added, which may be an undeclared rename.

use ddlplan_model::{Item, Step};

use super::{Category, Check, Clearance, Finding, Rule};
use crate::Level;
use crate::change::Change;

pub const RULE: Rule = Rule {
    name: "likely-rename",
    category: Category::LikelyRename,
    level: Level::Warn,
    why: "ddlplan never guesses a rename, so the plan drops the old one and adds an empty new one.",
    safer: "Paste the hint, and the plan renames it and keeps its data.",
    clearance: Clearance::Allowance,
    check: Check::Change(check),
};

fn check<'a>(change: &Change<'_, 'a>) -> Vec<Finding> {
    let finding = |lost: &Item<'a>| {
        let old = change.target(*lost).id;
        let added = match change.step {
            Step::CopyRows(_) => change
                .edits
                .iter()
                .filter(|edit| edit.items.old.is_none())
                .filter_map(|edit| edit.items.new)
                .collect(),
            _ => change.plan.additions.get(&lost.container().map(Item::id))?.clone(),
        };
        let old_name = old.name()?;
        let similarity = |item: &Item<'_>| {
            item.id().name().map_or(0.0, |name| strsim::jaro_winkler(&name.name, &old_name.name))
        };
        let alike = added.into_iter().filter(|added| looks_alike(*lost, *added));
        let added = alike.rev().max_by(|a, b| similarity(a).total_cmp(&similarity(b)))?;
        let spelled = change.plan.risks.names().quote_qualified(&old_name);
        let message =
            format!("if {} is {old} renamed, put `-- @renamed from={spelled}` on its line", added.id());
        Some(Finding::new(added.target(), message))
    };
    change.lost.iter().filter_map(finding).collect()
}

fn looks_alike(lost: Item<'_>, added: Item<'_>) -> bool {
    match (lost, added) {
        (Item::Column(_, lost), Item::Column(_, added)) => {
            added.generated.is_none() && lost.data_type.same_base(&added.data_type)
        }
        (Item::Relation(lost), Item::Relation(added)) => {
            let shared = lost.column_names().filter(|name| added.column(name).is_some()).count();
            // A table often gains or loses a column as it is renamed.
            added.table().is_some()
                && !lost.is_partition()
                && 4 * shared >= 3 * lost.columns.len().max(added.columns.len())
        }
        _ => false,
    }
}
