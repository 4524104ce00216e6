//! Name resolution at one point in a script.

use ddlplan_model::{DataType, Name, NameRules, Object, ObjectId, QualifiedName, Relation, Schema};

use crate::{Cursor, Statement, Syntax};

#[derive(Clone, Copy)]
pub struct Scope<'a> {
    pub syntax: &'a dyn Syntax,
    pub schema: &'a Schema,
    /// The namespaces to look in, in order, as [`QualifiedName`] holds them.
    pub search_path: &'a [Option<Name>],
    /// The relation that the current expression belongs to. It may not be in `schema` yet.
    pub relation: Option<&'a Relation>,
}

impl Scope<'_> {
    pub fn names(&self) -> &NameRules {
        self.syntax.names()
    }

    /// Normalises a written namespace to the form that [`QualifiedName`] stores.
    pub fn namespace(&self, written: Name) -> Option<Name> {
        self.names().namespace(written).filter(|namespace| self.schema.home.as_ref() != Some(namespace))
    }

    /// Returns the first candidate on the search path that `exists`. If none does, returns the name in the default
    /// namespace.
    pub fn search(
        &self,
        namespace: Option<&Name>,
        name: &Name,
        exists: impl Fn(&QualifiedName) -> bool,
    ) -> QualifiedName {
        let within = |namespace: Option<Name>| QualifiedName { namespace, name: name.clone() };
        match (namespace, self.search_path) {
            (Some(namespace), _) => within(self.namespace(namespace.clone())),
            (None, [] | [None]) => within(None),
            (None, path) => path.iter().cloned().map(within).find(exists).unwrap_or_else(|| within(None)),
        }
    }

    /// Returns the full name of a table, view, sequence or index.
    pub fn relation_name(&self, namespace: Option<&Name>, name: &Name) -> QualifiedName {
        let found = self.search(namespace, name, |name| {
            self.schema.has_relation_name(name)
                || self.schema.verbatim_defining(name).is_some()
                || self.relation.is_some_and(|relation| relation.name == *name)
        });
        self.schema.relation_spelling(found)
    }

    pub fn type_name(&self, namespace: Option<&Name>, name: &Name) -> QualifiedName {
        let exists = |name: &QualifiedName| {
            self.schema.user_type(name).is_some()
                || self.schema.relation(name).is_some()
                || self.schema.verbatim_defining(name).is_some()
        };
        let found = self.search(namespace, name, exists);
        match self.schema.object(&ObjectId::Extension(name.clone())) {
            // Many extensions are named after the type that they provide.
            Some(Object::Extension(extension)) if namespace.is_none() && !exists(&found) => QualifiedName {
                namespace: extension
                    .namespace
                    .clone()
                    .and_then(|namespace| self.names().namespace(namespace)),
                ..found
            },
            _ => found,
        }
    }

    pub fn routine_name(&self, namespace: Option<&Name>, name: &Name) -> QualifiedName {
        self.schema.routine_spelling(
            self.search(namespace, name, |name| self.schema.overloads(name).next().is_some()),
        )
    }

    /// Returns the type that `text` names.
    pub fn parse_type(&self, text: &str) -> Option<DataType> {
        let statement = Statement::whole(text, self.syntax.lexicon())?;
        let mut cursor = Cursor::new(&statement, self.syntax);
        self.syntax.data_type(&mut cursor, self).ok().filter(|_| cursor.at_end())
    }

    /// Returns the relation that a string such as `'app."Orders"'` names. `text` is the string's value.
    pub fn parse_relation_name(&self, text: &str) -> Option<QualifiedName> {
        let statement = Statement::whole(text, self.syntax.lexicon())?;
        let mut cursor = Cursor::new(&statement, self.syntax);
        let written = cursor.written_label().ok().filter(|_| cursor.at_end())?;
        Some(self.relation_name(written.namespace.as_ref(), &written.name))
    }
}
