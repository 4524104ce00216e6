//! Derives the names of tables and columns, together with their former names.

use std::iter::once;

use super::Mapper;
use super::entities::Entity;
use super::properties::Property;
use crate::comments::former_names;
use crate::java::Annotation;
use crate::orm_schema::{Column, Ident, ObjectName};

/// The limit on former names. Keys that are derived from other keys would otherwise multiply them without bound.
const MAX_FORMER_NAMES: usize = 256;

#[derive(Clone)]
pub struct Named {
    pub name: Ident,
    pub former: Vec<Ident>,
}

impl Named {
    pub fn new(name: &str, comments: &str, by_convention: impl Fn(&str) -> String) -> Self {
        Self { name: Ident::plain(by_convention(name)), former: former_names(comments, by_convention) }
    }

    pub fn plain(name: impl Into<String>) -> Self {
        Self { name: Ident::plain(name), former: Vec::new() }
    }

    pub fn of(column: &Column) -> Self {
        Self { name: column.name.clone(), former: column.former_names.clone() }
    }

    /// Returns the two names joined by `_`. The former names combine those of both parts, so renaming a part renames
    /// the whole.
    pub fn joined(&self, other: &Self) -> Self {
        let join = |left: &Ident, right: &Ident| Ident {
            text: format!("{left}_{right}"),
            is_quoted: left.is_quoted || right.is_quoted,
        };
        let all = self.all().flat_map(|left| other.all().map(move |right| join(left, right)));
        Self { name: join(&self.name, &other.name), former: all.skip(1).take(MAX_FORMER_NAMES).collect() }
    }

    /// Replaces the name with the `name` of `annotation`, if it sets one.
    pub fn or_explicit(self, annotation: Option<&Annotation>) -> Self {
        match annotation.and_then(|given| given.text("name")) {
            Some(explicit) => Self { name: Ident::written(explicit), ..self },
            None => self,
        }
    }

    /// Replaces the name with the `name` of a table's annotation, without the schema that it may start with.
    pub fn or_explicit_table(self, annotation: Option<&Annotation>) -> Self {
        match annotation.and_then(|given| given.text("name")) {
            Some(explicit) => Self { name: ObjectName::written(explicit).name, ..self },
            None => self,
        }
    }

    /// Adds the former names from the hints in `comments`, exactly as they are written.
    pub fn hinted(mut self, comments: &str) -> Self {
        self.former.extend(former_names(comments, str::to_owned));
        self
    }

    fn all(&self) -> impl Iterator<Item = &Ident> {
        once(&self.name).chain(&self.former)
    }
}

impl<'p> Mapper<'p> {
    /// Returns the name of the table that stores the entity's rows.
    pub fn table_name(&self, entity: &'p Entity<'p>) -> ObjectName {
        let table = self.entities.table_owner(entity).class.annotations.get("Table");
        ObjectName { schema: table_schema(table), name: self.table_named(entity).name }
    }

    pub fn table_named(&self, entity: &'p Entity<'p>) -> Named {
        let table_owner = self.entities.table_owner(entity);
        let named = Named::new(self.entity_name(table_owner), &table_owner.class.comments, |name| {
            self.naming.table(name)
        });
        named.or_explicit_table(table_owner.class.annotations.get("Table"))
    }

    /// Returns the prefix of the columns that reference the entity, for when no attribute names them.
    pub fn entity_stem(&self, entity: &'p Entity<'p>) -> Named {
        match self.is_ebean() {
            true => self.table_named(entity),
            false => {
                Named::new(self.entity_name(entity), &entity.class.comments, |name| self.naming.column(name))
            }
        }
    }

    /// Returns the implicit column name of a basic attribute, which is also the prefix of a relation's columns.
    pub fn property_stem(&self, property: &Property<'p>) -> Named {
        let by_convention = |name: &str| format!("{}{}", property.prefix, self.naming.column(name));
        Named::new(&property.attribute.name, &property.attribute.comments, by_convention)
    }

    /// Returns a word that the framework puts into column names, in the case of the naming convention.
    pub fn word(&self, word: &str) -> Named {
        Named::plain(self.naming.column(word))
    }

    /// Returns the entity's name. Ebean uses the name in `@Entity` only for queries, so there it is the class's name.
    pub fn entity_name(&self, entity: &Entity<'p>) -> &'p str {
        let explicit = entity.class.annotations.get("Entity").and_then(|given| given.text("name"));
        explicit.filter(|_| !self.is_ebean()).unwrap_or(&entity.class.name)
    }
}

pub fn schema_of(annotation: Option<&Annotation>) -> Option<Ident> {
    annotation?.text("schema").map(Ident::written)
}

/// Returns the schema that qualifies the `name` of a table's annotation, or failing that its `schema` element.
pub fn table_schema(annotation: Option<&Annotation>) -> Option<Ident> {
    let in_name = annotation?.text("name").and_then(|name| ObjectName::written(name).schema);
    in_name.or_else(|| schema_of(annotation))
}
