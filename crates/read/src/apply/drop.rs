//! Dropping objects, with what the engine drops along with them.

use ddlplan_model::{Item, Kind, ObjectId, Origin, Schema};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::{ReadError, Result, Session};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Behavior {
    Restrict,
    Cascade,
}

impl Session<'_> {
    pub fn drop(&mut self, ids: Vec<ObjectId>, behavior: Behavior, origin: Origin) -> Result<()> {
        let mut dropped_items = DroppedItems::new(&self.schema);
        ids.iter().filter_map(|id| self.schema.item(id)).for_each(|item| dropped_items.add(item));
        dropped_items.spread(behavior);
        if let Some((user, used)) =
            dropped_items.blockers.iter().find(|(user, _)| !dropped_items.ids.contains(&user.id()))
        {
            let message =
                format!("{} cannot be dropped, because {} depends on it", used.target(), user.target());
            return Err(ReadError::new(origin, message, "drop that first"));
        }
        let doomed: Vec<_> = dropped_items.roots.iter().map(|item| item.id()).collect();
        doomed.iter().for_each(|id| self.schema.remove(id));
        Ok(())
    }
}

struct DroppedItems<'s> {
    schema: &'s Schema,
    /// What is to be removed; parts go with their containers.
    roots: Vec<Item<'s>>,
    ids: FxHashSet<ObjectId>,
    unexamined: Vec<Item<'s>>,
    /// Who needs what, of the things that do not go by themselves.
    blockers: Vec<(Item<'s>, Item<'s>)>,
}

impl<'s> DroppedItems<'s> {
    fn new(schema: &'s Schema) -> Self {
        Self {
            schema,
            roots: Vec::new(),
            ids: FxHashSet::default(),
            unexamined: Vec::new(),
            blockers: Vec::new(),
        }
    }

    fn add(&mut self, root: Item<'s>) {
        if !self.ids.contains(&root.id()) {
            self.roots.push(root);
            root.walk(&mut |item| self.unexamined.extend(self.ids.insert(item.id()).then_some(item)));
        }
    }

    fn spread(&mut self, behavior: Behavior) {
        let mut dependents_by_holder = FxHashMap::default();
        while let Some(item) = self.unexamined.pop() {
            self.add_companions(item);
            if !can_be_needed(item) || self.has_stand_in(item) {
                continue;
            }
            let (id, schema) = (item.id(), self.schema);
            // Asking about one column is much quicker than working out all that hangs on its table.
            let users = if id.column_name().is_some() && !self.ids.contains(&id.top_level()) {
                schema.dependents(&id)
            } else {
                let within = dependents_by_holder
                    .entry(id.top_level())
                    .or_insert_with_key(|container| schema.dependents_within(container));
                within.remove(&id).unwrap_or_default()
            };
            for user in users {
                if behavior == Behavior::Cascade || goes_by_itself(user, item) {
                    self.add(whole_of(user));
                } else {
                    self.blockers.push((user, item));
                }
            }
        }
    }

    /// What goes with `item` although it does not depend on it.
    fn add_companions(&mut self, item: Item<'s>) {
        match item {
            Item::Identity(.., identity) => {
                self.schema.sequence(&identity.sequence).into_iter().for_each(|s| self.add(Item::Sequence(s)))
            }
            Item::Column(table, column) => {
                for child in self.schema.children(&table.name) {
                    let inherited_twice = self
                        .schema
                        .parents(child)
                        .filter(|parent| parent.column(&column.name).is_some())
                        .count()
                        > 1;
                    let copy = child.column(&column.name).filter(|copy| !*copy.local && !inherited_twice);
                    copy.into_iter().for_each(|copy| self.add(Item::Column(child, copy)));
                }
            }
            _ => {}
        }
    }

    /// Dependencies are by name, so what seems to need `item` may rest on an overload or a twin.
    fn has_stand_in(&self, item: Item<'s>) -> bool {
        match item {
            Item::Routine(routine) => {
                let arguments = routine.inputs().count();
                self.schema
                    .overloads(&routine.name)
                    .any(|other| other.accepts(arguments) && !self.ids.contains(&other.id()))
            }
            Item::Index(table, index) if table.partitioning().is_none() => {
                let columns: Vec<_> = index.definition.columns().cloned().collect();
                let survives = |other| !self.ids.contains(&Item::Index(table, other).id());
                table.indexes.iter().any(|other| other.definition.is_key_for(&columns) && survives(other))
            }
            _ => false,
        }
    }
}

fn can_be_needed(item: Item<'_>) -> bool {
    !matches!(item.kind(), Kind::Default | Kind::Rule | Kind::Policy)
        && !matches!(item, Item::Check(..) | Item::ForeignKey(..))
}

/// Whether the engine drops `user` along with `used` even without `CASCADE`.
fn goes_by_itself(user: Item<'_>, used: Item<'_>) -> bool {
    match (user, used) {
        (Item::SequenceOwner(..) | Item::IndexAttachment(..) | Item::DefaultGrants(_), _) => true,
        (Item::Parents(child, _), _) => child.is_partition(),
        (Item::Trigger(..), Item::Trigger(..)) => true,
        (Item::Index(table, _) | Item::Check(table, _), Item::Column(container, _)) => {
            table.name == container.name
        }
        (Item::ForeignKey(table, key), Item::Column(container, column)) => {
            table.name == container.name && key.definition.columns.contains(&column.name)
        }
        _ => false,
    }
}

/// A tie to something that is dropped takes its owner with it.
fn whole_of(item: Item<'_>) -> Item<'_> {
    match item {
        Item::SequenceOwner(..) | Item::IndexAttachment(..) | Item::Parents(..) => {
            item.container().unwrap_or(item)
        }
        other => other,
    }
}
