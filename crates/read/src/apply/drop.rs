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
        dropped_items.add_dependents(behavior);
        if let Some((dependent, used)) =
            dropped_items.blockers.iter().find(|(dependent, _)| !dropped_items.ids.contains(&dependent.id()))
        {
            let message =
                format!("{} cannot be dropped, because {} depends on it", used.target(), dependent.target());
            return Err(ReadError::new(origin, message, "drop that first"));
        }
        let root_ids: Vec<_> = dropped_items.roots.iter().map(|item| item.id()).collect();
        root_ids.iter().for_each(|id| self.schema.remove(id));
        Ok(())
    }
}

struct DroppedItems<'s> {
    schema: &'s Schema,
    /// The items to remove. Their parts are removed with them.
    roots: Vec<Item<'s>>,
    ids: FxHashSet<ObjectId>,
    unexamined: Vec<Item<'s>>,
    /// The (dependent, dependency) pairs whose dependent is not dropped automatically.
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

    fn add_dependents(&mut self, behavior: Behavior) {
        let mut dependents_by_container = FxHashMap::default();
        while let Some(item) = self.unexamined.pop() {
            self.add_companions(item);
            if !can_have_dependents(item) || self.has_replacement(item) {
                continue;
            }
            let (id, schema) = (item.id(), self.schema);
            // Finding one column's dependents is much quicker than finding those of its whole table.
            let dependents = if id.column_name().is_some() && !self.ids.contains(&id.top_level()) {
                schema.dependents(&id)
            } else {
                let within = dependents_by_container
                    .entry(id.top_level())
                    .or_insert_with_key(|container| schema.dependents_within(container));
                within.remove(&id).unwrap_or_default()
            };
            for dependent in dependents {
                if behavior == Behavior::Cascade || is_dropped_automatically(dependent, item) {
                    self.add(item_to_drop(dependent));
                } else {
                    self.blockers.push((dependent, item));
                }
            }
        }
    }

    /// Adds the items that are dropped with `item` although they do not depend on it.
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

    /// Returns whether a surviving overload or equivalent key can serve `item`'s dependents, which refer to it by name.
    fn has_replacement(&self, item: Item<'s>) -> bool {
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

fn can_have_dependents(item: Item<'_>) -> bool {
    !matches!(item.kind(), Kind::Default | Kind::Rule | Kind::Policy)
        && !matches!(item, Item::Check(..) | Item::ForeignKey(..))
}

/// Returns whether the engine drops `user` along with `used` even without `CASCADE`.
fn is_dropped_automatically(dependent: Item<'_>, used: Item<'_>) -> bool {
    match (dependent, used) {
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

/// Returns the item to drop for a dependent. For a link such as `OWNED BY`, that is the object that has the link.
fn item_to_drop(item: Item<'_>) -> Item<'_> {
    match item {
        Item::SequenceOwner(..) | Item::IndexAttachment(..) | Item::Parents(..) => {
            item.container().unwrap_or(item)
        }
        other => other,
    }
}
