//! Finds views and triggers that rely on the order of a table's columns. SQLite binds them each time they run.

use ddlplan_model::{Item, Relation, Schema};
use rustc_hash::FxHashSet;

use super::Sqlite;
use crate::shared::positions::{Body, Destination};

impl Sqlite {
    pub(super) fn is_used_by_position(&self, table: &Relation, schema: &Schema) -> bool {
        let (mut pending, mut seen) = (vec![table], FxHashSet::default());
        while let Some(source) = pending.pop() {
            let uses_source = |text, result, row_sources| {
                let used = Body { text, result, row_sources }.relations_used_by_position(self, schema);
                used.iter().any(|relation| relation.name == source.name)
            };
            let users = schema.users_of_name(&source.name).map(|user| user.item());
            for user in users.filter_map(Item::relation).chain([source]) {
                let mut bodies = user.triggers.iter().filter_map(|trigger| trigger.definition.body());
                if bodies.any(|body| uses_source(body.code.text(), Destination::Names, vec![user])) {
                    return true;
                }
                let Some(view) = user.view() else { continue };
                if uses_source(view.query.text(), Destination::List, Vec::new()) {
                    if *view.names_columns || uses_source(view.query.text(), Destination::Names, Vec::new()) {
                        return true;
                    }
                    // The view's `*` exposes the column order to whatever uses the view.
                    pending.extend(seen.insert(&user.name).then_some(user));
                }
            }
        }
        false
    }
}
