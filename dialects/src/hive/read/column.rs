//! The definition of a column.

use ddlplan_model::{Case, Column, Expression, Name, NotNull, Relation, Usage};
use ddlplan_read::grammar::{ColumnDraft, ColumnHooks, ColumnSyntax, column_definition};
use ddlplan_read::{Cursor, ReadError, Result, Snippet, WrittenName};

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

/// Whether a column has a `COMMENT` clause. An empty comment counts as a clause, and removes an earlier comment.
#[derive(Clone, Copy, PartialEq)]
pub enum CommentClause {
    Omitted,
    Present,
}

/// A column in `ALTER TABLE`, with the constraints that are written on it.
pub struct Definition<'a> {
    pub column: Column,
    pub constraints: Vec<Constraint<'a>>,
    pub comment: CommentClause,
}

impl ColumnHooks for Reader<'_, '_> {
    type VendorColumn<'a> = CommentClause;

    const COLUMN_SYNTAX: ColumnSyntax = ColumnSyntax::MINIMAL;

    fn column_type<'a>(
        &self,
        cursor: &mut Cursor<'a>,
        name: &WrittenName,
    ) -> Result<ColumnDraft<'a, CommentClause>> {
        let data_type = self.session.syntax.data_type(cursor, &self.session.scope(None))?;
        Ok(ColumnDraft::new(name, data_type, CommentClause::Omitted))
    }

    fn column_clause<'a>(
        &self,
        cursor: &mut Cursor<'a>,
        constraint_name: Option<&Name>,
        draft: &mut ColumnDraft<'a, CommentClause>,
        _: &mut Vec<Constraint<'a>>,
    ) -> Result<bool> {
        if constraint_name.is_none()
            && let Some(text) = comment(cursor)?
        {
            (draft.column.meta.comment, draft.vendor) = (text, CommentClause::Present);
            return Ok(true);
        }
        Ok(false)
    }

    fn not_null_suffix(&self, cursor: &mut Cursor<'_>, not_null: &mut NotNull) -> Result<()> {
        not_null.validity = constraint::state(cursor).validity;
        Ok(())
    }

    fn default_value<'a>(
        &self,
        cursor: &mut Cursor<'a>,
        constraint_name: Option<Name>,
        draft: &mut ColumnDraft<'a, CommentClause>,
    ) -> Result<Snippet<'a>> {
        draft.column.default_name = constraint_name.map(Box::new);
        let value = cursor.expression(AFTER_DEFAULT)?;
        constraint::state(cursor);
        Ok(value)
    }
}

impl Reader<'_, '_> {
    pub(super) fn column<'a>(&self, cursor: &mut Cursor<'a>) -> Result<Definition<'a>> {
        let mut constraints = Vec::new();
        let draft = column_definition(self, cursor, &mut constraints)?;
        Ok(Definition { comment: draft.vendor, column: self.build_column(draft)?, constraints })
    }

    pub(super) fn build_column(
        &self,
        ColumnDraft { column, clauses, .. }: ColumnDraft<'_, CommentClause>,
    ) -> Result<Column> {
        let default = clauses.default.map(|value| self.stored_default(&value)).transpose()?.flatten();
        Ok(Column { not_null: clauses.nullability.into_not_null(), default, ..column })
    }

    /// Parses the value after `SET DEFAULT`.
    pub(super) fn default(&self, cursor: &mut Cursor<'_>) -> Result<Option<Expression>> {
        self.stored_default(&cursor.expression(AFTER_DEFAULT)?)
    }

    /// Returns the default as stored, or `None` for `NULL`, which means no default.
    fn stored_default(&self, value: &Snippet<'_>) -> Result<Option<Expression>> {
        let value = self.session.expression(value, Usage::Key, None)?;
        Ok(Some(value).filter(|value| !value.text().eq_ignore_ascii_case("null")))
    }

    /// Inserts `column` into `table` at `position`. Fails if the name is taken.
    pub(super) fn add_column(&self, table: &mut Relation, position: usize, column: Column) -> Result<()> {
        if let (Some(_), Some(origin)) = (table.find_column(&column.name, Case::Ignored), *column.meta.origin)
        {
            return Err(ReadError::duplicate("column", &column.name, origin));
        }
        table.columns.insert(position, column);
        Ok(())
    }

    /// Removes `NOT NULL` where Spark accepts but ignores it: on tables of plain files.
    pub(super) fn discard_not_null(&self, table: &mut Relation) {
        if self.flavour == Flavour::Spark && super::table::has_plain_files(table) {
            table.columns.iter_mut().for_each(|column| column.not_null = None);
        }
    }
}
