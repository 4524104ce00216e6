//! A table gains, loses or changes a row security policy.

use ddlplan_model::{Kind, Pair};

use super::{Category, Check, Clearance, Finding, Rule};
use crate::Level;
use crate::change::{Change, Edit};

pub const RULE: Rule = Rule {
    name: "change-policy",
    category: Category::BreaksCode,
    level: Level::Warn,
    why: "Nothing fails: queries silently see fewer rows than before, or rows that were hidden.",
    safer: "Run the queries of each role against a copy, and compare what they see.",
    clearance: Clearance::Allowance,
    check: Check::Change(check),
};

fn check(change: &Change<'_, '_>) -> Vec<Finding> {
    let finding = |edit: &Edit<'_>| {
        let (item, verb) = match edit.items {
            Pair { old: Some(old), new: Some(new) } if old.same_definition(new) => return None,
            Pair { old: Some(_), new: Some(new) } => (new, "changes"),
            Pair { old: None, new } => (new?, "is added"),
            Pair { old, new: None } => (old?, "is dropped"),
        };
        let policy = Some(change.target(item)).filter(|target| target.kind == Kind::Policy)?;
        let message = format!(
            "{policy} {verb}, and with it which rows of {} can be read or written",
            edit.tables.new.name
        );
        Some(Finding::new(policy, message))
    };
    change.edits.iter().filter_map(finding).collect()
}
