//! What the rules need from an engine.

use ddlplan_model::{
    Column, Conversion, DataType, Identifiers, Impact, Item, Pair, PartitionScheme, Phase, QualifiedName,
    Relation, Schema, Step,
};

pub trait Risks: Identifiers {
    fn conversion(&self, columns: Pair<&Column>, schemas: Pair<&Schema>) -> Conversion;

    /// Returns the type that `table` converts the values of `column` to, if it differs from the declared type.
    fn effective_type(&self, _table: &Relation, _column: &Column) -> Option<DataType> {
        None
    }

    /// Returns the locks that this phase of a step takes, and the work that it does while holding them.
    fn impacts(&self, step: &Step<'_>, phase: Phase<'_>, schemas: Pair<&Schema>) -> Vec<Impact>;

    /// Returns a SQL condition that is true if the column's change of type would alter or reject `value`.
    fn lossy_cast_condition(
        &self,
        value: &str,
        columns: Pair<&Column>,
        schemas: Pair<&Schema>,
    ) -> Option<String>;

    /// Returns SQL that converts `value` to the type of the new `column`. `value` is from the `old` column if there is
    /// one, and is otherwise a default. Returns `None` if the conversion needs a type that the plan has not created
    /// yet.
    fn converted_value(
        &self,
        value: &str,
        _old: Option<&Column>,
        _column: &Column,
        _schemas: Pair<&Schema>,
    ) -> Option<String> {
        Some(value.to_owned())
    }

    /// Returns the value that existing rows get in a new `NOT NULL` column without a default, if the engine allows one.
    fn implicit_value(&self, _column: &Column) -> Option<&'static str> {
        None
    }

    fn before_table_alias(&self) -> &'static str {
        " AS "
    }

    /// Returns whether a counter that `step` adds to a populated column continues after the existing values.
    fn advances_counter(&self, _step: &Step<'_>) -> bool {
        true
    }

    /// Returns the column's character set, on engines where each column has one.
    fn character_set<'c>(&self, _column: &'c Column) -> Option<&'c str> {
        None
    }

    /// Returns a SQL condition that is true if converting `value` to the new character set would change it.
    fn unencodable_condition(&self, _value: &str, _character_sets: Pair<&str>) -> Option<String> {
        None
    }

    /// Returns whether the engine validates existing rows against a new constraint.
    fn validates_rows(&self) -> bool {
        true
    }

    /// Returns the ways in which a table's files may be misread after this change to the table or one of its columns.
    fn file_read_risks(&self, _change: Pair<Item<'_>>) -> Vec<String> {
        Vec::new()
    }

    /// Returns the tables whose columns the body of `item` uses by position. This matters only on engines that can only
    /// add a column at the end.
    fn tables_used_by_position(&self, _item: Item<'_>, _schema: &Schema) -> Vec<QualifiedName> {
        Vec::new()
    }

    /// Returns a query that lists the grants on a routine, if `step` revokes them and the plan cannot restore them.
    fn lost_grants(&self, _step: &Step<'_>) -> Option<String> {
        None
    }

    /// Returns when a non-durable table loses its rows, as a phrase such as "in a crash".
    fn loses_rows_when(&self, _table: &Relation) -> Option<&'static str> {
        None
    }

    /// Returns a SQL condition on `keys` that is true for rows that belong in none of the `new` partitions, or `None`
    /// if every row has a partition.
    fn no_partition_condition(
        &self,
        _keys: &str,
        _old: Option<&PartitionScheme>,
        _new: &PartitionScheme,
    ) -> Option<String> {
        None
    }

    /// Returns a SQL condition that is true if `value` is not of its column's type, when only the new table enforces
    /// types.
    fn type_mismatch_condition(
        &self,
        _value: &str,
        _column: &Column,
        _tables: Pair<&Relation>,
    ) -> Option<String> {
        None
    }
}
