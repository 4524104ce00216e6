//! Random SQLite schemas.

mod attachments;
mod columns;
mod tables;

use super::outline::{self, Outline};
use super::rng::Presence;
use crate::case::Case;

/// A draft whose shared state is the tables so far, which a foreign key can reference.
type Draft = super::Draft<Vec<Outline>>;

pub fn draw(mut draft: Draft) -> Case {
    // Every trigger writes to this table, so a trigger that a plan fires shows up as changed rows.
    draft.emit(Presence::BOTH, |_| "CREATE TABLE journal (entry);".to_owned());
    draft.case.rows += "PRAGMA foreign_keys = OFF;\n";
    let mut relations: Vec<Outline> = (0..draft.rng.between(1, 4)).map(|_| draft.table()).collect();
    let tables = relations.clone();
    for table in &tables {
        for _ in 0..draft.rng.between(0, 2) {
            draft.trigger(table, &["AFTER", "BEFORE"], &tables);
        }
    }
    for _ in 0..draft.rng.between(0, 3) {
        let (view, query) = outline::view(&mut draft.rng, &relations);
        draft.emit(view.presence, |side| format!("CREATE VIEW {} AS {};", view.name[side], query[side]));
        if draft.rng.percent(30) {
            draft.trigger(&view, &["INSTEAD OF"], &tables);
        }
        relations.push(view);
    }
    draft.case
}
