//! Drops the items that block a rename. A part that the engine cannot drop is removed by rebuilding its table.

use ddlplan_model::{Item, ObjectId, Pair};

use super::{Preparation, Prepared};
use crate::Capabilities;

impl Prepared {
    /// Drops `id`, by rebuilding its table if necessary. `in_progress` are the objects that are waiting for this drop.
    /// If they form a cycle, a plain drop is planned, which the renderer then rejects.
    pub(super) fn drop_blocker(
        &mut self,
        id: &ObjectId,
        capabilities: &dyn Capabilities,
        in_progress: &mut Vec<ObjectId>,
    ) {
        let (Some(item), table) = (self.schemas.old.item(id), id.top_level()) else { return };
        if capabilities.can_drop_separately(item) || in_progress.contains(&table) {
            return self.drop_first(id);
        }
        in_progress.push(table.clone());
        self.drop_dependents(&table, capabilities, in_progress);
        in_progress.pop();

        let Some(before) = self.schemas.old.snapshot(&table) else { return };
        // All such parts are removed at once, so the rows are copied only once. The comparison restores the wanted
        // ones.
        let parts =
            before.item().flatten().into_iter().filter(|part| !capabilities.can_drop_separately(*part));
        parts.map(Item::id).for_each(|part| self.schemas.old.remove(&part));
        let after = self.schemas.old.snapshot(&table);
        self.preparations.extend(after.map(|after| Preparation::RebuildTable(Pair::new(before, after))));
    }

    pub(super) fn drop_dependents(
        &mut self,
        container: &ObjectId,
        capabilities: &dyn Capabilities,
        in_progress: &mut Vec<ObjectId>,
    ) {
        let users = self.schemas.old.dependents_within(container).into_values().flatten().map(Item::id);
        let mut users: Vec<_> = users.filter(|user| user.top_level() != *container).collect();
        users.sort();
        users.dedup();
        for user in &users {
            if user.top_level() == *user && !in_progress.contains(user) {
                in_progress.push(user.clone());
                self.drop_dependents(user, capabilities, in_progress);
                in_progress.pop();
            }
            self.drop_blocker(user, capabilities, in_progress);
        }
    }
}
