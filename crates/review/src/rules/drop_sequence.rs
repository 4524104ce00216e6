//! A sequence is dropped, and its current value is lost.

use ddlplan_model::{Item, ObjectId};

use super::{Category, Check, Clearance, Finding, Rule};
use crate::Level;
use crate::change::Change;

pub const RULE: Rule = Rule {
    name: "drop-sequence",
    category: Category::DataLoss,
    level: Level::Block,
    why: "A sequence that is recreated starts over, and hands out numbers that are already in use.",
    safer: "Declare a rename if that is what this is, or note its last value first.",
    clearance: Clearance::Allowance,
    check: Check::Change(check),
};

fn check(change: &Change<'_, '_>) -> Vec<Finding> {
    let finding = |item: &Item<'_>| {
        let Item::Sequence(sequence) = item else { return None };
        // If the owning column is dropped too, only that loss is reported.
        let stays = |column| change.plan.schemas.new.item(&column).is_some();
        let counter = format!("the counter of {}", sequence.name);
        (sequence.owner.as_ref().is_none_or(|owner| stays(ObjectId::column(&owner.table, &owner.column))))
            .then(|| Finding::new(item.target(), format!("{counter} is lost")).losing(counter))
    };
    change.lost.iter().filter_map(finding).collect()
}
