//! Random schemas for MariaDB, MySQL 5.7 and MySQL 8. Each uses only the features that its engine supports.

mod columns;
mod keys;
mod programs;
mod tables;
mod types;

use self::tables::Parent;
use super::outline::{self, Outline};
use crate::case::Case;

/// A draft whose shared state is the tables that a foreign key can reference.
type Draft = super::Draft<Vec<Parent>>;

pub fn draw(mut draft: Draft) -> Case {
    draft.routines();
    let mut relations: Vec<Outline> = (0..draft.rng.between(1, 4)).map(|_| draft.table()).collect();
    for table in &relations {
        draft.triggers(table);
    }
    draft.events(&relations);
    for _ in 0..draft.rng.between(0, 3) {
        let (view, query) = outline::view(&mut draft.rng, &relations);
        let algorithm =
            draft.rng.clause(&["ALGORITHM = MERGE ", "ALGORITHM=TEMPTABLE ", "ALGORITHM = UNDEFINED "]);
        let security = draft.rng.clause(&["SQL SECURITY INVOKER ", "SQL SECURITY DEFINER "]);
        draft.emit(view.presence, |side| {
            format!(
                "CREATE {}{}VIEW {} AS {};",
                algorithm[side], security[side], view.name[side], query[side]
            )
        });
        relations.push(view);
    }
    draft.case
}
