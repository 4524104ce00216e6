//! The JSON form of a plan. Programs read it, so fields are only ever added.

use ddlplan_model::{ErrorKind, Impact, Origin, Side, Target};
use ddlplan_render::Frame;
use serde::Serialize;

use crate::Error;
use crate::draft::RenderedStep;
use crate::pipeline::Pipeline;

const FORMAT: u32 = 1;

#[derive(Serialize)]
struct Document {
    format: u32,
    dialect: String,
    transactional: bool,
    before: Vec<String>,
    setup: Vec<String>,
    steps: Vec<Step>,
    checks: Vec<String>,
    after: Vec<String>,
}

#[derive(Serialize)]
struct Step {
    action: String,
    object: Object,
    transaction: Option<usize>,
    sql: Vec<String>,
    undo: Undo,
    hazards: Vec<Hazard>,
    locks: Vec<Lock>,
    source: Option<Source>,
}

#[derive(Serialize)]
struct Object {
    kind: &'static str,
    name: String,
}

#[derive(Serialize)]
struct Undo {
    sql: Vec<String>,
    loses: Option<String>,
}

#[derive(Serialize)]
struct Hazard {
    rule: &'static str,
    category: &'static str,
    level: &'static str,
    object: Object,
    message: String,
    query: Option<String>,
    source: Option<Source>,
}

#[derive(Serialize)]
struct Lock {
    table: String,
    mode: &'static str,
    blocks: &'static str,
    work: &'static str,
}

#[derive(Serialize)]
struct Source {
    file: String,
    line: usize,
}

pub(crate) fn document(pipeline: &Pipeline) -> Result<String, Error> {
    let draft = pipeline.draft_with_undos()?;
    let steps = draft.steps.into_iter().map(|step| Step::of(step, pipeline)).collect();
    let Frame { before, setup, checks, after, session_setup } = draft.frame;
    let document = Document {
        format: FORMAT,
        dialect: pipeline.dialect().to_string(),
        transactional: pipeline.engine().is_transactional(),
        before: [before, session_setup].concat(),
        setup,
        steps,
        checks,
        after,
    };
    match serde_json::to_string_pretty(&document) {
        Ok(text) => Ok(text + "\n"),
        Err(error) => {
            Err(Error::new(ErrorKind::Internal, error.to_string(), "please report this bug in ddlplan"))
        }
    }
}

impl Step {
    fn of(step: RenderedStep, pipeline: &Pipeline) -> Self {
        let RenderedStep { action, target, place, transaction, sql, assessment, undo, .. } = step;
        let mut lost = assessment.irrecoverable;
        let undo = if let ddlplan_render::Undo::Statements(statements) = undo {
            statements
        } else {
            lost.push(format!("the state before {target}, which has to be undone by hand"));
            Vec::new()
        };
        Self {
            action: action.to_string(),
            object: Object::of(&target),
            transaction,
            sql,
            undo: Undo { sql: undo, loses: (!lost.is_empty()).then(|| lost.join("; ")) },
            hazards: assessment.hazards.into_iter().map(|hazard| Hazard::of(hazard, pipeline)).collect(),
            locks: assessment.impacts.iter().map(Lock::of).collect(),
            source: Source::of(place, pipeline),
        }
    }
}

impl Object {
    fn of(target: &Target) -> Self {
        Self { kind: target.kind.noun(), name: target.id.to_string() }
    }
}

impl Hazard {
    fn of(hazard: ddlplan_review::Hazard, pipeline: &Pipeline) -> Self {
        let place = [Side::New, Side::Old].into_iter().find_map(|side| Some((side, hazard.places.on(side)?)));
        Self {
            rule: hazard.rule.name,
            category: hazard.rule.category.name(),
            level: hazard.level.name(),
            object: Object::of(&hazard.object),
            message: hazard.message,
            query: hazard.query,
            source: Source::of(place, pipeline),
        }
    }
}

impl Lock {
    fn of(Impact { table, lock, work }: &Impact) -> Self {
        Self { table: table.to_string(), mode: lock.mode, blocks: lock.blocks.name(), work: work.name() }
    }
}

impl Source {
    fn of(place: Option<(Side, Origin)>, pipeline: &Pipeline) -> Option<Self> {
        let location = pipeline.locate(place?)?;
        Some(Self { file: location.file().to_owned(), line: location.line() })
    }
}
