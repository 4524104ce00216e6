//! The changes that one step makes to the columns of a table.

use ddlplan_model::{Column, CombinedAlter, Diagnostic, Name, ObjectId, Pair, Relation, Step};

use super::COPY_THE_ROWS;
use crate::hive::formats::is_partition;

/// The column changes of one table. Each list is in table order, and only `partitions` holds partition columns.
pub struct ColumnEdits<'a> {
    pub tables: Pair<&'a Relation>,
    /// The old and new version of each column that is kept, in the old order.
    pub kept: Vec<Pair<&'a Column>>,
    pub partitions: Vec<Pair<&'a Column>>,
    pub dropped: Vec<&'a Column>,
    pub added: Vec<&'a Column>,
    /// The old names of the renamed columns, ordered so that each new name is free when it is needed.
    renamed: Vec<Name>,
}

impl<'a> ColumnEdits<'a> {
    pub fn of(combined_alter: &CombinedAlter<'a>) -> Self {
        let tables = combined_alter.tables;
        let renamed = |name: Name, step: &Step<'_>| match step {
            Step::Rename(rename) if rename.ids.old == ObjectId::column(&tables.old.name, &name) => {
                rename.ids.new.name().map_or(name, |new| new.name)
            }
            _ => name,
        };
        let mut edits = Self {
            tables,
            kept: Vec::new(),
            partitions: Vec::new(),
            dropped: Vec::new(),
            added: Vec::new(),
            renamed: combined_alter.steps.iter().filter_map(old_name).collect(),
        };
        for old in &tables.old.columns {
            match tables.new.column(&combined_alter.steps.iter().fold(old.name.clone(), renamed)) {
                Some(new) if is_partition(tables.old, old) => edits.partitions.push(Pair::new(old, new)),
                Some(new) => edits.kept.push(Pair::new(old, new)),
                None => edits.dropped.push(old),
            }
        }
        let is_new = |column: &&Column| edits.kept.iter().all(|pair| pair.new.name != column.name);
        edits.added = stored(tables.new).filter(is_new).collect();
        edits
    }

    /// Returns whether every kept column keeps its position.
    pub fn keeps_positions(&self) -> bool {
        let Pair { old, new } = self.tables.map(stored);
        let places = old.zip(new).map(|(old, new)| (&old.name, &new.name));
        places.take(self.kept.len()).eq(self.kept.iter().map(|pair| (&pair.old.name, &pair.new.name)))
    }

    /// Returns the kept columns that change, in an order in which the changes can run.
    pub fn changed(&self) -> Vec<Pair<&'a Column>> {
        let mut changed: Vec<_> = self.kept.iter().copied().filter(|columns| is_changed(*columns)).collect();
        changed.sort_by_key(|columns| self.renamed.iter().position(|name| *name == columns.old.name));
        changed
    }

    pub fn changes_any(&self) -> bool {
        !self.keeps_positions()
            || !self.dropped.is_empty()
            || !self.added.is_empty()
            || self.kept.iter().chain(&self.partitions).any(|pair| is_changed(*pair))
    }

    /// Returns the error for a change that would shift the values of existing rows into other columns.
    pub fn shifted_columns_error(&self) -> Diagnostic {
        let message = format!(
            "the files of {} may be read by position, so after this change its old rows would have values in the wrong columns",
            self.tables.new.name
        );
        Diagnostic::new(
            message,
            format!("keep its columns in their order and add new ones at the end; or {COPY_THE_ROWS}"),
        )
    }
}

fn old_name(step: &Step<'_>) -> Option<Name> {
    let Step::Rename(rename) = step else { return None };
    Some(rename.ids.old.name()?.name)
}

/// Returns the columns stored in the files, which excludes partition columns.
pub fn stored(table: &Relation) -> impl Iterator<Item = &Column> {
    table.columns.iter().filter(|column| !is_partition(table, column))
}

pub fn is_renamed(columns: Pair<&Column>) -> bool {
    !columns.old.name.eq_ignore_ascii_case(&columns.new.name)
}

pub fn is_changed(columns: Pair<&Column>) -> bool {
    is_renamed(columns) || columns.differs(|column| (&column.data_type, &column.meta.comment))
}
