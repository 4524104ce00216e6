//! A table stops keeping the past versions of its rows.

use ddlplan_model::{Item, Pair, Relation};

use super::{Category, Check, Clearance, Finding, Rule};
use crate::Level;
use crate::change::Change;

pub const RULE: Rule = Rule {
    name: "drop-history",
    category: Category::DataLoss,
    level: Level::Block,
    why: "The past versions are deleted at once, and turning versioning on again does not bring them \
        back.",
    safer: "Copy the rows of `FOR SYSTEM_TIME ALL` to an archive table first.",
    clearance: Clearance::Allowance,
    check: Check::Change(check),
};

fn check(change: &Change<'_, '_>) -> Vec<Finding> {
    let tables = change.table().filter(|tables| tables.old.keeps_history() && !tables.new.keeps_history());
    let finding = |Pair { new, .. }: Pair<&Relation>| {
        let message = format!("every past version of a row of {} is lost", new.name);
        Finding::new(Item::Relation(new).target(), message).losing(format!("the history of {}", new.name))
    };
    tables.map(finding).into_iter().collect()
}
