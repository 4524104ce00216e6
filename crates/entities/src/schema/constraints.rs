//! The keys, indexes and foreign keys of a table.

use ddlplan_model::{
    Direction, ForeignKey, Index, IndexDefinition, IndexKind, Key, KeyValue, Meta, Name, Named, NamedBy,
    Origin, Relation,
};
use ddlplan_read::WrittenName;

use super::{Builder, duplicate};
use crate::diagnostics::Result;
use crate::orm_schema::{self, Ident};

impl Builder<'_> {
    /// Adds the model's keys and indexes after any that the columns' definitions have declared.
    pub(super) fn add_constraints(
        &mut self,
        table: &orm_schema::Table,
        relation: &mut Relation,
    ) -> Result<()> {
        self.add_primary_key(table, relation)?;
        for index in &table.indexes {
            self.add_index(table, index, relation)?;
        }
        for key in &table.foreign_keys {
            self.add_foreign_key(table, key, relation)?;
        }
        relation.name_anonymous();
        Ok(())
    }

    fn add_primary_key(&mut self, table: &orm_schema::Table, relation: &mut Relation) -> Result<()> {
        let Some(first) = table.primary_key.first() else { return Ok(()) };
        let origin = table.column(first).map_or(table.origin, |column| column.origin);
        let columns = self.columns_of(table, relation, &table.primary_key, origin)?;
        if relation.primary_key().is_some() {
            return Err(duplicate("a primary key of", &relation.name, origin));
        }
        let keys = columns.into_iter().map(|name| Key::new(KeyValue::Column(name))).collect();
        let definition = IndexDefinition { keys, ..IndexDefinition::new(IndexKind::PrimaryKey) };
        let (name, meta) = self.name_part(None, origin)?;
        relation.indexes.push(Index::new(name, definition, meta));
        Ok(())
    }

    fn add_index(
        &mut self,
        table: &orm_schema::Table,
        index: &orm_schema::Index,
        relation: &mut Relation,
    ) -> Result<()> {
        let is_ascending = index.keys.iter().all(|(_, direction)| *direction == Direction::Ascending);
        let kind = match index.kind {
            orm_schema::IndexKind::Plain => IndexKind::Plain,
            orm_schema::IndexKind::Unique if is_ascending => IndexKind::UniqueConstraint,
            orm_schema::IndexKind::Unique => IndexKind::Unique,
        };
        let (name, meta) = self.name_part(index.name.as_ref(), index.origin)?;
        if kind.is_constraint() {
            check_constraint_name_unused(relation, &name, index.origin)?;
        }
        let columns =
            self.columns_of(table, relation, index.keys.iter().map(|(name, _)| name), index.origin)?;
        if index.name.is_some() && self.is_index_name_taken(relation, &name, kind) {
            return Err(duplicate("index", &name, index.origin));
        }
        let keys = columns
            .into_iter()
            .zip(&index.keys)
            .map(|(name, (_, direction))| Key { direction: *direction, ..Key::new(KeyValue::Column(name)) });
        let definition = IndexDefinition { keys: keys.collect(), ..IndexDefinition::new(kind) };
        relation.indexes.push(Index::new(name, definition, meta));
        Ok(())
    }

    /// Returns whether an index name is in use. Index names must be unique within a namespace, and so must those of
    /// unique constraints.
    fn is_index_name_taken(&self, relation: &Relation, name: &Name, kind: IndexKind) -> bool {
        let holder = self.schema.relation_of_index(&relation.name.sibling(name.clone()));
        let elsewhere = holder.and_then(|holder| holder.index(name));
        relation.index(name).is_some()
            || elsewhere.is_some_and(|other| other.definition.kind.is_constraint() == kind.is_constraint())
    }

    fn add_foreign_key(
        &mut self,
        table: &orm_schema::Table,
        key: &orm_schema::ForeignKey,
        relation: &mut Relation,
    ) -> Result<()> {
        let (name, meta) = self.name_part(key.name.as_ref(), key.origin)?;
        check_constraint_name_unused(relation, &name, key.origin)?;
        let parent = self.tables.get(&key.table.key()).copied();
        let mut parent_name =
            self.object_name(parent.map_or(&key.table, |parent| &parent.name), key.origin)?;
        if parent.is_none() && parent_name.namespace.is_none() {
            parent_name.namespace.clone_from(&relation.name.namespace);
        }
        let definition = ForeignKey {
            columns: self.columns_of(table, relation, &key.columns, key.origin)?,
            table: parent_name,
            referenced: key.referenced.iter().map(|name| spelling(parent.unwrap_or(table), name)).collect(),
            on_delete: key.on_delete.clone(),
            on_update: key.on_update.clone(),
            ..ForeignKey::default()
        };
        relation.foreign_keys.push(Named { name, definition, meta });
        Ok(())
    }

    /// Returns the name and metadata of an index or constraint. An unnamed one stays anonymous, and a translation names
    /// it by the project's patterns.
    fn name_part(&mut self, name: Option<&Ident>, origin: Origin) -> Result<(Name, Meta)> {
        Ok(match name {
            Some(name) => (self.names.declare(name, origin)?, Meta::at(origin)),
            None => (Name::default(), Meta { named_by: NamedBy::Server, ..Meta::at(origin) }),
        })
    }

    /// Returns the names as the table spells them. Fails for a column that it lacks.
    fn columns_of<'n>(
        &self,
        table: &orm_schema::Table,
        relation: &Relation,
        names: impl IntoIterator<Item = &'n Ident>,
        origin: Origin,
    ) -> Result<Vec<Name>> {
        let find = |name| {
            let written = WrittenName { namespace: None, name: spelling(table, name), origin };
            Ok(written.column_of(relation, self.schema.naming().others)?.name.clone())
        };
        names.into_iter().map(find).collect()
    }
}

fn spelling(table: &orm_schema::Table, name: &Ident) -> Name {
    Name::new(&table.column(name).map_or(name, |column| &column.name).text)
}

fn check_constraint_name_unused(relation: &Relation, name: &Name, origin: Origin) -> Result<()> {
    if !name.is_empty() && relation.constraint_names().any(|taken| taken == name) {
        return Err(duplicate("constraint", &format_args!("{name} on {}", relation.name), origin));
    }
    Ok(())
}
