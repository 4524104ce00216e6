//! Follows the renames that hints declare. A hint counts from either side, so a down plan needs none of its own.
//!
//! A hint whose new name is free simply applies. One whose new name is taken is part of a swap, or replaces an
//! object that is being dropped. Such a hint may be left over from an earlier change, so `status` decides.

mod chain;
mod conflicts;
mod names;
mod report;
mod status;

use ddlplan_model::{Item, ObjectId, Pair, Part, Rename, Schema, Side};

use self::chain::Chain;
use self::names::{AppliedRenames, occupant};
use super::Prepared;
use crate::{Capabilities, Direction};

const LEVELS: std::ops::RangeInclusive<u8> = 0..=4;

/// Applies to the old schema the renames between two consecutive versions.
pub(super) struct HintFollower<'a> {
    prepared: &'a mut Prepared,
    versions: Pair<&'a Schema>,
    capabilities: &'a dyn Capabilities,
    direction: Direction,
    /// The hinted renames in the direction of the plan, each with the version that declares it.
    hints: Vec<(Rename, Side)>,
    moves: AppliedRenames,
}

impl<'a> HintFollower<'a> {
    pub fn new(
        prepared: &'a mut Prepared,
        versions: Pair<&'a Schema>,
        capabilities: &'a dyn Capabilities,
        direction: Direction,
    ) -> Self {
        let mut hints: Vec<_> =
            declared(versions.new).into_iter().map(|rename| (rename, Side::New)).collect();
        // In a down plan, these hints predate the change. One whose old name is in use again is obsolete.
        hints.retain(|(rename, _)| {
            direction == Direction::Forward || versions.new.item(&rename.ids.old).is_none()
        });
        hints.extend(declared(versions.old).iter().map(|rename| (rename.reversed(), Side::Old)));
        hints.sort_by_cached_key(|(rename, side)| rename.ids.as_ref().on(*side).clone());
        Self { prepared, versions, capabilities, direction, hints, moves: AppliedRenames::default() }
    }

    pub fn follow(mut self) {
        if self.hints.is_empty() {
            return;
        }
        // A rename can free the name that another one needs, so repeat until none applies.
        let mut progressed = true;
        while std::mem::take(&mut progressed) {
            for level in LEVELS {
                self.resume_swaps(level);
                while self.apply_free(level) || self.resolve_conflicts(level) {
                    progressed = true;
                }
            }
        }
        if self.direction == Direction::Forward {
            LEVELS.for_each(|level| self.report_unfollowed(level));
        }
    }

    fn current(&self) -> &Schema {
        &self.prepared.schemas.old
    }

    /// Applies the hints whose new name is free. Returns whether there were any.
    fn apply_free(&mut self, level: u8) -> bool {
        let mut renames = self.candidates(level, Side::New);
        renames.extend(self.reversible(level));
        renames.sort_by(|a, b| a.ids.new.cmp(&b.ids.new));
        let mut applied = false;
        for rename in renames {
            if self.is_possible(&rename) && occupant(self.current(), &rename.ids.new).is_none() {
                self.moves.record(&rename);
                self.prepared.rename(rename, self.capabilities);
                applied = true;
            }
        }
        applied
    }

    /// Returns the old version's hints that the plan reverts. If the new version still has an object under the hinted
    /// name, that object keeps its name, and the object with the earlier name is a different one.
    fn reversible(&self, level: u8) -> Vec<Rename> {
        let candidates = self.candidates(level, Side::Old);
        let (mut renames, kept): (Vec<_>, Vec<_>) =
            candidates.iter().cloned().partition(|rename| self.gives_up_name(rename));
        if !kept.is_empty() {
            let is_reversed = |chain: &Chain| {
                !chain.is_cycle() && (self.gives_up_name(chain.first()) || self.undoes_replacement(chain))
            };
            let links = Chain::all(candidates).into_iter().filter(is_reversed).flat_map(Chain::into_renames);
            renames.extend(links.filter(|rename| !self.gives_up_name(rename)));
        }
        renames
    }

    /// Returns whether the new version has no object of that kind under the old name of `rename`.
    fn gives_up_name(&self, rename: &Rename) -> bool {
        self.versions.new.item_in_any_case(&rename.ids.old).is_none_or(|item| item.kind() != rename.kind)
    }

    /// Returns the hints of one version and level, using the current names of their objects.
    fn hints_of(&self, level: u8, side: Side) -> impl Iterator<Item = Rename> {
        let hints =
            self.hints.iter().filter(move |hint| hint.1 == side && level_of(&hint.0.ids.old) == level);
        hints.map(move |(declared, _)| {
            // A hint of the old version names its container by the old name.
            let ids = declared
                .ids
                .clone()
                .map(|id| if side == Side::Old { self.moves.in_new_container(id) } else { id });
            // A hint may spell a name in any case that the engine treats as equal.
            let spell = |schema: &Schema, id: ObjectId| schema.item_in_any_case(&id).map_or(id, Item::id);
            Rename {
                ids: Pair::new(spell(self.current(), ids.old), spell(self.versions.new, ids.new)),
                ..*declared
            }
        })
    }

    /// Returns the hints of one version and level that would apply if their new name were free.
    fn candidates(&self, level: u8, side: Side) -> Vec<Rename> {
        self.hints_of(level, side).filter(|rename| self.is_possible(rename)).collect()
    }

    fn is_possible(&self, rename: &Rename) -> bool {
        let (Pair { old: from, new: to }, current) = (&rename.ids, self.current());
        let (Some(item), Some(wanted)) = (current.item(from), self.versions.new.item(to)) else {
            return false;
        };
        from != to
            && !self.moves.was_renamed(from)
            && !self.moves.was_renamed(to)
            && !is_inherited(item, current)
            && self.capabilities.can_rename(item)
            && item.kind() == rename.kind
            && wanted.kind() == rename.kind
    }
}

fn is_inherited(item: Item<'_>, schema: &Schema) -> bool {
    matches!(item, Item::Column(table, column) if schema.parent_column(table, &column.name).is_some())
}

/// Returns the renames that a schema declares. An object's most recent former name comes first.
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

/// Returns the pass in which an object is renamed. Containers are renamed before their contents.
fn level_of(id: &ObjectId) -> u8 {
    match id {
        ObjectId::Namespace(_) => 0,
        ObjectId::Type(_) => 1,
        ObjectId::Part(_, Part::Label, _) => 2,
        ObjectId::Part(..) => 4,
        ObjectId::Extension(_)
        | ObjectId::Sequence(_)
        | ObjectId::Routine(..)
        | ObjectId::Event(_)
        | ObjectId::Relation(_)
        | ObjectId::DefaultGrants(_)
        | ObjectId::Verbatim(_) => 3,
    }
}
