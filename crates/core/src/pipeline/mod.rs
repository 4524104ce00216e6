//! Drafts a plan, reads it back to check it, and plans its down migrations.

mod undos;

use ddlplan_dialects::Engine;
use ddlplan_model::{
    Diagnostic, DiagnosticExt, ErrorExt, ErrorKind, Item, Locking, Origin, Pair, Schema as Model, Side,
};
use ddlplan_plan::{Direction, ExtraObjects, Options};
use ddlplan_read::locate_in;
use ddlplan_render::Frame;
use ddlplan_review::Policy;

use crate::draft::{Detail, Draft, RenderedStep};
use crate::{Dialect, DialectExt, DiffOptions, Error, Location, Schema, SchemaExt};

/// The inputs of a plan.
#[derive(Clone, Debug)]
pub struct Pipeline {
    pub schemas: Pair<Schema>,
    pub options: DiffOptions,
}

impl Pipeline {
    pub fn new(from: &Schema, to: &Schema, options: &DiffOptions) -> Result<Self, Error> {
        if let Some(other_schema) =
            options.between.iter().chain([from]).find(|other| other.dialect() != to.dialect())
        {
            let message = format!("one schema is {} and another is {}", other_schema.dialect(), to.dialect());
            return Err(Error::new(
                ErrorKind::InvalidArgument,
                message,
                "read them all with the same dialect",
            ));
        }
        Ok(Self { schemas: Pair::new(from, to).map(Schema::clone), options: options.clone() })
    }

    pub fn dialect(&self) -> &Dialect {
        self.schemas.new.dialect()
    }

    pub fn engine(&self) -> &dyn Engine {
        self.dialect().engine()
    }

    pub fn models(&self) -> Pair<&Model> {
        Pair::new(self.schemas.old.model(), self.schemas.new.model())
    }

    pub(crate) fn locate(&self, (side, origin): (Side, Origin)) -> Option<Location> {
        self.schemas.as_ref().on(side).locate(origin)
    }

    /// Resolves a diagnostic's offset to a file and a line, in the old or the new schema.
    pub(crate) fn located(&self, diagnostic: Diagnostic) -> Diagnostic {
        locate_in(self.schemas.as_ref().on(diagnostic.side()).files(), diagnostic)
    }

    /// Returns the draft, after checking that replaying it on the old schema produces the new one.
    pub(crate) fn checked_draft(&self) -> Result<Draft, Error> {
        let draft = self.whole_draft(Detail::Hazards(&self.options.policy))?;
        log::debug!("planned {} steps for {}", draft.steps.len(), self.dialect());
        self.expect_excluded_partitions_kept(&draft)?;
        if !draft.steps.is_empty() {
            let result = self.replay(self.models().old.clone(), &draft.frame, sql_of(&draft.steps))?;
            let options = Options { direction: Direction::Forward, ..self.options.planning() };
            let rest = self.draft_between(Pair::new(&result, self.models().new), options);
            if let Some(step) = rest.map_err(|error| self.bug(error.message()))?.steps.first() {
                return Err(self.bug(&format!(
                    "after it, {} would still need:\n{}",
                    step.target,
                    step.sql.join("\n")
                )));
            }
            log::debug!("the plan has passed its self-check");
        }
        Ok(draft)
    }

    /// Fails if the plan drops a table that has an excluded partition, since the engine would drop that too.
    fn expect_excluded_partitions_kept(&self, draft: &Draft) -> Result<(), Error> {
        let mut partitions = self.schemas.old.filtered_out().partitions.iter();
        let Some((partition, table)) = partitions.find(|(_, table)| draft.dropped_tables.contains(table))
        else {
            return Ok(());
        };
        let kept = self.models().new.relation(table);
        let verb = if kept.is_some() { "rebuilding" } else { "dropping" };
        Err(Error::new(
            ErrorKind::Unsupported,
            format!("{verb} table {table} would drop its partition {partition}, which is excluded"),
            format!("detach {partition} first, or stop excluding it"),
        )
        .with_location(kept.and_then(|table| self.locate((Side::New, Item::Relation(table).origin()?)))))
    }

    /// Returns the inputs of the plan that reverts the statements `undone`, which ran after the statements `kept`.
    pub fn undo_of(&self, frame: &Frame, kept: Vec<&String>, undone: Vec<&String>) -> Result<Self, Error> {
        let mut undo = self.down_pipelines(frame, vec![kept, undone])?.swap_remove(1);
        // A project may turn a hazard off because its plans are reviewed. An automatic undo is not, so all rules apply.
        undo.options.policy = Policy::default();
        Ok(undo)
    }

    /// Returns, for each of the plan's `parts`, the inputs of the plan that reverts it.
    pub(crate) fn down_pipelines(&self, frame: &Frame, parts: Vec<Vec<&String>>) -> Result<Vec<Self>, Error> {
        let mut options = self
            .options
            .clone()
            .skip_drops(false)
            .undoing(self.options.planning().direction == Direction::Forward);
        options.between.reverse();
        if parts.len() == 1 && self.options.planning().extra_objects == ExtraObjects::Drop {
            return Ok(vec![Self { schemas: self.schemas.clone().reversed(), options }]);
        }
        let without_hints = |schema: &Schema| schema.with_model(schema.model().without_renames());
        let (mut state, options) = (without_hints(&self.schemas.old), options.via(Vec::new()).undoing(true));
        let down_pipeline = |part| {
            let after = Schema::of_model(self.dialect(), self.replay(state.model().clone(), frame, part)?);
            let before = std::mem::replace(&mut state, without_hints(&after));
            Ok(Self { schemas: Pair::new(after, before), options: options.clone() })
        };
        parts.into_iter().map(down_pipeline).collect()
    }

    /// Returns the same inputs with online planning turned off.
    pub(crate) fn without_online(self) -> Self {
        Self { options: self.options.online(false), ..self }
    }

    fn whole_draft(&self, detail: Detail<'_>) -> Result<Draft, Error> {
        let between: Vec<_> = self.options.between.iter().map(Schema::model).collect();
        Draft::new(self.engine(), self.models(), &between, self.options.planning(), detail)
            .map_err(|error| Error::of(ErrorKind::Unsupported, self.located(error)))
    }

    /// Drafts a plan that is not online between two states that the main plan passes through.
    fn draft_between(&self, models: Pair<&Model>, options: Options) -> Result<Draft, Diagnostic> {
        // A forward draft checks a result, whose names must already be right, so rename hints are removed.
        let without_hints =
            (options.direction == Direction::Forward).then(|| models.map(Model::without_renames));
        let models = without_hints.as_ref().map_or(models, Pair::as_ref);
        Draft::new(self.engine(), models, &[], Options { locking: Locking::Plain, ..options }, Detail::None)
    }

    fn replay<'s>(
        &self,
        start: Model,
        frame: &'s Frame,
        sql: impl IntoIterator<Item = &'s String>,
    ) -> Result<Model, Error> {
        self.replay_towards(self.models().new, start, frame, sql)
    }

    /// Replays `sql` on `start`. A name that neither `start` nor `wanted` has is assumed to be managed elsewhere.
    fn replay_towards<'s>(
        &self,
        wanted: &Model,
        mut start: Model,
        frame: &'s Frame,
        sql: impl IntoIterator<Item = &'s String>,
    ) -> Result<Model, Error> {
        let statements = frame.before.iter().chain(&frame.setup).chain(sql);
        let statements: Vec<_> = statements.map(|statement| self.engine().for_client(statement)).collect();
        let text = statements.join("\n");
        let mut filtered_out = Vec::new();
        for object in self
            .schemas
            .new
            .filtered_out()
            .dependencies
            .iter()
            .chain(&self.schemas.old.filtered_out().dependencies)
        {
            if start.object(&object.id()).is_none() && wanted.object(&object.id()).is_none() {
                filtered_out.push(object.id());
                start.insert(object.clone());
            }
        }
        let result = ddlplan_read::replay(start, &text, wanted, self.engine()).map(|mut end| {
            filtered_out.iter().for_each(|id| end.remove(id));
            end
        });
        result.map_err(|problem| {
            let offset =
                text.floor_char_boundary(problem.diagnostic.origin().map_or(0, |origin| origin.offset));
            let start = text[..offset].rfind(";\n").map_or(0, |end| end + 2);
            self.bug(&format!(
                "{}, in:\n{}",
                problem.diagnostic.message(),
                text[start..].split_inclusive(";\n").next().unwrap_or_default().trim_end()
            ))
        })
    }

    fn bug(&self, detail: &str) -> Error {
        let (culprit, remedy) = if self.dialect().is_built_in() {
            (
                "a bug in ddlplan",
                "please report it with both schemas; making the change in smaller versions may get around it",
            )
        } else {
            (
                "a bug in the plug-in or in ddlplan",
                "see that the plug-in can read each statement that it writes",
            )
        };
        Error::new(
            ErrorKind::Internal,
            format!("the plan failed its own check, which is {culprit}: {detail}"),
            remedy,
        )
    }
}

fn sql_of(steps: &[RenderedStep]) -> impl Iterator<Item = &String> {
    steps.iter().flat_map(|step| &step.sql)
}
