//! `DROP`. No view stands in its way: one that used the object just stops working.

use ddlplan_model::{Item, Kind, ObjectId, QualifiedName};
use ddlplan_read::{Behavior, Cursor, Problem, Result, grammar};

use super::{Reader, database, object_name};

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
        let kind = cursor.expect_choice(&KINDS)?;
        let is_forgiving = cursor.eat("IF EXISTS") || !self.session.is_strict();
        if kind == Kind::Namespace {
            return self.drop_database(cursor);
        }
        let written = object_name(cursor)?;
        cursor.eat("PURGE");
        if written.namespace.is_none() && self.session.drop_temporary(&written.name) {
            return Ok(());
        }
        let (name, schema) = (self.in_full(&written), &self.session.schema);
        let found = schema
            .relation(&name)
            .map(Item::Relation)
            .or(schema.verbatim_defining(&name).map(Item::Verbatim));
        match found.map(Item::target) {
            Some(target) if [kind, Kind::Verbatim].contains(&target.kind) => {
                self.remove_relation(&target.id, &name)
            }
            Some(other) => {
                let remedy = format!("write `DROP {}`", other.kind.noun().to_uppercase());
                return Err(Problem::new(written.origin, format!("{other} is not a {kind}"), remedy));
            }
            None if is_forgiving => {}
            None => {
                return Err(Problem::new(
                    written.origin,
                    format!("{kind} {name} does not exist"),
                    "correct the name",
                ));
            }
        }
        Ok(())
    }

    /// The foreign keys to a table go with it.
    fn remove_relation(&mut self, id: &ObjectId, name: &QualifiedName) {
        let schema = &mut self.session.schema;
        schema.remove(id);
        let users: Vec<_> = schema.users_of_name(name).filter_map(|user| user.id().own_name()).collect();
        for user in users {
            schema
                .edit_relation(&user, |table| table.foreign_keys.retain(|key| key.definition.table != *name));
        }
    }

    fn drop_database(&mut self, cursor: &mut Cursor<'_>) -> Result<()> {
        let (origin, name) = (cursor.origin(), database::name(cursor)?);
        let is_inside = |item: Item<'_>| {
            let own = match item {
                Item::Verbatim(kept) => kept.defines.clone(),
                other => other.id().qualified_name().cloned(),
            };
            own.is_some_and(|own| own.namespace.as_ref() == Some(&name))
        };
        let schema = &mut self.session.schema;
        let inside: Vec<_> = schema
            .objects()
            .filter(|(_, object)| is_inside(object.item()))
            .map(|(id, _)| id.clone())
            .collect();
        if let (Behavior::Restrict, Some(first)) = (grammar::behavior(cursor), inside.first()) {
            return Err(Problem::new(
                origin,
                format!("database {name} still holds {first}"),
                "drop that first",
            ));
        }
        inside.iter().chain([&ObjectId::Namespace(name)]).for_each(|id| schema.remove(id));
        Ok(())
    }
}
