//! The tables that are no entity's: those of relations, and of collections of values.

use ddlplan_model::{Diagnostic, DiagnosticExt};

use super::Mapper;
use super::collections::Collection;
use super::entities::Entity;
use super::links::{Join, Link};
use super::names::{Named, table_schema};
use super::slots::{Opener, Role, Slot};
use crate::design::{Column, Design, IndexKind, ObjectName, Table};
use crate::findings::{Findings, Result};

impl<'p> Mapper<'p> {
    pub fn add_join_table(
        &self,
        collection: Collection<'p>,
        target: &'p Entity<'p>,
        design: &mut Design,
        findings: &mut Findings,
    ) -> Result<()> {
        let Collection { owner, slot, mapping } = collection;
        let (near_stem, far_stem) = match self.other_side(collection, target) {
            _ if self.is_ebean() => (self.entity_stem(owner), self.entity_stem(target)),
            Some(other) if mapping.is("ManyToMany") => (self.slot_stem(other), self.slot_stem(slot)),
            _ => (self.entity_stem(owner), self.slot_stem(slot)),
        };
        let near = self.side_link(slot, owner, near_stem, ["joinColumns", "foreignKey"])?;
        let mut far = self.side_link(slot, target, far_stem, ["inverseJoinColumns", "inverseForeignKey"])?;
        if mapping.is("OneToMany") || mapping.is("OneToOne") {
            far.index = Some(IndexKind::Unique);
        }
        let position = self.position_column(collection)?;

        let mut table = self.side_table(slot, self.table_named(owner).joined(&self.table_named(target)));
        table.primary_key = match (&position, slot.role()) {
            (_, Role::ToOne(_)) => near.names(),
            (Some(position), _) => [near.names(), vec![position.name.clone()]].concat(),
            _ if collection.is_set() || self.is_ebean() => [near.names(), far.names()].concat(),
            // A list may hold an element twice.
            _ => Vec::new(),
        };
        for link in [near, far] {
            link.constrain(&mut table);
            table.columns.extend(link.columns);
        }
        table.columns.extend(position);
        self.add_side_table(slot, table, design, findings);
        Ok(())
    }

    pub fn add_element_table(
        &self,
        collection: Collection<'p>,
        design: &mut Design,
        findings: &mut Findings,
    ) -> Result<()> {
        let Collection { owner, slot, .. } = collection;
        let start = match self.is_ebean() {
            true => self.table_named(owner),
            false => Named::new(self.entity_name(owner), &owner.class.comments, |own| self.naming.table(own)),
        };
        let end =
            Named::new(&slot.attribute.name, &slot.attribute.comments, |own| self.naming.table_word(own));
        let mut table = self.side_table(slot, start.joined(&end));
        let link = self.side_link(slot, owner, self.entity_stem(owner), ["joinColumns", "foreignKey"])?;
        link.constrain(&mut table);
        let mut key = link.names();
        table.columns = link.columns;

        let position = self.position_column(collection)?;
        key.extend(position.iter().map(|column| column.name.clone()));
        let is_positioned = position.is_some();
        table.columns.extend(position);
        self.add_elements(collection, &mut table, findings)?;

        // Only values that cannot be null can be in a key.
        let is_distinct = collection.is_set() && table.columns.iter().all(|column| column.is_required);
        if is_positioned && !self.is_ebean() {
            table.primary_key = key;
        } else if is_distinct && !self.is_ebean() {
            table.primary_key = table.columns.iter().map(|column| column.name.clone()).collect();
        }
        self.add_side_table(slot, table, design, findings);
        Ok(())
    }

    fn add_elements(
        &self,
        collection: Collection<'p>,
        table: &mut Table,
        findings: &mut Findings,
    ) -> Result<()> {
        let Collection { slot, mapping, .. } = collection;
        let origin = slot.attribute.origin;
        let Some(java_type) = mapping.classes("targetClass").next().or(collection.element_type()) else {
            let message = format!("{} does not say what it holds", slot.path);
            return Err(Diagnostic::at(origin, message, "give its type an argument, or set `targetClass`"));
        };
        let mut element = slot.clone();
        element.attribute = slot.attribute.element(java_type.clone());
        element.overrides.retain(|own| own.within("key").is_none());
        element.overrides.iter_mut().for_each(|own| *own = own.within("value").unwrap_or(*own));

        match &Opener::new(self.program, self.settings, findings).element(element)[..] {
            [value] if value.path == slot.path => {
                let usual = if self.is_ebean() { self.word("value") } else { self.slot_stem(value) };
                let column = self.value_column(value, usual)?;
                if value.column().is_some_and(|stated| stated.says("unique", true)) {
                    table.add_index(IndexKind::Unique, std::slice::from_ref(&column.name), origin);
                }
                table.columns.push(Column { is_required: column.is_required || self.is_ebean(), ..column });
            }
            parts => {
                let needs_table = |part: &&Slot<'p>| {
                    matches!(part.role(), Role::ToMany(_) | Role::Elements(_)) || part.join_table().is_some()
                };
                if let Some(part) = parts.iter().find(needs_table) {
                    let message = format!("{} is a collection within the element of another", part.path);
                    return Err(Diagnostic::at(origin, message, "make an entity of the element"));
                }
                self.add_slots(&parts.iter().collect::<Vec<_>>(), table, findings);
            }
        }
        Ok(())
    }

    /// The attribute of `target` that is mapped by this one.
    fn other_side(&self, collection: Collection<'p>, target: &'p Entity<'p>) -> Option<&'p Slot<'p>> {
        self.entities.all_slots(target).into_iter().find(|&slot| {
            let Role::ToMany(mapping) = slot.role() else { return false };
            let other = Collection { owner: target, slot, mapping };
            mapping.text("mappedBy") == Some(&collection.slot.path)
                && self
                    .target(slot, mapping, other.element_type())
                    .is_ok_and(|own| self.is_kind_of(own, collection.owner))
        })
    }

    fn side_table(&self, slot: &Slot<'p>, usual: Named) -> Table {
        let stated = slot.join_table();
        let Named { name, former } = usual.unless_stated_by_table(stated).hinted(&slot.attribute.comments);
        Table {
            former_names: former,
            comment: stated.and_then(|own| own.text("comment")).map(str::to_owned),
            ..Table::new(ObjectName { schema: table_schema(stated), name }, slot.attribute.origin)
        }
    }

    /// `elements` are those of the table's annotation that describe the columns and their key.
    fn side_link(
        &self,
        slot: &Slot<'p>,
        to: &'p Entity<'p>,
        stem: Named,
        elements: [&str; 2],
    ) -> Result<Link> {
        if let Some(stray) = slot.attribute.get("JoinColumn") {
            let message = "a @JoinColumn on the attribute does not apply to a table of its own";
            return Err(Diagnostic::at(
                stray.origin,
                message,
                "put it within @JoinTable or @CollectionTable",
            ));
        }
        let [columns, mut foreign_key] =
            elements.map(|element| slot.join_table().into_iter().flat_map(move |own| own.nested(element)));
        let join = Join {
            columns: columns.collect(),
            foreign_key: foreign_key.next(),
            ..Join::of_slot(to, slot, stem)
        };
        let mut link = self.link(&join, 0)?;
        link.require();
        Ok(link)
    }

    /// Both ends of a relation may claim to own it, and describe one table.
    fn add_side_table(
        &self,
        slot: &Slot<'p>,
        mut table: Table,
        design: &mut Design,
        findings: &mut Findings,
    ) {
        self.add_stated_indexes(slot.join_table(), &[], &mut table, findings);
        let is_same = |other: &Table| {
            let has = |column: &Column| {
                other.column(&column.name).is_some_and(|own| own.sql_type == column.sql_type)
            };
            let refers_alike = table.foreign_keys.iter().all(|key| {
                other.foreign_keys.iter().any(|own| (&own.columns, &own.table) == (&key.columns, &key.table))
            });
            other.columns.len() == table.columns.len() && table.columns.iter().all(has) && refers_alike
        };
        let is_named = slot.join_table().is_some_and(|own| own.text("name").is_some());
        if !(is_named && design.table_mut(&table.name).is_some_and(|other| is_same(other))) {
            design.tables.push(table);
        }
    }
}
