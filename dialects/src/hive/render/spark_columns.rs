//! Spark's column statements. Spark can only add columns and change their comments.

use ddlplan_model::{Column, Diagnostic, Item, Pair};
use ddlplan_read::java_string;
use ddlplan_render::{Result, Statements};

use super::column_edits::{ColumnEdits, is_changed, is_renamed};
use super::hive_columns::column_list;
use super::{COPY_THE_ROWS, Sql};
use crate::hive::evolution::Access;

impl Sql<'_> {
    pub(super) fn spark_columns(self, edits: &ColumnEdits<'_>) -> Result<Statements> {
        let table = edits.tables.new;
        let cannot = |what: &str, column: &Column, workaround: &str| {
            let message = format!("Spark cannot {what} {}.{}", table.name, column.name);
            Err(Diagnostic::new(message, format!("{workaround}; or {COPY_THE_ROWS}")))
        };
        if let Some(column) = edits.dropped.first() {
            return cannot("drop the column", column, "keep it, or pass --skip-drops");
        }
        for &columns in edits.kept.iter().chain(&edits.partitions) {
            if is_renamed(columns) {
                return cannot(
                    "rename the column",
                    columns.old,
                    "keep the name, and give the new one in a view",
                );
            } else if columns.differs(|column| &column.data_type) {
                return cannot("change the type of", columns.old, "add a column of the new type");
            }
        }
        if let Some(Pair { old, .. }) = edits.partitions.iter().find(|columns| is_changed(**columns)) {
            return cannot("change the comment of the partition column", old, "keep the comment as it was");
        }
        // When columns are read by name, a different order is ignored, because no statement can change it.
        if !edits.keeps_positions() && Access::of(edits.tables.old) != Access::ByName {
            return Err(edits.shifted_columns_error());
        }
        let comment = |columns: &Pair<&Column>| {
            let text = java_string(columns.new.meta.comment.as_deref().unwrap_or_default());
            format!("{} COMMENT {text}", self.writer.alter_column(table, columns.new))
        };
        let mut statements: Statements = edits.changed().iter().map(comment).collect();
        if !edits.added.is_empty() {
            let definition = |column: &&Column| {
                let parts = Item::Column(table, column).flatten();
                let clauses: Vec<_> =
                    parts.into_iter().filter_map(|part| self.column_constraint(part)).collect();
                self.column_with(column, Some(clauses.join(" ")))
            };
            let added = column_list(edits.added.iter().map(definition).collect());
            statements.push(format!("{} ADD COLUMNS {added}", self.writer.alter_relation(table)));
        }
        Ok(statements)
    }
}
