//! The table of each entity.

use ddlplan_model::{Diagnostic, DiagnosticExt};

use super::Mapper;
use super::columns::{comment, is_read_only};
use super::entities::{Entity, Strategy};
use super::keys::maps;
use super::links::{Join, Link};
use super::slots::{Role, Slot};
use super::types::{Size, varchar};
use crate::design::{Column, Design, IndexKind, Table};
use crate::findings::{Findings, Result};
use crate::java::Annotation;

const DISCRIMINATOR_LENGTH: i64 = 31;

impl<'p> Mapper<'p> {
    pub fn add_entity(&self, entity: &'p Entity<'p>, design: &mut Design, findings: &mut Findings) {
        if !entity.is_stored() {
            return;
        }
        if entity.shares_table() {
            if let Some(table) = design.table_mut(&self.table_name(entity)) {
                self.add_heir(entity, table, findings);
            }
            return;
        }
        let mut table = Table::new(self.table_name(entity), entity.class.origin);
        let annotations = &entity.class.annotations;
        table.former_names = self.table_named(entity).former;
        let stated = annotations.get("Table").and_then(|own| own.text("comment")).map(str::to_owned);
        table.comment = stated.or_else(|| comment(annotations.understood.iter()));
        findings.settle(self.add_key(entity, &mut table));
        self.add_slots(&self.entities.stored_slots(entity), &mut table, findings);
        findings.settle(self.add_discriminator(entity, &mut table));
        design.tables.push(table);
    }

    /// Those that have columns in the table itself. A read-only one may show a column that another writes.
    pub fn add_slots(&self, slots: &[&Slot<'p>], table: &mut Table, findings: &mut Findings) {
        let only_shows =
            |slot: &&Slot<'p>| slot.column().into_iter().chain(slot.join_columns()).any(is_read_only);
        let (shown, written): (Vec<_>, Vec<_>) = slots.iter().copied().partition(only_shows);
        for slot in written.into_iter().chain(shown) {
            let Some(columns) = findings.settle(self.columns_of(slot, slots, table)) else { continue };
            for column in columns {
                let is_relation = !matches!(slot.role(), Role::Basic);
                let may_share =
                    only_shows(&slot) || (is_relation && table.primary_key.contains(&column.name));
                if !may_share || table.column(&column.name).is_none() {
                    table.columns.push(column);
                }
            }
        }
    }

    /// Adds their keys and indexes to `table`, and leaves the columns themselves to the caller.
    fn columns_of(&self, slot: &Slot<'p>, others: &[&Slot<'p>], table: &mut Table) -> Result<Vec<Column>> {
        let own = &slot.attribute;
        if own.has("MapsId") && !others.iter().any(|part| maps(slot, part)) {
            let message = format!("@MapsId on {} finds no such part of the key", slot.path);
            return Err(Diagnostic::at(own.origin, message, "name a field of the @EmbeddedId of this class"));
        }
        let columns = match slot.role() {
            Role::Basic if slot.is_key && others.iter().any(|relation| maps(relation, slot)) => Vec::new(),
            Role::Basic => {
                let column = self.basic_column(slot)?;
                if slot.column().is_some_and(|stated| stated.says("unique", true)) {
                    table.add_index(IndexKind::Unique, std::slice::from_ref(&column.name), own.origin);
                }
                vec![column]
            }
            Role::ToOne(relation) if relation.text("mappedBy").is_some() || slot.join_table().is_some() => {
                Vec::new()
            }
            Role::ToOne(relation)
                if own.has("PrimaryKeyJoinColumn") && !slot.is_key && !own.has("MapsId") =>
            {
                self.share_key(slot, relation, table)?;
                Vec::new()
            }
            Role::ToOne(relation) => {
                let link = self.relation_link(slot, relation, 0)?;
                link.constrain(table);
                link.columns
            }
            Role::ToMany(_) | Role::Elements(_) => Vec::new(),
        };
        self.add_attribute_indexes(own, &columns, table);
        Ok(if slot.is_key { Vec::new() } else { columns })
    }

    fn add_key(&self, entity: &'p Entity<'p>, table: &mut Table) -> Result<()> {
        table.columns = self.key(entity, 0)?;
        table.primary_key = table.columns.iter().map(|column| column.name.clone()).collect();
        // Ebean lets an entity do without.
        if table.columns.is_empty() && !self.is_ebean() {
            let class = self.entities.root(entity).class;
            let message = format!("the entity {} has no key", class.name);
            return Err(Diagnostic::at(class.origin, message, "mark a field with @Id or @EmbeddedId"));
        }
        self.parent_link(entity, 0)?.iter().for_each(|link| link.constrain(table));
        Ok(())
    }

    /// The rows of its siblings have nothing in its columns, and a sibling may use the same column.
    fn add_heir(&self, entity: &'p Entity<'p>, table: &mut Table, findings: &mut Findings) {
        let known = table.columns.len();
        self.add_slots(&self.entities.stored_slots(entity), table, findings);
        let slots = self.entities.all_slots(entity);
        let is_siblings = |other: &Column| slots.iter().all(|slot| slot.attribute.origin != other.origin);
        for column in table.columns.split_off(known) {
            let same = table.column(&column.name).filter(|other| other.sql_type == column.sql_type);
            // Siblings may also have it from one mapped superclass.
            if !same.is_some_and(|other| is_siblings(other) || other.origin == column.origin) {
                table.columns.push(Column { is_required: false, ..column });
            }
        }
    }

    /// Only a relation that is always there can have a foreign key from the primary key.
    fn share_key(&self, slot: &Slot<'p>, relation: &Annotation, table: &mut Table) -> Result<()> {
        let own = &slot.attribute;
        let target = self.target(slot, relation, Some(&own.java_type))?;
        let columns = own.all("PrimaryKeyJoinColumn");
        let Link { foreign_key, .. } = self.link(&Join { columns, ..Join::new(target, own.origin) }, 0)?;
        if let Some(mut key) = foreign_key.filter(|_| relation.says("optional", false)) {
            key.columns.clone_from(&table.primary_key);
            table.add_foreign_key(key);
        }
        Ok(())
    }

    fn add_discriminator(&self, entity: &'p Entity<'p>, table: &mut Table) -> Result<()> {
        let stated = entity.annotation("DiscriminatorColumn");
        let is_needed = match entity.strategy {
            _ if entity.parent.is_some() => false,
            Strategy::SingleTable => {
                let is_announced = self.is_ebean() && entity.annotation("Inheritance").is_some();
                entity.has_heirs || stated.is_some() || is_announced
            }
            Strategy::Joined => stated.is_some(),
            Strategy::TablePerClass => false,
        };
        if !is_needed {
            return Ok(());
        }
        let usual_type = || {
            Ok(match stated.and_then(|own| own.constant("discriminatorType")) {
                Some("INTEGER") => "INTEGER".to_owned(),
                Some("CHAR") => "CHAR(1)".to_owned(),
                _ => varchar(Size::of(stated).length.or(Some(DISCRIMINATOR_LENGTH))),
            })
        };
        let named = self.word("DTYPE").unless_stated(stated);
        let origin = stated.map_or(table.origin, |own| own.origin);
        let column = Column { is_required: true, ..self.stated_column(named, stated, origin, usual_type)? };
        // An attribute may show it.
        match table.columns.iter_mut().find(|own| own.name == column.name) {
            Some(shown) => *shown = column,
            None => table.columns.insert(table.primary_key.len(), column),
        }
        Ok(())
    }
}
