//! A whole schema, and the ways to find things in it.

mod edit;

use std::hash::BuildHasher;
use std::sync::Arc;

use indexmap::IndexMap;
use indexmap::map::RawEntryApiV1;
use rustc_hash::FxBuildHasher;

pub use self::edit::Addition;
use crate::entry::Entry;
use crate::lookups::{Lookups, NameKind, part_key};
use crate::{
    Case, GrantScope, Grants, Item, Name, Naming, Object, ObjectId, Part, QualifiedName, Relation, Routine,
    Sequence, UserType, Verbatim,
};

/// A database schema. Clones share every object that neither of them has edited.
#[derive(Clone, Debug, Default)]
pub struct Schema {
    objects: Arc<IndexMap<ObjectId, Entry, FxBuildHasher>>,
    lookups: Arc<Lookups>,
    /// Whether the author qualifies names in the default namespace, in which case plans do too.
    pub qualifies_default_namespace: bool,
    /// Namespaces on the source's search path whose contents it does not define, such as an extension's. Names in the
    /// author's SQL may resolve to them.
    pub external_namespaces: Vec<Name>,
    /// The source's name for the default namespace, on engines where it has no fixed name.
    pub home: Option<Name>,
    /// Whether an expression refers to something that does not exist, which some engines allow.
    pub has_dangling_names: bool,
    /// The default collation for tables in each namespace for which the source specifies one.
    pub default_collations: Vec<(Name, Name)>,
    pub provenance: Provenance,
}

/// Where a schema comes from, which determines what a missing rename hint means.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Provenance {
    /// The schema was written by its author. A hint that it lacks was added in a later version.
    #[default]
    Declared,
    /// The schema was read from a database, a dump or a migration history, so an applied rename may have left no trace.
    Observed,
}

macro_rules! typed_access {
    ($get:ident, $edit:ident, $variant:ident, $type:ty) => {
        pub fn $get(&self, name: &QualifiedName) -> Option<&$type> {
            let object = self.named(name, |id| matches!(id, ObjectId::$variant(_)))?;
            if let Object::$variant(found) = object { Some(found) } else { None }
        }

        pub fn $edit<R>(&mut self, name: &QualifiedName, change: impl FnOnce(&mut $type) -> R) -> Option<R> {
            self.edit(&ObjectId::$variant(name.clone()), |object| {
                if let Object::$variant(found) = object { Some(change(found)) } else { None }
            })?
        }
    };
}

impl Schema {
    pub fn new(naming: Naming) -> Self {
        Self { lookups: Arc::new(Lookups { naming, ..Lookups::default() }), ..Self::default() }
    }

    pub fn naming(&self) -> Naming {
        self.lookups.naming
    }

    /// Returns `name` in the spelling with which the relation or index was declared.
    pub fn relation_spelling(&self, name: QualifiedName) -> QualifiedName {
        self.spelling(NameKind::Relation, self.naming().relations, name, |found| {
            self.has_relation_name(found)
        })
    }

    pub fn routine_spelling(&self, name: QualifiedName) -> QualifiedName {
        self.spelling(NameKind::Routine, self.naming().others, name, |found| {
            self.overloads(found).next().is_some()
        })
    }

    fn spelling(
        &self,
        kind: NameKind,
        case: Case,
        name: QualifiedName,
        exists: impl Fn(&QualifiedName) -> bool,
    ) -> QualifiedName {
        if case == Case::Significant {
            return name;
        }
        let declared = self.lookups.spellings.get(&(kind, name.sibling(name.name.lowercase())));
        declared.map(|declared| name.sibling(declared.clone())).filter(exists).unwrap_or(name)
    }

    /// Finds a part by name, for the kinds of part whose names are unique in a namespace.
    pub fn namespace_wide_part(&self, part: Part, name: &QualifiedName) -> Option<Item<'_>> {
        let container = self.lookups.part_tables.get(&part_key(self.naming(), part, name))?;
        self.item_in_any_case(&ObjectId::part(&name.sibling(container.clone()), part, &name.name))
    }

    /// Works like [`Self::item`], but ignores the case of the item's name if the engine does.
    pub fn item_in_any_case(&self, id: &ObjectId) -> Option<Item<'_>> {
        let found = self.item(id);
        let case = self.naming().case_of(id);
        if found.is_some() || case == Case::Significant {
            return found;
        }
        let name = id.name()?;
        let is_match = |item: &Item<'_>| {
            let other = item.id();
            other.name().is_some_and(|declared| {
                case.same(&declared.name, &name.name) && other == id.with_name(name.sibling(declared.name))
            })
        };
        match id {
            ObjectId::Relation(_) => self.item(&id.with_name(self.relation_spelling(name.clone()))),
            ObjectId::Routine(..) => self.item(&id.with_name(self.routine_spelling(name.clone()))),
            ObjectId::Part(..) => self.object(&id.top_level())?.item().flatten().into_iter().find(is_match),
            ObjectId::Event(_) => self
                .objects()
                .map(|(_, object)| object.item())
                .filter(|item| matches!(item, Item::Event(_)))
                .find(is_match),
            ObjectId::Namespace(_)
            | ObjectId::Extension(_)
            | ObjectId::Type(_)
            | ObjectId::Sequence(_)
            | ObjectId::DefaultGrants(_)
            | ObjectId::Verbatim(_) => None,
        }
    }

    /// Returns a snapshot of the object, which later edits of the schema do not affect.
    pub fn snapshot(&self, id: &ObjectId) -> Option<Arc<Object>> {
        self.objects.get(id).map(|entry| Arc::clone(entry.object()))
    }

    /// Returns the objects in an order that depends only on the statements that were read.
    pub fn objects(&self) -> impl Iterator<Item = (&ObjectId, &Object)> {
        self.objects.iter().map(|(id, entry)| (id, &**entry.object()))
    }

    /// Returns the objects that are missing or different in `other`, each with its version in `other`.
    pub fn differing_objects<'s>(
        &'s self,
        other: &'s Self,
    ) -> impl DoubleEndedIterator<Item = (&'s ObjectId, &'s Object, Option<&'s Object>)> {
        self.objects.iter().filter_map(|(id, entry)| {
            let counterpart = other.objects.get(id);
            let is_same = counterpart.is_some_and(|other| entry.equals(other));
            (!is_same).then(|| (id, &**entry.object(), counterpart.map(|other| &**other.object())))
        })
    }

    /// Returns false only if nothing in the schema has a former name.
    pub fn may_have_renames(&self) -> bool {
        self.lookups.has_seen_renames
    }

    pub fn relations(&self) -> impl Iterator<Item = &Relation> {
        self.objects().filter_map(|(_, object)| object.item().relation())
    }

    pub fn object(&self, id: &ObjectId) -> Option<&Object> {
        self.objects.get(id).map(|entry| &**entry.object())
    }

    /// Finds the object named `name` among the kinds that `is_wanted` accepts, which must be identified by name alone.
    fn named(&self, name: &QualifiedName, is_wanted: impl Fn(&ObjectId) -> bool) -> Option<&Object> {
        let is_match = |id: &ObjectId| is_wanted(id) && id.qualified_name() == Some(name);
        let (_, entry) = self.objects.raw_entry_v1().from_hash(FxBuildHasher.hash_one(name), is_match)?;
        Some(entry.object())
    }

    /// Finds a top-level object or a part of one.
    pub fn item(&self, id: &ObjectId) -> Option<Item<'_>> {
        let ObjectId::Part(container, part, name) = id else { return self.object(id).map(Object::item) };
        let scope = match part {
            Part::Column | Part::NotNull | Part::Default | Part::Identity => {
                let relation = self.relation(container)?;
                Item::Column(relation, relation.column(name)?)
            }
            Part::ForeignKey => {
                let relation = self.relation(container)?;
                Item::ForeignKey(relation, relation.foreign_keys.iter().find(|key| key.name == *name)?)
            }
            Part::Index | Part::IndexAttachment => {
                let relation = self.relation(container)?;
                Item::Index(relation, relation.index(name)?)
            }
            Part::Check
            | Part::Parents
            | Part::Trigger
            | Part::Rule
            | Part::Policy
            | Part::Label
            | Part::Attribute
            | Part::DomainDefault
            | Part::DomainCheck
            | Part::SequenceOwner => self.object(&id.top_level())?.item(),
        };
        scope.flatten().into_iter().find(|item| item.id() == *id)
    }

    typed_access!(relation, edit_relation, Relation, Relation);
    typed_access!(sequence, edit_sequence, Sequence, Sequence);
    typed_access!(user_type, edit_type, Type, UserType);

    pub fn overloads<'s>(&'s self, name: &QualifiedName) -> impl Iterator<Item = &'s Routine> + use<'s> {
        self.objects_by_name(name)
            .filter_map(|object| if let Object::Routine(routine) = object { Some(routine) } else { None })
    }

    pub fn verbatim_defining(&self, name: &QualifiedName) -> Option<&Verbatim> {
        self.objects_by_name(name)
            .find_map(|object| if let Object::Verbatim(verbatim) = object { Some(verbatim) } else { None })
    }

    fn objects_by_name<'s>(&'s self, name: &QualifiedName) -> impl Iterator<Item = &'s Object> + use<'s> {
        self.lookups.objects_by_name.get(name).into_iter().flatten().filter_map(|id| self.object(id))
    }

    /// Returns the relation that has an index of this name.
    pub fn relation_of_index(&self, index: &QualifiedName) -> Option<&Relation> {
        self.relation(&index.sibling(self.lookups.part_names.relation_of_index(self, index)?.clone()))
    }

    /// Returns whether a relation, sequence or index has this name.
    pub fn has_relation_name(&self, name: &QualifiedName) -> bool {
        self.lookups.part_names.relation_of_index(self, name).is_some()
            || self.named(name, |id| matches!(id, ObjectId::Relation(_) | ObjectId::Sequence(_))).is_some()
    }

    /// Returns whether any constraint in the namespace has this name.
    pub fn has_constraint_name(&self, name: &QualifiedName) -> bool {
        self.lookups.part_names.has_constraint(self, name)
    }

    /// Returns the partitions of a table, or the tables that inherit from it.
    pub fn children<'s>(&'s self, parent: &QualifiedName) -> impl Iterator<Item = &'s Relation> + use<'s> {
        self.lookups.children.get(parent).into_iter().flatten().filter_map(|child| self.relation(child))
    }

    /// Returns a superset of the objects that refer to the top-level object `id` or to a part of it.
    pub fn referrers(&self, id: &ObjectId) -> Vec<&Object> {
        let name = match self.object(id) {
            Some(Object::Namespace(_)) => return self.objects().map(|(_, object)| object).collect(),
            Some(Object::Verbatim(verbatim)) => verbatim.defines.as_ref(),
            Some(
                Object::Extension(_)
                | Object::Type(_)
                | Object::Sequence(_)
                | Object::Routine(_)
                | Object::Event(_)
                | Object::Relation(_)
                | Object::DefaultGrants(_),
            )
            | None => id.qualified_name(),
        };
        name.into_iter().flat_map(|name| self.users_of_name(name)).collect()
    }

    /// Returns a superset of the objects that refer to `name`, whether or not an object of that name exists.
    pub fn users_of_name<'s>(&'s self, name: &QualifiedName) -> impl Iterator<Item = &'s Object> + use<'s> {
        self.lookups.referrers.get(name).into_iter().flatten().filter_map(|id| self.object(id))
    }

    /// Returns the sequences that are owned by a column of `table`.
    pub fn owned_sequences<'s>(&'s self, table: &'s QualifiedName) -> impl Iterator<Item = &'s Sequence> {
        let sequences = self
            .lookups
            .referrers
            .get(table)
            .into_iter()
            .flatten()
            .filter_map(|id| if let ObjectId::Sequence(name) = id { self.sequence(name) } else { None });
        sequences.filter(move |sequence| sequence.owner.as_ref().is_some_and(|owner| owner.table == *table))
    }

    /// Returns the grants that an object gets when it is created. `built_in` are the engine's default grants.
    pub fn initial_grants(&self, scope: &GrantScope, built_in: Grants) -> Grants {
        let stated = |namespace: Option<&Name>| {
            let scope = GrantScope { namespace: namespace.cloned(), ..scope.clone() };
            Some(&self.item(&ObjectId::DefaultGrants(scope))?.meta()?.grants)
        };
        let everywhere = stated(None).unwrap_or(&built_in);
        let here = scope.namespace.as_ref().and_then(|namespace| stated(Some(namespace)));
        everywhere.iter().chain(here.into_iter().flat_map(Grants::iter)).cloned().collect()
    }
}
