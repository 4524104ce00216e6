//! Handles hints whose new name is taken, by freeing that name if the rename is still pending.

use ddlplan_model::{Item, ObjectId, Pair, QualifiedName, Rename, Side, Target};

use super::chain::Chain;
use super::names::occupant;
use super::status::{Evidence, Link, Status, holds_data, is_meant_for_another, was_named};
use super::{HintFollower, is_inherited};
use crate::{Direction, ExtraObjects};

const SWAP_SUFFIX: &str = "_swapping";
const DROP_SUFFIX: &str = "_dropped";

impl HintFollower<'_> {
    /// Frees one name for each chain that is pending. Returns whether there were any.
    pub(super) fn resolve_conflicts(&mut self, level: u8) -> bool {
        let mut resolved = false;
        for side in [Side::New, Side::Old] {
            for chain in Chain::all(self.candidates(level, side)) {
                // An earlier chain may have renamed these objects.
                if chain.renames().iter().all(|rename| self.is_possible(rename))
                    && self.is_pending(&chain, side)
                {
                    self.warn_of_unconfirmed_swap(&chain, side);
                    resolved |= if chain.is_cycle() {
                        self.break_cycle(chain.first(), side)
                    } else {
                        self.evict(chain.last())
                    };
                }
            }
            if resolved {
                break;
            }
        }
        resolved
    }

    fn is_pending(&self, chain: &Chain, side: Side) -> bool {
        match (side, self.direction) {
            (Side::New, Direction::Forward) => self.status(chain) == Status::Pending,
            (Side::New, Direction::Back) => false,
            (Side::Old, Direction::Back) if chain.is_cycle() => {
                self.evidence_going_down(chain).is_some_and(|evidence| evidence.of_swap() == Status::Pending)
            }
            (Side::Old, Direction::Back) => self.gives_up_name(chain.first()),
            // The two versions may be given in reverse, but more often the hints have just been removed.
            (Side::Old, Direction::Forward) => {
                chain.is_cycle()
                    && self.evidence_going_down(chain).is_some_and(|evidence| {
                        evidence.only_matches_renamed() && !evidence.is_declared_before
                    })
            }
        }
    }

    /// Returns the status of a chain that the new version declares, in a forward plan.
    pub(super) fn status(&self, chain: &Chain) -> Status {
        let (first, last) = (chain.first(), chain.last());
        let Some(taken) = occupant(self.current(), &last.ids.new) else { return Status::Applied };
        if chain.renames().iter().any(|rename| self.earlier(&rename.ids.old).is_none()) {
            return Status::Applied;
        }
        // The object with that name is of another kind, or an intermediate version dropped it.
        let Some(evidence) = self.evidence(chain.renames()).filter(|_| taken.kind() == last.kind) else {
            return Status::Pending;
        };
        if chain.is_cycle() {
            evidence.of_swap()
        } else if !self.gives_up_name(first) || self.is_meant_for_another(last) {
            Status::Applied
        } else {
            // Only the first link is reliable evidence, since a later link may be applied a second time.
            self.evidence(std::slice::from_ref(first))
                .map_or(Status::Pending, |evidence| evidence.of_replacement())
        }
    }

    fn is_meant_for_another(&self, rename: &Rename) -> bool {
        let old_container = self.moves.in_old_container(rename.ids.old.clone()).top_level();
        let items = self.earlier(&rename.ids.new).zip(self.versions.new.item(&rename.ids.new));
        items.is_some_and(|(taken, wanted)| is_meant_for_another(rename, taken, wanted, &old_container))
    }

    /// Returns the object that had the name of `id` in the old version, allowing for renamed containers.
    pub(super) fn earlier(&self, id: &ObjectId) -> Option<Item<'_>> {
        self.versions.old.item_in_any_case(&self.moves.in_old_container(id.clone()))
    }

    pub(super) fn evidence(&self, renames: &[Rename]) -> Option<Evidence> {
        let links = renames.iter().map(|Rename { ids, .. }| {
            let wanted = self.versions.new.item(&ids.new)?;
            Some(Link { source: self.earlier(&ids.old)?, occupant: self.earlier(&ids.new)?, wanted })
        });
        Some(Evidence::of(&links.collect::<Option<Vec<_>>>()?, self.versions))
    }

    /// Returns the evidence that the plan in the opposite direction had, for a chain that the old version declares.
    fn evidence_going_down(&self, chain: &Chain) -> Option<Evidence> {
        let start = self.versions.new;
        let links = chain.renames().iter().map(|Rename { ids, .. }| {
            Some(Link {
                source: start.item(&ids.new)?,
                occupant: start.item(&ids.old)?,
                wanted: self.earlier(&ids.old)?,
            })
        });
        Some(Evidence::of(&links.collect::<Option<Vec<_>>>()?, self.versions.reversed()))
    }

    /// Returns whether `chain` reverts a rename onto the name of a dropped object, which the plan now recreates.
    pub(super) fn undoes_replacement(&self, chain: &Chain) -> bool {
        let last = chain.last();
        let was_declared =
            self.versions.new.item(&last.ids.old).is_some_and(|item| was_named(item, &last.ids.new));
        self.direction == Direction::Back && !was_declared
    }

    /// Renames one object of a cycle to a temporary name. A later rename gives it its final name.
    fn break_cycle(&mut self, rename: &Rename, side: Side) -> bool {
        let Some(temporary) = self.unused_name(&rename.ids.old, SWAP_SUFFIX) else { return false };
        let to_temporary = Rename::new(Target { kind: rename.kind, id: rename.ids.old.clone() }, temporary);
        self.continue_from(&to_temporary, rename, side);
        self.prepared.rename(to_temporary, self.capabilities);
        true
    }

    /// Resumes a swap that stopped halfway, which can happen without transactional DDL. The temporary name shows that
    /// it stopped, and the hints are then followed from there.
    pub(super) fn resume_swaps(&mut self, level: u8) {
        let hints: Vec<_> =
            self.hints_of(level, Side::New).filter(|rename| !self.gives_up_name(rename)).collect();
        for rename in hints {
            let Some(temporary) = self.suffixed(&rename.ids.old, SWAP_SUFFIX) else { continue };
            let to_temporary =
                Rename::new(Target { kind: rename.kind, id: rename.ids.old.clone() }, temporary);
            if self.current().item(&to_temporary.ids.new).is_some()
                && self.versions.new.item(&to_temporary.ids.new).is_none()
            {
                self.continue_from(&to_temporary, &rename, Side::New);
            }
        }
    }

    /// Replaces the hint for `rename` with one that starts from the temporary name.
    fn continue_from(&mut self, to_temporary: &Rename, rename: &Rename, side: Side) {
        let as_declared = |id: &ObjectId| {
            if side == Side::Old { self.moves.in_old_container(id.clone()) } else { id.clone() }
        };
        let rest =
            Rename { ids: Pair::new(&to_temporary.ids.new, &rename.ids.new).map(as_declared), ..*rename };
        self.hints.retain(|(hint, declared_on)| *declared_on != side || hint.ids.new != rest.ids.new);
        self.hints.push((rest, side));
        self.moves.record_temporary(to_temporary);
    }

    /// Renames the object that has the new name of `rename`. The comparison then drops it, after all other steps.
    /// Returns whether the name is now free.
    fn evict(&mut self, rename: &Rename) -> bool {
        let Some(taken) = occupant(self.current(), &rename.ids.new) else { return false };
        let (target, can_be_renamed) = (taken.target(), self.capabilities.can_rename(taken));
        let is_wanted = target.id != rename.ids.new && self.versions.new.item(&target.id).is_some();
        if is_wanted || is_inherited(taken, self.current()) || self.moves.was_renamed(&target.id) {
            return false;
        }
        if can_be_renamed && let Some(unused) = self.unused_name(&target.id, DROP_SUFFIX) {
            let eviction = Rename::new(target, unused);
            self.moves.record(&eviction);
            self.prepared.rename(eviction, self.capabilities);
        } else if !holds_data(target.kind) && self.prepared.extra_objects == ExtraObjects::Drop {
            if target.id == target.id.top_level() {
                self.prepared.drop_dependents(&target.id, self.capabilities, &mut vec![target.id.clone()]);
            }
            self.prepared.drop_blocker(&target.id, self.capabilities, &mut Vec::new());
        }
        occupant(self.current(), &rename.ids.new).is_none()
    }

    fn suffixed(&self, id: &ObjectId, suffix: &str) -> Option<QualifiedName> {
        id.name().map(|name| name.sibling(self.capabilities.names().suffixed(&name.name, suffix)))
    }

    fn unused_name(&self, id: &ObjectId, suffix: &str) -> Option<QualifiedName> {
        let suffixes =
            std::iter::once(suffix.to_owned()).chain((2..).map(|number| format!("{suffix}{number}")));
        let schemas = [self.current(), self.versions.new, &self.prepared.schemas.new];
        let is_free = |name: &QualifiedName| {
            schemas.iter().all(|schema| occupant(schema, &id.with_name(name.clone())).is_none())
        };
        suffixes.map_while(|suffix| self.suffixed(id, &suffix)).find(is_free)
    }
}
