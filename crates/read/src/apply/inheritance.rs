//! Joining a table to its parents, and passing changes down to its children.

use ddlplan_model::{Column, Incidental, Index, Lineage, Meta, Origin, QualifiedName, Relation};

use crate::{ReadError, Result, Session};

/// Whether a change reaches the partitions of a table and the tables that inherit from it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Recursion {
    Descend,
    Only,
}

/// What a child table gets of its parent's column.
pub(crate) fn inherited(column: &Column) -> Column {
    let mut copy =
        Column { identity: None, local: Incidental(false), meta: Meta::default(), ..column.clone() };
    copy.tune(|tuning| (tuning.statistics, tuning.options) = (None, Default::default()));
    copy
}

impl Session<'_> {
    /// `table`, followed by the tables that a change to it reaches.
    pub(crate) fn family(&self, table: &QualifiedName, recursion: Recursion) -> Vec<QualifiedName> {
        let below = if recursion == Recursion::Descend { self.schema.descendants(table) } else { Vec::new() };
        std::iter::once(table).chain(below.into_iter().map(|child| &child.name)).cloned().collect()
    }

    /// The columns that a new table gets from these parents.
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

    /// Makes `child`, which has its parents' columns, a partition or an heir.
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
                self.share_index(child, &index, origin)?;
            }
        }
        self.absorb(child);
        self.absorb_below(child);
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
                format!("{} cannot descend from {}: {reason}", child.name, parent.name),
                remedy,
            ))
        };
        if parent.name == child.name
            || self.schema.ancestors(parent).iter().any(|ancestor| ancestor.name == child.name)
        {
            return fail("that would be a circle".to_owned(), "name another parent");
        }
        if parent.partitioning().is_some() != as_partition {
            return fail(
                "only a partitioned table has partitions, and nothing else".to_owned(),
                "correct `PARTITION BY`",
            );
        }
        let lacking =
            |column: &&Column| child.column(&column.name).is_none_or(|own| own.data_type != column.data_type);
        match parent.columns.iter().find(lacking) {
            Some(column) => fail(
                format!("it has no column {} of type {}", column.name, column.data_type),
                "add that column",
            ),
            None => Ok(()),
        }
    }

    /// Gives a partition its share of an index on its parent: a free one that matches, or a new one.
    pub(crate) fn share_index(
        &mut self,
        partition: &QualifiedName,
        index: &Index,
        origin: Origin,
    ) -> Result<()> {
        let adopted = self.schema.edit_relation(partition, |relation| {
            let twin = relation
                .indexes
                .iter_mut()
                .find(|own| !own.attached && own.definition == index.definition)?;
            twin.attached = true;
            Some(())
        });
        if adopted.flatten().is_some() {
            return Ok(());
        }
        let share = Index {
            name: self.generated_index_name(partition, index),
            definition: index.definition.clone(),
            settings: index.settings.inherited(),
            attached: true,
            implicit: Incidental(false),
            meta: Meta::default(),
        };
        self.add_index(partition, share, Recursion::Descend, origin)
    }

    pub(crate) fn absorb_below(&mut self, table: &QualifiedName) {
        let below: Vec<_> =
            self.schema.descendants(table).into_iter().map(|child| child.name.clone()).collect();
        below.iter().for_each(|child| self.absorb(child));
    }

    /// Takes out of `child` the constraints that it now has from its parents.
    pub(crate) fn absorb(&mut self, name: &QualifiedName) {
        let Some(child) = self.schema.relation(name).filter(|child| child.lineage().is_some()) else {
            return;
        };
        let checks = self.schema.inherited_checks(child).map(|check| &check.name);
        let checks: Vec<_> =
            checks.filter(|name| child.checks.iter().any(|own| own.name == **name)).cloned().collect();
        let twin =
            |key| child.foreign_keys.iter().find(|own| own.definition == key).map(|own| own.name.clone());
        let keys: Vec<_> = self
            .schema
            .inherited_foreign_keys(child)
            .filter_map(|key| twin(key.definition.clone()))
            .collect();
        if !checks.is_empty() || !keys.is_empty() {
            self.schema.edit_relation(name, |child| {
                child.checks.retain(|own| !checks.contains(&own.name));
                child.foreign_keys.retain(|own| !keys.contains(&own.name));
            });
        }
    }
}
