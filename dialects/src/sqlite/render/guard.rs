//! Prevents a plan that rebuilds or drops tables from committing unless every copy and check succeeded.
//!
//! `sqlite3` continues after an error, and a failed statement does not end the transaction. A rollback midway would let
//! the remaining statements run outside a transaction. So each copy records its success in a temporary table, and the
//! last statements roll everything back unless all copies succeeded.

use std::collections::BTreeSet;

use ddlplan_model::{Bundle, Item, Pair, QualifiedName, Relation, Schema, Step, string_literal};
use ddlplan_render::{Frame, Writer, list};

use crate::sqlite::capabilities::can_be_added;
use crate::sqlite::read::has_parent_key;

const CREATE: &str = r#"CREATE TEMP TABLE ddlplan_guard (
    awaited TEXT,
    stray TEXT,
    unknown INTEGER CONSTRAINT "a rebuilt table must have no column that the plan does not know" CHECK (unknown = 0),
    uncopied INTEGER CONSTRAINT "every row must be copied" CHECK (uncopied = 0),
    orphans INTEGER CONSTRAINT "every foreign key must hold" CHECK (orphans = 0),
    cascading INTEGER CONSTRAINT "the plan must not run inside another transaction" CHECK (cascading = 0)
)"#;
const FINAL_CHECK: &str = "INSERT OR ROLLBACK INTO ddlplan_guard (unknown, uncopied, cascading)
SELECT count(stray), count(awaited), (SELECT foreign_keys FROM pragma_foreign_keys) FROM ddlplan_guard";

pub fn frame(writer: &Writer<'_>, steps: &[Step<'_>]) -> Frame {
    let replaced = steps.iter().filter_map(|step| match step {
        Step::CopyRows(tables) => Some(&tables.new.name),
        Step::Drop(Bundle { head: Item::Relation(table), .. }) if table.table().is_some() => {
            Some(&table.name)
        }
        _ => rebuilt_by_undo(step),
    });
    let replaced: Vec<_> = replaced.collect();
    if replaced.is_empty() {
        return Frame::default();
    }
    let checks = [
        Some(FINAL_CHECK.to_owned()),
        foreign_key_check(writer.schemas.new, &replaced),
        Some("DROP TABLE ddlplan_guard".to_owned()),
    ];
    Frame {
        before: vec!["PRAGMA foreign_keys = OFF".to_owned()],
        setup: vec![CREATE.to_owned()],
        checks: checks.into_iter().flatten().collect(),
        after: vec!["PRAGMA foreign_keys = ON".to_owned()],
        ..Frame::default()
    }
}

/// If the step drops a column that `ADD COLUMN` cannot restore, returns the table that the undo has to rebuild.
pub fn rebuilt_by_undo<'a>(step: &Step<'a>) -> Option<&'a QualifiedName> {
    let Step::Drop(Bundle { head: Item::Column(table, column), .. }) = step else { return None };
    (table.table().is_some() && !can_be_added(column)).then_some(&table.name)
}

/// Returns the statement that checks the foreign keys from and to the `replaced` tables. It looks the tables up in the
/// catalog, so that it also works in an undo.
fn foreign_key_check(schema: &Schema, replaced: &[&QualifiedName]) -> Option<String> {
    // `foreign_key_check` raises an error on a table with a foreign key that SQLite cannot enforce.
    let can_be_checked = |table: &&Relation| {
        let mut keys = table.foreign_keys.iter().map(|key| &key.definition);
        keys.len() > 0
            && keys.all(|key| schema.relation(&key.table).is_none_or(|parent| has_parent_key(key, parent)))
    };
    let mut tables = BTreeSet::new();
    for name in replaced {
        let users = schema.users_of_name(name).filter_map(|user| user.item().relation());
        let children =
            users.filter(|child| child.foreign_keys.iter().any(|key| key.definition.table == **name));
        tables.extend(
            children
                .chain(schema.relation(name))
                .filter(can_be_checked)
                .map(|table| string_literal(&table.name.name)),
        );
    }
    (!tables.is_empty()).then(|| {
        format!(
            "INSERT OR ROLLBACK INTO ddlplan_guard (orphans)
SELECT count(*) FROM sqlite_master AS child CROSS JOIN pragma_foreign_key_check(child.name)
WHERE child.type = 'table' AND child.name COLLATE NOCASE IN ({})",
            list(tables)
        )
    })
}

pub fn record_pending_copy(table: &QualifiedName) -> String {
    format!("INSERT INTO ddlplan_guard (awaited) VALUES ({})", string_literal(&table.name))
}

/// Returns the statement that records columns of `table` that the plan does not know, as a copy would lose their data.
pub fn record_unknown_columns(table: &Relation) -> String {
    format!(
        "INSERT INTO ddlplan_guard (stray) SELECT name FROM pragma_table_xinfo({})\n    WHERE name COLLATE NOCASE NOT IN ({})",
        string_literal(&table.name.name),
        list(table.columns.iter().map(|column| string_literal(&column.name)))
    )
}

/// Returns the statement that marks a copy as done if the row counts match. `names` are the two tables' quoted names.
pub fn confirm_copy(table: &QualifiedName, names: Pair<String>) -> String {
    let Pair { old, new } = names;
    format!(
        "DELETE FROM ddlplan_guard WHERE awaited = {}\n    AND (SELECT count(*) FROM {new}) = (SELECT count(*) FROM {old})",
        string_literal(&table.name)
    )
}
