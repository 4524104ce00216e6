//! The steps that copy rows and sequence values.

use ddlplan_model::{Counter, Pair, Relation, Sequence, string_literal};
use ddlplan_render::{Clauses, Result, Statements, Writer, list};

use super::column::conversion;
use super::routine::dollar_quoted;
use crate::postgres::Postgres;

/// Returns the statement that continues `sequence` from the value of `source`. It has no effect if that value has not
/// reached the sequence's start.
pub fn sync_sequence(writer: &Writer<'_>, source: Counter<'_>, sequence: &Sequence) -> String {
    let (name, start) = (string_literal(&writer.qualified(&sequence.name)), sequence.definition.start);
    let (furthest, reached) = if sequence.definition.increment > 0 { ("max", ">=") } else { ("min", "<=") };
    match source {
        Counter::Sequence(old) => {
            format!(
                "SELECT setval({name}, last_value, is_called) FROM {} WHERE last_value {reached} {start}",
                writer.qualified(&old.name)
            )
        }
        Counter::Column(table, column) => {
            let value = format!("{furthest}({})", writer.name(&column.name));
            format!(
                "SELECT setval({name}, {value}) FROM {} HAVING {value} {reached} {start}",
                writer.qualified(&table.name)
            )
        }
    }
}

pub fn copy_rows(postgres: &Postgres, writer: &Writer<'_>, tables: Pair<&Relation>) -> Result<Statements> {
    let stored = tables.new.columns.iter().filter(|column| column.generated.is_none());
    let columns: Vec<_> =
        stored.filter_map(|column| Some(Pair::new(tables.old.column(&column.name)?, column))).collect();
    let value = |pair: &Pair<_>| {
        Ok(conversion(postgres, writer, tables.new, *pair)?
            .unwrap_or_else(|| writer.name(&pair.old.name).into_owned()))
    };
    let names = list(columns.iter().map(|pair| writer.name(&pair.new.name)));
    let insert = Clauses::new(format!("INSERT INTO {}", writer.qualified(&tables.new.name)))
        .maybe((!columns.is_empty()).then(|| format!("({names})")))
        .when(columns.iter().any(|pair| pair.new.identity.is_some()), "OVERRIDING SYSTEM VALUE")
        .then(format!("\nSELECT {}", list(columns.iter().map(value).collect::<Result<Vec<_>>>()?)))
        .then(format!("FROM {}", writer.qualified(&tables.old.name)))
        .maybe(writer.is_undoing().then(|| undo_filter(writer, tables)));
    // With row security off, a policy that would hide rows makes the copy fail instead. Deferred constraints are
    // checked immediately, because a table with pending checks cannot be altered.
    Ok(vec![
        "SET LOCAL row_security = off".to_owned(),
        "SET CONSTRAINTS ALL IMMEDIATE".to_owned(),
        refuse_unknown_columns(writer, tables.old),
        insert.end(),
    ])
}

/// Returns a block that fails if the table has a column that the plan does not know, as the copy would lose its data.
fn refuse_unknown_columns(writer: &Writer<'_>, table: &Relation) -> String {
    let known = list(table.columns.iter().map(|column| string_literal(&column.name)));
    let body = format!(
        " BEGIN
    IF EXISTS (SELECT FROM pg_attribute WHERE attrelid = {}::regclass
        AND attnum > 0 AND NOT attisdropped AND attname <> ALL (ARRAY[{known}]::name[]))
    THEN RAISE 'a rebuilt table must have no column that the plan does not know';
    END IF;
END ",
        string_literal(&writer.qualified(&table.name))
    );
    format!("DO {}", dollar_quoted(&body))
}

/// Returns the `WHERE` clause for an undo's copy. It copies nothing if the target table still has its rows, and skips
/// the rows of existing tables that were attached to the rebuilt one.
fn undo_filter(writer: &Writer<'_>, tables: Pair<&Relation>) -> String {
    let Pair { old, new } = writer.schemas;
    let joined =
        old.descendants(&tables.old.name).into_iter().filter(|child| new.relation(&child.name).is_some());
    let joined = joined.map(|child| {
        format!(" AND tableoid <> {}::regclass", string_literal(&writer.qualified(&child.name)))
    });
    format!(
        "\nWHERE NOT EXISTS (SELECT FROM {}){}",
        writer.qualified(&tables.new.name),
        joined.collect::<String>()
    )
}
