//! A function, procedure or aggregate is dropped.

use ddlplan_model::{Item, Kind};

use super::{Category, Check, Clearance, Finding, Rule};
use crate::Level;
use crate::change::Change;

pub const RULE: Rule = Rule {
    name: "drop-function",
    category: Category::BreaksCode,
    level: Level::Warn,
    why: "Applications and the bodies of other routines may call it even if the schema shows no dependency.",
    safer: "Release code that no longer calls it, and drop it in a later version.",
    clearance: Clearance::Allowance,
    check: Check::Change(check),
};

fn check(change: &Change<'_, '_>) -> Vec<Finding> {
    let dropped = change
        .dropped()
        .filter(|item| matches!(item.kind(), Kind::Function | Kind::Procedure | Kind::Aggregate))
        .map(Item::target);
    dropped
        .map(|target| Finding::new(target.clone(), format!("whatever calls {target} fails")))
        .into_iter()
        .collect()
}
