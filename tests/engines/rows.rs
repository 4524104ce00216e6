//! Checks that a plan preserves stored values.

use std::collections::BTreeSet;

use anyhow::{Context, Result, ensure};
use serde::Deserialize;

use crate::hints::Hints;

/// Every table of a database, with its values.
#[derive(Debug, Default, PartialEq)]
pub struct Snapshot(pub Vec<StoredTable>);

#[derive(Debug, Deserialize, PartialEq)]
pub struct StoredTable {
    #[serde(flatten)]
    pub label: Label,
    pub columns: Vec<StoredColumn>,
    /// The state of the table's key counter or of the sequence, if there is one.
    pub counter: Option<String>,
}

#[derive(Debug, Deserialize, PartialEq)]
pub struct StoredColumn {
    #[serde(flatten)]
    pub label: Label,
    /// The type family. It is equal for two types whose values can be compared as text.
    #[serde(rename = "type")]
    pub data_type: String,
    /// Whether the column's values are computed from other columns.
    pub generated: bool,
    /// The value in each row, as text.
    #[serde(default)]
    pub values: Vec<Option<String>>,
}

#[derive(Debug, Deserialize, PartialEq)]
pub struct Label {
    /// The engine's ID for the object, if it has one. A rename does not change it.
    pub id: Option<String>,
    pub name: String,
}

#[derive(Clone, Copy)]
pub enum Direction {
    Up,
    Down,
}

/// Compares the rows before and after a plan, allowing for the expected renames and rewrites.
pub struct RowCheck<'a> {
    pub direction: Direction,
    pub hints: &'a Hints,
    /// The `table.column` names whose values may change, and the tables and sequences whose counters may change.
    pub rewritten: &'a BTreeSet<String>,
}

impl Snapshot {
    /// Fills in the rows from a client's output. Each line has the table's index and then its values, separated by tabs.
    pub fn filled(mut self, printed: &str) -> Result<Self> {
        let mut lines: Vec<_> = printed.lines().collect();
        lines.sort_unstable();
        for line in lines {
            let mut values = line.split('\t');
            let table = &mut self.0[values.next().unwrap_or_default().parse::<usize>()?];
            for column in &mut table.columns {
                let value = values.next().with_context(|| format!("too few values in `{line}`"))?;
                column.values.push((value != "NULL").then(|| value.to_owned()));
            }
        }
        Ok(self)
    }
}

impl RowCheck<'_> {
    /// Checks that each remaining table has the same rows in its remaining columns. A column that changed type or
    /// is listed in `rewritten` only needs the same number of rows and non-null values.
    pub fn expect_kept(&self, earlier: &Snapshot, later: &Snapshot) -> Result<()> {
        let mut tables = self.pairs(&earlier.0, &later.0, |table| &table.label).into_iter();
        tables.try_for_each(|(before, after)| self.expect_table_kept(before, after))
    }

    /// Checks that every table and column still exists and has kept its rows.
    pub fn expect_all_kept(&self, earlier: &Snapshot, later: &Snapshot) -> Result<()> {
        let tables = self.pairs(&earlier.0, &later.0, |table| &table.label);
        ensure!(tables.len() == earlier.0.len(), "a table is gone");
        for (before, after) in tables {
            let columns = self.pairs(&before.columns, &after.columns, |column| &column.label);
            ensure!(columns.len() == before.columns.len(), "a column of {} is gone", before.label.name);
        }
        self.expect_kept(earlier, later)
    }

    fn expect_table_kept(&self, before: &StoredTable, after: &StoredTable) -> Result<()> {
        let table = &before.label.name;
        if let (Some(earlier), Some(later)) = (&before.counter, &after.counter)
            && !self.rewritten.contains(table)
        {
            ensure!(earlier == later, "the counter of {table} was {earlier}, but is {later}");
        }
        let is_rewritten = |table: &StoredTable, column: &StoredColumn| {
            self.rewritten.contains(&format!("{}.{}", table.label.name, column.label.name))
        };
        let (mut earlier, mut later) = (Vec::new(), Vec::new());
        let columns = self.pairs(&before.columns, &after.columns, |column| &column.label);
        for (old, new) in columns.into_iter().filter(|(_, new)| !new.generated) {
            let is_comparable =
                old.data_type == new.data_type && !is_rewritten(before, old) && !is_rewritten(after, new);
            let kept = if is_comparable { rows(&[old]) == rows(&[new]) } else { counts(old) == counts(new) };
            ensure!(kept, "{table}.{} held {:?}, but holds {:?}", old.label.name, old.values, new.values);
            if is_comparable {
                earlier.push(old);
                later.push(new);
            }
        }
        let (earlier, later) = (rows(&earlier), rows(&later));
        ensure!(earlier == later, "{table} held the rows {earlier:?}, but holds {later:?}");
        Ok(())
    }

    /// Pairs each object in `earlier` with its counterpart in `later`.
    fn pairs<'t, T>(&self, earlier: &'t [T], later: &'t [T], label: fn(&T) -> &Label) -> Vec<(&'t T, &'t T)> {
        let successor = |object: &T, old: &[T], new: &'t [T]| {
            let (old, new_labels): (Vec<_>, Vec<_>) =
                (old.iter().map(label).collect(), new.iter().map(label).collect());
            self.successor(label(object), &old, &new_labels).map(|index| &new[index])
        };
        match self.direction {
            Direction::Up => earlier
                .iter()
                .filter_map(|before| Some((before, successor(before, earlier, later)?)))
                .collect(),
            Direction::Down => {
                later.iter().filter_map(|after| Some((successor(after, later, earlier)?, after))).collect()
            }
        }
    }

    /// Finds `object` in `new`: the same object under any name, or else one that was recreated under the same name.
    fn successor(&self, object: &Label, old: &[&Label], new: &[&Label]) -> Option<usize> {
        let find = |test: &dyn Fn(&Label) -> bool| new.iter().position(|label| test(label));
        if object.id.is_some() {
            find(&|candidate| candidate.id == object.id).or_else(|| {
                find(&|candidate| {
                    candidate.name == object.name && old.iter().all(|old| old.id != candidate.id)
                })
            })
        } else {
            let is_hinted =
                |old: &Label, new: &Label| old.name != new.name && self.hints.rename(&old.name, &new.name);
            let hinted = |object: &Label| {
                find(&|candidate| {
                    is_hinted(object, candidate) && old.iter().all(|old| old.name != candidate.name)
                })
                .or_else(|| find(&|candidate| is_hinted(object, candidate)))
            };
            let is_unclaimed = |position: &usize| old.iter().all(|other| hinted(other) != Some(*position));
            hinted(object).or_else(|| find(&|candidate| candidate.name == object.name).filter(is_unclaimed))
        }
    }
}

/// Returns the rows of `columns`, sorted because row order is not significant.
fn rows<'a>(columns: &[&'a StoredColumn]) -> Vec<Vec<Option<&'a str>>> {
    let count = columns.first().map_or(0, |column| column.values.len());
    let row = |index: usize| columns.iter().map(|column| column.values[index].as_deref()).collect();
    let mut rows: Vec<_> = (0..count).map(row).collect();
    rows.sort();
    rows
}

/// Returns the number of rows and the number of non-null values.
fn counts(column: &StoredColumn) -> (usize, usize) {
    (column.values.len(), column.values.iter().flatten().count())
}
