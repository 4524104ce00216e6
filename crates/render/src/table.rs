//! `CREATE TABLE`.

use ddlplan_model::{IndexDefinition, IndexKind, Item, Persistence, Relation, Validity};

use crate::{Clauses, Parts, Writer, block};

impl Writer<'_> {
    /// Returns `CREATE TABLE t`.
    pub fn table_opening(&self, table: &Relation) -> Clauses {
        let unlogged = table.table().is_some_and(|table| table.persistence == Persistence::Unlogged);
        Clauses::new("CREATE")
            .when(unlogged, "UNLOGGED")
            .then(format!("TABLE {}", self.qualified(&table.name)))
    }

    pub(crate) fn create_table<'a>(&self, table: &Relation, parts: &mut Parts<'a>) -> String {
        let elements = self.table_elements(parts, |_| true);
        self.table_opening(table)
            .then(block(&elements))
            .then(self.dialect.relation_clauses(self, table))
            .end()
    }

    /// Takes the `wanted` columns and constraints that can go inside `CREATE TABLE` from `parts`, and returns their
    /// SQL.
    pub fn table_elements<'a>(
        &self,
        parts: &mut Parts<'a>,
        wanted: impl Fn(Item<'a>) -> bool,
    ) -> Vec<String> {
        let mut elements = Vec::new();
        for part in parts.take_where(|part| matches!(part, Item::Column(..)) && wanted(part)) {
            if let Item::Column(table, column) = part {
                elements.push(self.column_definition(table, column, parts));
            }
        }
        // Inside `CREATE TABLE`, a duplicate key would be merged and a `NOT VALID` constraint would be validated.
        let mut keys: Vec<IndexDefinition> = Vec::new();
        let mut constraints = parts.take_where(|part| match part {
            _ if !wanted(part) => false,
            Item::Check(_, check) => check.definition.validity != Validity::NotValid,
            Item::ForeignKey(table, key) => {
                key.definition.validity != Validity::NotValid && can_declare_inline(table, part)
            }
            Item::Index(_, index) if index.definition.kind.is_constraint() => {
                keys.push(IndexDefinition { kind: IndexKind::Unique, ..index.definition.clone() });
                keys.iter().filter(|key| Some(*key) == keys.last()).count() == 1
            }
            _ => false,
        });
        constraints.sort_by_key(|part| !matches!(part, Item::Index(..)));
        elements.extend(constraints.into_iter().filter_map(|part| self.constraint(part)));
        elements
    }

    /// Returns `ALTER TABLE t`, or `ALTER VIEW v` for a view.
    pub fn alter_relation(&self, relation: &Relation) -> String {
        format!("ALTER {}", self.target(&Item::Relation(relation).target()))
    }
}

/// Returns whether a foreign key can be declared in `CREATE TABLE`. A self-referencing key cannot if it uses a unique
/// index, since that is created later.
fn can_declare_inline(table: &Relation, part: Item<'_>) -> bool {
    let Item::ForeignKey(_, key) = part else { return false };
    let keys =
        || table.indexes.iter().filter(|index| index.definition.is_key_for(&key.definition.referenced));
    key.definition.table != table.name || keys().all(|index| index.definition.kind.is_constraint())
}
