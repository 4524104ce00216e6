//! The look-ups that a schema keeps current, so that work on it stays linear.

use indexmap::{IndexMap, IndexSet};
use rustc_hash::{FxBuildHasher, FxHashMap};

use crate::part_names::PartNames;
use crate::{Case, Column, Item, Name, Naming, Object, ObjectId, Part, QualifiedName};

type Set<T> = IndexSet<T, FxBuildHasher>;
/// For what has an entry for most tables: it is denser than a hash map, and grows without hashing again.
pub(crate) type Dense<K, V> = IndexMap<K, V, FxBuildHasher>;

#[derive(Clone, Debug, Default)]
pub(crate) struct Lookups {
    pub naming: Naming,
    /// Where case is ignored: from a name in lower case to the way it was last declared.
    pub spellings: Dense<(Named, QualifiedName), Name>,
    /// The table that has a part whose name is unique in its namespace.
    pub part_holders: Dense<(Part, QualifiedName), Name>,
    /// The routines and unmodelled objects that go by a name.
    pub namesakes: FxHashMap<QualifiedName, Vec<ObjectId>>,
    pub part_names: PartNames,
    pub children: FxHashMap<QualifiedName, Set<QualifiedName>>,
    /// The objects that use a name, or once did: entries are never taken out.
    pub referrers: Dense<QualifiedName, Set<ObjectId>>,
    pub has_seen_renames: bool,
}

/// The sets of top-level names.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Named {
    Relation,
    Routine,
}

impl Lookups {
    pub fn learn(&mut self, id: &ObjectId, object: &Object) {
        if let Some(name) = shared_name(object) {
            self.namesakes.entry(name.clone()).or_default().push(id.clone());
        }
        self.learn_items(id, object.item());
    }

    /// `item` with its parts. It is the object `id`, or a part of that.
    pub fn learn_items(&mut self, id: &ObjectId, item: Item<'_>) {
        item.walk_where(is_of_note, &mut |item| self.learn_item(id, item));
    }

    fn learn_item(&mut self, id: &ObjectId, item: Item<'_>) {
        self.has_seen_renames |= item.meta().is_some_and(|meta| !meta.former_names.is_empty());
        self.part_names.learn_constraint(item);
        if let Some((key, container)) = namespace_wide_part(item, self.naming) {
            self.part_holders.insert(key, container.clone());
        }
        if let Item::ForeignKey(_, key) = item {
            self.note_use(&key.definition.table, id);
        } else {
            item.references(&mut |reference| {
                reference.subject().into_iter().for_each(|name| self.note_use(name, id))
            });
        }
        match item {
            Item::Sequence(sequence) => {
                sequence.owner.iter().for_each(|owner| self.note_use(&owner.table, id))
            }
            Item::Identity(.., identity) => self.note_use(&identity.sequence, id),
            Item::Routine(routine) if self.naming.others != Case::Significant => {
                self.spell(Named::Routine, &routine.name)
            }
            Item::Relation(relation) => {
                if self.naming.relations != Case::Significant {
                    self.spell(Named::Relation, &relation.name);
                }
                for parent in relation.parents() {
                    self.children.entry(parent.clone()).or_default().insert(relation.name.clone());
                }
            }
            Item::Index(table, index) if !self.naming.local_indexes => {
                if self.naming.relations != Case::Significant {
                    self.spell(Named::Relation, &table.name.sibling(index.name.clone()));
                }
                self.part_names.learn_index(item);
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

    fn note_use(&mut self, name: &QualifiedName, user: &ObjectId) {
        let referrers = self.referrers.entry(name.clone()).or_default();
        if !referrers.contains(user) {
            referrers.insert(user.clone());
        }
    }

    fn spell(&mut self, named: Named, name: &QualifiedName) {
        self.spellings.insert((named, name.sibling(name.name.lowercase())), name.name.clone());
    }

    pub fn forget(&mut self, id: &ObjectId, object: &Object) {
        if let Some(namesakes) = shared_name(object).and_then(|name| self.namesakes.get_mut(name)) {
            namesakes.retain(|namesake| namesake != id);
        }
        self.forget_items(object.item());
    }

    pub fn forget_items(&mut self, item: Item<'_>) {
        item.walk_where(is_of_note, &mut |item| self.forget_item(item));
    }

    fn forget_item(&mut self, item: Item<'_>) {
        self.part_names.forget(item);
        if let Some((key, _)) = namespace_wide_part(item, self.naming) {
            self.part_holders.swap_remove(&key);
        }
        if let Item::Relation(relation) = item {
            for parent in relation.parents() {
                self.children.get_mut(parent).map(|children| children.swap_remove(&relation.name));
            }
        }
    }
}

/// Whether any look-up may have something to say of it. Few columns are.
fn is_of_note(column: &Column) -> bool {
    let has_named_part =
        column.identity.is_some() || column.not_null.as_ref().is_some_and(|own| own.name.is_some());
    has_named_part || !column.is_self_contained() || !column.meta.former_names.is_empty()
}

/// The name of an object that its name alone does not identify.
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

/// The key of a part in [`Lookups::part_holders`].
pub(crate) fn part_key(naming: Naming, part: Part, name: &QualifiedName) -> (Part, QualifiedName) {
    let case = if part == Part::Trigger { naming.relations } else { naming.others };
    (part, name.sibling(case.key(&name.name)))
}

/// Its key, and the name of its table.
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
