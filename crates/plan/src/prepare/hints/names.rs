//! Tracks which object has which name while renames are applied.

use ddlplan_model::{Item, ObjectId, Part, QualifiedName, Rename, Schema};
use rustc_hash::FxHashMap;

/// The renames that have been applied between two versions.
#[derive(Default)]
pub struct AppliedRenames {
    new_names: FxHashMap<ObjectId, ObjectId>,
    old_names: FxHashMap<ObjectId, ObjectId>,
    /// Maps the temporary name of an object to its old name.
    temporary_names: FxHashMap<ObjectId, ObjectId>,
}

impl AppliedRenames {
    pub fn record(&mut self, Rename { ids, .. }: &Rename) {
        let old = self.temporary_names.remove(&ids.old).unwrap_or_else(|| ids.old.clone());
        self.new_names.insert(old.clone(), ids.new.clone());
        self.old_names.insert(ids.new.clone(), old);
    }

    pub fn record_temporary(&mut self, Rename { ids, .. }: &Rename) {
        self.temporary_names.insert(ids.new.clone(), ids.old.clone());
    }

    /// Returns whether the object got this name from a rename, and so must keep it.
    pub fn was_renamed(&self, id: &ObjectId) -> bool {
        self.old_names.contains_key(id)
    }

    pub fn in_new_container(&self, id: ObjectId) -> ObjectId {
        with_container(with_namespace(id, &self.new_names), &self.new_names)
    }

    pub fn in_old_container(&self, id: ObjectId) -> ObjectId {
        with_namespace(with_container(id, &self.old_names), &self.old_names)
    }
}

fn with_namespace(mut id: ObjectId, names: &FxHashMap<ObjectId, ObjectId>) -> ObjectId {
    if let ObjectId::Part(name, ..)
    | ObjectId::Relation(name)
    | ObjectId::Type(name)
    | ObjectId::Sequence(name)
    | ObjectId::Event(name)
    | ObjectId::Routine(name, _) = &mut id
        && let Some(ObjectId::Namespace(other)) =
            name.namespace.clone().and_then(|namespace| names.get(&ObjectId::Namespace(namespace)))
    {
        name.namespace = Some(other.clone());
    }
    id
}

fn with_container(id: ObjectId, names: &FxHashMap<ObjectId, ObjectId>) -> ObjectId {
    match (names.get(&id.top_level()).and_then(ObjectId::qualified_name), id) {
        (Some(container), ObjectId::Part(_, part, name)) => ObjectId::Part(container.clone(), part, name),
        (_, id) => id,
    }
}

/// Returns the object that has the name of `id`. Tables, views, sequences, types and often indexes share one set of
/// names.
pub fn occupant<'s>(schema: &'s Schema, id: &ObjectId) -> Option<Item<'s>> {
    let as_type = |name: &QualifiedName| schema.item(&ObjectId::Type(name.clone()));
    match id {
        ObjectId::Relation(name) | ObjectId::Sequence(name) => {
            relation_named(schema, name).or_else(|| as_type(name))
        }
        ObjectId::Type(name) => {
            schema.item_in_any_case(id).or_else(|| schema.relation(name).map(Item::Relation))
        }
        ObjectId::Part(table, Part::Index, name) if !schema.naming().local_indexes => {
            schema.item(id).or_else(|| relation_named(schema, &table.sibling(name.clone())))
        }
        ObjectId::Namespace(_)
        | ObjectId::Extension(_)
        | ObjectId::Routine(..)
        | ObjectId::Event(_)
        | ObjectId::DefaultGrants(_)
        | ObjectId::Verbatim(_)
        | ObjectId::Part(..) => schema.item_in_any_case(id),
    }
}

fn relation_named<'s>(schema: &'s Schema, name: &QualifiedName) -> Option<Item<'s>> {
    if !schema.has_relation_name(name) {
        return None;
    }
    let index = || {
        let mut tables = schema.relations().filter(|table| table.name.namespace == name.namespace);
        tables.find_map(|table| Some(Item::Index(table, table.index(&name.name)?)))
    };
    (schema.relation(name).map(Item::Relation))
        .or_else(|| schema.sequence(name).map(Item::Sequence))
        .or_else(index)
}
