//! Replaces a column that cannot be altered in place with a copy.

use ddlplan_model::{Column, Grants, Item, Name, Pair, Relation};
use ddlplan_render::{Parts, Render, Result, Statements};

use super::Renderer;
use crate::standard::forms::Form;
use crate::standard::template::Placeholder;

impl Renderer<'_> {
    /// Adds a new column, copies the values, drops the old column and renames the new one. An unchanged default or `NOT
    /// NULL` is restored here. Changed ones have separate steps.
    pub(super) fn copy_column(self, table: &Relation, columns: Pair<&Column>) -> Result<Statements> {
        let Pair { old, new } = columns;
        let tables =
            [self.writer.schemas.old, self.writer.schemas.new].map(|schema| schema.relation(&table.name));
        let is_taken = |name: &Name| {
            let naming = self.engine.profile.names.naming.others;
            tables.iter().flatten().any(|table| table.find_column(name, naming).is_some())
        };
        let name = self.unused_name(&new.name, "_new", is_taken);
        let temporary = Column { name, default: None, not_null: None, ..new.clone() };
        let (table_name, temporary_name) =
            (self.writer.qualified(&table.name), self.writer.name(&temporary.name));
        // Columns with `ON UPDATE` are assigned to themselves, so that the copy does not change them.
        let auto_updated = table.columns.iter().filter(|column| {
            column.traits().on_update.is_some()
                && column.name != new.name
                && tables[0].is_some_and(|old| old.column(&column.name).is_some())
        });
        let kept: String =
            auto_updated.map(|column| format!(", {0} = {0}", self.writer.name(&column.name))).collect();

        let fill_from = |source: &Column| {
            let value = self
                .engine
                .converted(&self.writer.name(&source.name), columns.map(|column| &column.data_type));
            format!("UPDATE {table_name} SET {temporary_name} = {value}{kept}")
        };

        let mut statements = self.add_column(table, &temporary, &mut Parts::default())?;
        let (keeps_default, is_locked) =
            (new.default.is_some() && old.default == new.default, self.engine.is_transactional());
        if keeps_default && !is_locked {
            statements.extend(
                self.set_default(table, &Column { default: new.default.clone(), ..temporary.clone() })?,
            );
        }
        statements.push(fill_from(old));
        if is_locked {
            statements.extend(self.drop_column(table, old)?);
        } else {
            // Other sessions can write between statements. Renaming the old column stops that, and a second pass copies
            // what they wrote. The first pass proves that the values convert before the column loses its name.
            let renamed_old = Column { name: self.unused_name(&old.name, "_old", is_taken), ..old.clone() };
            statements.extend(self.rename_column(table, old, &renamed_old.name)?);
            statements.push(fill_from(&renamed_old));
            statements.extend(self.drop_column(table, &renamed_old)?);
        }
        statements.extend(self.rename_column(table, &temporary, &new.name)?);
        if keeps_default && is_locked {
            statements.extend(self.set_default(table, new)?);
        }
        if old.not_null == new.not_null
            && (old.not_null.as_ref().is_some_and(|not_null| !*not_null.implied)
                || new.not_null.as_ref().is_some_and(|not_null| !*not_null.implied))
        {
            statements.extend(self.add_not_null(table, new)?);
        }
        let item = Item::Column(table, new);
        statements.extend(self.comment(item, Pair::new(None, old.meta.comment.as_deref()))?);
        statements.extend(self.writer.change_grants(item, Pair::new(&Grants::default(), &old.meta.grants)));
        Ok(statements)
    }

    fn rename_column(self, table: &Relation, column: &Column, name: &Name) -> Result<Statements> {
        let values = vec![
            (Placeholder::New, self.writer.name(name).into_owned()),
            (Placeholder::NewName, name.to_string()),
        ];
        self.on_column(Form::RenameColumn, table, column, values)
    }
}
