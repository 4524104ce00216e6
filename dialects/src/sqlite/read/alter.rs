//! `ALTER TABLE`.

use ddlplan_model::{
    Case, Item, Object, QualifiedName, Reference, Relation, Rename, RenamePropagation, Target,
};
use ddlplan_read::grammar::{Elements, column_definition};
use ddlplan_read::{Cursor, ReadError, Result, Session, WrittenName};

use super::definition::Hooks;
use super::script::is_on;
use super::{binding, table, written_name};

pub fn table(session: &mut Session<'_>, cursor: &mut Cursor<'_>) -> Result<()> {
    let written = written_name(cursor)?;
    let mut table = session.find_relation(&written)?.clone();
    if cursor.eat("RENAME TO") {
        let propagation = match (is_on(session, "legacy_alter_table"), is_on(session, "foreign_keys")) {
            (false, _) => RenamePropagation::Everywhere,
            (true, true) => RenamePropagation::Tables,
            (true, false) => RenamePropagation::Nowhere,
        };
        return rename(session, cursor, Item::Relation(&table).target(), propagation);
    } else if cursor.eat_any(&["RENAME COLUMN", "RENAME"]) {
        let target = Item::Column(&table, cursor.column_name()?.column_of(&table, Case::Ignored)?).target();
        cursor.expect("TO")?;
        return rename(session, cursor, target, RenamePropagation::Everywhere);
    } else if cursor.eat_any(&["ADD COLUMN", "ADD"]) {
        let mut elements = Elements::default();
        elements.columns.push(column_definition(&Hooks(session), cursor, &mut elements.constraints)?);
        table::add_elements(session, &mut table, elements)?;
    } else if cursor.eat_any(&["DROP COLUMN", "DROP"]) {
        drop_column(&mut table, &cursor.column_name()?)?;
    } else {
        return Err(cursor.expected("`ADD`, `DROP` or `RENAME`"));
    }
    session.schema.insert(Object::Relation(table));
    Ok(())
}

fn rename(
    session: &mut Session<'_>,
    cursor: &mut Cursor<'_>,
    target: Target,
    propagation: RenamePropagation,
) -> Result<()> {
    let to = cursor.column_name()?;
    // When a plan is read back, everything that the rename affects is already bound.
    if propagation != RenamePropagation::Nowhere && !session.is_strict() {
        binding::rebind(session);
    }
    session
        .apply_rename(&Rename { propagation, ..Rename::new(target, QualifiedName::bare(to.name)) }, to.origin)
}

fn drop_column(table: &mut Relation, written: &WrittenName) -> Result<()> {
    let name = written.column_of(table, Case::Ignored)?.name.clone();
    let column_reference = Reference::OwnColumn(name.clone());
    table.columns.retain(|column| column.name != name);
    table
        .checks
        .retain(|check| check.definition.condition.references().all(|used| *used != column_reference));
    table.foreign_keys.retain(|key| !key.definition.columns.contains(&name));
    let uses_column = |item: &Item<'_>| {
        let mut found = false;
        item.references(&mut |used| found |= *used == column_reference);
        found && !matches!(item, Item::Trigger(..))
    };
    match Item::Relation(table).flatten().into_iter().find(uses_column) {
        Some(user) => Err(ReadError::new(
            written.origin,
            format!("{} uses the column {name}", user.target()),
            "drop it first",
        )),
        None => Ok(()),
    }
}
