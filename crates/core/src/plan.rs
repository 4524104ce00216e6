//! A finished plan.

use ddlplan_model::{DiagnosticExt, ObjectId, Pair, Severity};
use ddlplan_render::Frame;

use crate::step::LazyUndos;
use crate::{Diagnostic, Error, Pipeline, Review, ReviewOptions, Script, Stage, Step, StepExt, json, script};

/// The steps that take a database from one schema to another, in the order in which to run them.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Plan {
    pipeline: Pipeline,
    frame: Frame,
    steps: Vec<Step>,
    notes: Vec<String>,
    warnings: Vec<Diagnostic>,
    touched: Vec<Pair<Option<ObjectId>>>,
}

impl Pipeline {
    /// Makes the plan, and checks it by reading it back.
    pub fn into_plan(self) -> Result<Plan, Error> {
        let (draft, undos) = (self.checked_draft()?, LazyUndos::new(&self));
        let warning = |warning| self.located(warning).with_severity(Severity::Warning);
        Ok(Plan {
            frame: draft.frame,
            steps: draft
                .steps
                .into_iter()
                .zip(0..)
                .map(|(step, position)| Step::new(step, position, &undos))
                .collect(),
            notes: draft.kept.iter().map(|target| format!("{target} is not dropped")).collect(),
            warnings: draft.warnings.into_iter().map(warning).collect(),
            touched: draft.touched,
            pipeline: self,
        })
    }
}

impl Plan {
    /// Returns whether the plan has no steps, because the two schemas are equivalent.
    pub fn is_empty(&self) -> bool {
        self.steps.is_empty()
    }

    /// Returns the plan's steps. To run a plan use [`Plan::to_sql`], which adds its transactions and settings.
    pub fn steps(&self) -> &[Step] {
        &self.steps
    }

    /// Returns a sentence for each object that [`DiffOptions::skip_drops`](crate::DiffOptions::skip_drops) has kept.
    pub fn notes(&self) -> &[String] {
        &self.notes
    }

    /// Returns a warning for each rename hint that the plan ignores although it may be meant, or follows although it
    /// may be out of date.
    pub fn warnings(&self) -> &[Diagnostic] {
        &self.warnings
    }

    /// Returns the script for the engine's own client, with hazards as comments. It is empty for an empty plan.
    pub fn to_sql(&self) -> String {
        script::lay_out(&self.frame, &self.steps, self.pipeline.engine()).to_sql()
    }

    /// Returns the plan split at each commit, with a down script for each part, for a migration runner or a driver.
    ///
    /// # Errors
    ///
    /// Fails only if computing the schema between two stages runs into a bug in ddlplan.
    pub fn stages(&self) -> Result<Vec<Stage>, Error> {
        let parts: Vec<_> = self.steps.chunk_by(Step::commits_with).collect();
        let statements = parts.iter().map(|steps| steps.iter().flat_map(Step::sql).collect());
        let downs = self.pipeline.down_pipelines(&self.frame, statements.collect())?;
        let stage = |(steps, down): (&[Step], Pipeline)| {
            // The down script has to be one stage too, which an online plan may not be.
            let is_one_stage = |plan: &Self| plan.steps.chunk_by(Step::commits_with).count() <= 1;
            let online = down.clone().into_plan().ok().filter(is_one_stage);
            let down = online.map_or_else(|| down.without_online().into_plan(), Ok);
            Stage { up: self.stage_script(steps), down: down.map(|down| down.stage_script(&down.steps)) }
        };
        Ok(parts.into_iter().zip(downs).map(stage).collect())
    }

    /// Returns the changed objects and the hazards. Hazards that `options` or comments allow are marked as accepted.
    pub fn review(&self, options: &ReviewOptions) -> Review {
        let hazards: Vec<_> = self.steps.iter().flat_map(Step::hazards).map(|hazard| &hazard.0).collect();
        Review::new(&self.pipeline, &self.touched, &hazards, options)
    }

    /// Returns the plan as a JSON document, in which each step also has its undo and its place in the source.
    ///
    /// # Errors
    ///
    /// Fails only if working out an undo runs into a bug in ddlplan.
    pub fn to_json(&self) -> Result<String, Error> {
        json::document(&self.pipeline)
    }

    fn stage_script(&self, steps: &[Step]) -> Script {
        // A runner has to send a statement that is outside any transaction by itself.
        script::lay_out(
            &Frame { session_setup: Vec::new(), ..self.frame.clone() },
            steps,
            self.pipeline.engine(),
        )
    }
}

/// The methods of a [`Plan`] that only ddlplan's own crates may call.
pub trait PlanExt {
    /// Returns the schemas and options that the plan was made from.
    fn pipeline(&self) -> &Pipeline;

    /// Returns the statements that run around the steps.
    fn frame(&self) -> &Frame;

    /// Returns the old and the new name of each top-level object that the plan changes.
    fn touched(&self) -> &[Pair<Option<ObjectId>>];

    /// Returns what the plan changes, in a few words.
    fn summary(&self) -> String;

    /// Returns the plan's warnings, and then its notes.
    fn diagnostics(&self) -> impl Iterator<Item = Diagnostic>;
}

#[doc(hidden)]
impl PlanExt for Plan {
    fn pipeline(&self) -> &Pipeline {
        &self.pipeline
    }

    fn frame(&self) -> &Frame {
        &self.frame
    }

    fn touched(&self) -> &[Pair<Option<ObjectId>>] {
        &self.touched
    }

    fn summary(&self) -> String {
        summary(&self.steps)
    }

    fn diagnostics(&self) -> impl Iterator<Item = Diagnostic> {
        self.warnings.iter().cloned().chain(self.notes.iter().map(Diagnostic::note))
    }
}

/// Returns what `steps` change, in a few words: `column owners.name, table pets and 2 more`.
pub fn summary(steps: &[Step]) -> String {
    const SHOWN: usize = 5;
    let mut objects: Vec<_> = steps.iter().filter_map(Step::object).collect();
    objects.sort_unstable();
    objects.dedup();
    let more = objects.len().saturating_sub(SHOWN);
    objects.truncate(SHOWN);
    objects.join(", ") + &if more > 0 { format!(" and {more} more") } else { String::new() }
}
