//! The renames that hints declare. A hint counts from either side, so a plan back needs none of its own.

use ddlplan_model::{Item, Kind, ObjectId, Pair, Part, Rename, Schema, Side};
use rustc_hash::{FxHashMap, FxHashSet};

use super::Prepared;
use crate::{Abilities, Direction};

impl Prepared {
    /// Renames in the old schema what was renamed between two neighbouring `versions`.
    pub(super) fn follow_hints(
        &mut self,
        versions: Pair<&Schema>,
        abilities: &dyn Abilities,
        direction: Direction,
    ) {
        let mut pending: Vec<_> =
            declared(versions.new).into_iter().map(|rename| (rename, Side::New)).collect();
        // On the way back, these were made before the change. One whose old name is in use again is long over.
        pending.retain(|(rename, _)| {
            direction == Direction::Forward || versions.new.item(&rename.ids.old).is_none()
        });
        pending.extend(declared(versions.old).iter().map(|rename| (rename.reversed(), Side::Old)));
        pending.sort_by_cached_key(|(rename, _)| (level(&rename.ids.old), rename.ids.new.clone()));
        // From each name that was given up to its successor, and the set of those successors.
        let (mut moved, mut arrived) = (FxHashMap::default(), FxHashSet::default());
        // A rename can free the name that another one takes, so go round until none applies.
        let mut progressed = true;
        let mut may_evict = false;
        while std::mem::take(&mut progressed)
            || (direction == Direction::Back && !std::mem::replace(&mut may_evict, true))
        {
            for (declared, side) in &pending {
                // A hint on the old side speaks of its container by the old name.
                let ids = declared
                    .ids
                    .clone()
                    .map(|id| if *side == Side::Old { in_moved_container(id, &moved) } else { id });
                let ids = self.as_spelled(ids, versions.new);
                let rename = Rename { ids, ..*declared };
                if may_evict
                    && *side == Side::Old
                    && !arrived.contains(&rename.ids.old)
                    && !arrived.contains(&rename.ids.new)
                {
                    self.evict_successor(&rename, versions.new, abilities);
                }
                if !arrived.contains(&rename.ids.old) && self.applies(&rename, versions.new, abilities) {
                    moved.insert(rename.ids.old.clone(), rename.ids.new.clone());
                    arrived.insert(rename.ids.new.clone());
                    self.rename(rename, abilities);
                    progressed = true;
                }
            }
        }
    }

    /// On the way back, what took over a renamed table's or column's name has to give it up before it is dropped.
    fn evict_successor(&mut self, rename: &Rename, next: &Schema, abilities: &dyn Abilities) {
        let (Pair { old: from, new: to }, current) = (&rename.ids, &self.schemas.old);
        let was_renamed = current.item(from).is_some()
            && next.item(from).is_none()
            && next.item(to).is_some_and(|item| item.kind() == rename.kind);
        let successor = current
            .item(to)
            .filter(|item| matches!(item.kind(), Kind::Table | Kind::Column) && abilities.renames(*item));
        let (Some(successor), Some(name), true) = (successor, to.own_name(), was_renamed) else { return };
        let mut spare = (1..)
            .map(|number| name.sibling(abilities.names().suffixed(&name.name, &format!("_dropped{number}"))));
        if let Some(spare) = spare.find(|spare| {
            [current, next].iter().all(|schema| schema.item(&to.with_name(spare.clone())).is_none())
        }) {
            self.rename(Rename::new(successor.target(), spare), abilities);
        }
    }

    /// A hint may spell a name in any case that the engine takes for the same.
    fn as_spelled(&self, ids: Pair<ObjectId>, next: &Schema) -> Pair<ObjectId> {
        let spell = |schema: &Schema, id: ObjectId| schema.item_in_any_case(&id).map_or(id, Item::id);
        Pair::new(spell(&self.schemas.old, ids.old), spell(next, ids.new))
    }

    fn applies(&self, rename: &Rename, next: &Schema, abilities: &dyn Abilities) -> bool {
        let Pair { old: from, new: to } = &rename.ids;
        let current = &self.schemas.old;
        let (Some(item), Some(wanted)) = (current.item(from), next.item(to)) else { return false };
        let taken = match to {
            ObjectId::Relation(name) | ObjectId::Sequence(name) => {
                current.has_relation_name(name) || current.user_type(name).is_some()
            }
            ObjectId::Part(table, Part::Index, name) if !current.naming().local_indexes => {
                current.has_relation_name(&table.sibling(name.clone()))
            }
            _ => current.item_in_any_case(to).is_some(),
        };
        let is_inherited = match item {
            Item::Column(table, column) => current.parent_column(table, &column.name).is_some(),
            _ => false,
        };
        !taken
            && !is_inherited
            && abilities.renames(item)
            && item.kind() == rename.kind
            && wanted.kind() == rename.kind
    }
}

fn declared(schema: &Schema) -> Vec<Rename> {
    let mut renames = Vec::new();
    for (_, object) in schema.objects().filter(|_| schema.may_have_renames()) {
        object.item().walk(&mut |item| {
            let former = item.meta().into_iter().flat_map(|meta| meta.former_names.iter().rev());
            renames.extend(former.map(|name| Rename::new(item.target(), name.clone()).reversed()));
        });
    }
    renames
}

/// Containers are renamed before what is in them.
fn level(id: &ObjectId) -> u8 {
    match id {
        ObjectId::Namespace(_) => 0,
        ObjectId::Type(_) => 1,
        ObjectId::Part(_, Part::Label, _) => 2,
        ObjectId::Part(..) => 4,
        _ => 3,
    }
}

fn in_moved_container(mut id: ObjectId, moved: &FxHashMap<ObjectId, ObjectId>) -> ObjectId {
    if let ObjectId::Part(name, ..)
    | ObjectId::Relation(name)
    | ObjectId::Type(name)
    | ObjectId::Sequence(name)
    | ObjectId::Event(name)
    | ObjectId::Routine(name, _) = &mut id
        && let Some(ObjectId::Namespace(new)) =
            name.namespace.clone().and_then(|old| moved.get(&ObjectId::Namespace(old)))
    {
        name.namespace = Some(new.clone());
    }
    match (moved.get(&id.holder()).and_then(ObjectId::qualified_name), id) {
        (Some(holder), ObjectId::Part(_, part, name)) => ObjectId::Part(holder.clone(), part, name),
        (_, id) => id,
    }
}
