//! A populated column gets a counter, and the engine has no statement that advances it past the existing values.

use ddlplan_model::{Item, Pair, Step};

use super::{Category, Check, Clearance, Finding, Rule};
use crate::Level;
use crate::change::Change;

pub const RULE: Rule = Rule {
    name: "restart-counter",
    category: Category::DataLoss,
    level: Level::Block,
    why: "The counter starts over, and hands out numbers that rows already have.",
    safer: "After the plan, run ALTER TABLE … ALTER COLUMN … RESTART WITH the number that the query returns.",
    clearance: Clearance::Allowance,
    check: Check::Change(check),
};

fn check(change: &Change<'_, '_>) -> Vec<Finding> {
    let (tables, only) = match change.step {
        _ if change.plan.risks.advances_counter(change.step) => return Vec::new(),
        Step::Alter(Pair { old: Item::Column(old, _), new: Item::Column(new, column) }) => {
            (Pair::new(*old, *new), Some(&column.name))
        }
        step if let Some(tables) = step.transfer() => (tables, None),
        _ => return Vec::new(),
    };
    let rows = change.plan.rows(tables);
    let counted = tables.new.columns.iter().filter(|column| only.is_none_or(|only| *only == column.name));
    let findings = counted.filter_map(|column| {
        let step = column.traits().numbering.as_ref()?.counter.increment;
        let (stored, furthest) = (
            rows.original_column_name(tables.old.column(&column.name)?),
            if step < 0 { "min" } else { "max" },
        );
        let target = Item::Column(tables.new, column).target();
        let message = format!("the counter of {} starts over, whatever values its rows have", target.id);
        let query = format!(
            "SELECT {furthest}({stored}) + {step} FROM {} HAVING count(*) > 0",
            rows.original_table_name()
        );
        Some(Finding::new(target, message).with_query(Some(query)))
    });
    findings.collect()
}
