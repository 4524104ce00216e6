//! The indexes and unique constraints that annotations state.

use ddlplan_model::{Diagnostic, DiagnosticExt, Direction};

use super::Mapper;
use super::attributes::Attribute;
use super::entities::Entity;
use super::slots::{Role, Slot};
use crate::design::{Column, Design, Ident, Index, IndexKind, Table};
use crate::findings::{Findings, Result};
use crate::java::Annotation;

impl<'p> Mapper<'p> {
    pub fn add_entity_indexes(&self, entity: &'p Entity<'p>, design: &mut Design, findings: &mut Findings) {
        let table = design.table_mut(&self.table_name(entity));
        let Some(table) = table.filter(|_| entity.is_stored()) else { return };
        let slots = self.entities.all_slots(entity);
        self.add_stated_indexes(entity.class.annotations.get("Table"), &slots, table, findings);
        let stored = self.entities.stored_slots(entity);
        let on_attributes = stored.iter().flat_map(|slot| slot.attribute.all("Index"));
        let on_classes = entity.layers.iter().flat_map(|class| class.annotations.all("Index"));
        for stated in on_classes.chain(on_attributes.filter(|own| !listed(own).is_empty())) {
            findings.settle(self.add_index(stated, &slots, table));
        }
        let natural: Vec<_> = stored.into_iter().filter(|slot| slot.attribute.has("NaturalId")).collect();
        let columns: Vec<_> = natural.iter().flat_map(|slot| self.column_names(slot)).collect();
        if let Some(first) = natural.first().filter(|_| !columns.is_empty()) {
            table.add_index(IndexKind::Unique, &columns, first.attribute.origin);
        }
    }

    /// Those within a `@Table`, `@JoinTable` or `@CollectionTable`.
    pub fn add_stated_indexes(
        &self,
        annotation: Option<&Annotation>,
        slots: &[&Slot<'p>],
        table: &mut Table,
        findings: &mut Findings,
    ) {
        for stated in
            annotation.iter().flat_map(|own| own.nested("uniqueConstraints").chain(own.nested("indexes")))
        {
            findings.settle(self.add_index(stated, slots, table));
        }
    }

    /// Ebean's `@Index` on an attribute is on the attribute's `columns`, unless it lists others.
    pub fn add_attribute_indexes(&self, attribute: &Attribute<'p>, columns: &[Column], table: &mut Table) {
        for stated in attribute.all("Index").into_iter().filter(|own| listed(own).is_empty()) {
            if !columns.is_empty() {
                add(
                    table,
                    stated,
                    columns.iter().map(|own| (own.name.clone(), Direction::Ascending)).collect(),
                );
            }
        }
    }

    fn add_index(&self, stated: &Annotation, slots: &[&Slot<'p>], table: &mut Table) -> Result<()> {
        let fault =
            |message| Diagnostic::at(stated.origin, message, "list columns by their names in the table");
        let key = |entry: &str| {
            let (name, direction) = match entry.rsplit_once(char::is_whitespace) {
                Some((name, word)) if word.eq_ignore_ascii_case("desc") => {
                    (name.trim(), Direction::Descending)
                }
                Some((name, word)) if word.eq_ignore_ascii_case("asc") => (name.trim(), Direction::Ascending),
                _ => (entry, Direction::Ascending),
            };
            // Providers also take the name that a column has before the convention is applied.
            let of_slot =
                slots.iter().filter(|slot| slot.path == name).flat_map(|slot| self.column_names(slot));
            let mut spellings = [Ident::written(name), self.word(name).name].into_iter().chain(of_slot);
            let found = spellings.find(|own| table.column(own).is_some());
            Ok((
                found.ok_or_else(|| fault(format!("the table {} has no column {name}", table.name)))?,
                direction,
            ))
        };
        let keys: Vec<_> = listed(stated).into_iter().map(key).collect::<Result<_>>()?;
        if keys.is_empty() {
            return Err(fault(format!("this @{} has no column", stated.name.simple())));
        }
        add(table, stated, keys);
        Ok(())
    }

    /// A fault in them is told where the columns are made.
    fn column_names(&self, slot: &Slot<'p>) -> Vec<Ident> {
        match slot.role() {
            Role::Basic => self.basic_column(slot).into_iter().map(|column| column.name).collect(),
            Role::ToOne(relation) => {
                self.relation_link(slot, relation, 0).map(|own| own.names()).unwrap_or_default()
            }
            Role::ToMany(_) | Role::Elements(_) => Vec::new(),
        }
    }
}

fn listed(index: &Annotation) -> Vec<&str> {
    let lists = index.texts("columnList").chain(index.texts("columnNames"));
    lists.flat_map(|list| list.split(',')).map(str::trim).filter(|entry| !entry.is_empty()).collect()
}

/// It takes the place of any like it that has no name.
fn add(table: &mut Table, stated: &Annotation, keys: Vec<(Ident, Direction)>) {
    let is_unique = stated.is("UniqueConstraint") || stated.says("unique", true);
    let kind = if is_unique { IndexKind::Unique } else { IndexKind::Plain };
    if is_unique && keys.iter().map(|(name, _)| name).eq(&table.primary_key) {
        return;
    }
    table.indexes.retain(|own| own.name.is_some() || own.keys != keys || (own.kind != kind && !is_unique));
    table.indexes.push(Index {
        name: stated.text("name").map(Ident::written),
        origin: stated.origin,
        kind,
        keys,
    });
}

/// A `referencedColumnName` may be outside the primary key, and engines then want a unique constraint.
pub fn make_referenced_columns_unique(design: &mut Design) {
    let keys: Vec<_> = design.tables.iter().flat_map(|table| table.foreign_keys.clone()).collect();
    for key in keys {
        if let Some(table) = design.table_mut(&key.table) {
            table.add_index(IndexKind::Unique, &key.referenced, key.origin);
        }
    }
}
