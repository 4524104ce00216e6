//! Random PostgreSQL schemas.

mod attachments;
mod relation;
mod shared;
mod tables;
mod types;
mod views;

use self::relation::Relation;
use self::shared::Shared;
use super::rng::{Presence, Sides};
use crate::case::Case;

type Draft = super::Draft<Shared>;

pub fn draw(mut draft: Draft) -> Case {
    draft.shared_objects();
    let tables: Vec<Relation> = (0..draft.rng.between(1, 4)).map(|_| draft.table()).collect();
    draft.attachments(&tables);
    draft.views(tables);
    // This disables foreign key checks, so that rows can be inserted in any order.
    draft.case.rows.insert_str(0, "SET session_replication_role = replica;\n");
    draft.case
}

impl Draft {
    fn maybe_comment(&mut self, presence: Presence, object: &Sides<String>) {
        let text = self.rng.seldom(&["'plain'", "'it''s -- not; a comment'", "'two\nlines'", "'größe'"]);
        self.emit_some(presence, |side| {
            text[side].map(|text| format!("COMMENT ON {} IS {text};", object[side]))
        });
    }

    fn maybe_grant(&mut self, presence: Presence, privileges: &[&str], object: &Sides<String>) {
        let privilege = self.rng.seldom(privileges);
        let grantee = self.rng.varied(&["reader", "writer WITH GRANT OPTION", "\"Night Shift\"", "PUBLIC"]);
        self.emit_some(presence, |side| {
            privilege[side]
                .map(|privilege| format!("GRANT {privilege} ON {} TO {};", object[side], grantee[side]))
        });
    }
}
