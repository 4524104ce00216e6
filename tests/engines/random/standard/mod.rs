//! Random schemas in the standard SQL that H2, HSQLDB and Derby share.

mod columns;
mod tables;

use super::outline::{self, Outline};
use crate::case::Case;

type Draft = super::Draft<Shared>;

#[derive(Default)]
pub struct Shared {
    /// The tables so far, which a foreign key can reference.
    tables: Vec<Outline>,
}

pub fn draw(mut draft: Draft) -> Case {
    let mut relations: Vec<Outline> = (0..draft.rng.between(1, 3)).map(|_| draft.table()).collect();
    for _ in 0..draft.rng.between(0, 3) {
        let (view, query) = outline::view(&mut draft.rng, &relations);
        draft.emit(view.presence, |side| format!("CREATE VIEW {} AS {};", view.name[side], query[side]));
        relations.push(view);
    }
    for _ in 0..draft.rng.between(0, 1) {
        let (presence, name) = (draft.rng.presence(), draft.rng.name("numbers"));
        let options = *draft.rng.pick(&["", " START WITH 5", " AS bigint START WITH 1 INCREMENT BY 10"]);
        draft.emit(presence, |_| format!("CREATE SEQUENCE {name}{options};"));
    }
    draft.case
}
