//! Databases, which are the model's namespaces.

use ddlplan_model::{
    GrantClass, Name, Namespace, NamespaceSettings, Object, ObjectId, QualifiedName, StorageLocation,
};
use ddlplan_read::{Cursor, ReadError, Result};

use super::{Reader, comment, lowercase_name, properties};

impl Reader<'_, '_> {
    pub(super) fn database(&self, name: &Name) -> Option<&Namespace> {
        match self.session.schema.object(&ObjectId::Namespace(name.clone()))? {
            Object::Namespace(found) => Some(found),
            _ => None,
        }
    }

    pub(super) fn create_database(&mut self, cursor: &mut Cursor<'_>) -> Result<()> {
        let (if_not_exists, origin, name) =
            (cursor.eat("IF NOT EXISTS"), cursor.origin(), lowercase_name(cursor)?);
        let subject = QualifiedName::bare(name.clone());
        let meta = self.session.new_meta(GrantClass::Namespace, &subject, origin, cursor.statement_hints());
        let mut database = Namespace::new(name, meta);
        loop {
            if let Some(text) = comment(cursor)? {
                database.meta.comment = text;
            } else if !setting(cursor, "WITH", &mut database.settings)? {
                break;
            }
        }
        let exists = self.session.names().namespace(database.name.clone()).is_none()
            || self.database(&database.name).is_some_and(|found| *found.declared);
        match exists {
            true if if_not_exists => {}
            true => return Err(ReadError::duplicate("database", &database.name, origin)),
            false => self.session.create(Object::Namespace(database)),
        }
        Ok(())
    }

    pub(super) fn alter_database(&mut self, cursor: &mut Cursor<'_>) -> Result<()> {
        let name = lowercase_name(cursor)?;
        if cursor.is("SET OWNER") {
            return cursor.skip_statement();
        }
        let Some(mut database) = self.database(&name).filter(|found| *found.declared).cloned() else {
            self.session.keep(cursor, None);
            return Ok(());
        };
        let is_location = cursor.is_any(&["SET LOCATION", "SET MANAGEDLOCATION"]) && cursor.eat("SET");
        if !setting(cursor, if is_location { "WITH" } else { "SET" }, &mut database.settings)? {
            return Err(cursor.expected("`SET DBPROPERTIES`, `SET LOCATION` or `SET OWNER`"));
        }
        self.session.schema.insert(Object::Namespace(database));
        Ok(())
    }

    pub(super) fn use_database(&mut self, cursor: &mut Cursor<'_>) -> Result<()> {
        if !cursor.text_at(1).is_empty() {
            cursor.eat_any(&["DATABASE", "SCHEMA", "NAMESPACE"]);
        }
        let current = self.session.names().namespace(lowercase_name(cursor)?);
        self.session.set_search_path(vec![current]);
        Ok(())
    }
}

/// Parses a location, or a property list introduced by `verb`. Returns whether either was next.
fn setting(cursor: &mut Cursor<'_>, verb: &str, settings: &mut NamespaceSettings) -> Result<bool> {
    if cursor.eat("LOCATION") {
        settings.location = StorageLocation::Chosen(Name::new(cursor.string()?));
    } else if cursor.eat_any(&[&format!("{verb} DBPROPERTIES"), &format!("{verb} PROPERTIES")]) {
        settings.properties.extend(properties::list(cursor)?);
    } else if cursor.is("MANAGEDLOCATION") {
        return Err(cursor.error("MANAGEDLOCATION is not supported", "set it by hand, and leave it out here"));
    } else {
        return Ok(false);
    }
    Ok(true)
}
