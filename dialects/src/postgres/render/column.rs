//! Changing and dropping columns.

use ddlplan_model::{
    Bundle, Column, ColumnTuning, Diagnostic, Name, NotNull, ObjectId, Pair, Relation, Validity,
};
use ddlplan_render::{Clauses, Result, Statements, Writer};

use super::relation::change_options;
use crate::postgres::{Postgres, naming};

/// Returns whether the column is inherited, so that statements on the parent's column also change it.
fn is_inherited(writer: &Writer<'_>, table: &Relation, column: &Column) -> bool {
    let old = writer.schemas.old;
    let before = old.relation(&table.name);
    before.is_some_and(|before| old.parent_column(before, &column.name).is_some())
}

pub fn alter(
    postgres: &Postgres,
    writer: &Writer<'_>,
    table: &Relation,
    columns: Pair<&Column>,
) -> Result<Statements> {
    let Pair { old, new } = columns;
    let (alter, is_retyped) =
        (writer.alter_column(table, new), table.table().is_some() && old.needs_conversion_to(new));
    let mut statements = Vec::new();
    if !is_inherited(writer, table, new) {
        statements.extend(columns.differs(|column| &column.generated).then(|| match &new.generated {
            Some(generated) => format!("{alter} SET EXPRESSION AS ({})", generated.expression.text()),
            None => format!("{alter} DROP EXPRESSION"),
        }));
        if is_retyped {
            let using = conversion(postgres, writer, table, columns)?.map(|value| format!("USING {value}"));
            let retype = Clauses::new(format!("{alter} TYPE {}", writer.data_type(&new.data_type)));
            statements.push(retype.maybe(writer.collation(new.collation.as_deref())).maybe(using).end());
        }
    }
    let mut tuning = columns.map(|column| column.tuning.as_deref().cloned().unwrap_or_default());
    if is_retyped {
        (tuning.old.storage, tuning.old.compression) = (None, None);
    }
    statements.extend(tune(postgres, writer, table, new, Pair::new(&tuning.old, &tuning.new)));
    Ok(statements)
}

/// Returns the expression that converts a column's value to its new type, or `None` if an assignment cast is enough.
pub fn conversion(
    postgres: &Postgres,
    writer: &Writer<'_>,
    table: &Relation,
    columns: Pair<&Column>,
) -> Result<Option<String>> {
    let types = columns.map(|column| &column.data_type);
    if postgres.is_inconvertible(types, writer.schemas) {
        return Err(Diagnostic::new(
            format!(
                "the attributes inside the values of {} cannot be rearranged",
                ObjectId::column(&table.name, &columns.new.name)
            ),
            "add attributes only at the end of the type, and change their types in a separate version",
        ));
    }
    Ok(postgres.converted(writer, &writer.name(&columns.old.name), types))
}

pub fn post_create_statements(
    postgres: &Postgres,
    writer: &Writer<'_>,
    table: &Relation,
    column: &Column,
) -> Statements {
    let parent =
        writer.schemas.new.parents(table).find_map(|parent| parent.column(&column.name)?.tuning.as_deref());
    if parent.is_none() && column.tuning.is_none() {
        return Vec::new();
    }
    let (none, desired) = (ColumnTuning::default(), column.tuning.as_deref().cloned().unwrap_or_default());
    // Whether a child inherits its parent's settings depends on how it is created, so set them explicitly.
    let start = parent.map_or(none.clone(), |parent| ColumnTuning {
        storage: parent.storage.clone().filter(|_| desired.storage.is_none()),
        compression: parent.compression.clone().filter(|_| desired.compression.is_none()),
        ..none
    });
    tune(postgres, writer, table, column, Pair::new(&start, &desired))
}

fn tune(
    postgres: &Postgres,
    writer: &Writer<'_>,
    table: &Relation,
    column: &Column,
    tuning: Pair<&ColumnTuning>,
) -> Statements {
    let new = tuning.new;
    let mut actions = change_options(writer, tuning.map(|tuning| &tuning.options));
    actions.extend(
        tuning
            .differs(|tuning| tuning.statistics)
            .then(|| format!("SET STATISTICS {}", new.statistics.unwrap_or(-1))),
    );
    actions.extend(tuning.differs(|tuning| &tuning.storage).then(|| {
        let stored = writer.schemas.new.underlying_type(&column.data_type);
        let default_storage =
            postgres.profile.types.default_storage(&stored).unwrap_or_else(|| "default".into());
        format!("SET STORAGE {}", new.storage.as_ref().unwrap_or(&default_storage).to_ascii_uppercase())
    }));
    let compression = new.compression.as_ref().map_or("DEFAULT".into(), |method| writer.name(method));
    actions.extend(
        tuning.differs(|tuning| &tuning.compression).then(|| format!("SET COMPRESSION {compression}")),
    );
    // Each table has its own settings, so the change must not reach its children.
    let only = if writer.schemas.new.children(&table.name).next().is_some() { "ONLY " } else { "" };
    let alter = format!(
        "ALTER TABLE {only}{} ALTER COLUMN {}",
        writer.qualified(&table.name),
        writer.name(&column.name)
    );
    actions.into_iter().map(|action| format!("{alter} {action}")).collect()
}

/// Returns `DROP COLUMN`, with `ONLY` if the child tables have to keep the column.
pub fn drop(writer: &Writer<'_>, table: &Relation, column: &Column, bundle: &Bundle<'_>) -> String {
    let Pair { old, new } = writer.schemas;
    let has_children =
        old.children(&table.name).any(|child| !child.is_partition() && new.relation(&child.name).is_some());
    let only = if has_children && bundle.cascaded.is_empty() { "ONLY " } else { "" };
    format!("ALTER TABLE {only}{} DROP COLUMN {}", writer.qualified(&table.name), writer.name(&column.name))
}

/// Returns the name of a column's `NOT NULL` constraint, or `None` if the server is sure to generate that name.
pub fn not_null_name<'c>(writer: &Writer<'_>, table: &Relation, column: &'c Column) -> Option<&'c Name> {
    column.not_null.as_ref()?.name.as_ref().filter(|name| {
        **name != naming::first_choice(&table.name.name, &column.name, "not_null")
            || writer.schemas.old.has_constraint_name(&table.name.sibling((*name).clone()))
    })
}

pub fn set_not_null(writer: &Writer<'_>, table: &Relation, column: &Column, not_null: &NotNull) -> String {
    match (not_null_name(writer, table, column), not_null.validity) {
        (None, Validity::Valid) => format!("{} SET NOT NULL", writer.alter_column(table, column)),
        (name, validity) => Clauses::new(format!("{} ADD", writer.alter_relation(table)))
            .then(writer.constraint_name(name))
            .then(format!("NOT NULL {}", writer.name(&column.name)))
            .when(validity != Validity::Valid, "NOT VALID")
            .end(),
    }
}

pub fn alter_not_null(
    writer: &Writer<'_>,
    table: &Relation,
    column: &Column,
    constraints: Pair<&NotNull>,
) -> Statements {
    let names = constraints.map(|constraint| writer.name(constraint.name.as_deref().unwrap_or_default()));
    let renamed = (names.old != names.new).then(|| {
        format!("{} RENAME CONSTRAINT {} TO {}", writer.alter_relation(table), names.old, names.new)
    });
    let validated = constraints
        .differs(|constraint| constraint.validity)
        .then(|| format!("{} SET NOT NULL", writer.alter_column(table, column)));
    renamed.into_iter().chain(validated).collect()
}
