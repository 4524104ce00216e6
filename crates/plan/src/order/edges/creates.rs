//! The edges of a step that creates an item.

use ddlplan_model::{Column, Item, Named, ObjectId, Reference, Relation, Side, Trigger};

use super::Edges;
use crate::order::graph::Endpoint;
use crate::order::milestones::Milestone;

impl<'a> Edges<'a, '_> {
    pub(super) fn created(&mut self, id: &ObjectId, item: Item<'a>) {
        let (endpoint, old, new) = (&self.endpoint(Side::New, id, item), self.old, self.new);
        self.created_or_altered(endpoint, item);
        if self.changes.retained.contains_key(id) {
            old.dependencies(item, &mut |needed| self.run_after_creating(endpoint, needed));
        }
        for milestone in Milestone::freed_by(item, self.new.naming()) {
            self.milestones.wait_if_reached(endpoint, milestone);
        }
        match item {
            Item::Parents(table, _) => {
                for member in new.ancestors(table).into_iter().chain([table]) {
                    self.milestones.wait(endpoint, Milestone::StructureFinal(member.name.clone()));
                    self.milestones
                        .wait_if_reached(endpoint, Milestone::ChildrenDropped(member.name.clone()));
                }
            }
            Item::ForeignKey(table, key) if self.changes.capabilities.enforces_references(item) => {
                self.milestones
                    .wait_if_reached(endpoint, Milestone::KeysDropped(key.definition.table.clone()));
                for combined_alter in self.combined_alters_around(table, &key.definition) {
                    self.graph.run_after(endpoint, combined_alter);
                }
            }
            Item::Relation(_) => item.references(&mut |used| {
                if let Reference::Relation(table) = used {
                    self.milestones.wait_if_reached(endpoint, Milestone::ColumnsDropped(table.clone()));
                }
            }),
            Item::Trigger(table, _) | Item::Rule(table, _) => {
                if let Item::Trigger(_, trigger) = item
                    && trigger.definition.body().is_some()
                {
                    self.follows_earlier_trigger(endpoint, table, trigger);
                }
                for member in new.ancestors(table).into_iter().chain([table]) {
                    self.milestones.wait_if_reached(endpoint, Milestone::RowsCopied(member.name.clone()));
                }
            }
            Item::Column(table, column) if self.is_head(endpoint.step, id) => {
                self.follows_earlier(endpoint, &table.columns, column, |earlier| {
                    Item::Column(table, earlier)
                });
            }
            Item::Attribute(container, attribute) if self.is_head(endpoint.step, id) => {
                let attributes = container.attributes().unwrap_or_default();
                self.follows_earlier(endpoint, attributes, attribute, |earlier| {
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

    /// Orders a trigger after the previous one with the same timing and events, since they fire in order of creation.
    fn follows_earlier_trigger(
        &mut self,
        endpoint: &Endpoint,
        table: &'a Relation,
        trigger: &Named<Trigger>,
    ) {
        let mut earlier = table.triggers[..table.triggers.element_offset(trigger).unwrap_or(0)].iter();
        if let Some(previous) = earlier.rfind(|earlier| earlier.definition.fires_with(&trigger.definition)) {
            self.run_after_creating(endpoint, Item::Trigger(table, previous).id());
        }
    }

    /// Orders a new column after the previous new one, so that columns are added in the order declared.
    fn follows_earlier(
        &mut self,
        endpoint: &Endpoint,
        columns: &'a [Column],
        column: &Column,
        item: impl Fn(&'a Column) -> Item<'a>,
    ) {
        let earlier = columns[..columns.element_offset(column).unwrap_or(0)].iter().rev();
        let previous =
            earlier.map(|earlier| item(earlier).id()).find(|id| self.nodes.work.created.contains_key(id));
        self.graph.prefer(previous.and_then(|id| self.step(Side::New, id)), Some(endpoint.step));
    }
}
