//! Names, each with those that it had before.

use std::iter::once;

use super::Mapper;
use super::entities::Entity;
use super::slots::Slot;
use crate::comments::former_names;
use crate::design::{Column, Ident, ObjectName};
use crate::java::Annotation;

/// Keys that are made of keys would multiply former names without end.
const MOST_FORMER: usize = 256;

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

    /// `this_other`. A name that is made of others is renamed along with them.
    pub fn joined(&self, other: &Self) -> Self {
        let join = |left: &Ident, right: &Ident| Ident {
            text: format!("{left}_{right}"),
            is_quoted: left.is_quoted || right.is_quoted,
        };
        let all = self.all().flat_map(|left| other.all().map(move |right| join(left, right)));
        Self { name: join(&self.name, &other.name), former: all.skip(1).take(MOST_FORMER).collect() }
    }

    /// Gives way to the `name` of an annotation.
    pub fn unless_stated(self, annotation: Option<&Annotation>) -> Self {
        match annotation.and_then(|own| own.text("name")) {
            Some(stated) => Self { name: Ident::written(stated), ..self },
            None => self,
        }
    }

    /// The same for a table's annotation, whose `name` may start with a schema.
    pub fn unless_stated_by_table(self, annotation: Option<&Annotation>) -> Self {
        match annotation.and_then(|own| own.text("name")) {
            Some(stated) => Self { name: ObjectName::written(stated).name, ..self },
            None => self,
        }
    }

    /// Adds the hints in `comments` as they are written.
    pub fn hinted(mut self, comments: &str) -> Self {
        self.former.extend(former_names(comments, str::to_owned));
        self
    }

    fn all(&self) -> impl Iterator<Item = &Ident> {
        once(&self.name).chain(&self.former)
    }
}

impl<'p> Mapper<'p> {
    /// The table that has its rows.
    pub fn table_name(&self, entity: &'p Entity<'p>) -> ObjectName {
        let table = self.entities.holder(entity).class.annotations.get("Table");
        ObjectName { schema: table_schema(table), name: self.table_named(entity).name }
    }

    pub fn table_named(&self, entity: &'p Entity<'p>) -> Named {
        let holder = self.entities.holder(entity);
        let named =
            Named::new(self.entity_name(holder), &holder.class.comments, |own| self.naming.table(own));
        named.unless_stated_by_table(holder.class.annotations.get("Table"))
    }

    /// What the columns that refer to the entity start with, where no attribute gives them a name.
    pub fn entity_stem(&self, entity: &'p Entity<'p>) -> Named {
        match self.is_ebean() {
            true => self.table_named(entity),
            false => {
                Named::new(self.entity_name(entity), &entity.class.comments, |own| self.naming.column(own))
            }
        }
    }

    /// The column of a basic attribute, and what those of a relation start with.
    pub fn slot_stem(&self, slot: &Slot<'p>) -> Named {
        let by_convention = |name: &str| format!("{}{}", slot.prefix, self.naming.column(name));
        Named::new(&slot.attribute.name, &slot.attribute.comments, by_convention)
    }

    /// A word that a framework puts into the names of columns, in the case of the convention.
    pub fn word(&self, word: &str) -> Named {
        Named::plain(self.naming.column(word))
    }

    /// Ebean uses the name in `@Entity` for queries only.
    pub fn entity_name(&self, entity: &Entity<'p>) -> &'p str {
        let stated = entity.class.annotations.get("Entity").and_then(|own| own.text("name"));
        stated.filter(|_| !self.is_ebean()).unwrap_or(&entity.class.name)
    }
}

pub fn schema_of(annotation: Option<&Annotation>) -> Option<Ident> {
    annotation?.text("schema").map(Ident::written)
}

/// That in the `name` of a table's annotation, or else its `schema`.
pub fn table_schema(annotation: Option<&Annotation>) -> Option<Ident> {
    let in_name = annotation?.text("name").and_then(|name| ObjectName::written(name).schema);
    in_name.or_else(|| schema_of(annotation))
}
