//! The look-ups that a schema keeps current, so that work on it stays linear.

use indexmap::{IndexMap, IndexSet};
use rustc_hash::{FxBuildHasher, FxHashMap};

use crate::part_names::PartNames;
use crate::{Case, Column, Item, Name, Naming, Object, ObjectId, Part, QualifiedName};

type Set<T> = IndexSet<T, FxBuildHasher>;
/// A map for look-ups with an entry for most tables. It is denser than a hash map, and grows without rehashing.
pub(crate) type DenseMap<K, V> = IndexMap<K, V, FxBuildHasher>;

#[derive(Clone, Debug, Default)]
pub(crate) struct Lookups {
    pub naming: Naming,
    /// Maps a lower-case name to its most recently declared spelling, on engines that ignore case.
    pub spellings: DenseMap<(NameKind, QualifiedName), Name>,
    /// Maps each part whose name is unique in its namespace to the name of its table.
    pub part_tables: DenseMap<(Part, QualifiedName), Name>,
    /// Maps a name to the routines and unmodelled objects that have it.
    pub objects_by_name: FxHashMap<QualifiedName, Vec<ObjectId>>,
    pub part_names: PartNames,
    pub children: FxHashMap<QualifiedName, Set<QualifiedName>>,
    /// Maps a name to the objects that refer to it, or once did: entries are never removed.
    pub referrers: DenseMap<QualifiedName, Set<ObjectId>>,
    pub has_seen_renames: bool,
}

/// The kinds of top-level name whose spellings are recorded separately.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum NameKind {
    Relation,
    Routine,
}

impl Lookups {
    pub fn register(&mut self, id: &ObjectId, object: &Object) {
        if let Some(name) = shared_name(object) {
            self.objects_by_name.entry(name.clone()).or_default().push(id.clone());
        }
        self.register_items(id, object.item());
    }

    /// Registers `item` and its parts. `item` is the object `id` or a part of it.
    pub fn register_items(&mut self, id: &ObjectId, item: Item<'_>) {
        item.walk_where(needs_lookup_entry, &mut |item| self.register_item(id, item));
    }

    fn register_item(&mut self, id: &ObjectId, item: Item<'_>) {
        self.has_seen_renames |= item.meta().is_some_and(|meta| !meta.former_names.is_empty());
        self.part_names.register_constraint(item);
        if let Some((key, container)) = namespace_wide_part(item, self.naming) {
            self.part_tables.insert(key, container.clone());
        }
        if let Item::ForeignKey(_, key) = item {
            self.record_reference(&key.definition.table, id);
        } else {
            item.references(&mut |reference| {
                reference.subject().into_iter().for_each(|name| self.record_reference(name, id))
            });
        }
        match item {
            Item::Sequence(sequence) => {
                sequence.owner.iter().for_each(|owner| self.record_reference(&owner.table, id))
            }
            Item::Identity(.., identity) => self.record_reference(&identity.sequence, id),
            Item::Routine(routine) if self.naming.others != Case::Significant => {
                self.record_spelling(NameKind::Routine, &routine.name)
            }
            Item::Relation(relation) => {
                if self.naming.relations != Case::Significant {
                    self.record_spelling(NameKind::Relation, &relation.name);
                }
                for parent in relation.parents() {
                    self.children.entry(parent.clone()).or_default().insert(relation.name.clone());
                }
            }
            Item::Index(table, index) if !self.naming.local_indexes => {
                if self.naming.relations != Case::Significant {
                    self.record_spelling(NameKind::Relation, &table.name.sibling(index.name.clone()));
                }
                self.part_names.register_index(item);
            }
            Item::Namespace(_) | Item::Extension(_) | Item::DefaultGrants(_) | Item::Verbatim(_) => {}
            Item::Type(_) | Item::Routine(_) | Item::Event(_) => {}
            Item::Label(..) | Item::Attribute(..) | Item::DomainDefault(..) | Item::DomainCheck(..) => {}
            Item::Column(..) | Item::NotNull(..) | Item::Default(..) => {}
            Item::Check(..) | Item::Index(..) | Item::IndexAttachment(..) | Item::ForeignKey(..) => {}
            Item::Trigger(..) | Item::Rule(..) | Item::Policy(..) => {}
            Item::SequenceOwner(..) | Item::Parents(..) => {}
        }
    }

    fn record_reference(&mut self, name: &QualifiedName, user: &ObjectId) {
        let referrers = self.referrers.entry(name.clone()).or_default();
        if !referrers.contains(user) {
            referrers.insert(user.clone());
        }
    }

    fn record_spelling(&mut self, kind: NameKind, name: &QualifiedName) {
        self.spellings.insert((kind, name.sibling(name.name.lowercase())), name.name.clone());
    }

    pub fn unregister(&mut self, id: &ObjectId, object: &Object) {
        if let Some(ids) = shared_name(object).and_then(|name| self.objects_by_name.get_mut(name)) {
            ids.retain(|other_id| other_id != id);
        }
        self.unregister_items(object.item());
    }

    pub fn unregister_items(&mut self, item: Item<'_>) {
        item.walk_where(needs_lookup_entry, &mut |item| self.unregister_item(item));
    }

    fn unregister_item(&mut self, item: Item<'_>) {
        self.part_names.unregister(item);
        if let Some((key, _)) = namespace_wide_part(item, self.naming) {
            self.part_tables.swap_remove(&key);
        }
        if let Item::Relation(relation) = item {
            for parent in relation.parents() {
                self.children.get_mut(parent).map(|children| children.swap_remove(&relation.name));
            }
        }
    }
}

/// Returns whether any look-up may need an entry for the column. Few columns need one.
fn needs_lookup_entry(column: &Column) -> bool {
    let has_named_part =
        column.identity.is_some() || column.not_null.as_ref().is_some_and(|not_null| not_null.name.is_some());
    has_named_part || !column.is_self_contained() || !column.meta.former_names.is_empty()
}

/// Returns the object's name, if other objects can have the same name.
fn shared_name(object: &Object) -> Option<&QualifiedName> {
    match object {
        Object::Routine(routine) => Some(&routine.name),
        Object::Verbatim(verbatim) => verbatim.defines.as_ref(),
        Object::Namespace(_)
        | Object::Extension(_)
        | Object::Type(_)
        | Object::Sequence(_)
        | Object::Event(_)
        | Object::Relation(_)
        | Object::DefaultGrants(_) => None,
    }
}

/// Returns the key of a part in [`Lookups::part_tables`].
pub(crate) fn part_key(naming: Naming, part: Part, name: &QualifiedName) -> (Part, QualifiedName) {
    let case = if part == Part::Trigger { naming.relations } else { naming.others };
    (part, name.sibling(case.key(&name.name)))
}

/// Returns the look-up key and the table name of a part whose name is unique in its namespace.
fn namespace_wide_part(item: Item<'_>, naming: Naming) -> Option<((Part, QualifiedName), &Name)> {
    let (part, table, name) = match item {
        Item::Trigger(table, trigger) => (Part::Trigger, table, &trigger.name),
        Item::ForeignKey(table, key) => (Part::ForeignKey, table, &key.name),
        Item::Check(table, check) => (Part::Check, table, &check.name),
        Item::Namespace(_) | Item::Extension(_) | Item::DefaultGrants(_) | Item::Verbatim(_) => return None,
        Item::Relation(_) | Item::Type(_) | Item::Sequence(_) | Item::Routine(_) | Item::Event(_) => {
            return None;
        }
        Item::Label(..) | Item::Attribute(..) | Item::DomainDefault(..) | Item::DomainCheck(..) => {
            return None;
        }
        Item::Column(..) | Item::NotNull(..) | Item::Default(..) | Item::Identity(..) => return None,
        Item::Index(..) | Item::IndexAttachment(..) | Item::Rule(..) | Item::Policy(..) => return None,
        Item::SequenceOwner(..) | Item::Parents(..) => return None,
    };
    let key = || part_key(naming, part, &table.name.sibling(name.clone()));
    naming.namespace_wide.contains(part).then(|| (key(), &table.name.name))
}
