//! Rebuilding a table: renaming it to a temporary name, and copying its rows into the new table.

use ddlplan_model::{Diagnostic, Module, Name, Pair, Relation, Rename, string_literal};
use ddlplan_render::{Parts, Result, Statements, Writer};

use super::guard;
use crate::sqlite::modules::{self, Contents};
use crate::sqlite::rowid::rowid;

/// Renames a table to a temporary name. With `legacy_alter_table` on, views, triggers and foreign keys keep referring
/// to the original name.
pub fn rename_to_temporary(writer: &Writer<'_>, rename: &Rename) -> Statements {
    let Pair { old, new } = rename.ids.clone().map(|id| writer.qualified(&id.name().unwrap_or_default()));
    vec![
        "PRAGMA legacy_alter_table = ON".to_owned(),
        format!("ALTER TABLE {old} RENAME TO {new}"),
        "PRAGMA legacy_alter_table = OFF".to_owned(),
    ]
}

pub fn create_virtual(
    writer: &Writer<'_>,
    table: &Relation,
    module: &Module,
    parts: &mut Parts<'_>,
) -> Statements {
    parts.take_where(|_| true);
    let name = writer.qualified(&table.name);
    let create =
        format!("CREATE VIRTUAL TABLE {name} USING {}{}", writer.name(&module.name), module.arguments.text());
    // A full-text index that lacks its table's rows would be corrupted by the triggers that maintain it.
    let is_first_version = writer.schemas.old.relations().next().is_none();
    let fill = !is_first_version
        && matches!(modules::contents(module), Contents::IndexOf(source) if writer.schemas.new.relation(source).is_some());
    [create]
        .into_iter()
        .chain(fill.then(|| format!("INSERT INTO {name} ({name}) VALUES ('rebuild')")))
        .collect()
}

pub fn copy_rows(writer: &Writer<'_>, tables: Pair<&Relation>) -> Result<Statements> {
    let Pair { old, new } = tables.map(|table| table.module().map(modules::contents));
    match (old, new) {
        (Some(Contents::None), _) | (Some(Contents::IndexOf(_)), Some(Contents::IndexOf(_))) => {
            return Ok(Vec::new());
        }
        (None | Some(Contents::Own | Contents::IndexOf(_)), None | Some(Contents::Own)) => {}
        _ => {
            return Err(Diagnostic::new(
                format!("virtual table {} has to be rebuilt, but its rows cannot be copied", tables.new.name),
                "add the new table under another name, fill it, and remove the old one in a later version",
            ));
        }
    }
    let names = tables.map(|table| writer.qualified(&table.name));
    let (targets, sources): (Vec<_>, Vec<_>) =
        copied_columns(tables).into_iter().map(|pair| (pair.new, pair.old)).unzip();
    // `OR ABORT` overrides conflict clauses, which would skip or replace rows.
    let copy = format!(
        "INSERT OR ABORT INTO {} ({})\nSELECT {} FROM {}",
        names.new,
        writer.names(&targets),
        writer.names(&sources),
        names.old
    );

    let mut statements = vec![guard::record_pending_copy(&tables.new.name)];
    // Columns cannot be added to a virtual table, so it has no unknown ones.
    statements.extend(tables.old.module().is_none().then(|| guard::record_unknown_columns(tables.old)));
    statements.extend(copy_autoincrement(tables));
    statements.extend((!targets.is_empty()).then_some(copy));
    statements.push(guard::confirm_copy(&tables.new.name, names));
    Ok(statements)
}

fn copied_columns(tables: Pair<&Relation>) -> Vec<Pair<Name>> {
    let stored = tables
        .new
        .columns
        .iter()
        .filter(|column| column.generated.is_none() && tables.old.column(&column.name).is_some());
    let mut columns: Vec<_> =
        stored.map(|column| Pair::new(column.name.clone(), column.name.clone())).collect();
    let is_copied = |name: &Name| columns.iter().any(|pair| pair.new == *name);
    if let Pair { old: Some(old), new: Some(new) } = tables.map(rowid)
        && !is_copied(&new)
    {
        columns.insert(0, Pair::new(old, new));
    }
    columns
}

/// Returns the statement that copies the `AUTOINCREMENT` counter. It runs first, so copying rows can only raise it.
fn copy_autoincrement(tables: Pair<&Relation>) -> Option<String> {
    let counts = tables.map(|table| table.columns.iter().any(|column| column.traits().auto_increment));
    let Pair { old, new } = tables.map(|table| string_literal(&table.name.name));
    (counts.old && counts.new).then(|| format!("INSERT INTO sqlite_sequence (name, seq) SELECT {new}, seq FROM sqlite_sequence WHERE name = {old}"))
}
