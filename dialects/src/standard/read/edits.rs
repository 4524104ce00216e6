//! Edits to a table, shared by the different syntaxes that request them.

use ddlplan_model::{
    Column, DataType, Firing, Incidental, IndexKind, Item, Kind, Name, NotNull, Object, ObjectId, Origin,
    Part, QualifiedName, Relation, Rename, RenamePropagation, Target, Validity,
};
use ddlplan_read::{Behavior, ReadError, Result, WrittenName};

use super::Reader;
use super::table::TableElements;

impl Reader<'_, '_> {
    /// Applies `change` to a table. The table is left unchanged if `change` fails.
    pub(super) fn edit(
        &mut self,
        name: &QualifiedName,
        origin: Origin,
        change: impl FnOnce(&mut Self, &mut Relation) -> Result<()>,
    ) -> Result<()> {
        let mut table = self.session.relation(name, origin)?.clone();
        change(self, &mut table)?;
        self.session.schema.insert(Object::Relation(table));
        Ok(())
    }

    pub(super) fn edit_column(
        &mut self,
        table: &QualifiedName,
        written: &WrittenName,
        change: impl FnOnce(&Self, &Relation, &mut Column) -> Result<()>,
    ) -> Result<()> {
        let relation = self.session.relation(table, written.origin)?;
        let name = self.column_in(relation, written)?;
        let Some(mut column) = relation.column(&name).cloned() else { return Ok(()) };
        change(self, relation, &mut column)?;
        self.session.schema.edit_column(table, &name, |stored| *stored = column);
        Ok(())
    }

    pub(super) fn extend_table(
        &mut self,
        table: &QualifiedName,
        origin: Origin,
        elements: TableElements<'_>,
    ) -> Result<()> {
        if !elements.columns.is_empty() {
            self.session.schema.expand_wildcards(table, self.session.names());
        }
        self.edit(table, origin, |reader, table| reader.add_elements(table, elements))
    }

    pub(super) fn retype(&self, column: &mut Column, data_type: DataType) {
        let rules = &self.engine.profile.identities;
        let limits = self.limits(rules, &data_type);
        column.edit_traits(|traits| {
            traits
                .numbering
                .iter_mut()
                .for_each(|numbering| rules.follow_type(&mut numbering.counter, data_type.clone(), limits))
        });
        column.data_type = data_type;
    }

    pub(super) fn add_not_null(column: &mut Column, name: Option<Name>) {
        column.not_null = Some(NotNull { name, ..NotNull::default() });
    }

    /// Makes a column nullable. A primary key column keeps an implied `NOT NULL`.
    pub(super) fn allow_nulls(table: &Relation, column: &mut Column) {
        let is_in_key =
            table.primary_key().is_some_and(|key| key.definition.columns().any(|name| *name == column.name));
        column.not_null = is_in_key.then(|| NotNull { implied: Incidental(true), ..NotNull::default() });
    }

    pub(super) fn drop_column(
        &mut self,
        table: &QualifiedName,
        written: &WrittenName,
        behavior: Behavior,
    ) -> Result<()> {
        let column = self.column_in(self.session.relation(table, written.origin)?, written)?;
        self.remove(ObjectId::column(table, &column), behavior, written.origin)
    }

    /// Drops an object. Outside strict mode, dependent objects do not prevent this, because many of these engines only
    /// mark them as invalid.
    pub(super) fn remove(&mut self, id: ObjectId, behavior: Behavior, origin: Origin) -> Result<()> {
        let freed = match self.session.schema.item(&id) {
            Some(key @ Item::Index(_, index)) if index.definition.kind == IndexKind::PrimaryKey => {
                key.own_columns()
            }
            _ => Vec::new(),
        };
        match self.session.drop(vec![id.clone()], behavior, origin) {
            Err(_) if !self.session.is_strict() => self.session.schema.remove(&id),
            outcome => outcome?,
        }
        if let ObjectId::Part(table, ..) = &id {
            self.session.schema.edit_relation(table, |table| {
                for column in table.columns.iter_mut().filter(|column| freed.contains(&column.name)) {
                    column.not_null.take_if(|not_null| *not_null.implied);
                }
                table.name_anonymous();
            });
        }
        Ok(())
    }

    /// Renames an object. Keys and checks are updated to the new name, but views, routines and triggers keep their
    /// text.
    pub fn rename(&mut self, target: Target, to: QualifiedName, origin: Origin) -> Result<()> {
        let rename = Rename::new(target, to);
        match &rename.ids.old {
            ObjectId::Part(table, part @ (Part::NotNull | Part::Default), column) => {
                let name = rename.ids.new.name().map(|qualified| qualified.name);
                self.session.schema.edit_relation(table, |table| match (table.column_mut(column), part) {
                    (Some(stored), Part::Default) => stored.default_name = name.map(Box::new),
                    (Some(stored), _) => Self::add_not_null(stored, name),
                    (None, _) => {}
                });
                return Ok(());
            }
            id if self.session.schema.item(id).is_some_and(Item::is_anonymous) => {
                self.session.schema.edit_meta(id, |meta| (meta.named_by, *meta.alias) = Default::default());
            }
            _ => {}
        }
        let propagation = if rename.kind == Kind::Namespace {
            RenamePropagation::Everywhere
        } else {
            RenamePropagation::Tables
        };
        self.session.apply_rename(&Rename { propagation, ..rename }, origin)
    }

    pub(super) fn set_validity(
        &mut self,
        table: &QualifiedName,
        name: Option<&WrittenName>,
        origin: Origin,
        change: impl Fn(Validity) -> Validity,
    ) -> Result<()> {
        let only =
            name.map(|name| self.constraint_in(self.session.relation(table, origin)?, name)).transpose()?;
        let is_selected =
            |part, name: &Name| only.as_ref().is_none_or(|only| *only == ObjectId::part(table, part, name));
        if matches!(only, Some(ObjectId::Part(_, Part::Index, _)))
            && change(Validity::Valid) != Validity::Valid
        {
            return Err(ReadError::new(
                origin,
                "a key can be turned off only where it is defined",
                "move these words to its definition",
            ));
        }
        self.session.schema.edit_relation(table, |table| {
            let checks = table
                .checks
                .iter_mut()
                .filter(|check| is_selected(Part::Check, &check.name))
                .map(|check| &mut check.definition.validity);
            let keys = table
                .foreign_keys
                .iter_mut()
                .filter(|key| is_selected(Part::ForeignKey, &key.name))
                .map(|key| &mut key.definition.validity);
            checks.chain(keys).for_each(|validity| *validity = change(*validity));
        });
        Ok(())
    }

    pub(super) fn set_firing(&mut self, trigger: &ObjectId, firing: Firing) {
        let ObjectId::Part(table, _, name) = trigger else { return };
        self.session.schema.edit_relation(table, |table| {
            table
                .triggers
                .iter_mut()
                .filter(|stored| stored.name == *name)
                .for_each(|stored| stored.definition.firing = firing);
        });
    }
}
