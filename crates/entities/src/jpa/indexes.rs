//! The indexes and unique constraints that annotations state.

use ddlplan_model::{Diagnostic, DiagnosticExt, Direction};

use super::Mapper;
use super::attributes::Attribute;
use super::entities::Entity;
use super::properties::{Property, Role};
use crate::diagnostics::{Diagnostics, Result};
use crate::java::Annotation;
use crate::orm_schema::{Column, Ident, Index, IndexKind, OrmSchema, Table};

impl<'p> Mapper<'p> {
    pub fn add_entity_indexes(
        &self,
        entity: &'p Entity<'p>,
        orm_schema: &mut OrmSchema,
        diagnostics: &mut Diagnostics,
    ) {
        let table = orm_schema.table_mut(&self.table_name(entity));
        let Some(table) = table.filter(|_| entity.is_stored()) else { return };
        let properties = self.entities.all_properties(entity);
        self.add_explicit_indexes(entity.class.annotations.get("Table"), &properties, table, diagnostics);
        let stored = self.entities.stored_properties(entity);
        let on_attributes = stored.iter().flat_map(|property| property.attribute.all("Index"));
        let on_classes = entity.declaring_classes.iter().flat_map(|class| class.annotations.all("Index"));
        for explicit in on_classes.chain(on_attributes.filter(|index| !listed(index).is_empty())) {
            diagnostics.ok_or_record(self.add_index(explicit, &properties, table));
        }
        let natural: Vec<_> =
            stored.into_iter().filter(|property| property.attribute.has("NaturalId")).collect();
        let columns: Vec<_> = natural.iter().flat_map(|property| self.column_names(property)).collect();
        if let Some(first) = natural.first().filter(|_| !columns.is_empty()) {
            table.add_index(IndexKind::Unique, &columns, first.attribute.origin);
        }
    }

    /// Adds the indexes and unique constraints within a `@Table`, `@JoinTable` or `@CollectionTable`.
    pub fn add_explicit_indexes(
        &self,
        annotation: Option<&Annotation>,
        properties: &[&Property<'p>],
        table: &mut Table,
        diagnostics: &mut Diagnostics,
    ) {
        for explicit in annotation.iter().flat_map(|table_annotation| {
            table_annotation.nested("uniqueConstraints").chain(table_annotation.nested("indexes"))
        }) {
            diagnostics.ok_or_record(self.add_index(explicit, properties, table));
        }
    }

    /// Adds each of Ebean's `@Index` annotations on an attribute that lists no columns. Such an index is on the
    /// attribute's `columns`.
    pub fn add_attribute_indexes(&self, attribute: &Attribute<'p>, columns: &[Column], table: &mut Table) {
        for explicit in attribute.all("Index").into_iter().filter(|index| listed(index).is_empty()) {
            if !columns.is_empty() {
                add(
                    table,
                    explicit,
                    columns.iter().map(|column| (column.name.clone(), Direction::Ascending)).collect(),
                );
            }
        }
    }

    fn add_index(
        &self,
        explicit: &Annotation,
        properties: &[&Property<'p>],
        table: &mut Table,
    ) -> Result<()> {
        let error =
            |message| Diagnostic::at(explicit.origin, message, "list columns by their names in the table");
        let key = |entry: &str| {
            let (name, direction) = match entry.rsplit_once(char::is_whitespace) {
                Some((name, word)) if word.eq_ignore_ascii_case("desc") => {
                    (name.trim(), Direction::Descending)
                }
                Some((name, word)) if word.eq_ignore_ascii_case("asc") => (name.trim(), Direction::Ascending),
                _ => (entry, Direction::Ascending),
            };
            // Providers also take the name that a column has before the convention is applied.
            let of_property = properties
                .iter()
                .filter(|property| property.path == name)
                .flat_map(|property| self.column_names(property));
            let mut spellings = [Ident::written(name), self.word(name).name].into_iter().chain(of_property);
            let found = spellings.find(|spelling| table.column(spelling).is_some());
            Ok((
                found.ok_or_else(|| error(format!("the table {} has no column {name}", table.name)))?,
                direction,
            ))
        };
        let keys: Vec<_> = listed(explicit).into_iter().map(key).collect::<Result<_>>()?;
        if keys.is_empty() {
            return Err(error(format!("this @{} has no column", explicit.name.simple())));
        }
        add(table, explicit, keys);
        Ok(())
    }

    /// Returns the names of a property's columns. Errors are ignored here, because they are reported where the columns
    /// are built.
    fn column_names(&self, property: &Property<'p>) -> Vec<Ident> {
        match property.role() {
            Role::Basic => self.basic_column(property).into_iter().map(|column| column.name).collect(),
            Role::ToOne(relation) => {
                self.relation_link(property, relation, 0).map(|link| link.names()).unwrap_or_default()
            }
            Role::ToMany(_) | Role::Elements(_) => Vec::new(),
        }
    }
}

fn listed(index: &Annotation) -> Vec<&str> {
    let lists = index.texts("columnList").chain(index.texts("columnNames"));
    lists.flat_map(|list| list.split(',')).map(str::trim).filter(|entry| !entry.is_empty()).collect()
}

/// Adds an index, replacing any equivalent index that has no name.
fn add(table: &mut Table, explicit: &Annotation, keys: Vec<(Ident, Direction)>) {
    let is_unique = explicit.is("UniqueConstraint") || explicit.is_set_to("unique", true);
    let kind = if is_unique { IndexKind::Unique } else { IndexKind::Plain };
    if is_unique && keys.iter().map(|(name, _)| name).eq(&table.primary_key) {
        return;
    }
    table
        .indexes
        .retain(|index| index.name.is_some() || index.keys != keys || (index.kind != kind && !is_unique));
    table.indexes.push(Index {
        name: explicit.text("name").map(Ident::written),
        origin: explicit.origin,
        kind,
        keys,
    });
}

/// Adds a unique constraint for each foreign key that references columns other than the primary key, because engines
/// require one.
pub fn make_referenced_columns_unique(orm_schema: &mut OrmSchema) {
    let keys: Vec<_> = orm_schema.tables.iter().flat_map(|table| table.foreign_keys.clone()).collect();
    for key in keys {
        if let Some(table) = orm_schema.table_mut(&key.table) {
            table.add_index(IndexKind::Unique, &key.referenced, key.origin);
        }
    }
}
