//! A routine is dropped and recreated on an engine whose grants are not part of the schema.

use ddlplan_model::Item;

use super::{Category, Check, Clearance, Finding, Rule};
use crate::Level;
use crate::change::Change;

pub const RULE: Rule = Rule {
    name: "drop-routine-grants",
    category: Category::BreaksCode,
    level: Level::Warn,
    why: "The server revokes every privilege on a routine that is dropped, so its users can no longer call it.",
    safer: "List the grants with the query and repeat them after the plan, or grant EXECUTE on the whole database.",
    clearance: Clearance::Allowance,
    check: Check::Change(check),
};

fn check(change: &Change<'_, '_>) -> Vec<Finding> {
    let Some(routine @ Item::Routine(_)) = change.step.item() else { return Vec::new() };
    let finding = |query| {
        let target = routine.target();
        let message = format!("{target} is dropped and recreated, which revokes any grants on it");
        let grants = format!("the grants on {target}");
        Finding::new(target, message).with_query(Some(query)).losing(grants)
    };
    change.plan.risks.lost_grants(change.step).map(finding).into_iter().collect()
}
