//! What a model says about its columns by other means than SQL.

use ddlplan_model::{Name, NotNull, QualifiedName, Relation};

use super::{Builder, counters, stored_comment};
use crate::design;

impl Builder<'_> {
    /// Adds nullability, identities, comments and former names. They take precedence over a `columnDefinition`.
    pub(super) fn describe_columns(&mut self, table: &design::Table, relation: &mut Relation) {
        for stated in &table.columns {
            let Some(column) = relation.column_mut(&Name::new(&stated.name.text)) else { continue };
            if stated.is_required || stated.is_identity || table.primary_key.contains(&stated.name) {
                column.not_null = Some(NotNull::default());
            }
            if stated.is_identity {
                let numbering = counters::identity(&column.data_type);
                column.edit_traits(|traits| traits.numbering = Some(Box::new(numbering)));
            }
            if let Some(comment) = &stated.comment {
                column.meta.comment = stored_comment(comment);
            }
            let former_names = stated.former_names.iter().map(|former| self.names.record(former));
            column.meta.former_names.extend(former_names.map(QualifiedName::bare));
        }
    }
}
