//! Hive's column statements, for the changes that leave existing files readable.

use ddlplan_model::{Column, Diagnostic, Pair, Relation};
use ddlplan_render::{Clauses, Result, Statements, block};

use super::column_edits::{ColumnEdits, is_changed, is_renamed, stored};
use super::{COPY_THE_ROWS, Sql};
use crate::hive::evolution::{Access, Readability, metastore_allows};
use crate::hive::formats::Encoding;

/// The setting that makes the metastore compare column types by position, whatever the format.
const TYPE_GUARD: &str = "hive.metastore.disallow.incompatible.col.type.changes";
/// The setting that prevents dropping any column of an ORC table, even the last.
const ORC_GUARD: &str = "hive.exec.schema.evolution";

impl Sql<'_> {
    pub(super) fn hive_columns(self, edits: &ColumnEdits<'_>) -> Result<Statements> {
        let table = edits.tables.new;
        edits.kept.iter().try_for_each(|columns| expect_readable(edits.tables.old, *columns))?;
        let replaces = !edits.dropped.is_empty() || !edits.keeps_positions();
        let mut statements = Vec::new();
        for columns in edits.changed() {
            if !replaces || is_renamed(columns) {
                let change = format!(
                    "CHANGE COLUMN {} {}",
                    self.writer.name(&columns.old.name),
                    self.redefinition(columns)
                );
                let is_guarded = !metastore_allows(columns.map(|column| &column.data_type));
                statements.extend(with_guard_off(
                    TYPE_GUARD,
                    is_guarded,
                    vec![self.on_all_partitions(table, change)],
                ));
            }
        }
        if replaces {
            statements.extend(self.replace_columns(edits)?);
        } else if !edits.added.is_empty() {
            let added = column_list(edits.added.iter().map(|column| self.column(column)).collect());
            statements.push(self.on_all_partitions(table, format!("ADD COLUMNS {added}")));
        }
        for &columns in edits.partitions.iter().filter(|columns| is_changed(**columns)) {
            statements.push(format!(
                "{} PARTITION COLUMN ({})",
                self.writer.alter_relation(table),
                self.redefinition(columns)
            ));
        }
        Ok(statements)
    }

    /// Returns the new column definition. A removed comment is cleared explicitly, because omitting it would keep it.
    fn redefinition(self, columns: Pair<&Column>) -> String {
        let loses_comment = columns.old.meta.comment.is_some() && columns.new.meta.comment.is_none();
        Clauses::new(self.column(columns.new)).when(loses_comment, "COMMENT ''").end()
    }

    /// Returns an `ALTER TABLE` that cascades to the partitions, which each have their own column list. Hive 2 rejects
    /// `CASCADE` on an unpartitioned table.
    fn on_all_partitions(self, table: &Relation, change: String) -> String {
        let is_partitioned = table.files().is_some_and(|files| !files.partition_columns.is_empty());
        Clauses::new(self.writer.alter_relation(table)).then(change).when(is_partitioned, "CASCADE").end()
    }

    fn replace_columns(self, edits: &ColumnEdits<'_>) -> Result<Statements> {
        let (table, encoding) = (edits.tables.new, Encoding::of(edits.tables.old));
        // A new column would inherit the values of the one that had its position.
        let only_drops_last = edits.keeps_positions() && edits.added.is_empty();
        if Access::of(edits.tables.old) != Access::ByName && !only_drops_last {
            return Err(edits.shifted_columns_error());
        }
        if !matches!(encoding, Encoding::Delimited | Encoding::Orc | Encoding::Parquet) {
            let message =
                format!("with the SerDe of {}, Hive can neither drop a column nor move one", table.name);
            return Err(Diagnostic::new(
                message,
                format!("keep its columns and add new ones at the end; or {COPY_THE_ROWS}"),
            ));
        }
        let columns = column_list(stored(table).map(|column| self.column(column)).collect());
        let statement = self.on_all_partitions(table, format!("REPLACE COLUMNS {columns}"));
        let mut places = stored(edits.tables.old).zip(stored(table));
        let is_guarded =
            places.any(|(old, new)| !metastore_allows(Pair::new(&old.data_type, &new.data_type)));
        Ok(with_guard_off(
            TYPE_GUARD,
            is_guarded,
            with_guard_off(ORC_GUARD, encoding == Encoding::Orc, vec![statement]),
        ))
    }
}

fn expect_readable(table: &Relation, columns: Pair<&Column>) -> Result<()> {
    let (name, types) = (&columns.old.name, columns.map(|column| &column.data_type));
    if is_renamed(columns) && Access::of(table) != Access::ByPosition {
        let message = format!(
            "the files of {} may be read by name, so {name} would be null in its old rows as {}",
            table.name, columns.new.name
        );
        return Err(Diagnostic::new(
            message,
            format!("keep the name, and give the new one in a view; or {COPY_THE_ROWS}"),
        ));
    }
    if types.old != types.new && Readability::of(Encoding::of(table), types) == Readability::Unreadable {
        let message = format!(
            "the files of {} keep {name} as {}, which may not be readable as {}",
            table.name, types.old, types.new
        );
        return Err(Diagnostic::new(
            message,
            format!("add a column of the new type at the end; or {COPY_THE_ROWS}"),
        ));
    }
    Ok(())
}

/// Returns `statements`, with the Hive safety setting `guard` turned off around them if it would block them.
fn with_guard_off(guard: &str, would_block: bool, mut statements: Statements) -> Statements {
    if would_block {
        statements.insert(0, format!("SET {guard}=false"));
        statements.push(format!("SET {guard}=true"));
    }
    statements
}

pub fn column_list(columns: Vec<String>) -> String {
    if let [only] = &columns[..] { format!("({only})") } else { block(&columns) }
}
