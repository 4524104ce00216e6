//! Applies the column properties that a model states without SQL.

use ddlplan_model::{Name, NotNull, QualifiedName, Relation};

use super::{Builder, counters, stored_comment};
use crate::orm_schema;

impl Builder<'_> {
    /// Adds nullability, identities, comments and former names. They take precedence over a `columnDefinition`.
    pub(super) fn describe_columns(&mut self, table: &orm_schema::Table, relation: &mut Relation) {
        for explicit in &table.columns {
            let Some(column) = relation.column_mut(&Name::new(&explicit.name.text)) else { continue };
            if explicit.is_required || explicit.is_identity || table.primary_key.contains(&explicit.name) {
                column.not_null = Some(NotNull::default());
            }
            if explicit.is_identity {
                let numbering = counters::identity(&column.data_type);
                column.edit_traits(|traits| traits.numbering = Some(Box::new(numbering)));
            }
            if let Some(comment) = &explicit.comment {
                column.meta.comment = stored_comment(comment);
            }
            let former_names = explicit.former_names.iter().map(|former| self.names.record(former));
            column.meta.former_names.extend(former_names.map(QualifiedName::bare));
        }
    }
}
