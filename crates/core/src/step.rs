//! One step of a finished plan.

use std::fmt;
use std::sync::{Arc, OnceLock};

use ddlplan_model::Step as PlannedStep;

use crate::{Error, Hazard, ObjectName, Pipeline, RenderedStep};

/// One change of a [`Plan`](crate::Plan), which may take several statements.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Step {
    /// The step without its hazards, which are in `hazards`.
    rendered: RenderedStep,
    description: Option<String>,
    hazards: Vec<Hazard>,
    position: usize,
    undos: Arc<LazyUndos>,
}

/// What a [`Step`] does to its object. It displays as the `action` of a plan's JSON.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Action {
    /// Creates the object.
    Create,
    /// Drops the object.
    Drop,
    /// Changes the object's definition in place.
    Alter,
    /// Renames the object, or moves it to another schema.
    Rename,
    /// Sets or removes the object's comment.
    Comment,
    /// Grants or revokes privileges on the object.
    Grant,
    /// Changes the object's owner.
    Owner,
    /// Copies rows into a rebuilt table, or a counter's value into a new sequence.
    Copy,
}

/// The way to revert a [`Step`]. The steps after it must be reverted first.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Undo {
    /// The statements restore the schema, and no data is lost.
    #[non_exhaustive]
    Complete {
        /// The statements to run, each with its `;`.
        sql: Vec<String>,
    },
    /// The statements restore the schema, but not all of the data.
    #[non_exhaustive]
    Lossy {
        /// The statements to run, each with its `;`.
        sql: Vec<String>,
        /// A description of each thing that is not restored, such as the values of a dropped column.
        loses: Vec<String>,
    },
    /// No statements are known to restore the schema, so the step has to be undone by hand.
    Manual,
}

/// The undos of all steps of a plan. They are slow to check, so they are computed on first use.
pub(crate) struct LazyUndos {
    pipeline: Pipeline,
    undos: OnceLock<Result<Vec<Undo>, Error>>,
}

// A pipeline is never changed, and programs rely on a step being usable across `catch_unwind`.
impl std::panic::RefUnwindSafe for LazyUndos {}

impl Step {
    pub(crate) fn new(mut rendered: RenderedStep, position: usize, undos: &Arc<LazyUndos>) -> Self {
        let (models, container) = (undos.pipeline.models(), rendered.target.id.top_level());
        let outlasts_plan = [models.old, models.new].iter().any(|model| model.object(&container).is_some());
        Self {
            description: outlasts_plan.then(|| rendered.target.to_string()),
            hazards: std::mem::take(&mut rendered.assessment.hazards).into_iter().map(Hazard).collect(),
            rendered,
            position,
            undos: Arc::clone(undos),
        }
    }

    /// Returns what the step does to its object.
    pub fn action(&self) -> Action {
        self.rendered.action
    }

    /// Returns the kind and the name of the object that the step changes. After a rename, that is the new name.
    pub fn object_name(&self) -> ObjectName {
        ObjectName(self.rendered.target.clone())
    }

    /// Returns a description of the step's object, such as `column orders.fax`.
    ///
    /// It is `None` for an object that exists only while the plan runs, such as the old copy of a rebuilt table.
    pub fn object(&self) -> Option<&str> {
        self.description.as_deref()
    }

    /// Returns the step's statements, each with its `;`.
    pub fn sql(&self) -> &[String] {
        &self.rendered.sql
    }

    /// Returns what the step puts at risk.
    pub fn hazards(&self) -> &[Hazard] {
        &self.hazards
    }

    /// Returns how to revert the step. The first call computes and checks the undos of the whole plan.
    ///
    /// # Errors
    ///
    /// Fails only if checking the undos runs into a bug in ddlplan.
    pub fn undo(&self) -> Result<&Undo, Error> {
        let LazyUndos { pipeline, undos } = &*self.undos;
        let undos =
            undos.get_or_init(|| Ok(pipeline.draft_with_undos()?.steps.into_iter().map(Undo::of).collect()));
        Ok(&undos.as_ref().map_err(Error::clone)?[self.position])
    }

    /// Returns the comments that go before the step's statements in a script.
    pub(crate) fn comments(&self) -> impl Iterator<Item = String> {
        let hazards =
            self.hazards.iter().map(|hazard| format!("hazard {}: {}", hazard.rule(), hazard.message()));
        let lost = &self.rendered.assessment.irrecoverable;
        let undo = (!lost.is_empty()).then(|| format!("the undo cannot bring back {}", lost.join(", or ")));
        // A line break in a name must not end the comment.
        hazards.chain(undo).map(|text| text.replace(char::is_control, " "))
    }
}

/// The methods of a [`Step`] that only ddlplan's own crates may call.
pub trait StepExt {
    /// Returns the step's target, locks and dropped data. For its hazards, use [`Step::hazards`].
    fn rendered(&self) -> &RenderedStep;

    /// Returns whether this step and the `next` one run in the same transaction.
    fn commits_with(&self, next: &Self) -> bool {
        self.is_in_transaction() && self.rendered().transaction == next.rendered().transaction
    }

    fn is_in_transaction(&self) -> bool {
        self.rendered().transaction.is_some()
    }
}

#[doc(hidden)]
impl StepExt for Step {
    fn rendered(&self) -> &RenderedStep {
        &self.rendered
    }
}

impl Action {
    pub(crate) fn of(step: &PlannedStep<'_>) -> Self {
        use PlannedStep as Step;
        match step {
            Step::Create(_) => Self::Create,
            Step::Drop(_) => Self::Drop,
            Step::CombinedAlter(_) | Step::Alter(_) | Step::AddLabels(_) | Step::Detach(..) => Self::Alter,
            Step::Rename(_) => Self::Rename,
            Step::Comment(_) => Self::Comment,
            Step::Grants(_) => Self::Grant,
            Step::Owner(_) => Self::Owner,
            Step::SyncSequence(..) | Step::CopyRows(_) => Self::Copy,
        }
    }
}

impl fmt::Display for Action {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Create => "create",
            Self::Drop => "drop",
            Self::Alter => "alter",
            Self::Rename => "rename",
            Self::Comment => "comment",
            Self::Grant => "grant",
            Self::Owner => "owner",
            Self::Copy => "copy",
        })
    }
}

impl Undo {
    fn of(RenderedStep { undo, assessment, .. }: RenderedStep) -> Self {
        match (undo, assessment.irrecoverable) {
            (ddlplan_render::Undo::Statements(sql), loses) if loses.is_empty() => Self::Complete { sql },
            (ddlplan_render::Undo::Statements(sql), loses) => Self::Lossy { sql, loses },
            (ddlplan_render::Undo::Plan | ddlplan_render::Undo::Unknown, _) => Self::Manual,
        }
    }
}

impl LazyUndos {
    pub(crate) fn new(pipeline: &Pipeline) -> Arc<Self> {
        Arc::new(Self { pipeline: pipeline.clone(), undos: OnceLock::new() })
    }
}

impl fmt::Debug for LazyUndos {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("LazyUndos").finish_non_exhaustive()
    }
}
