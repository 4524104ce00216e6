//! Adds what a field stores outside its own table: a foreign key in the related table, or a join table.

use ddlplan_model::{Diagnostic, DiagnosticExt};

use super::mapping::{Class, Field};
use super::tables::{Key, Mapper};
use crate::diagnostics::Result;
use crate::orm_schema::{Column, ObjectName, OrmSchema, Table};

impl<'a> Mapper<'a> {
    pub fn add_relation(&self, class: &'a Class, field: &Field, orm_schema: &mut OrmSchema) -> Result<()> {
        if field.many_table.is_none() && field.many_key.is_empty() {
            return Ok(());
        }
        let related = self.related(field).ok_or_else(|| {
            let message = format!("the type of {} is mapped to no table", field.name);
            Diagnostic::at(field.origin, message, "map that class, or include the file that does")
        })?;
        let owner_key = self.key(class, field.origin)?;
        let owner_columns = owner_key.referencing_columns(&field.many_key, field.origin)?;
        if let Some(name) = &field.many_table {
            let other = self.key(related, field.origin)?;
            let related_columns = other.referencing_columns(&field.columns, field.origin)?;
            return join_table(
                name,
                field,
                [(owner_key, owner_columns), (other, related_columns)],
                orm_schema,
            );
        }
        if let Some(table) = related.table.as_ref().and_then(|name| orm_schema.table_mut(name)) {
            add_reference(table, field, &owner_key, owner_columns);
        }
        Ok(())
    }
}

/// Adds a join table unless it exists. Both sides may declare it, and a class may be mapped to it.
fn join_table(
    name: &ObjectName,
    field: &Field,
    mut ends: [(Key<'_>, Vec<Column>); 2],
    orm_schema: &mut OrmSchema,
) -> Result<()> {
    // Sorting makes the primary key the same whichever side is read first.
    ends.sort_by_key(|(_, columns)| columns[0].name.text.to_ascii_lowercase());
    let names: Vec<_> =
        ends.iter().flat_map(|(_, columns)| columns).map(|column| column.name.clone()).collect();
    if ends[0].1.iter().any(|column| ends[1].1.iter().any(|other| other.name == column.name)) {
        let message = format!("both ends of {name} would use the same column");
        return Err(Diagnostic::at(
            field.origin,
            message,
            "give its <sql> a `name` and a `many-key` that differ",
        ));
    }
    if orm_schema.table_mut(name).is_none() {
        orm_schema.tables.push(Table { primary_key: names, ..Table::new(name.clone(), field.origin) });
    } else if orm_schema
        .table_mut(name)
        .is_some_and(|table| names.iter().any(|column_name| table.column(column_name).is_none()))
    {
        let message = format!("{name} is mapped elsewhere with other columns");
        return Err(Diagnostic::at(
            field.origin,
            message,
            "the `name` of each side has to be the `many-key` of the other",
        ));
    }
    for (key, columns) in ends {
        orm_schema
            .table_mut(name)
            .into_iter()
            .for_each(|table| add_reference(table, field, &key, columns.clone()));
    }
    Ok(())
}

fn add_reference(table: &mut Table, field: &Field, key: &Key<'_>, columns: Vec<Column>) {
    table.add_foreign_key(key.referenced_by(&columns, field.origin));
    let missing: Vec<_> = columns.into_iter().filter(|column| table.column(&column.name).is_none()).collect();
    table.columns.extend(missing);
}
