//! Look-ups for the names of indexes and constraints. They are the largest look-ups, and a source that names every part
//! rarely needs them, so each is built on first use and kept current from then on.

use std::hash::BuildHasher;
use std::sync::OnceLock;

use rustc_hash::{FxBuildHasher, FxHashSet};

use crate::lookups::DenseMap;
use crate::{Item, Name, NamedBy, QualifiedName, Schema};

#[derive(Clone, Debug, Default)]
pub(crate) struct PartNames {
    /// The hash of every name that an index has had. Most queries ask whether a new name is free, and this answers
    /// them.
    index_hashes: FxHashSet<u64>,
    index_relations: OnceLock<DenseMap<QualifiedName, Name>>,
    /// The number of constraints in a namespace that have each name.
    constraint_counts: OnceLock<DenseMap<QualifiedName, u32>>,
}

impl PartNames {
    /// Returns the name of the relation that has this index.
    pub fn relation_of_index(&self, schema: &Schema, index: &QualifiedName) -> Option<&Name> {
        if !self.index_hashes.contains(&FxBuildHasher.hash_one(index)) {
            return None;
        }
        self.index_relations.get_or_init(|| build_lookup(schema, record_index)).get(index)
    }

    pub fn has_constraint(&self, schema: &Schema, name: &QualifiedName) -> bool {
        self.constraint_counts.get_or_init(|| build_lookup(schema, count_constraint)).contains_key(name)
    }

    pub fn register_index(&mut self, item: Item<'_>) {
        self.index_hashes.extend(index_name(item).map(|(name, _)| FxBuildHasher.hash_one(name)));
        self.index_relations.get_mut().into_iter().for_each(|relations| record_index(relations, item));
    }

    pub fn register_constraint(&mut self, item: Item<'_>) {
        self.constraint_counts.get_mut().into_iter().for_each(|counts| count_constraint(counts, item));
    }

    pub fn unregister(&mut self, item: Item<'_>) {
        if let Some(relations) = self.index_relations.get_mut()
            && let Some((name, _)) = index_name(item)
        {
            relations.swap_remove(&name);
        }
        if let Some(counts) = self.constraint_counts.get_mut()
            && let Some(name) = constraint_name(item)
        {
            match counts.get_mut(&name) {
                Some(count) if *count > 1 => *count -= 1,
                _ => drop(counts.swap_remove(&name)),
            }
        }
    }
}

fn build_lookup<T: Default>(schema: &Schema, record: fn(&mut T, Item<'_>)) -> T {
    let mut all = T::default();
    for (_, object) in schema.objects() {
        object.item().walk(&mut |item| record(&mut all, item));
    }
    all
}

fn record_index(relations: &mut DenseMap<QualifiedName, Name>, item: Item<'_>) {
    relations.extend(index_name(item).map(|(name, container)| (name, container.clone())));
}

fn count_constraint(counts: &mut DenseMap<QualifiedName, u32>, item: Item<'_>) {
    if let Some(name) = constraint_name(item) {
        *counts.entry(name).or_default() += 1;
    }
}

/// Returns the qualified name of an index and the name of its relation, unless the index is anonymous.
fn index_name(item: Item<'_>) -> Option<(QualifiedName, &Name)> {
    let Item::Index(table, index) = item else { return None };
    (index.meta.named_by == NamedBy::Author)
        .then(|| (table.name.sibling(index.name.clone()), &table.name.name))
}

fn constraint_name(item: Item<'_>) -> Option<QualifiedName> {
    let (container, name) = match item {
        Item::Check(table, check) => (&table.name, &check.name),
        Item::ForeignKey(table, key) => (&table.name, &key.name),
        Item::Index(table, index) if index.definition.kind.is_constraint() => (&table.name, &index.name),
        Item::NotNull(table, _, not_null) => (&table.name, not_null.name.as_ref()?),
        Item::DomainCheck(domain, check) => (&domain.name, &check.name),
        Item::Namespace(_) | Item::Extension(_) | Item::DefaultGrants(_) | Item::Verbatim(_) => return None,
        Item::Relation(_) | Item::Type(_) | Item::Sequence(_) | Item::Routine(_) | Item::Event(_) => {
            return None;
        }
        Item::Label(..) | Item::Attribute(..) | Item::DomainDefault(..) => return None,
        Item::Column(..) | Item::Default(..) | Item::Identity(..) => return None,
        Item::Index(..) | Item::IndexAttachment(..) => return None,
        Item::Trigger(..) | Item::Rule(..) | Item::Policy(..) => return None,
        Item::SequenceOwner(..) | Item::Parents(..) => return None,
    };
    Some(container.sibling(name.clone()))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{
        Addition, Index, IndexDefinition, IndexKind, Meta, Object, ObjectId, Part, Relation, RelationBody,
        Table,
    };

    #[test]
    fn a_name_is_known_whether_it_came_before_or_after_the_first_question() {
        let (table, mut schema) = (QualifiedName::bare("pets"), Schema::default());
        let body = RelationBody::Table(Table::default());
        schema.insert(Object::Relation(Relation::new(table.clone(), body, Meta::default())));
        let knows = |schema: &Schema, name| {
            let name = QualifiedName::bare(name);
            [schema.relation_of_index(&name).is_some(), schema.has_constraint_name(&name)]
        };
        for name in ["before", "after"] {
            let key =
                Index::new(name.into(), IndexDefinition::new(IndexKind::UniqueConstraint), Meta::default());
            schema.add_to(&table, Addition::Index(key));
            assert_eq!(knows(&schema, name), [true; 2]);
        }
        let earlier = schema.clone();
        schema.remove(&ObjectId::part(&table, Part::Index, &"before".into()));
        assert_eq!([knows(&earlier, "before"), knows(&schema, "before")], [[true; 2], [false; 2]]);
    }
}
