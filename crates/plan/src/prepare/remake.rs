//! Clearing away a part that the engine cannot drop, by making its table anew without it.

use ddlplan_model::{Item, ObjectId, Pair};

use super::{Preparation, Prepared};
use crate::Capabilities;

impl Prepared {
    /// `underway` are the tables that wait for this. Where they form a circle, the drop is left for the renderer to refuse.
    pub(super) fn clear_first(
        &mut self,
        id: &ObjectId,
        capabilities: &dyn Capabilities,
        underway: &mut Vec<ObjectId>,
    ) {
        let (Some(item), table) = (self.schemas.old.item(id), id.top_level()) else { return };
        if capabilities.can_drop_separately(item) || underway.contains(&table) {
            return self.drop_first(id);
        }
        underway.push(table.clone());
        self.clear_users(&table, capabilities, underway);
        underway.pop();

        let Some(before) = self.schemas.old.snapshot(&table) else { return };
        // All go at once, so that the rows are copied only once. The comparison adds those that are still wanted.
        let parts =
            before.item().flatten().into_iter().filter(|part| !capabilities.can_drop_separately(*part));
        parts.map(Item::id).for_each(|part| self.schemas.old.remove(&part));
        let after = self.schemas.old.snapshot(&table);
        self.preparations.extend(after.map(|after| Preparation::Remake(Pair::new(before, after))));
    }

    pub(super) fn clear_users(
        &mut self,
        container: &ObjectId,
        capabilities: &dyn Capabilities,
        underway: &mut Vec<ObjectId>,
    ) {
        let users = self.schemas.old.dependents_within(container).into_values().flatten().map(Item::id);
        let mut users: Vec<_> = users.filter(|user| user.top_level() != *container).collect();
        users.sort();
        users.dedup();
        for user in &users {
            if user.top_level() == *user && !underway.contains(user) {
                underway.push(user.clone());
                self.clear_users(user, capabilities, underway);
                underway.pop();
            }
            self.clear_first(user, capabilities, underway);
        }
    }
}
