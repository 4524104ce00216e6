//! A finished plan.

use ddlplan_model::{DiagnosticExt, Impact, ObjectId, Pair, Target};
use ddlplan_render::Frame;
use ddlplan_review::DroppedData;

use crate::draft::Rendered;
use crate::pipeline::Pipeline;
use crate::{Diagnostic, Error, Hazard, Review, ReviewOptions, Script, Stage, json};

/// The steps from one schema to another, in the order to run them.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Plan {
    pub(crate) pipeline: Pipeline,
    pub(crate) frame: Frame,
    steps: Vec<Step>,
    notes: Vec<String>,
    warnings: Vec<Diagnostic>,
    pub(crate) touched: Vec<Pair<Option<ObjectId>>>,
}

/// One change, which may take several statements.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Step {
    object: Option<String>,
    transaction: Option<usize>,
    sql: Vec<String>,
    hazards: Vec<Hazard>,
    pub(crate) irrecoverable: Vec<String>,
    pub(crate) action: &'static str,
    pub(crate) target: Target,
    pub(crate) impacts: Vec<Impact>,
    pub(crate) dropped_data: Vec<DroppedData>,
}

impl Plan {
    pub(crate) fn new(pipeline: Pipeline) -> Result<Self, Error> {
        let (draft, models) = (pipeline.checked_draft()?, pipeline.models());
        let step = |Rendered { action, target, transaction, sql, assessment, dropped_data, .. }| Step {
            object: [models.old, models.new]
                .iter()
                .any(|model| model.object(&target.id.holder()).is_some())
                .then(|| target.to_string()),
            transaction,
            sql,
            hazards: assessment.hazards.into_iter().map(Hazard).collect(),
            irrecoverable: assessment.irrecoverable,
            action,
            target,
            impacts: assessment.impacts,
            dropped_data,
        };
        let notes = draft.kept.iter().map(|target| format!("{target} is not dropped")).collect();
        let warning = |warning| pipeline.located(warning).with_severity(crate::Severity::Warning);
        let warnings = draft.warnings.into_iter().map(warning).collect();
        let steps = draft.steps.into_iter().map(step).collect();
        Ok(Self { pipeline, frame: draft.frame, steps, notes, warnings, touched: draft.touched })
    }

    /// Whether the two schemas mean the same.
    pub fn is_empty(&self) -> bool {
        self.steps.is_empty()
    }

    /// The steps. To run a plan use [`Plan::to_sql`], which adds its transactions and settings.
    pub fn steps(&self) -> &[Step] {
        &self.steps
    }

    pub(crate) fn summary(&self) -> String {
        summary(&self.steps)
    }

    /// What the plan leaves undone because it was told to.
    pub fn notes(&self) -> &[String] {
        &self.notes
    }

    /// The rename hints that the plan does not follow although they may be meant, or follows although they may be old.
    pub fn warnings(&self) -> &[Diagnostic] {
        &self.warnings
    }

    /// The script for the engine's own client, with hazards as comments. Empty for an empty plan.
    pub fn to_sql(&self) -> String {
        self.script().to_sql()
    }

    /// The plan cut at each commit, for a migration runner or a driver.
    ///
    /// # Errors
    ///
    /// If working out the schema between two stages runs into a bug in ddlplan.
    pub fn stages(&self) -> Result<Vec<Stage>, Error> {
        let parts: Vec<_> = self.steps.chunk_by(Step::commits_with).collect();
        let statements = parts.iter().map(|steps| steps.iter().flat_map(Step::sql).collect());
        let ways_back = self.pipeline.ways_back(&self.frame, statements.collect())?;
        let stage = |(steps, back): (&[Step], Pipeline)| {
            // The way back has to be one stage too, which an online plan may not be.
            let online = Self::new(back.clone())
                .ok()
                .filter(|down| down.steps.chunk_by(Step::commits_with).count() <= 1);
            let down = online.map_or_else(|| Self::new(back.plain()), Ok);
            Stage { up: self.stage_script(steps), down: down.map(|down| down.stage_script(&down.steps)) }
        };
        Ok(parts.into_iter().zip(ways_back).map(stage).collect())
    }

    /// The changed objects and the hazards, with those marked that `options` or comments accept.
    pub fn review(&self, options: &ReviewOptions) -> Review {
        let hazards: Vec<_> = self.steps.iter().flat_map(Step::hazards).map(|hazard| &hazard.0).collect();
        Review::new(&self.pipeline, &self.touched, &hazards, options)
    }

    fn script(&self) -> Script {
        Script::new(&self.frame, &self.steps, self.pipeline.engine())
    }

    fn stage_script(&self, steps: &[Step]) -> Script {
        // A runner has to send a statement that is outside any transaction by itself.
        Script::new(&Frame { unbound: Vec::new(), ..self.frame.clone() }, steps, self.pipeline.engine())
    }

    /// The plan as a JSON document, in which each step also has its undo and its place in the source.
    ///
    /// # Errors
    ///
    /// If working out an undo runs into a bug in ddlplan.
    pub fn to_json(&self) -> Result<String, Error> {
        json::document(&self.pipeline)
    }
}

impl Step {
    /// What it is about, for people: `column orders.fax`. `None` for what exists only while the plan runs.
    pub fn object(&self) -> Option<&str> {
        self.object.as_deref()
    }

    /// Its statements, each with its delimiter.
    pub fn sql(&self) -> &[String] {
        &self.sql
    }

    /// What it puts at risk.
    pub fn hazards(&self) -> &[Hazard] {
        &self.hazards
    }

    pub(crate) fn commits_with(&self, next: &Self) -> bool {
        self.transaction.is_some() && self.transaction == next.transaction
    }

    pub(crate) fn is_in_transaction(&self) -> bool {
        self.transaction.is_some()
    }

    pub(crate) fn comments(&self) -> impl Iterator<Item = String> {
        let hazards =
            self.hazards.iter().map(|hazard| format!("hazard {}: {}", hazard.rule(), hazard.message()));
        let undo = (!self.irrecoverable.is_empty())
            .then(|| format!("the undo cannot bring back {}", self.irrecoverable.join(", or ")));
        // A line break in a name must not end the comment.
        hazards.chain(undo).map(|text| text.replace(char::is_control, " "))
    }
}

/// What `steps` change, in a few words: `column owners.name, table pets and 2 more`.
pub(crate) fn summary(steps: &[Step]) -> String {
    const SHOWN: usize = 5;
    let mut objects: Vec<_> = steps.iter().filter_map(Step::object).collect();
    objects.sort_unstable();
    objects.dedup();
    let more = objects.len().saturating_sub(SHOWN);
    objects.truncate(SHOWN);
    objects.join(", ") + &if more > 0 { format!(" and {more} more") } else { String::new() }
}
