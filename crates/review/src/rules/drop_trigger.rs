//! A trigger, rule or scheduled event is dropped, or a trigger is turned off.

use ddlplan_model::{Firing, Item, Kind, Pair, Target};

use super::{Category, Check, Clearance, Finding, Rule};
use crate::Level;
use crate::change::Change;

pub const RULE: Rule = Rule {
    name: "drop-trigger",
    category: Category::BreaksCode,
    level: Level::Warn,
    why: "Nothing fails: what it kept current, such as an audit trail or a total, silently goes stale.",
    safer: "Release whatever takes over its work first.",
    clearance: Clearance::Allowance,
    check: Check::Change(check),
};

fn check(change: &Change<'_, '_>) -> Vec<Finding> {
    let stopped = change.edits.iter().filter_map(|edit| match edit.items {
        Pair { old: Some(item @ Item::Rule(..)), new: None } => Some(item),
        Pair { old: Some(item @ Item::Trigger(_, old)), new } => {
            let still_fires = match new {
                Some(Item::Trigger(_, new)) => new.definition.firing != Firing::Disabled,
                _ => old.definition.inherited,
            };
            (old.definition.firing != Firing::Disabled && !still_fires).then_some(item)
        }
        _ => None,
    });
    let event = change.dropped().filter(|item| item.kind() == Kind::Event);
    let finding = |target: Target| Finding::new(target.clone(), format!("{target} no longer fires"));
    stopped.chain(event).map(|item| finding(change.target(item))).collect()
}
