//! What a collection needs: columns in the table of its elements, or a table of its own.

use ddlplan_model::{Diagnostic, DiagnosticExt};

use super::Mapper;
use super::entities::Entity;
use super::links::{Join, Link};
use super::names::Named;
use super::slots::{Role, Slot};
use super::types::{Basic, Size};
use crate::design::{Column, Design};
use crate::findings::{Findings, Result};
use crate::java::{Annotation, Type};

/// An attribute whose values are not in the table of its entity.
#[derive(Clone, Copy)]
pub struct Collection<'p> {
    pub owner: &'p Entity<'p>,
    pub slot: &'p Slot<'p>,
    /// The annotation that makes it one.
    pub mapping: &'p Annotation,
}

impl<'p> Collection<'p> {
    pub fn element_type(self) -> Option<&'p Type> {
        let declared = &self.slot.attribute.java_type;
        if matches!(self.slot.role(), Role::ToOne(_)) { Some(declared) } else { declared.arguments.last() }
    }

    pub fn is_set(self) -> bool {
        self.slot.attribute.java_type.name.simple().ends_with("Set")
    }

    fn is_map(self) -> bool {
        self.slot.attribute.java_type.name.simple().ends_with("Map")
    }
}

impl<'p> Mapper<'p> {
    pub fn add_collections(&self, owner: &'p Entity<'p>, design: &mut Design, findings: &mut Findings) {
        for slot in &owner.slots {
            let outcome = match slot.role() {
                Role::Basic => continue,
                Role::Elements(mapping) => {
                    self.add_element_table(Collection { owner, slot, mapping }, design, findings)
                }
                Role::ToOne(mapping) | Role::ToMany(mapping) => {
                    self.add_relation(Collection { owner, slot, mapping }, design, findings)
                }
            };
            findings.settle(outcome);
        }
    }

    fn add_relation(
        &self,
        collection: Collection<'p>,
        design: &mut Design,
        findings: &mut Findings,
    ) -> Result<()> {
        let Collection { owner, slot, mapping } = collection;
        let target = self.target(slot, mapping, collection.element_type())?;
        let has_join_table = slot.join_table().is_some();
        let far_columns = match (mapping.text("mappedBy"), slot.role()) {
            (Some(name), _) => {
                self.check_owning_side(collection, target, name)?;
                None
            }
            (None, Role::ToOne(_)) if !has_join_table => return Ok(()),
            _ if has_join_table || mapping.is("ManyToMany") => {
                return self.add_join_table(collection, target, design, findings);
            }
            // Ebean finds the other side by itself.
            _ if self.is_ebean() && self.has_reference(target, owner) => None,
            _ if self.is_ebean() || !slot.join_columns().is_empty() => Some(self.far_link(collection)?),
            _ => return self.add_join_table(collection, target, design, findings),
        };
        let position = if mapping.is("OneToMany") { self.position_column(collection)? } else { None };
        for heir in self.entities.iter().filter(|own| self.stores(own, target)) {
            let Some(table) = design.table_mut(&self.table_name(heir)) else { continue };
            far_columns.iter().for_each(|link| link.constrain(table));
            // The elements may map these columns themselves.
            for column in far_columns.iter().flat_map(|link| &link.columns).chain(&position) {
                if table.column(&column.name).is_none() {
                    let is_required = column.is_required && !target.shares_table();
                    table.columns.push(Column { is_required, ..column.clone() });
                }
            }
        }
        Ok(())
    }

    /// The column for the position in a list, or for the key of a map.
    pub fn position_column(&self, collection: Collection<'p>) -> Result<Option<Column>> {
        let own = &collection.slot.attribute;
        let usual = |suffix: &str, of_ebean: &str| match self.is_ebean() {
            true => self.word(of_ebean),
            false => self.slot_stem(collection.slot).joined(&self.word(suffix)),
        };
        if let stated @ Some(_) = own.get("OrderColumn") {
            let named = usual("ORDER", "orderColumn").unless_stated(stated);
            return self.stated_column(named, stated, own.origin, || Ok("INTEGER".to_owned())).map(Some);
        }
        if !collection.is_map() || own.has("MapKey") {
            return Ok(None);
        }
        let stated = own.get("MapKeyColumn");
        let of_class = own.get("MapKeyClass").and_then(|own| own.classes("value").next());
        let key_type = of_class.or(own.java_type.arguments.first()).filter(|key| {
            let class = self.program.class_of(key);
            !class.is_some_and(|class| class.annotations.has("Entity") || class.annotations.has("Embeddable"))
        });
        let Some(java_type) = key_type else {
            let message = format!("the key of the map {} is not of a basic type", own.name);
            return Err(Diagnostic::at(own.origin, message, "give it one, or make an entity of its entries"));
        };
        let mut converts = own.all("Convert").into_iter();
        let basic = Basic {
            java_type,
            origin: own.origin,
            size: Size::of(stated),
            is_lob: false,
            enumerated: own.get("MapKeyEnumerated"),
            temporal: own.get("MapKeyTemporal"),
            convert: converts.find(|own| own.text("attributeName") == Some("key")),
        };
        let named = usual("KEY", "mkey").unless_stated(stated);
        self.stated_column(named, stated, own.origin, || self.sql_type(&basic)).map(Some)
    }

    /// From the table of the elements back to their owner.
    fn far_link(&self, Collection { owner, slot, .. }: Collection<'p>) -> Result<Link> {
        let stem = match self.is_ebean() {
            true => Named::new(&owner.class.name, &owner.class.comments, |own| self.naming.column(own)),
            false => self.slot_stem(slot),
        };
        let mut link = self.link(&Join::of_slot(owner, slot, stem), 0)?;
        link.hint(&slot.attribute.comments);
        if self.is_ebean() && !slot.join_columns().iter().any(|own| own.says("nullable", true)) {
            link.require();
        }
        Ok(link)
    }

    fn check_owning_side(
        &self,
        collection: Collection<'p>,
        target: &'p Entity<'p>,
        name: &str,
    ) -> Result<()> {
        let family =
            self.entities.iter().filter(|own| self.is_kind_of(own, target) || self.is_kind_of(target, own));
        let is_owning = |slot: &Slot<'p>| match slot.role() {
            Role::ToOne(own) | Role::ToMany(own) => own.text("mappedBy").is_none(),
            _ => true,
        };
        if family.flat_map(|own| &own.slots).any(|slot| slot.path == name && is_owning(slot)) {
            return Ok(());
        }
        let message = format!("{} has no attribute `{name}` that owns this relation", target.class.name);
        Err(Diagnostic::at(
            collection.mapping.origin,
            message,
            "name the field at the other end in `mappedBy`",
        ))
    }

    fn has_reference(&self, from: &'p Entity<'p>, to: &'p Entity<'p>) -> bool {
        self.entities.all_slots(from).iter().any(|slot| {
            let referenced = slot.attribute.java_type.class().and_then(|class| self.entities.get(class));
            slot.attribute.has("ManyToOne") && referenced.is_some_and(|own| self.is_kind_of(to, own))
        })
    }

    /// Whether the table of `entity` has the attributes that `target` declares.
    fn stores(&self, entity: &'p Entity<'p>, target: &'p Entity<'p>) -> bool {
        entity.class.id == target.class.id || (!target.has_one_table() && self.is_kind_of(entity, target))
    }

    pub fn is_kind_of(&self, entity: &'p Entity<'p>, ancestor: &Entity<'p>) -> bool {
        self.entities.line(entity).any(|own| own.class.id == ancestor.class.id)
    }
}
