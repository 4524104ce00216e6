//! The edges of a step that creates an item.

use ddlplan_model::{Column, Item, Named, ObjectId, Reference, Relation, Side, Trigger};

use super::Edges;
use crate::order::graph::Actor;
use crate::order::milestones::Milestone;

impl<'a> Edges<'a, '_> {
    pub(super) fn created(&mut self, id: &ObjectId, item: Item<'a>) {
        let (actor, old, new) = (&self.actor(Side::New, id, item), self.old, self.new);
        self.takes_effect(actor, item);
        if self.changes.retained.contains_key(id) {
            old.dependencies(item, &mut |needed| self.needs(actor, needed));
        }
        for milestone in Milestone::vacated_by(item, self.new.naming()) {
            self.milestones.wait_if_reached(actor, milestone);
        }
        match item {
            Item::Parents(table, _) => {
                for member in new.ancestors(table).into_iter().chain([table]) {
                    self.milestones.wait(actor, Milestone::Shaped(member.name.clone()));
                    self.milestones.wait_if_reached(actor, Milestone::ChildrenGone(member.name.clone()));
                }
            }
            Item::ForeignKey(table, key) if self.changes.capabilities.enforces_references(item) => {
                self.milestones.wait_if_reached(actor, Milestone::KeysGone(key.definition.table.clone()));
                for combined_alter in self.combined_alters_around(table, &key.definition) {
                    self.graph.run_after(actor, combined_alter);
                }
            }
            Item::Relation(_) => item.references(&mut |used| {
                if let Reference::Relation(table) = used {
                    self.milestones.wait_if_reached(actor, Milestone::ColumnsGone(table.clone()));
                }
            }),
            Item::Trigger(table, _) | Item::Rule(table, _) => {
                if let Item::Trigger(_, trigger) = item
                    && trigger.definition.body().is_some()
                {
                    self.follows_earlier_trigger(actor, table, trigger);
                }
                for member in new.ancestors(table).into_iter().chain([table]) {
                    self.milestones.wait_if_reached(actor, Milestone::Filled(member.name.clone()));
                }
            }
            Item::Column(table, column) if self.is_head(actor.step, id) => {
                self.follows_earlier(actor, &table.columns, column, |earlier| Item::Column(table, earlier));
            }
            Item::Attribute(container, attribute) if self.is_head(actor.step, id) => {
                let attributes = container.attributes().unwrap_or_default();
                self.follows_earlier(actor, attributes, attribute, |earlier| {
                    Item::Attribute(container, earlier)
                });
            }
            Item::Namespace(_) | Item::Extension(_) | Item::DefaultGrants(_) | Item::Verbatim(_) => {}
            Item::Type(_) | Item::Sequence(_) | Item::Routine(_) | Item::Event(_) => {}
            Item::Label(..) | Item::Attribute(..) | Item::DomainDefault(..) | Item::DomainCheck(..) => {}
            Item::Column(..) | Item::NotNull(..) | Item::Default(..) | Item::Identity(..) => {}
            Item::Check(..) | Item::Index(..) | Item::IndexAttachment(..) | Item::ForeignKey(..) => {}
            Item::Policy(..) | Item::SequenceOwner(..) => {}
        }
    }

    /// Triggers with a body fire in an order that follows from the order of their creation.
    fn follows_earlier_trigger(&mut self, actor: &Actor, table: &'a Relation, trigger: &Named<Trigger>) {
        let mut earlier = table.triggers[..table.triggers.element_offset(trigger).unwrap_or(0)].iter();
        if let Some(previous) = earlier.rfind(|earlier| earlier.definition.fires_with(&trigger.definition)) {
            self.needs(actor, Item::Trigger(table, previous).id());
        }
    }

    /// New columns are added in the order declared.
    fn follows_earlier(
        &mut self,
        actor: &Actor,
        columns: &'a [Column],
        column: &Column,
        item: impl Fn(&'a Column) -> Item<'a>,
    ) {
        let earlier = columns[..columns.element_offset(column).unwrap_or(0)].iter().rev();
        let previous =
            earlier.map(|earlier| item(earlier).id()).find(|id| self.nodes.work.created.contains_key(id));
        self.graph.prefer(previous.and_then(|id| self.step(Side::New, id)), Some(actor.step));
    }
}
