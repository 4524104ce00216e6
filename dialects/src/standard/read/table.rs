//! `CREATE TABLE`.

use ddlplan_model::{GrantClass, Object, Relation, RelationBody, Table};
use ddlplan_read::grammar::{ColumnDraft, ConstraintBody, Elements};
use ddlplan_read::{Cursor, ReadError, Result};

use super::column::VendorColumn;
use super::constraint::VendorConstraint;
use super::{Condition, Reader};
use crate::shared::objects::keep_table;
use crate::standard::template::Extent;

/// The table option that stores the words between `CREATE` and `TABLE`.
pub const KIND: &str = "kind";
/// The table option that stores the `PERIOD` clause.
pub const PERIOD: &str = "period";

/// The columns and constraints that one statement adds.
pub type TableElements<'a> = Elements<'a, VendorColumn<'a>, VendorConstraint<'a>>;

impl Reader<'_, '_> {
    pub(super) fn create_table(&mut self, cursor: &mut Cursor<'_>, kind: Option<&String>) -> Result<()> {
        let condition = Condition::parse(cursor);
        let written = self.name(cursor)?;
        if written.name.starts_with('#') {
            self.session.mark_temporary(written.name);
            cursor.skip_rest();
            return Ok(());
        }
        let (name, origin) = (self.session.define(&written), written.origin);
        if let Err(taken) = self.check_name_is_free(&name, origin) {
            cursor.skip_rest();
            return condition.tolerate(Err(taken));
        }
        let comment = cursor.after("COMMENT", Cursor::string)?;
        if is_derived(cursor.clone()) {
            return keep_table(self.session, cursor, name);
        }

        let (mut elements, start) = (Elements::default(), cursor.mark() + 1);
        elements.parse_list(self, cursor)?;
        let hints = cursor.hints_outside(start..cursor.mark() - 1);
        let meta = self.session.new_meta(GrantClass::Table, &name, origin, hints);
        let mut table = Relation::new(name, RelationBody::Table(Table::default()), meta);
        table.meta.comment = comment.map(Into::into);
        kind.into_iter().for_each(|kind| table.storage.options.set(KIND.into(), kind.as_str().into()));
        let (clauses, names) = (&self.engine.profile.clauses.table, self.session.names());
        while clauses.take(cursor, Extent::TrailingClause, names, &mut table.storage.options) {}
        cursor.expect_end()?;
        self.add_elements(&mut table, elements)?;
        self.session.create(Object::Relation(table));
        Ok(())
    }

    pub(super) fn add_elements(&mut self, table: &mut Relation, elements: TableElements<'_>) -> Result<()> {
        let (Elements { columns, mut constraints }, first) = (elements, table.columns.len());
        for ColumnDraft { column, clauses, .. } in &columns {
            if table.find_column(&column.name, self.session.names().naming.others).is_some() {
                return Err(ReadError::duplicate(
                    "column",
                    &format_args!("{}.{}", table.name, column.name),
                    clauses.origin,
                ));
            }
            table.columns.push(column.clone());
        }
        for (position, draft) in (first..).zip(columns) {
            table.columns[position] = self.complete(table, table.columns[position].clone(), draft)?;
        }
        // Keys come before the foreign keys that may reference them, and explicit keys before implied ones.
        constraints.sort_by_key(|draft| match draft.body {
            ConstraintBody::Index(_) => u8::from(draft.header.if_not_exists),
            _ => 2,
        });
        constraints.into_iter().try_for_each(|draft| self.add_constraint(table, draft))
    }
}

/// Returns whether the table gets its columns from a query, a type or another table.
fn is_derived(mut cursor: Cursor<'_>) -> bool {
    if cursor.is_any(&["LIKE", "( LIKE", "OF"]) {
        return true;
    }
    while !cursor.at_end()
        && !cursor.is_any(&["AS SELECT", "AS WITH", "AS ( SELECT", "AS ( WITH", "AS FILETABLE"])
    {
        cursor.skip_group();
    }
    !cursor.at_end()
}
