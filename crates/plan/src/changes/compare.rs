//! Matches the items of the two schemas.

use ddlplan_model::{Item, Name, Object, ObjectId, Pair, Part};
use rustc_hash::FxHashSet;

use super::{ById, Changes};
use crate::Capabilities;

impl<'a> Changes<'a, '_> {
    pub(super) fn compare(&mut self) {
        let Pair { old, new } = self.schemas;
        for (_, object, counterpart) in old.differing_objects(new) {
            match (object, counterpart) {
                (Object::Namespace(current), Some(Object::Namespace(wanted)))
                    if !*wanted.declared && *current.declared => {}
                (_, Some(wanted)) => self.compare_parts(Pair::new(object.item(), wanted.item())),
                (Object::Namespace(namespace), None) if !*namespace.declared => {}
                (_, None) => self.dropped.extend(by_id(object.item())),
            }
        }
        for (_, object) in new.objects().filter(|(id, _)| old.object(id).is_none()) {
            self.created.extend(by_id(object.item()));
        }
    }

    /// Returns the columns that are equal and in the same position on both sides. Most are, and they need no step.
    fn unchanged_columns(&self, containers: Pair<Item<'a>>) -> FxHashSet<&'a Name> {
        let Pair { old: Item::Relation(old), new: Item::Relation(new) } = containers else {
            return FxHashSet::default();
        };
        let pairs = old.columns.iter().zip(&new.columns);
        pairs.filter(|(old, new)| old == new).map(|(old, _)| &old.name).collect()
    }

    fn compare_parts(&mut self, containers: Pair<Item<'a>>) {
        let unchanged = self.unchanged_columns(containers);
        let Pair { mut old, mut new } = containers.map(|container| {
            let mut items = ById::default();
            container.walk_where(|column| !unchanged.contains(&column.name), &mut |item| {
                items.extend(has_steps(item).then(|| (item.id(), item)));
            });
            items
        });
        for pair in match_renamed(&old, &new, self.capabilities) {
            let mut pairs = vec![pair];
            if let Pair { old: Item::Index(a, from), new: Item::Index(b, to) } = pair
                && from.attached
                && to.attached
            {
                pairs.push(Pair::new(Item::IndexAttachment(a, from), Item::IndexAttachment(b, to)));
            }
            for pair in pairs {
                old.shift_remove(&pair.old.id());
                new.shift_remove(&pair.new.id());
                self.matched.insert(pair.old.id(), pair);
            }
        }
        for (id, item) in &old {
            match new.get(id) {
                Some(wanted) => self.matched.extend([(id.clone(), Pair::new(*item, *wanted))]),
                None => self.dropped.extend([(id.clone(), *item)]),
            }
        }
        self.created.extend(new.into_iter().filter(|(id, _)| !old.contains_key(id)));
    }
}

/// Returns whether the item can have its own step. Labels change only with their type.
fn has_steps(item: Item<'_>) -> bool {
    !matches!(item, Item::Label(..))
}

/// Returns `container` and those of its parts that can have steps, each with its id.
pub(super) fn by_id(container: Item<'_>) -> impl Iterator<Item = (ObjectId, Item<'_>)> {
    container.flatten().into_iter().filter(|item| has_steps(*item)).map(|item| (item.id(), item))
}

/// Matches the indexes and constraints that differ only in name. They hold no data, so renaming one needs no hint: it
/// has the same result as dropping and adding it, without the work.
fn match_renamed<'a>(
    old: &ById<Item<'a>>,
    new: &ById<Item<'a>>,
    capabilities: &dyn Capabilities,
) -> Vec<Pair<Item<'a>>> {
    let unmatched = |items: &ById<Item<'a>>, other: &ById<Item<'a>>| -> Vec<Item<'a>> {
        let can_be_renamed = |id: &ObjectId| {
            matches!(
                id,
                ObjectId::Part(_, Part::Index | Part::Check | Part::ForeignKey | Part::DomainCheck, _)
            )
        };
        let renamable = items.iter().filter(|(id, item)| {
            can_be_renamed(id)
                && !item.is_anonymous()
                && capabilities.can_rename(**item)
                && !other.get(*id).is_some_and(|other| differ_only_in_name(**item, *other))
        });
        renamable.map(|(_, item)| *item).collect()
    };
    let mut wanted = unmatched(new, old);
    let mut candidates: Vec<_> = (unmatched(old, new).into_iter())
        .filter_map(|item| {
            Some(Pair::new(
                item,
                wanted.remove(wanted.iter().position(|other| differ_only_in_name(item, *other))?),
            ))
        })
        .collect();
    // Two items cannot swap names, so accept only the renames whose new name becomes free.
    let mut accepted = Vec::new();
    loop {
        let held: FxHashSet<_> = candidates.iter().map(|pair| pair.old.part_name()).collect();
        let before = accepted.len();
        accepted.extend(candidates.extract_if(.., |pair| !held.contains(&pair.new.part_name())));
        if accepted.len() == before {
            return accepted;
        }
    }
}

fn differ_only_in_name(a: Item<'_>, b: Item<'_>) -> bool {
    if let (Item::Index(_, a), Item::Index(_, b)) = (a, b) {
        a.definition == b.definition
    } else {
        a.same_definition(b)
    }
}
