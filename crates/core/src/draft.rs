//! One pass from two schemas to SQL: plan, render, and assess.

use ddlplan_dialects::Engine;
use ddlplan_model::{
    Diagnostic, DiagnosticExt, Item, Name, ObjectId, Origin, Pair, Phase, QualifiedName, Schema as Model,
    Side, Step, Target, TransactionMode,
};
use ddlplan_plan::{Options, Owners};
use ddlplan_read::apply_plugin_rewrites;
use ddlplan_render::{Frame, Statements, Undo, Writer};
use ddlplan_review::{Assessment, Assessor, DroppedData, Policy};

use crate::Action;

/// A plan rendered as SQL, before it is checked and laid out as a script.
pub(crate) struct Draft {
    pub frame: Frame,
    pub steps: Vec<RenderedStep>,
    pub kept: Vec<Target>,
    pub warnings: Vec<Diagnostic>,
    /// The old and the new name of each top-level object that the plan changes.
    pub touched: Vec<Pair<Option<ObjectId>>>,
    /// The old names of the tables that the plan drops, including those that it rebuilds.
    pub dropped_tables: Vec<QualifiedName>,
}

/// One step of a plan as SQL, with its hazards and locks.
#[derive(Clone, Debug)]
pub struct RenderedStep {
    pub action: Action,
    pub target: Target,
    pub place: Option<(Side, Origin)>,
    /// The number of the step's transaction, counted from 1, or `None` if it runs outside a transaction.
    pub transaction: Option<usize>,
    pub sql: Vec<String>,
    /// The names that the step gives to tables, views, indexes, sequences and types, without their schemas.
    pub new_names: Vec<Name>,
    pub assessment: Assessment,
    pub dropped_data: Vec<DroppedData>,
    /// The step's undo. It is [`Undo::Unknown`] unless undos were requested.
    pub undo: Undo,
}

/// What to work out besides the statements.
#[derive(Clone, Copy)]
pub(crate) enum Detail<'p> {
    None,
    Hazards(&'p Policy),
    HazardsAndUndos(&'p Policy),
}

impl Draft {
    pub fn new(
        engine: &dyn Engine,
        models: Pair<&Model>,
        between: &[&Model],
        options: Options,
        detail: Detail<'_>,
    ) -> Result<Self, Diagnostic> {
        let prepared = ddlplan_plan::prepare(models, between, engine, options);
        let planned = ddlplan_plan::plan(&prepared, engine, options)?;
        let schemas = prepared.schemas.as_ref();
        let writer = Writer::new(engine, schemas)
            .with_locking(options.locking)
            .keeping_owners(&prepared.former_owners);
        let writer = if options.owners == Owners::Manage { writer.setting_owners() } else { writer };
        let mut assessor = match detail {
            Detail::None => None,
            Detail::Hazards(policy) | Detail::HazardsAndUndos(policy) => {
                Some(Assessor::new(&planned.steps, models.old, schemas, engine, policy))
            }
        };

        let (mut steps, mut transactions) =
            (Vec::<RenderedStep>::with_capacity(planned.schedule.len()), Transactions::default());
        let mut reorganized = Vec::with_capacity(planned.schedule.len());
        let mut is_assessed = vec![false; planned.steps.len()];
        for &(position, phase) in &planned.schedule {
            let step = &planned.steps[position];
            let place = place_of(step, models.new);
            let sql = writer.phase(step, phase).map_err(|error| match place {
                Some((side, origin)) => error.with_origin(origin).with_side(side),
                None => error,
            })?;
            if sql.is_empty() {
                continue;
            }
            let transaction = transactions.next(phase.transaction_mode(), engine.commits(step));
            let (mut assessment, mut dropped_data) = (Assessment::default(), Vec::new());
            if let Some(assessor) = &mut assessor {
                if transaction.is_none()
                    || steps.last().is_some_and(|last| last.transaction != transaction)
                    || !engine.is_transactional()
                {
                    assessor.commit();
                }
                if !std::mem::replace(&mut is_assessed[position], true) {
                    assessor.assess(step, &mut assessment);
                    if !assessment.irrecoverable.is_empty() {
                        dropped_data = assessor.dropped_data(step);
                    }
                }
                assessor.assess_locks(step, phase, &mut assessment);
            }
            let undo = if matches!(detail, Detail::HazardsAndUndos(_)) {
                undo(&writer, step, phase, engine)
            } else {
                Undo::Unknown
            };
            reorganized.push(engine.reorganized_table(step).filter(|_| sql.len() == 2));
            steps.push(RenderedStep {
                action: Action::of(step),
                new_names: new_names(&writer, step, phase),
                target: step.target(),
                place,
                transaction,
                sql: delimited(sql, engine),
                assessment,
                dropped_data,
                undo,
            });
        }

        skip_redundant_reorgs(&mut steps, &reorganized);
        let Frame { before, setup, checks, after, mut session_setup } = engine.frame(&writer, &planned.steps);
        session_setup.retain(|_| steps.iter().any(|step| step.transaction.is_none()));
        let [before, setup, checks, after, session_setup] =
            [before, setup, checks, after, session_setup].map(|statements| delimited(statements, engine));
        let dropped_tables =
            assessor.iter().flat_map(|assessor| assessor.dropped_tables(&planned.steps)).collect();
        let touched = assessor
            .map(|assessor| assessor.original_names.touched(&planned.steps, models.new))
            .unwrap_or_default();
        Ok(Self {
            frame: Frame { before, setup, checks, after, session_setup },
            steps,
            kept: planned.kept,
            warnings: prepared.warnings.clone(),
            touched,
            dropped_tables,
        })
    }

    /// Returns the draft's statements, without the setup statements that the enclosing frame `outer` already runs.
    pub fn into_statements(mut self, outer: &Frame) -> Vec<String> {
        self.frame.setup.retain(|statement| !outer.setup.contains(statement));
        self.frame.setup.into_iter().chain(self.steps.into_iter().flat_map(|step| step.sql)).collect()
    }
}

/// Assigns a transaction number to each step of a plan in turn.
#[derive(Default)]
struct Transactions {
    count: usize,
    /// The previous step's transaction mode, and whether its result must be committed before it can be used.
    last: Option<(TransactionMode, bool)>,
}

impl Transactions {
    fn next(&mut self, transaction_mode: TransactionMode, commits: bool) -> Option<usize> {
        let last = self.last.replace((transaction_mode, commits));
        (transaction_mode != TransactionMode::None).then(|| {
            self.count += usize::from(
                last.is_none_or(|(before, committed)| before != transaction_mode || (committed && !commits)),
            );
            self.count
        })
    }
}

/// Keeps only the last reorganization in each group of up to three consecutive steps that alter the same table.
fn skip_redundant_reorgs(steps: &mut [RenderedStep], reorganized: &[Option<&QualifiedName>]) {
    // A plug-in may have rewritten one statement as several.
    let mut steps: Vec<_> = steps
        .iter_mut()
        .zip(reorganized)
        .map(|(step, table)| (table.filter(|_| step.sql.len() == 2), step))
        .collect();
    for run in steps.chunk_by_mut(|(a, _), (b, _)| a.is_some() && a == b) {
        for group in run.chunks_mut(3) {
            group.iter_mut().rev().skip(1).for_each(|(_, step)| step.sql.truncate(1));
        }
    }
}

fn undo(writer: &Writer<'_>, step: &Step<'_>, phase: Phase<'_>, engine: &dyn Engine) -> Undo {
    match writer.undo(step, phase) {
        Ok(Undo::Statements(statements)) => Undo::Statements(delimited(statements, engine)),
        Ok(other) => other,
        Err(_) => Undo::Unknown,
    }
}

fn delimited(statements: Statements, engine: &dyn Engine) -> Vec<String> {
    let written = statements.into_iter().flat_map(|statement| apply_plugin_rewrites(statement, engine));
    written.map(|statement| statement + ";").collect()
}

fn place_of(step: &Step<'_>, new: &Model) -> Option<(Side, Origin)> {
    match step {
        Step::Drop(bundle) => Some((Side::Old, bundle.head.origin()?)),
        // An object that only the old schema has is recreated from that schema, so the new one has no place for it.
        _ => Some((
            Side::New,
            step.item()
                .filter(|item| new.object(&item.id().top_level()).is_some())
                .or_else(|| new.item(&step.target().id))?
                .origin()?,
        )),
    }
}

fn new_names(writer: &Writer<'_>, step: &Step<'_>, phase: Phase<'_>) -> Vec<Name> {
    let name_of = |item: Item<'_>| match item {
        Item::Index(_, index) => Some(index.name.clone()),
        Item::Verbatim(verbatim) => Some(verbatim.defines.as_ref()?.name.clone()),
        Item::Relation(_) | Item::Sequence(_) | Item::Type(_) => Some(item.id().name()?.name),
        _ => None,
    };
    match (phase, step) {
        (Phase::BuildConcurrently(table, index), _) => {
            vec![writer.dialect.concurrent_build_name(writer, table, index)]
        }
        (_, Step::Create(bundle)) => {
            bundle.items().chain(bundle.cascaded.iter().copied()).filter_map(name_of).collect()
        }
        (_, Step::Rename(rename)) => Vec::from_iter(rename.ids.new.name().map(|name| name.name)),
        _ => Vec::new(),
    }
}
