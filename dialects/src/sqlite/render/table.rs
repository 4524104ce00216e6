//! Tables, columns and indexes.

use ddlplan_model::{
    Column, Direction, GeneratedStorage, Index, IndexKind, Item, Kind, OnConflict, Relation,
};
use ddlplan_render::{Clauses, Parts, Writer, block, list};

use crate::sqlite::read::is_literal;

pub fn create(writer: &Writer<'_>, table: &Relation, parts: &mut Parts<'_>) -> String {
    let mut constraints = take_definition(parts);
    let inline_key =
        table.primary_key().filter(|key| matches!(&key.definition.keys[..], [only] if only.detail.is_none()));
    constraints.retain(|constraint| constraint.part_name() != inline_key.map(|key| &key.name));
    constraints.sort_by_key(|constraint| !matches!(constraint, Item::Index(..)));

    let columns = table.columns.iter().map(|column| {
        let key = inline_key.filter(|key| key.definition.columns().any(|name| *name == column.name));
        definition(writer, column, key.map(|key| column_key(writer, table, column, key))).end()
    });
    let elements: Vec<_> =
        columns.chain(constraints.into_iter().map(|item| table_constraint(writer, item))).collect();
    writer
        .table_opening(table)
        .then(block(&elements))
        .then(list(table.storage.options.iter().map(|(flag, _)| flag)))
        .end()
}

pub fn add_column(writer: &Writer<'_>, table: &Relation, column: &Column, parts: &mut Parts<'_>) -> String {
    let constraints = take_definition(parts).into_iter().map(|item| match item {
        Item::ForeignKey(_, key) => named(writer, item).then(writer.references(&key.definition)).end(),
        _ => table_constraint(writer, item),
    });
    format!(
        "{} ADD COLUMN {}",
        writer.alter_relation(table),
        constraints.fold(definition(writer, column, None), Clauses::then).end()
    )
}

/// Removes from `parts` everything that the table's own statement defines, and returns the constraints among them.
fn take_definition<'a>(parts: &mut Parts<'a>) -> Vec<Item<'a>> {
    let mut taken = parts.take_where(|part| !matches!(part.kind(), Kind::Index | Kind::Trigger));
    taken.retain(|part| part.kind() == Kind::Constraint);
    taken
}

fn definition(writer: &Writer<'_>, column: &Column, key: Option<Clauses>) -> Clauses {
    let default = column.default.as_ref().map(|value| match is_literal(value.text()) {
        true => format!("DEFAULT {}", value.text()),
        false => format!("DEFAULT ({})", value.text()),
    });
    let generated = column.generated.as_ref().map(|generated| {
        let storage = if generated.storage == GeneratedStorage::Stored { "STORED" } else { "VIRTUAL" };
        format!("GENERATED ALWAYS AS ({}) {storage}", generated.expression.text())
    });
    Clauses::new(writer.name(&column.name))
        .then(writer.data_type(&column.data_type))
        .maybe(key)
        .maybe(
            column
                .not_null
                .as_ref()
                .filter(|not_null| !*not_null.implied)
                .map(|not_null| Clauses::new("NOT NULL").maybe(on_conflict(not_null.on_conflict))),
        )
        .maybe(default)
        .maybe(writer.collation(column.collation.as_deref()))
        .maybe(generated)
}

fn column_key(writer: &Writer<'_>, table: &Relation, column: &Column, key: &Index) -> Clauses {
    named(writer, Item::Index(table, key))
        .then("PRIMARY KEY")
        .when(key.definition.keys.iter().any(|key| key.direction == Direction::Descending), "DESC")
        .maybe(on_conflict(key.definition.on_conflict))
        .when(column.traits().auto_increment, "AUTOINCREMENT")
}

fn named(writer: &Writer<'_>, constraint: Item<'_>) -> Clauses {
    writer.constraint_name(constraint.meta().and_then(|meta| meta.alias.as_deref()))
}

fn table_constraint(writer: &Writer<'_>, item: Item<'_>) -> String {
    let opening = named(writer, item);
    match item {
        Item::Check(_, check) => opening.then(format!("CHECK ({})", check.definition.condition.text())),
        Item::ForeignKey(_, key) => opening
            .then(format!("FOREIGN KEY ({})", writer.names(&key.definition.columns)))
            .then(writer.references(&key.definition)),
        Item::Index(_, index) => opening
            .then(if index.definition.kind == IndexKind::PrimaryKey { "PRIMARY KEY" } else { "UNIQUE" })
            .then(format!("({})", writer.bare_keys(&index.definition.keys)))
            .maybe(on_conflict(index.definition.on_conflict)),
        _ => opening,
    }
    .end()
}

fn on_conflict(resolution: Option<OnConflict>) -> Option<String> {
    resolution.map(|resolution| format!("ON CONFLICT {}", resolution.keyword()))
}

pub fn index(writer: &Writer<'_>, table: &Relation, index: &Index) -> String {
    Clauses::new("CREATE")
        .when(index.definition.kind == IndexKind::Unique, "UNIQUE")
        .then(format!("INDEX {} ON {}", writer.name(&index.name), writer.qualified(&table.name)))
        .then(format!("({})", writer.bare_keys(&index.definition.keys)))
        .maybe(index.definition.predicate.as_ref().map(|predicate| format!("WHERE {}", predicate.text())))
        .end()
}
