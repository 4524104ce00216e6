//! What the rules need from an engine.

use ddlplan_model::{
    Column, Conversion, DataType, Identifiers, Impact, Item, Pair, PartitionScheme, Phase, QualifiedName,
    Relation, Schema, Step,
};

pub trait Risks: Identifiers {
    fn conversion(&self, columns: Pair<&Column>, schemas: Pair<&Schema>) -> Conversion;

    /// The type by which `table` converts the values of `column`, where that is not just the declared type.
    fn effective_type(&self, _table: &Relation, _column: &Column) -> Option<DataType> {
        None
    }

    /// The locks that this share of a step takes, and what it does under them.
    fn impacts(&self, step: &Step<'_>, phase: Phase<'_>, schemas: Pair<&Schema>) -> Vec<Impact>;

    /// The condition under which `value` does not come through a column's change of type as it is.
    fn lossy_cast_condition(
        &self,
        value: &str,
        columns: Pair<&Column>,
        schemas: Pair<&Schema>,
    ) -> Option<String>;

    /// `value` as the new `column` would hold it, where it is the `old` column's or else a default.
    /// `None` if that cannot be said without a type that the plan has yet to make.
    fn converted_value(
        &self,
        value: &str,
        _old: Option<&Column>,
        _column: &Column,
        _schemas: Pair<&Schema>,
    ) -> Option<String> {
        Some(value.to_owned())
    }

    /// What the rows get in a new `NOT NULL` column without a default, if the engine lets it be added.
    fn implicit_value(&self, _column: &Column) -> Option<&'static str> {
        None
    }

    fn before_table_alias(&self) -> &'static str {
        " AS "
    }

    /// Whether a counter that `step` gives a column with values is made to go on after those.
    fn advances_counter(&self, _step: &Step<'_>) -> bool {
        true
    }

    /// Where each column has its own.
    fn character_set<'c>(&self, _column: &'c Column) -> Option<&'c str> {
        None
    }

    /// The condition under which `value` changes on its way to another character set.
    fn unencodable_condition(&self, _value: &str, _character_sets: Pair<&str>) -> Option<String> {
        None
    }

    /// Whether the rows that a table has are held to a constraint that it gets.
    fn validates_rows(&self) -> bool {
        true
    }

    /// How the files of a table may be misread after this change to it, or to one of its columns.
    fn file_read_risks(&self, _change: Pair<Item<'_>>) -> Vec<String> {
        Vec::new()
    }

    /// The tables whose columns the body of `item` pairs with other values by position, where the engine can only
    /// add a column at the end.
    fn tables_used_by_position(&self, _item: Item<'_>, _schema: &Schema) -> Vec<QualifiedName> {
        Vec::new()
    }

    /// The query that lists the grants on a routine, if `step` revokes them and the plan cannot restore them.
    fn lost_grants(&self, _step: &Step<'_>) -> Option<String> {
        None
    }

    /// When the table loses its rows, if it is not durable: "in a crash".
    fn loses_rows_when(&self, _table: &Relation) -> Option<&'static str> {
        None
    }

    /// The condition on `keys` under which a row fits none of the `new` partitions, unless every row does.
    fn no_partition_condition(
        &self,
        _keys: &str,
        _old: Option<&PartitionScheme>,
        _new: &PartitionScheme,
    ) -> Option<String> {
        None
    }

    /// The condition under which `value` is not of its column's type, if only the new table minds that.
    fn type_mismatch_condition(
        &self,
        _value: &str,
        _column: &Column,
        _tables: Pair<&Relation>,
    ) -> Option<String> {
        None
    }
}
