//! What a field keeps outside its own table: a key in the related one, or a join table.

use ddlplan_model::{Diagnostic, DiagnosticExt};

use super::mapping::{Class, Field};
use super::tables::{Key, Mapper};
use crate::design::{Column, Design, ObjectName, Table};
use crate::findings::Result;

impl<'a> Mapper<'a> {
    pub fn far_end(&self, class: &'a Class, field: &Field, design: &mut Design) -> Result<()> {
        if field.many_table.is_none() && field.many_key.is_empty() {
            return Ok(());
        }
        let related = self.related(field).ok_or_else(|| {
            let message = format!("the type of {} is mapped to no table", field.name);
            Diagnostic::at(field.origin, message, "map that class, or include the file that does")
        })?;
        let own = self.key(class, field.origin)?;
        let back = own.copies(&field.many_key, field.origin)?;
        if let Some(name) = &field.many_table {
            let other = self.key(related, field.origin)?;
            let onward = other.copies(&field.columns, field.origin)?;
            return join_table(name, field, [(own, back), (other, onward)], design);
        }
        if let Some(table) = related.table.as_ref().and_then(|name| design.table_mut(name)) {
            add_reference(table, field, &own, back);
        }
        Ok(())
    }
}

/// Each side may declare it, and a class may be mapped to it.
fn join_table(
    name: &ObjectName,
    field: &Field,
    mut ends: [(Key<'_>, Vec<Column>); 2],
    design: &mut Design,
) -> Result<()> {
    // The key is then the same whichever side comes first.
    ends.sort_by_key(|(_, columns)| columns[0].name.text.to_ascii_lowercase());
    let names: Vec<_> =
        ends.iter().flat_map(|(_, columns)| columns).map(|column| column.name.clone()).collect();
    if ends[0].1.iter().any(|own| ends[1].1.iter().any(|other| other.name == own.name)) {
        let message = format!("both ends of {name} would use the same column");
        return Err(Diagnostic::at(
            field.origin,
            message,
            "give its <sql> a `name` and a `many-key` that differ",
        ));
    }
    if design.table_mut(name).is_none() {
        design.tables.push(Table { primary_key: names, ..Table::new(name.clone(), field.origin) });
    } else if design.table_mut(name).is_some_and(|table| names.iter().any(|own| table.column(own).is_none()))
    {
        let message = format!("{name} is mapped elsewhere with other columns");
        return Err(Diagnostic::at(
            field.origin,
            message,
            "the `name` of each side has to be the `many-key` of the other",
        ));
    }
    for (key, columns) in ends {
        design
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
