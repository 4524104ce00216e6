//! The definition of a column.

use ddlplan_model::{Case, Column, Expression, Meta, NotNull, Relation, Usage};
use ddlplan_read::{Cursor, ReadError, Result};

use super::constraint::{self, Constraint};
use super::{Reader, comment};
use crate::hive::Flavour;

const AFTER_DEFAULT: &[&str] = &[
    "COMMENT",
    "NOT",
    "CONSTRAINT",
    "ENABLE",
    "DISABLE",
    "ENFORCED",
    "FIRST",
    "AFTER",
    "CASCADE",
    "RESTRICT",
];

/// A column with what has to wait for the rest of its table.
pub struct Definition<'a> {
    pub column: Column,
    pub constraints: Vec<Constraint<'a>>,
    /// Whether it has a `COMMENT` clause, be it an empty one.
    pub states_comment: bool,
}

impl Reader<'_, '_> {
    pub(super) fn column<'a>(&self, cursor: &mut Cursor<'a>) -> Result<Definition<'a>> {
        let (start, written) = (cursor.mark(), self.column_name(cursor)?);
        let data_type = self.session.syntax.data_type(cursor, &self.session.scope(None))?;
        let mut column =
            Column { meta: Meta::at(written.origin), ..Column::new(written.name.clone(), data_type) };
        let (mut constraints, mut states_comment) = (Vec::new(), false);
        loop {
            if let Some(text) = comment(cursor)? {
                (column.meta.comment, states_comment) = (text, true);
                continue;
            }
            let name = self.constraint_name(cursor)?;
            if cursor.eat("NOT NULL") {
                let validity = constraint::state(cursor).validity;
                column.not_null = Some(NotNull { name, validity, ..NotNull::default() });
            } else if cursor.eat("DEFAULT") {
                (column.default, column.default_name) = (self.default(cursor)?, name.map(Box::new));
                constraint::state(cursor);
            } else if name.is_some() || cursor.is_any(&constraint::ON_COLUMN) {
                constraints.push(self.constraint(cursor, name, Some(&written))?);
            } else {
                break;
            }
        }
        *column.meta.former_names = cursor.element_hints(start);
        Ok(Definition { column, constraints, states_comment })
    }

    /// What follows `DEFAULT`. A null is no default.
    pub(super) fn default(&self, cursor: &mut Cursor<'_>) -> Result<Option<Expression>> {
        let value = self.session.expression(&cursor.expression(AFTER_DEFAULT)?, Usage::Key, None)?;
        Ok(Some(value).filter(|value| !value.text().eq_ignore_ascii_case("null")))
    }

    /// Puts `column` at `position` among those of `table`.
    pub(super) fn add_column(&self, table: &mut Relation, position: usize, column: Column) -> Result<()> {
        if let (Some(_), Some(origin)) = (table.find_column(&column.name, Case::Ignored), *column.meta.origin)
        {
            return Err(ReadError::duplicate("column", &column.name, origin));
        }
        table.columns.insert(position, column);
        Ok(())
    }

    /// Spark takes `NOT NULL` on a table of plain files, and then forgets it.
    pub(super) fn forget_not_null(&self, table: &mut Relation) {
        if self.flavour == Flavour::Spark && super::table::has_plain_files(table) {
            table.columns.iter_mut().for_each(|column| column.not_null = None);
        }
    }
}
