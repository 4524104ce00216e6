//! Random schemas in the standard SQL that H2, HSQLDB and Derby share.

mod columns;
mod tables;

use super::outline::{self, Outline};
use crate::case::Case;

type Draft = super::Draft<Shared>;

#[derive(Default)]
pub struct Shared {
    /// The tables so far, which a foreign key can point at.
    tables: Vec<Outline>,
}

pub fn draw(mut draft: Draft) -> Case {
    let mut relations: Vec<Outline> = (0..draft.dice.between(1, 3)).map(|_| draft.table()).collect();
    for _ in 0..draft.dice.between(0, 3) {
        let (view, query) = outline::view(&mut draft.dice, &relations);
        draft.emit(view.presence, |side| format!("CREATE VIEW {} AS {};", view.name[side], query[side]));
        relations.push(view);
    }
    for _ in 0..draft.dice.between(0, 1) {
        let (presence, name) = (draft.dice.presence(), draft.dice.name("numbers"));
        let options = *draft.dice.pick(&["", " START WITH 5", " AS bigint START WITH 1 INCREMENT BY 10"]);
        draft.emit(presence, |_| format!("CREATE SEQUENCE {name}{options};"));
    }
    draft.case
}
