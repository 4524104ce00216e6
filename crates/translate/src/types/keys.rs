//! How much of a long column a key can hold.

use ddlplan_model::{Column, Index, Item, Key, Relation, ValueType};

use super::Content;
use super::fitting::stated_length;
use crate::job::Job;
use crate::portable::Feature;

/// The space that a number, a time or an enum takes in a key, in characters.
const SHORT_VALUE: u64 = 8;

impl Job<'_> {
    /// Returns whether a unique key or a foreign key needs the column's whole value.
    pub(super) fn is_in_key(&self, table: &Relation, column: &Column) -> bool {
        self.unique_keys(table, column).next().is_some()
            || table.foreign_keys.iter().any(|key| key.definition.columns.contains(&column.name))
    }

    /// Returns the length that the column must be shortened to, if one of its unique keys would be too long.
    pub(super) fn max_length_in_unique_keys(&self, table: &Relation, column: &Column) -> Option<u64> {
        self.unique_keys(table, column)
            .filter_map(|(index, key)| self.max_key_length(table, index, key))
            .min()
    }

    /// Returns the length that `key` must be shortened to, if any. The longest keys of an index share the space that
    /// the others leave.
    pub fn max_key_length(&self, table: &Relation, index: &Index, key: &Key) -> Option<u64> {
        let mut room = self.to.types.longest_key?;
        let mut lengths: Vec<_> =
            index.definition.keys.iter().map(|other| self.length_in_key(table, other)).collect();
        lengths.sort_unstable();
        for (position, length) in lengths.iter().enumerate() {
            let share = room / (lengths.len() - position) as u64;
            if *length > share {
                return (self.length_in_key(table, key) > share).then_some(share);
            }
            room -= length;
        }
        None
    }

    fn length_in_key(&self, table: &Relation, key: &Key) -> u64 {
        let content = key.column().and_then(|name| self.column_content(table, table.column(name)?).ok());
        match (key.prefix().filter(|_| self.to.has(Feature::KeyPrefixes)), content) {
            (Some(prefix), _) => prefix.into(),
            (_, Some(Content::Value(value @ (ValueType::Text { .. } | ValueType::Binary { .. })))) => {
                stated_length(value).unwrap_or(self.to.types.key_length)
            }
            (_, Some(Content::Value(ValueType::Uuid))) => 36,
            (_, Some(Content::Written)) => self.to.types.key_length,
            _ => SHORT_VALUE,
        }
    }

    fn unique_keys<'t>(
        &self,
        table: &'t Relation,
        column: &Column,
    ) -> impl Iterator<Item = (&'t Index, &'t Key)> {
        let is_whole = |key: &&Key| {
            key.column() == Some(&column.name)
                && !(self.to.has(Feature::KeyPrefixes) && key.prefix().is_some())
        };
        (table.indexes.iter())
            .filter(move |index| {
                index.definition.kind.is_unique() && self.translates(Item::Index(table, index))
            })
            .filter_map(move |index| Some((index, index.definition.keys.iter().find(is_whole)?)))
    }
}
