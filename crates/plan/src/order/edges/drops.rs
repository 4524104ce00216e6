//! The edges of a step that drops an item.

use ddlplan_model::{ForeignKey, Item, ObjectId, Side, Step};

use super::{Edges, mentioned};
use crate::order::graph::Endpoint;
use crate::order::milestones::Milestone;

impl<'a> Edges<'a, '_> {
    pub(super) fn dropped(&mut self, id: &ObjectId, item: Item<'a>) {
        let (endpoint, old) = (&self.endpoint(Side::Old, id, item), self.old);
        if self.changes.capabilities.enforces_references(item) {
            old.dependencies(item, &mut |needed| self.run_before_dropping(endpoint, needed));
        }
        for used in mentioned(old, item) {
            self.graph.prefer(Some(endpoint.step), self.step(Side::Old, used));
        }
        if let Some(successor) = self.step(Side::New, id.clone()) {
            let is_merged = matches!(self.nodes.steps[endpoint.step], Step::CombinedAlter(_));
            self.graph.run_before(
                &if is_merged { endpoint.clone() } else { Endpoint::whole(endpoint.step) },
                successor,
            );
        }
        self.frees_names(endpoint, item);
        self.order_against_children(endpoint, item);
        match item {
            Item::ForeignKey(table, key) if self.changes.capabilities.enforces_references(item) => {
                self.foreign_key_dropped(endpoint, &key.definition);
                for combined_alter in self.combined_alters_around(table, &key.definition) {
                    self.graph.run_before(endpoint, combined_alter);
                }
            }
            Item::Column(table, _)
                if self.changes.capabilities.views_block_column_drops()
                    && self.is_head(endpoint.step, id) =>
            {
                self.milestones.reach(endpoint, Milestone::ColumnsDropped(table.name.clone()))
            }
            Item::Routine(routine) => {
                self.milestones.reach(endpoint, Milestone::OverloadsDropped(routine.name.clone()))
            }
            Item::Index(table, index) if index.definition.kind.is_unique() => {
                self.milestones.reach(endpoint, Milestone::KeysDropped(table.name.clone()));
            }
            Item::Relation(table) => {
                for ancestor in old.ancestors(table) {
                    self.milestones.reach(endpoint, Milestone::ChildrenDropped(ancestor.name.clone()));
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

    /// Orders the drop of a foreign key before the drop of any partition that it references. It also comes before the
    /// creation of a new unique key that it could use, so that its undo finds only the old key.
    fn foreign_key_dropped(&mut self, endpoint: &Endpoint, key: &ForeignKey) {
        for partition in self.old.descendants(&key.table).into_iter().filter(|table| table.is_partition()) {
            self.run_before_dropping(endpoint, Item::Relation(partition).id());
        }
        let Some(table) = self.new.relation(&key.table) else { return };
        for index in table.indexes.iter().filter(|index| index.definition.is_key_for(&key.referenced)) {
            if let Some(creator) = self.step(Side::New, Item::Index(table, index).id()) {
                self.graph.run_before(endpoint, creator);
            }
        }
    }
}
