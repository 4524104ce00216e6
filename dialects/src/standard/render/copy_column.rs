//! A column that cannot change in place gives way to a copy.

use ddlplan_model::{Column, Grants, Item, Pair, Relation};
use ddlplan_render::{Parts, Result, Statements};

use super::Scribe;
use crate::standard::forms::Form;
use crate::standard::template::Hole;

impl Scribe<'_> {
    /// Adds a column beside the old one, fills it, and puts it in the old one's place. It gets the default and the
    /// `NOT NULL` that stay. Those that change have steps of their own, before and after.
    pub(super) fn copy_column(self, table: &Relation, columns: Pair<&Column>) -> Result<Statements> {
        let Pair { old, new } = columns;
        let tables =
            [self.writer.schemas.old, self.writer.schemas.new].map(|schema| schema.relation(&table.name));
        let name = self.spare_name(&new.name, "_new", |name| {
            tables
                .iter()
                .flatten()
                .any(|own| own.find_column(name, self.engine.profile.names.naming.others).is_some())
        });
        let interim = Column { name, default: None, not_null: None, ..new.clone() };
        let (table_name, interim_name) =
            (self.writer.qualified(&table.name), self.writer.name(&interim.name));
        let value =
            self.engine.converted(&self.writer.name(&old.name), columns.map(|column| &column.data_type));
        // An update would move them on.
        let stamps = table.columns.iter().filter(|own| {
            own.traits().on_update.is_some()
                && own.name != new.name
                && tables[0].is_some_and(|old| old.column(&own.name).is_some())
        });
        let kept: String = stamps.map(|own| format!(", {0} = {0}", self.writer.name(&own.name))).collect();

        let mut statements = self.add_column(table, &interim, &mut Parts::default())?;
        statements.push(format!("UPDATE {table_name} SET {interim_name} = {value}{kept}"));
        statements.extend(self.drop_column(table, old)?);
        let values = vec![
            (Hole::New, self.writer.name(&new.name).into_owned()),
            (Hole::NewName, new.name.to_string()),
        ];
        statements.extend(self.on_column(Form::RenameColumn, table, &interim, values)?);
        if new.default.is_some() && old.default == new.default {
            statements.extend(self.set_default(table, new)?);
        }
        if old.not_null == new.not_null
            && (old.not_null.as_ref().is_some_and(|own| !*own.implied)
                || new.not_null.as_ref().is_some_and(|own| !*own.implied))
        {
            statements.extend(self.require(table, new)?);
        }
        let item = Item::Column(table, new);
        statements.extend(self.comment(item, Pair::new(None, old.meta.comment.as_deref()))?);
        statements.extend(self.writer.change_grants(item, Pair::new(&Grants::default(), &old.meta.grants)));
        Ok(statements)
    }
}
