//! The edges of a step that drops an item.

use ddlplan_model::{ForeignKey, Item, ObjectId, Side, Step};

use super::{Edges, mentioned};
use crate::order::graph::Actor;
use crate::order::milestones::Milestone;

impl<'a> Edges<'a, '_> {
    pub(super) fn dropped(&mut self, id: &ObjectId, item: Item<'a>) {
        let (actor, old) = (&self.actor(Side::Old, id, item), self.old);
        if self.changes.capabilities.enforces_references(item) {
            old.dependencies(item, &mut |needed| self.holds(actor, needed));
        }
        for used in mentioned(old, item) {
            self.graph.prefer(Some(actor.step), self.step(Side::Old, used));
        }
        if let Some(successor) = self.step(Side::New, id.clone()) {
            let is_merged = matches!(self.nodes.steps[actor.step], Step::CombinedAlter(_));
            self.graph
                .run_before(&if is_merged { actor.clone() } else { Actor::whole(actor.step) }, successor);
        }
        self.vacates(actor, item);
        self.combined_alters(actor, item);
        match item {
            Item::ForeignKey(table, key) if self.changes.capabilities.enforces_references(item) => {
                self.unreferences(actor, &key.definition);
                for combined_alter in self.combined_alters_around(table, &key.definition) {
                    self.graph.run_before(actor, combined_alter);
                }
            }
            Item::Column(table, _)
                if self.changes.capabilities.views_block_column_drops() && self.is_head(actor.step, id) =>
            {
                self.milestones.reach(actor, Milestone::ColumnsGone(table.name.clone()))
            }
            Item::Routine(routine) => {
                self.milestones.reach(actor, Milestone::OverloadsGone(routine.name.clone()))
            }
            Item::Index(table, index) if index.definition.kind.is_unique() => {
                self.milestones.reach(actor, Milestone::KeysGone(table.name.clone()));
            }
            Item::Relation(table) => {
                for ancestor in old.ancestors(table) {
                    self.milestones.reach(actor, Milestone::ChildrenGone(ancestor.name.clone()));
                }
            }
            Item::Namespace(_) | Item::Extension(_) | Item::DefaultGrants(_) | Item::Verbatim(_) => {}
            Item::Type(_) | Item::Sequence(_) | Item::Event(_) => {}
            Item::Label(..) | Item::Attribute(..) | Item::DomainDefault(..) | Item::DomainCheck(..) => {}
            Item::Column(..) | Item::NotNull(..) | Item::Default(..) | Item::Identity(..) => {}
            Item::Check(..) | Item::Index(..) | Item::IndexAttachment(..) | Item::ForeignKey(..) => {}
            Item::Trigger(..) | Item::Rule(..) | Item::Policy(..) => {}
            Item::SequenceOwner(..) | Item::Parents(..) => {}
        }
    }

    /// A foreign key goes before any partition that it reaches. It also goes before a new key that
    /// it could rest on, so that its undo finds only the old one.
    fn unreferences(&mut self, actor: &Actor, key: &ForeignKey) {
        for partition in self.old.descendants(&key.table).into_iter().filter(|table| table.is_partition()) {
            self.holds(actor, Item::Relation(partition).id());
        }
        let Some(table) = self.new.relation(&key.table) else { return };
        for index in table.indexes.iter().filter(|index| index.definition.is_key_for(&key.referenced)) {
            if let Some(creator) = self.step(Side::New, Item::Index(table, index).id()) {
                self.graph.run_before(actor, creator);
            }
        }
    }
}
