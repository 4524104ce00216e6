//! Works out the undo of each step, and checks the undos by replaying them.

use ddlplan_model::{Kind, Object, Pair, Schema as Model};
use ddlplan_plan::{Direction, ExtraObjects, Options};
use ddlplan_render::{Frame, Undo};

use super::{Pipeline, sql_of};
use crate::Error;
use crate::draft::{Detail, Draft, RenderedStep};

impl Pipeline {
    /// Returns the draft with an undo for each step. An undo that fails the check becomes [`Undo::Unknown`].
    pub(crate) fn draft_with_undos(&self) -> Result<Draft, Error> {
        let mut draft = self.whole_draft(Detail::HazardsAndUndos(&self.options.policy))?;
        let Draft { frame, steps, .. } = &mut draft;
        let (mut state, mut replayed) = (self.models().old.clone(), 0);
        for position in 0..steps.len() {
            if matches!(steps[position].undo, Undo::Plan) {
                let before = self.replay(state, frame, sql_of(&steps[replayed..position]))?;
                state = self.replay(before.clone(), frame, &steps[position].sql)?;
                replayed = position + 1;
                let back = self.draft_between(Pair::new(&state, &before), self.undo_options(Direction::Back));
                steps[position].undo =
                    back.map_or(Undo::Unknown, |back| Undo::Statements(back.into_statements(frame)));
            }
        }
        let mut start = self.models().old.clone();
        for run in steps.chunk_by_mut(|step, next| has_undo(step) == has_undo(next)) {
            let end = self.replay(start.clone(), frame, sql_of(run))?;
            if has_undo(&run[0]) {
                self.discard_wrong_undos(run, frame, Pair::new(&start, &end))?;
            }
            start = end;
        }
        Ok(draft)
    }

    /// Discards the undos of `steps` that do not lead from `states.new` back to `states.old`. Returns whether all
    /// were right.
    fn discard_wrong_undos(
        &self,
        steps: &mut [RenderedStep],
        frame: &Frame,
        states: Pair<&Model>,
    ) -> Result<bool, Error> {
        if self.undos_restore_schema(steps, frame, states) {
            return Ok(true);
        }
        let (first, second) = steps.split_at_mut(steps.len() / 2);
        if !first.is_empty() {
            let middle = self.replay(states.old.clone(), frame, sql_of(first))?;
            let is_first_right = self.discard_wrong_undos(first, frame, Pair::new(states.old, &middle))?;
            if !self.discard_wrong_undos(second, frame, Pair::new(&middle, states.new))? || !is_first_right {
                return Ok(false);
            }
        }
        // Either this is the only step, or each half is right alone and the two fail in combination.
        second[0].undo = Undo::Unknown;
        Ok(false)
    }

    fn undos_restore_schema(&self, steps: &[RenderedStep], frame: &Frame, states: Pair<&Model>) -> bool {
        let statements = steps.iter().rev().flat_map(|step| match &step.undo {
            Undo::Statements(statements) => &statements[..],
            Undo::Plan | Undo::Unknown => &[],
        });
        let Ok(result) = self.replay_towards(states.old, states.new.clone(), frame, statements) else {
            return false;
        };
        // A schema that the source uses without creating it may have been there before, so no undo drops it.
        let stays = |step: &RenderedStep| {
            step.target.kind == Kind::Namespace
                && matches!(self.models().new.object(&step.target.id), Some(Object::Namespace(schema)) if !*schema.declared)
        };
        let rest = self.draft_between(Pair::new(&result, states.old), self.undo_options(Direction::Forward));
        rest.is_ok_and(|rest| rest.steps.iter().all(stays))
    }

    fn undo_options(&self, direction: Direction) -> Options {
        Options { extra_objects: ExtraObjects::Drop, direction, ..self.options.planning() }
    }
}

fn has_undo(step: &RenderedStep) -> bool {
    matches!(step.undo, Undo::Statements(_))
}
