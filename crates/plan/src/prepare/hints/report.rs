//! Errors and warnings about the hints that are not followed.

use ddlplan_model::{Diagnostic, DiagnosticExt, Item, Pair, Provenance, Rename, Side};

use super::chain::Chain;
use super::status::{Status, holds_data};
use super::{HintFollower, is_inherited};
use crate::ExtraObjects;

impl HintFollower<'_> {
    /// Records an error or a warning for each unfollowed hint that may still be intended, on an object that holds data.
    pub(super) fn report_unfollowed(&mut self, level: u8) {
        let chains = Chain::all(self.candidates(level, Side::New));
        let (mut refusals, mut warnings) = (Vec::new(), Vec::new());
        for chain in chains.iter().filter(|chain| holds_data(chain.first().kind)) {
            let (first, Some(evidence)) = (chain.first(), self.evidence(chain.renames())) else { continue };
            match self.status(chain) {
                Status::Unknown if chain.is_cycle() && evidence.matches_unrenamed => {
                    warnings.push(self.unknown_swap(chain))
                }
                Status::Unknown if chain.is_cycle() => refusals.push(self.unknown_swap(chain)),
                Status::Unknown if self.prepared.extra_objects == ExtraObjects::Drop => {
                    refusals.push(self.unknown_replacement(chain))
                }
                Status::Applied if !chain.is_cycle() && !self.gives_up_name(first) => {
                    let is_new = evidence.provenance == Provenance::Declared && !evidence.is_declared_before;
                    warnings.extend(is_new.then(|| self.unfollowed(first, "both schemas have both names")));
                }
                Status::Pending | Status::Applied | Status::Unknown => {}
            }
        }
        let is_left_to_drop = |rename: &Rename| {
            let item =
                self.current().item(&rename.ids.old).filter(|item| !is_inherited(*item, self.current()));
            item.is_some_and(|item| {
                holds_data(item.kind()) && self.gives_up_name(&Rename { kind: item.kind(), ..rename.clone() })
            }) && self.earlier(&rename.ids.old).is_some()
                && !self.moves.was_renamed(&rename.ids.old)
        };
        for rename in self.hints_of(level, Side::New).filter(is_left_to_drop) {
            let reason = if self.is_possible(&rename) {
                "the old schema has the new name already"
            } else if self.moves.was_renamed(&rename.ids.new) {
                "another hint gives that name to something else"
            } else {
                "this engine cannot make that rename"
            };
            warnings.push(self.unfollowed(&rename, reason));
        }
        self.prepared.refusal = self.prepared.refusal.take().or(refusals.into_iter().next());
        self.prepared.warnings.extend(warnings);
    }

    /// Warns of a swap that may have been applied already. A file without the hints may be a snapshot from after the
    /// swap, and nothing in it would show that.
    pub(super) fn warn_of_unconfirmed_swap(&mut self, chain: &Chain, side: Side) {
        let is_unconfirmed = side == Side::New
            && chain.is_cycle()
            && holds_data(chain.first().kind)
            && self.evidence(chain.renames()).is_some_and(|evidence| evidence.matches_unrenamed);
        if is_unconfirmed {
            self.prepared.warnings.push(self.at_hint(
                chain.first(),
                format!("{} swap names, and look the same before and after", members(chain)),
                "make sure that the old schema is from before the swap, and remove the hints once it is made".to_owned(),
            ));
        }
    }

    fn unfollowed(&self, rename: &Rename, reason: &str) -> Diagnostic {
        let (noun, Pair { old, new }) = (rename.kind.noun(), &rename.ids);
        let outcome = if self.gives_up_name(rename) && self.prepared.extra_objects == ExtraObjects::Drop {
            format!(", so {old} is dropped with its data")
        } else {
            String::new()
        };
        self.at_hint(
            rename,
            format!("the hint that renames {noun} {old} to {new} is not followed, as {reason}{outcome}"),
            format!("if the hint is from an earlier change, remove it. Otherwise first drop or rename the present {new}"),
        )
    }

    fn unknown_swap(&self, chain: &Chain) -> Diagnostic {
        let first = chain.first();
        self.at_hint(
            first,
            format!("cannot tell whether {} have swapped names already, so they are not renamed", members(chain)),
            format!(
                "if they have, remove the hints. If not, run `migration new` with --follow-hints, or swap them in two \
                 changes, the first of which gives {} a temporary name",
                first.ids.old
            ),
        )
    }

    fn unknown_replacement(&self, chain: &Chain) -> Diagnostic {
        let (from, to) = (&chain.first().ids.old, &chain.last().ids.new);
        self.at_hint(
            chain.first(),
            format!(
                "cannot tell whether to drop {} {to} or {from}: both exist, and this hint may be from an earlier change",
                chain.first().kind.noun()
            ),
            format!(
                "to drop {from}, remove the hint. To drop {to}, run `migration new` with --follow-hints, or drop or \
                 rename it in a change of its own first"
            ),
        )
    }

    fn at_hint(&self, rename: &Rename, message: String, remedy: String) -> Diagnostic {
        let place = self.prepared.schemas.new.item(&rename.ids.new).and_then(Item::origin);
        Diagnostic::at(place, message, remedy)
    }
}

fn members(chain: &Chain) -> String {
    let mut names: Vec<_> = chain.renames().iter().map(|rename| rename.ids.old.to_string()).collect();
    names.sort();
    names.join(" and ")
}
