//! Random SQLite schemas.

mod attachments;
mod columns;
mod tables;

use super::dice::Presence;
use super::outline::{self, Outline};
use crate::case::Case;

/// The tables so far, which a foreign key can point at.
type Draft = super::Draft<Vec<Outline>>;

pub fn draw(mut draft: Draft) -> Case {
    // Every trigger writes here, so one that a plan fires shows up as a change of rows.
    draft.emit(Presence::BOTH, |_| "CREATE TABLE journal (entry);".to_owned());
    draft.case.rows += "PRAGMA foreign_keys = OFF;\n";
    let mut relations: Vec<Outline> = (0..draft.dice.between(1, 4)).map(|_| draft.table()).collect();
    let tables = relations.clone();
    for table in &tables {
        for _ in 0..draft.dice.between(0, 2) {
            draft.trigger(table, &["AFTER", "BEFORE"], &tables);
        }
    }
    for _ in 0..draft.dice.between(0, 3) {
        let (view, query) = outline::view(&mut draft.dice, &relations);
        draft.emit(view.presence, |side| format!("CREATE VIEW {} AS {};", view.name[side], query[side]));
        if draft.dice.percent(30) {
            draft.trigger(&view, &["INSTEAD OF"], &tables);
        }
        relations.push(view);
    }
    draft.case
}
