//! A column stops being auto-numbered, and the table's counter is lost.

use ddlplan_model::{Column, Item, Pair, Relation};

use super::{Category, Check, Clearance, Finding, Rule};
use crate::Level;
use crate::change::Change;

pub const RULE: Rule = Rule {
    name: "drop-counter",
    category: Category::DataLoss,
    level: Level::Block,
    why: "A counter that is added again starts after the highest remaining value, and so reuses the numbers of \
        deleted rows.",
    safer: "Note the counter's next value first, if the numbers are also kept elsewhere.",
    clearance: Clearance::Allowance,
    check: Check::Change(check),
};

fn check<'a>(change: &Change<'_, 'a>) -> Vec<Finding> {
    let Pair { old, new } = change.plan.schemas;
    let transfer = change.step.transfer();
    let finding = |(tables, columns): (Pair<&'a Relation>, Pair<&'a Column>)| {
        // A sequence that a separate step drops raises `drop-sequence`. This one is dropped with the old table.
        let loses_sequence = transfer.is_some()
            && old
                .sequence_of(columns.old)
                .is_some_and(|sequence| sequence.owner.is_some() && new.sequence(&sequence.name).is_none());
        let stays_numbered = columns.new.is_auto_numbered() || new.sequence_of(columns.new).is_some();
        ((columns.old.is_auto_numbered() || loses_sequence) && !stays_numbered).then(|| {
            let column = Item::Column(tables.new, columns.new).target();
            let counter = format!("the counter of {}", column.id);
            Finding::new(column, format!("{counter} is lost")).losing(counter)
        })
    };
    let columns: Vec<_> = match transfer {
        Some(tables) => (tables.new.columns.iter())
            .filter_map(|column| Some((tables, Pair::new(tables.old.column(&column.name)?, column))))
            .collect(),
        None => change.columns().map(|(edit, columns)| (edit.tables, columns)).collect(),
    };
    columns.into_iter().filter_map(finding).collect()
}
