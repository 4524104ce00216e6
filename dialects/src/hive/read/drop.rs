//! `DROP`. A dependent view does not block a drop: it just stops working.

use ddlplan_model::{Item, Kind, ObjectId, QualifiedName};
use ddlplan_read::{Behavior, Cursor, ReadError, Result, grammar};

use super::{Reader, lowercase_name, object_name};
use crate::shared::objects::{Dropping, find_relation, full_name};

const KINDS: [(&str, Kind); 6] = [
    ("TABLE", Kind::Table),
    ("VIEW", Kind::View),
    ("MATERIALIZED VIEW", Kind::MaterializedView),
    ("DATABASE", Kind::Namespace),
    ("SCHEMA", Kind::Namespace),
    ("NAMESPACE", Kind::Namespace),
];

impl Reader<'_, '_> {
    pub(super) fn drop(&mut self, cursor: &mut Cursor<'_>) -> Result<()> {
        let dropping = Dropping::parse(self.session, cursor, &KINDS)?;
        if dropping.kind == Kind::Namespace {
            return self.drop_database(cursor);
        }
        let written = object_name(cursor)?;
        cursor.eat("PURGE");
        if written.namespace.is_none() && self.session.drop_temporary(&written.name) {
            return Ok(());
        }
        let name = full_name(self.session, &written);
        if let Some(id) =
            dropping.victim(find_relation(&self.session.schema, &name), &name, written.origin)?
        {
            self.remove_relation(&id, &name);
        }
        Ok(())
    }

    /// Removes a relation and the foreign keys that reference it.
    fn remove_relation(&mut self, id: &ObjectId, name: &QualifiedName) {
        let schema = &mut self.session.schema;
        schema.remove(id);
        let users: Vec<_> = schema.users_of_name(name).filter_map(|user| user.id().name()).collect();
        for user in users {
            schema
                .edit_relation(&user, |table| table.foreign_keys.retain(|key| key.definition.table != *name));
        }
    }

    fn drop_database(&mut self, cursor: &mut Cursor<'_>) -> Result<()> {
        let (origin, name) = (cursor.origin(), lowercase_name(cursor)?);
        if self.session.names().namespace(name.clone()).is_none() {
            return Err(ReadError::new(
                origin,
                "the default database cannot be dropped",
                "drop its tables instead",
            ));
        }
        let is_inside = |item: Item<'_>| {
            let qualified = match item {
                Item::Verbatim(kept) => kept.defines.clone(),
                other => other.id().qualified_name().cloned(),
            };
            qualified.is_some_and(|qualified| qualified.namespace.as_ref() == Some(&name))
        };
        let schema = &mut self.session.schema;
        let inside: Vec<_> = schema
            .objects()
            .filter(|(_, object)| is_inside(object.item()))
            .map(|(id, _)| id.clone())
            .collect();
        if let (Behavior::Restrict, Some(first)) = (grammar::behavior(cursor), inside.first()) {
            return Err(ReadError::new(
                origin,
                format!("database {name} still holds {first}"),
                "drop that first",
            ));
        }
        inside.iter().chain([&ObjectId::Namespace(name)]).for_each(|id| schema.remove(id));
        Ok(())
    }
}
