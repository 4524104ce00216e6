//! What a table inherits from its parents.

use crate::{
    Check, Column, ForeignKey, Incidental, Index, Item, Meta, Name, Named, QualifiedName, Relation, Schema,
    TriggerLevel,
};

impl Schema {
    pub fn parents<'s>(&'s self, child: &'s Relation) -> impl Iterator<Item = &'s Relation> {
        child.parents().iter().filter_map(|parent| self.relation(parent))
    }

    /// Returns the table's parents, their parents and so on, nearest first.
    pub fn ancestors<'s>(&'s self, child: &'s Relation) -> Vec<&'s Relation> {
        transitive_closure(self.parents(child).collect(), |relation| self.parents(relation).collect())
    }

    /// Returns the table's children, their children and so on, nearest first.
    pub fn descendants(&self, parent: &QualifiedName) -> Vec<&Relation> {
        transitive_closure(self.children(parent).collect(), |relation| {
            self.children(&relation.name).collect()
        })
    }

    /// Returns the parent's column from which `child` inherits the column `name`.
    pub fn parent_column<'s>(&'s self, child: &'s Relation, name: &Name) -> Option<&'s Column> {
        self.parents(child).find_map(|parent| parent.column(name))
    }

    /// Returns the parent's index that a partition's `index` is attached to.
    pub fn parent_index<'s>(&'s self, partition: &Relation, index: &Index) -> Option<Item<'s>> {
        let parent = self.relation(partition.parents().first().filter(|_| index.attached)?)?;
        let position = indexes_with_same_definition(partition, index)
            .filter(|candidate| candidate.attached)
            .position(|candidate| candidate.name == index.name)?;
        indexes_with_same_definition(parent, index).nth(position).map(|found| Item::Index(parent, found))
    }

    pub fn inherited_checks<'s>(&'s self, child: &'s Relation) -> impl Iterator<Item = &'s Named<Check>> {
        self.ancestors(child)
            .into_iter()
            .flat_map(|ancestor| &ancestor.checks)
            .filter(|check| check.definition.inheritable)
    }

    pub fn inherited_foreign_keys<'s>(
        &'s self,
        child: &'s Relation,
    ) -> impl Iterator<Item = &'s Named<ForeignKey>> {
        self.partitioned_ancestors(child).flat_map(|ancestor| &ancestor.foreign_keys)
    }

    /// Returns the trigger of this name that a partition inherits, from the nearest ancestor that has it.
    pub fn inherited_trigger<'s>(&'s self, child: &'s Relation, name: &Name) -> Option<Item<'s>> {
        self.partitioned_ancestors(child).find_map(|ancestor| {
            let trigger = ancestor
                .triggers
                .iter()
                .find(|trigger| trigger.name == *name && trigger.definition.level == TriggerLevel::Row);
            trigger.map(|trigger| Item::Trigger(ancestor, trigger))
        })
    }

    fn partitioned_ancestors<'s>(&'s self, child: &'s Relation) -> impl Iterator<Item = &'s Relation> {
        self.ancestors(child).into_iter().filter(|ancestor| ancestor.partitioning().is_some())
    }

    /// Returns the foreign keys that reference `partition` through one of its partitioned ancestors.
    pub fn foreign_keys_via_ancestors<'s>(&'s self, partition: &'s Relation) -> Vec<Item<'s>> {
        let mut keys = Vec::new();
        for ancestor in self.partitioned_ancestors(partition) {
            for table in self.users_of_name(&ancestor.name).filter_map(|user| user.item().relation()) {
                let reaching = table.foreign_keys.iter().filter(|key| key.definition.table == ancestor.name);
                keys.extend(reaching.map(|key| Item::ForeignKey(table, key)));
            }
        }
        keys
    }

    /// Detaches a table from its parents. Its inherited columns and constraints become local.
    pub fn detach(&mut self, name: &QualifiedName) {
        let Some(child) = self.relation(name) else { return };
        let checks: Vec<_> = self.inherited_checks(child).map(without_meta).collect();
        let foreign_keys: Vec<_> = self.inherited_foreign_keys(child).map(without_meta).collect();
        self.edit_relation(name, |child| {
            for check in checks {
                if child.checks.iter().all(|local| local.name != check.name) {
                    child.checks.push(check);
                }
            }
            child.foreign_keys.extend(foreign_keys);
            child.triggers.retain(|trigger| !trigger.definition.inherited);
            child.columns.iter_mut().for_each(|column| column.local = Incidental(true));
            child.indexes.iter_mut().for_each(|index| index.attached = false);
            child.table_mut().into_iter().for_each(|table| table.lineage = None);
        });
    }
}

fn without_meta<T: Clone>(part: &Named<T>) -> Named<T> {
    Named { name: part.name.clone(), definition: part.definition.clone(), meta: Meta::default() }
}

fn indexes_with_same_definition<'r>(
    relation: &'r Relation,
    index: &Index,
) -> impl Iterator<Item = &'r Index> {
    relation.indexes.iter().filter(|candidate| candidate.definition == index.definition)
}

fn transitive_closure<'s>(
    mut found: Vec<&'s Relation>,
    next: impl Fn(&'s Relation) -> Vec<&'s Relation>,
) -> Vec<&'s Relation> {
    let mut visited = 0;
    while let Some(&relation) = found.get(visited) {
        for further in next(relation) {
            // Only multiple inheritance can reach a table twice.
            if further.is_partition() || found.iter().all(|known| known.name != further.name) {
                found.push(further);
            }
        }
        visited += 1;
    }
    found
}
