//! The forms of `ALTER TABLE` that change columns.

use ddlplan_model::{Case, Column, Item, Kind, Meta, Name, Origin, QualifiedName, Relation};
use ddlplan_read::grammar::IndexHooks;
use ddlplan_read::{Cursor, ReadError, Result, WrittenName};

use super::column::{CommentClause, Definition};
use super::{Reader, comment};
use crate::hive::Flavour;
use crate::hive::formats::is_partition;

impl Reader<'_, '_> {
    /// Parses a column change and returns the altered table.
    pub(super) fn alter_columns(&mut self, cursor: &mut Cursor<'_>, mut table: Relation) -> Result<Relation> {
        // A view's `*` keeps referring to the columns that existed before this change.
        self.session.schema.expand_wildcards(&table.name, self.session.names());
        if cursor.eat_any(&["ADD COLUMNS", "ADD COLUMN"]) {
            self.add_columns(cursor, &mut table)?;
        } else if cursor.eat("REPLACE COLUMNS") {
            self.replace_columns(cursor, &mut table)?;
        } else if cursor.eat("PARTITION COLUMN") {
            for definition in cursor.list(|cursor| self.column(cursor))? {
                let origin = definition.column.meta.origin.unwrap_or(cursor.origin());
                let name = WrittenName { namespace: None, name: definition.column.name.clone(), origin };
                let position = position_of(&table, &name)?;
                self.redefine(&mut table, position, definition)?;
            }
        } else if cursor.eat("RENAME COLUMN") {
            let old = self.column_name(cursor)?;
            cursor.expect("TO")?;
            table = self.rename_column(&table, &old, self.column_name(cursor)?.name)?;
        } else if cursor.eat_any(&["DROP COLUMNS", "DROP COLUMN"]) {
            drop_columns(cursor, &mut table)?;
        } else if cursor.eat_any(&["CHANGE COLUMN", "CHANGE", "ALTER COLUMN", "ALTER"]) {
            table = self.change_column(cursor, table)?;
        } else {
            return Err(cursor.expected("a change to the table"));
        }
        if cursor.is("CASCADE") {
            self.expect_flavour(Flavour::Hive, cursor, "CASCADE here")?;
        }
        cursor.eat_any(&["CASCADE", "RESTRICT"]);
        Ok(table)
    }

    fn add_columns(&self, cursor: &mut Cursor<'_>, table: &mut Relation) -> Result<()> {
        for Definition { column, constraints, .. } in one_or_more(cursor, |cursor| self.column(cursor))? {
            self.add_column(table, table.columns.len(), column)?;
            self.add_constraints(table, constraints)?;
        }
        Ok(())
    }

    /// Applies `REPLACE COLUMNS`. Partition columns are kept, and a column that is listed again keeps its constraints
    /// and default.
    fn replace_columns(&self, cursor: &mut Cursor<'_>, table: &mut Relation) -> Result<()> {
        let origin = cursor.origin();
        let (partitions, earlier): (Vec<_>, Vec<_>) =
            table.columns.iter().cloned().partition(|column| is_partition(table, column));
        table.columns = partitions;
        for Definition { column, constraints, .. } in cursor.list(|cursor| self.column(cursor))? {
            if column.not_null.is_some() || column.default.is_some() || !constraints.is_empty() {
                let message = "REPLACE COLUMNS cannot be read with a constraint or a default";
                let remedy = "add that with a statement of its own";
                return Err(ReadError::new(column.meta.origin.unwrap_or(origin), message, remedy));
            }
            let column = match earlier.iter().find(|previous| previous.name == column.name).cloned() {
                Some(previous) => {
                    let meta = Meta { comment: column.meta.comment, ..previous.meta.clone() };
                    Column { data_type: column.data_type, meta, ..previous }
                }
                None => column,
            };
            self.add_column(table, table.columns.len(), column)?;
        }
        let mut gone = earlier.iter().filter(|old| table.column(&old.name).is_none());
        gone.try_for_each(|old| expect_unused(table, &old.name, origin))
    }

    fn change_column(&mut self, cursor: &mut Cursor<'_>, mut table: Relation) -> Result<Relation> {
        let old = self.column_name(cursor)?;
        let position = position_of(&table, &old)?;
        if self.flavour == Flavour::Spark && self.change_attribute(cursor, &mut table.columns[position])? {
            return Ok(table);
        }
        let definition = self.column(cursor)?;
        if definition.column.name != table.columns[position].name {
            table = self.rename_column(&table, &old, definition.column.name.clone())?;
        }
        self.redefine(&mut table, position, definition)?;
        if cursor.is_any(&["FIRST", "AFTER"]) {
            let moved = table.columns.remove(position);
            let place = match cursor.advance().eq_ignore_ascii_case("FIRST") {
                true => 0,
                false => position_of(&table, &cursor.column_name()?)? + 1,
            };
            table.columns.insert(place, moved);
        }
        Ok(table)
    }

    /// Parses one of Spark's forms of `ALTER COLUMN`, which change a single attribute. Returns whether one was next.
    fn change_attribute(&self, cursor: &mut Cursor<'_>, column: &mut Column) -> Result<bool> {
        if let Some(text) = comment(cursor)? {
            column.meta.comment = text;
        } else if cursor.eat("TYPE") {
            column.data_type = self.session.syntax.data_type(cursor, &self.session.scope(None))?;
        } else if cursor.eat("SET DEFAULT") {
            column.default = self.default(cursor)?;
        } else if cursor.eat("DROP DEFAULT") {
            column.default = None;
        } else if let Some(is_required) = cursor.choose(&[("SET NOT NULL", true), ("DROP NOT NULL", false)]) {
            column.not_null = is_required.then(Default::default);
        } else {
            return Ok(false);
        }
        Ok(true)
    }

    /// Redefines a column. An existing comment or constraint is kept if the new definition omits it.
    fn redefine(&self, table: &mut Relation, position: usize, definition: Definition<'_>) -> Result<()> {
        let (column, Definition { column: stated, constraints, comment }) =
            (&mut table.columns[position], definition);
        column.data_type = stated.data_type;
        column.not_null = stated.not_null.or(column.not_null.take());
        if comment == CommentClause::Present {
            column.meta.comment = stated.meta.comment;
        }
        if stated.default.is_some() {
            (column.default, column.default_name) = (stated.default, stated.default_name);
        }
        self.add_constraints(table, constraints)
    }

    fn rename_column(&mut self, table: &Relation, old: &WrittenName, new: Name) -> Result<Relation> {
        if table.files().is_some_and(|files| files.places_rows_by(&old.name)) {
            let message =
                format!("the files of {} are laid out by {}, so it cannot be renamed", table.name, old.name);
            return Err(ReadError::new(old.origin, message, "keep its name"));
        }
        let target = Item::Column(table, old.column_of(table, Case::Ignored)?).target();
        self.session.rename(target, QualifiedName::bare(new), old.origin)?;
        self.session.relation(&table.name, old.origin).cloned()
    }
}

fn drop_columns(cursor: &mut Cursor<'_>, table: &mut Relation) -> Result<()> {
    let if_exists = cursor.eat("IF EXISTS");
    for written in one_or_more(cursor, Cursor::column_name)? {
        let position = match position_of(table, &written) {
            Err(_) if if_exists => continue,
            found => found?,
        };
        let column = table.columns.remove(position);
        expect_unused(table, &column.name, written.origin)?;
    }
    Ok(())
}

/// Fails if the layout or a constraint of `table` still refers to the dropped `column`.
fn expect_unused(table: &Relation, column: &Name, origin: Origin) -> Result<()> {
    if table.files().is_some_and(|files| files.places_rows_by(column)) {
        let message =
            format!("the files of {} are laid out by {column}, so it cannot be dropped", table.name);
        return Err(ReadError::new(origin, message, "keep it"));
    }
    let uses_it = |part: &Item<'_>| part.kind() == Kind::Constraint && part.own_columns().contains(column);
    match Item::Relation(table).flatten().into_iter().find(uses_it) {
        Some(user) => Err(ReadError::new(
            origin,
            format!("{} uses the column {column}", user.target()),
            "drop it first",
        )),
        None => Ok(()),
    }
}

fn position_of(table: &Relation, written: &WrittenName) -> Result<usize> {
    let name = &written.column_of(table, Case::Ignored)?.name;
    Ok(table.column_names().take_while(|other| *other != name).count())
}

/// Parses a list, with or without parentheses, because Spark allows both.
fn one_or_more<'a, T>(
    cursor: &mut Cursor<'a>,
    item: impl FnMut(&mut Cursor<'a>) -> Result<T>,
) -> Result<Vec<T>> {
    if cursor.is("(") { cursor.list(item) } else { cursor.separated(item) }
}
