//! The list of a table's columns and constraints.

use super::{ColumnDraft, ColumnHooks, ConstraintDraft, column_definition, table_constraint};
use crate::{Cursor, Result};

/// The columns and constraints that one statement defines. `C` and `K` are the dialect's
/// [`ColumnHooks::VendorColumn`] and [`super::ConstraintHooks::VendorConstraint`].
pub struct Elements<'a, C, K> {
    pub columns: Vec<ColumnDraft<'a, C>>,
    /// The constraints of the columns and of the table, in the order in which they are written.
    pub constraints: Vec<ConstraintDraft<'a, K>>,
}

impl<C, K> Default for Elements<'_, C, K> {
    fn default() -> Self {
        Self { columns: Vec::new(), constraints: Vec::new() }
    }
}

impl<'a, C, K> Elements<'a, C, K> {
    /// Parses one or more elements in parentheses.
    pub fn parse_list<H>(&mut self, hooks: &H, cursor: &mut Cursor<'a>) -> Result<()>
    where
        H: ColumnHooks<VendorColumn<'a> = C, VendorConstraint<'a> = K>,
    {
        cursor.list(|cursor| self.parse_one(hooks, cursor)).map(drop)
    }

    /// Parses a column, a table constraint or a vendor's element.
    pub fn parse_one<H>(&mut self, hooks: &H, cursor: &mut Cursor<'a>) -> Result<()>
    where
        H: ColumnHooks<VendorColumn<'a> = C, VendorConstraint<'a> = K>,
    {
        if hooks.vendor_element(cursor, self)? {
        } else if hooks.starts_constraint(cursor) {
            self.constraints.push(table_constraint(hooks, cursor)?);
        } else {
            self.columns.push(column_definition(hooks, cursor, &mut self.constraints)?);
        }
        Ok(())
    }

    pub fn is_empty(&self) -> bool {
        self.columns.is_empty() && self.constraints.is_empty()
    }
}
