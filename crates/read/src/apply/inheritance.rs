//! Attaching a table to its parents, and propagating changes to its children.

use ddlplan_model::{Column, Incidental, Index, Lineage, Meta, Origin, QualifiedName, Relation};

use crate::{ReadError, Result, Session};

/// Whether a change reaches the partitions of a table and the tables that inherit from it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Recursion {
    Descend,
    Only,
}

/// Returns the copy of a parent's column that a child table inherits.
pub(crate) fn inherited(column: &Column) -> Column {
    let mut copy =
        Column { identity: None, local: Incidental(false), meta: Meta::default(), ..column.clone() };
    copy.tune(|tuning| (tuning.statistics, tuning.options) = (None, Default::default()));
    copy
}

impl Session<'_> {
    /// Returns `table`, followed by its descendants if `recursion` includes them.
    pub(crate) fn affected_tables(&self, table: &QualifiedName, recursion: Recursion) -> Vec<QualifiedName> {
        let below = if recursion == Recursion::Descend { self.schema.descendants(table) } else { Vec::new() };
        std::iter::once(table).chain(below.into_iter().map(|child| &child.name)).cloned().collect()
    }

    /// Returns the columns that a new table inherits from these parents.
    pub(crate) fn inherited_columns(&self, parents: &[QualifiedName]) -> Vec<Column> {
        let mut columns: Vec<Column> = Vec::new();
        for (position, parent) in parents.iter().filter_map(|parent| self.schema.relation(parent)).enumerate()
        {
            for column in &parent.columns {
                match columns
                    .iter_mut()
                    .take_while(|_| position > 0)
                    .find(|earlier| earlier.name == column.name)
                {
                    Some(earlier) => {
                        earlier.not_null = earlier.not_null.take().or_else(|| column.not_null.clone());
                        earlier.default = earlier.default.take().or_else(|| column.default.clone());
                    }
                    None => columns.push(inherited(column)),
                }
            }
        }
        columns
    }

    /// Makes `child` a partition or an inheritance child. It must already have its parents' columns.
    pub fn attach(&mut self, child: &QualifiedName, lineage: Lineage, origin: Origin) -> Result<()> {
        let is_partition = matches!(lineage, Lineage::PartitionOf(..));
        let parents = match &lineage {
            Lineage::Inherits(parents) => parents.clone(),
            Lineage::PartitionOf(parent, _) => vec![parent.clone()],
        };
        for parent in &parents {
            self.check_attachable(
                self.relation(child, origin)?,
                self.relation(parent, origin)?,
                is_partition,
                origin,
            )?;
        }
        self.schema.edit_relation(child, |relation| {
            relation.columns.iter_mut().for_each(|column| *column.local &= !is_partition);
            if let Some(table) = relation.table_mut() {
                table.lineage = Some(Box::new(lineage));
            }
        });
        if is_partition {
            for index in self.relation(&parents[0], origin)?.indexes.clone() {
                self.propagate_index(child, &index, origin)?;
            }
        }
        self.remove_inherited_constraints(child);
        self.remove_inherited_constraints_below(child);
        Ok(())
    }

    fn check_attachable(
        &self,
        child: &Relation,
        parent: &Relation,
        as_partition: bool,
        origin: Origin,
    ) -> Result<()> {
        let fail = |reason: String, remedy| {
            Err(ReadError::new(
                origin,
                format!("{} cannot be a child of {}: {reason}", child.name, parent.name),
                remedy,
            ))
        };
        if parent.name == child.name
            || self.schema.ancestors(parent).iter().any(|ancestor| ancestor.name == child.name)
        {
            return fail("that would create a cycle".to_owned(), "name another parent");
        }
        if parent.partitioning().is_some() != as_partition {
            return fail(
                "a partition needs a partitioned parent, and a partitioned table can only have partitions"
                    .to_owned(),
                "correct `PARTITION BY`",
            );
        }
        let lacking = |column: &&Column| {
            child.column(&column.name).is_none_or(|found| found.data_type != column.data_type)
        };
        match parent.columns.iter().find(lacking) {
            Some(column) => fail(
                format!("it has no column {} of type {}", column.name, column.data_type),
                "add that column",
            ),
            None => Ok(()),
        }
    }

    /// Gives a partition a child index for its parent's `index`: an unattached one that matches, or a new one.
    pub(crate) fn propagate_index(
        &mut self,
        partition: &QualifiedName,
        index: &Index,
        origin: Origin,
    ) -> Result<()> {
        let adopted = self.schema.edit_relation(partition, |relation| {
            let equivalent = relation
                .indexes
                .iter_mut()
                .find(|existing| !existing.attached && existing.definition == index.definition)?;
            equivalent.attached = true;
            Some(())
        });
        if adopted.flatten().is_some() {
            return Ok(());
        }
        let child_index = Index {
            name: self.generated_index_name(partition, index),
            definition: index.definition.clone(),
            settings: index.settings.inherited(),
            attached: true,
            implicit: Incidental(false),
            meta: Meta::default(),
        };
        self.add_index(partition, child_index, Recursion::Descend, origin)
    }

    pub(crate) fn remove_inherited_constraints_below(&mut self, table: &QualifiedName) {
        let below: Vec<_> =
            self.schema.descendants(table).into_iter().map(|child| child.name.clone()).collect();
        below.iter().for_each(|child| self.remove_inherited_constraints(child));
    }

    /// Removes from a child table the constraints that it now inherits from its parents.
    pub(crate) fn remove_inherited_constraints(&mut self, name: &QualifiedName) {
        let Some(child) = self.schema.relation(name).filter(|child| child.lineage().is_some()) else {
            return;
        };
        let checks = self.schema.inherited_checks(child).map(|check| &check.name);
        let checks: Vec<_> =
            checks.filter(|name| child.checks.iter().any(|check| check.name == **name)).cloned().collect();
        let equivalent = |key| {
            child
                .foreign_keys
                .iter()
                .find(|child_key| child_key.definition == key)
                .map(|child_key| child_key.name.clone())
        };
        let keys: Vec<_> = self
            .schema
            .inherited_foreign_keys(child)
            .filter_map(|key| equivalent(key.definition.clone()))
            .collect();
        if !checks.is_empty() || !keys.is_empty() {
            self.schema.edit_relation(name, |child| {
                child.checks.retain(|check| !checks.contains(&check.name));
                child.foreign_keys.retain(|key| !keys.contains(&key.name));
            });
        }
    }
}
