//! Applies a rename to the old schema, after dropping the items that block it.

use std::sync::Arc;

use ddlplan_model::{Case, Item, Kind, Object, ObjectId, Pair, Part, Relation, Rename, Schema, Step};
use indexmap::IndexSet;

use super::{Preparation, Prepared};
use crate::{Capabilities, ExtraObjects, TableChanges};

/// Renames of one table's columns that the engine makes in one statement.
pub(crate) struct ColumnRenames {
    before: Arc<Object>,
    renames: Vec<Rename>,
    /// Whether a foreign key uses the columns, which rules out a statement that copies the table.
    has_foreign_key: bool,
}

impl ColumnRenames {
    /// Returns the table as it is before the renames.
    pub fn table(&self) -> Option<&Relation> {
        self.before.item().relation()
    }

    pub fn steps<'a>(&self) -> impl Iterator<Item = Step<'a>> {
        self.renames.iter().cloned().map(Step::Rename)
    }

    fn are_on(&self, table: &ObjectId) -> bool {
        self.before.id() == *table
    }
}

impl Prepared {
    pub(super) fn rename(&mut self, rename: Rename, capabilities: &dyn Capabilities) {
        self.create_destination(&rename);
        let blockers = blockers(&self.schemas.old, &rename, capabilities);
        if self.extra_objects == ExtraObjects::Keep && !blockers.is_empty() {
            self.keep_through(&rename, &blockers, capabilities);
        }
        // The blockers are dropped before the table's earlier renames, so that this rename can be merged with those.
        let container = rename.ids.old.top_level();
        let earlier = self.preparations.pop_if(
            |last| matches!(last, Preparation::RenameColumns(earlier, _) if earlier.are_on(&container)),
        );
        blockers.iter().for_each(|id| self.drop_blocker(id, capabilities, &mut Vec::new()));
        self.preparations.extend(earlier);

        let before = self.schemas.old.snapshot(&container);
        let has_foreign_key = is_in_foreign_key(&self.schemas.old, &rename.ids.old);
        self.schemas.old.rename(&rename, capabilities.names());
        let is_combined_alter =
            rename.kind == Kind::Column && capabilities.table_changes() == TableChanges::AtOnce;
        let (true, Some(before), Some(after)) =
            (is_combined_alter, before, self.schemas.old.snapshot(&container))
        else {
            return self.preparations.push(Preparation::Rename(rename));
        };
        match self.preparations.last_mut() {
            Some(Preparation::RenameColumns(earlier, result))
                if earlier.are_on(&container)
                    && earlier.has_foreign_key == has_foreign_key
                    && earlier.renames.iter().all(|first| first.ids.new != rename.ids.old) =>
            {
                earlier.renames.push(rename);
                *result = after;
            }
            _ => self.preparations.push(Preparation::RenameColumns(
                ColumnRenames { before, renames: vec![rename], has_foreign_key },
                after,
            )),
        }
    }

    fn create_destination(&mut self, rename: &Rename) {
        let Pair { old, new } = &mut self.schemas;
        let destination =
            rename.ids.new.qualified_name().and_then(|name| name.namespace.clone()).map(ObjectId::Namespace);
        if let Some(id) = destination.filter(|id| old.object(id).is_none())
            && let Some(Object::Namespace(namespace)) = new.object(&id)
        {
            old.insert(Object::Namespace(namespace.clone()));
            self.preparations.push(Preparation::CreateNamespace(namespace.clone()));
        }
    }

    /// Renames the objects whose names differ only in case, on engines that treat such names as equal.
    pub(super) fn match_spellings(&mut self, capabilities: &dyn Capabilities) {
        if self.schemas.new.naming().others == Case::Significant {
            return;
        }
        let is_part = |item: &Item<'_>| item.container().is_some();
        for parts in [false, true] {
            let Pair { old, new } = &self.schemas;
            let changed = new.differing_objects(old);
            let items = changed.flat_map(|(_, object, _)| object.item().flatten());
            let named = items.filter(|item| {
                is_part(item) == parts
                    && item.meta().is_some()
                    && (new.naming().others == Case::Ignored || capabilities.can_rename(*item))
            });
            let case_changes = named.filter_map(|wanted| {
                let found = old.item_in_any_case(&wanted.id()).filter(|found| found.id() != wanted.id())?;
                (found.kind() == wanted.kind())
                    .then(|| Some(Rename::new(found.target(), wanted.id().name()?)))?
            });
            for rename in case_changes.collect::<Vec<_>>() {
                self.rename(rename, capabilities);
            }
        }
    }

    /// Postpones column renames so that they join the statement with their table's other changes. A rename is not
    /// postponed if a foreign key uses the column, a later preparation uses its new name, or a new column takes its old
    /// name. In that last case, a single statement would make the server move the indexes to the new column.
    pub(super) fn postpone_column_renames(&mut self) {
        let mut referenced_later = IndexSet::new();
        for position in (0..self.preparations.len()).rev() {
            match &self.preparations[position] {
                Preparation::RenameColumns(columns, after) => {
                    let can_wait = referenced_later.insert(after.id())
                        && self
                            .schemas
                            .new
                            .item(&after.id())
                            .is_some_and(|table| table.kind() == Kind::Table)
                        && !columns.has_foreign_key
                        && !columns.renames.iter().any(|rename| self.is_added(&rename.ids.old))
                        && !columns
                            .renames
                            .iter()
                            .any(|rename| is_in_foreign_key(&self.schemas.new, &rename.ids.new));
                    if can_wait
                        && let Preparation::RenameColumns(columns, after) = self.preparations.remove(position)
                        && let ObjectId::Relation(table) = after.id()
                    {
                        self.late_renames.insert(table, columns);
                    }
                }
                Preparation::Rename(rename) => referenced_later.extend([rename.ids.old.top_level()]),
                Preparation::Drop(container, _) => {
                    referenced_later.insert(container.id());
                    container.item().walk(&mut |item| {
                        item.references(&mut |used| {
                            referenced_later.extend(used.subject().cloned().map(ObjectId::Relation))
                        });
                    });
                }
                Preparation::CreateNamespace(_)
                | Preparation::AddLabels(_)
                | Preparation::Detach(..)
                | Preparation::RebuildTable(_) => {}
            }
        }
    }

    fn is_added(&self, id: &ObjectId) -> bool {
        self.schemas.new.item(id).is_some() && self.schemas.old.item(id).is_none()
    }
}

fn is_in_foreign_key(schema: &Schema, column: &ObjectId) -> bool {
    matches!(column, ObjectId::Part(_, Part::Column, _))
        && schema.dependents(column).iter().any(|user| matches!(user, Item::ForeignKey(..)))
}

/// Returns the items that have to be dropped before `rename`, with dependents before their dependencies.
fn blockers(schema: &Schema, rename: &Rename, capabilities: &dyn Capabilities) -> Vec<ObjectId> {
    let mut users = schema.dependents_within(&rename.ids.old.top_level());
    let direct = match &rename.ids.old {
        part @ ObjectId::Part(_, Part::Column, _) => users.remove(part).unwrap_or_default(),
        ObjectId::Part(..) => Vec::new(),
        ObjectId::Namespace(_)
        | ObjectId::Extension(_)
        | ObjectId::Type(_)
        | ObjectId::Sequence(_)
        | ObjectId::Routine(..)
        | ObjectId::Event(_)
        | ObjectId::Relation(_)
        | ObjectId::DefaultGrants(_)
        | ObjectId::Verbatim(_) => users.into_values().flatten().collect(),
    };
    let mut pending: Vec<_> = direct
        .into_iter()
        .filter(|user| capabilities.blocks_rename(rename, *user, schema))
        .map(|user| (user.id(), false))
        .collect();
    pending.sort();

    let (mut seen, mut order) = (IndexSet::new(), Vec::new());
    while let Some((id, is_free)) = pending.pop() {
        if is_free {
            order.push(id);
        } else if seen.insert(id.clone()) {
            let further: Vec<_> = schema
                .dependents(&id)
                .into_iter()
                .filter(|user| user.container().is_none_or(|container| container.id() != id))
                .map(|user| (user.id(), false))
                .collect();
            pending.push((id, true));
            pending.extend(further);
        }
    }
    order
}
