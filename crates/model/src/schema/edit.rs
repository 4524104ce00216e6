//! The methods that change a schema. Each keeps the schema's look-ups current.

use std::sync::Arc;

use super::Schema;
use crate::entry::Entry;
use crate::{Check, Column, ForeignKey, Index, Item, Meta, Name, Named, Object, ObjectId, QualifiedName};

/// A new part of a table.
pub enum Addition {
    Column(Column),
    Check(Named<Check>),
    ForeignKey(Named<ForeignKey>),
    Index(Index),
}

impl Schema {
    /// Adds `object`, replacing any object with the same id.
    pub fn insert(&mut self, object: Object) {
        let (id, lookups) = (object.id(), Arc::make_mut(&mut self.lookups));
        if let Some(replaced) = self.objects.get(&id) {
            lookups.unregister(&id, replaced.object());
        }
        lookups.register(&id, &object);
        Arc::make_mut(&mut self.objects).insert(id, Entry::new(object));
    }

    /// Removes a top-level object or a part of one, but not its dependents.
    pub fn remove(&mut self, id: &ObjectId) {
        if let ObjectId::Part(_, part, name) = id {
            self.edit(&id.top_level(), |object| object.remove_part(*part, name));
        } else if let Some(entry) = Arc::make_mut(&mut self.objects).swap_remove(id) {
            Arc::make_mut(&mut self.lookups).unregister(id, entry.object());
        }
    }

    /// Edits a top-level object, which may change its id. Returns `None` if there is no such object.
    pub fn edit<R>(&mut self, id: &ObjectId, change: impl FnOnce(&mut Object) -> R) -> Option<R> {
        let (objects, lookups) = (Arc::make_mut(&mut self.objects), Arc::make_mut(&mut self.lookups));
        let object = objects.get_mut(id)?.object_mut();
        lookups.unregister(id, object);
        let result = change(object);
        let new_id = object.id();
        lookups.register(&new_id, object);
        if new_id != *id {
            let moved = objects.swap_remove(id)?;
            objects.insert(new_id, moved);
        }
        Some(result)
    }

    /// Edits a column without visiting the rest of its table, unlike [`Self::edit`]. Returns `None` if there is no such
    /// column.
    pub fn edit_column<R>(
        &mut self,
        table: &QualifiedName,
        name: &Name,
        change: impl FnOnce(&mut Column) -> R,
    ) -> Option<R> {
        let id = ObjectId::Relation(table.clone());
        let Object::Relation(table) = Arc::make_mut(&mut self.objects).get_mut(&id)?.object_mut() else {
            return None;
        };
        let position = table.column_names().position(|column| column == name)?;
        let lookups = Arc::make_mut(&mut self.lookups);
        lookups.unregister_items(Item::Column(table, &table.columns[position]));
        let result = change(&mut table.columns[position]);
        lookups.register_items(&id, Item::Column(table, &table.columns[position]));
        Some(result)
    }

    /// Adds a part to a table. Unlike [`Self::edit`], its cost does not grow with the number of existing parts.
    pub fn add_to(&mut self, table: &QualifiedName, addition: Addition) {
        /// Pushes `part` without over-allocating, since parts are large and most tables have one or two of each kind.
        fn push<T>(parts: &mut Vec<T>, part: T) -> usize {
            parts.reserve_exact(usize::from(parts.len() < 4));
            parts.push(part);
            parts.len() - 1
        }

        let id = ObjectId::Relation(table.clone());
        let entry = Arc::make_mut(&mut self.objects).get_mut(&id);
        let Some(Object::Relation(table)) = entry.map(Entry::object_mut) else { return };
        let part = match addition {
            Addition::Column(column) => {
                let position = push(&mut table.columns, column);
                Item::Column(table, &table.columns[position])
            }
            Addition::Check(check) => {
                let position = push(&mut table.checks, check);
                Item::Check(table, &table.checks[position])
            }
            Addition::ForeignKey(key) => {
                let position = push(&mut table.foreign_keys, key);
                Item::ForeignKey(table, &table.foreign_keys[position])
            }
            Addition::Index(index) => {
                let position = push(&mut table.indexes, index);
                Item::Index(table, &table.indexes[position])
            }
        };
        Arc::make_mut(&mut self.lookups).register_items(&id, part);
    }

    pub fn without_renames(&self) -> Self {
        let mut cleared = self.clone();
        for (_, object) in self.objects().filter(|_| self.may_have_renames()) {
            object.item().walk(&mut |item| {
                if item.meta().is_some_and(|meta| !meta.former_names.is_empty()) {
                    cleared.edit_meta(&item.id(), |meta| meta.former_names.clear());
                }
            });
        }
        cleared
    }

    /// Changes the comment, grants or owner of an object or part. Returns `None` if it does not exist.
    pub fn edit_meta<R>(&mut self, id: &ObjectId, change: impl FnOnce(&mut Meta) -> R) -> Option<R> {
        let object = Arc::make_mut(&mut self.objects).get_mut(&id.top_level())?.object_mut();
        let meta = if let ObjectId::Part(_, part, name) = id {
            object.part_mut(*part, name)?.1
        } else {
            object.meta_mut()
        };
        let result = change(meta);
        if !meta.former_names.is_empty() {
            Arc::make_mut(&mut self.lookups).has_seen_renames = true;
        }
        Some(result)
    }
}
