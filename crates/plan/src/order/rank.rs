//! The stable key that decides between steps that the graph leaves unordered.

use std::cmp::Reverse;

use ddlplan_model::{Item, ObjectId, Origin, Part, QualifiedName, Step};

/// The stages of a plan, in the order in which they run.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Stage {
    Namespaces,
    Extensions,
    EarlyDrops,
    /// Operators, collations and the like, whose dependents cannot all be found.
    UnmodelledDefinitions,
    Types,
    Sequences,
    Routines,
    NewTables,
    Tables,
    ForeignKeys,
    Views,
    Behaviour,
    Annotations,
    UnmodelledStatements,
    UnusedDrops,
    /// This stage and the next two are for an online plan, which leaves the slow work until all else is in place.
    ReplacedConstraints,
    NewConstraints,
    DroppedConstraints,
    DataLoss,
    DroppedUnmodelled,
    /// Default privileges change after every creation, so that the initial grants of each new object are known.
    DefaultGrants,
    DroppedExtensions,
    DroppedNamespaces,
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Rank {
    pub stage: Stage,
    /// A later stage that the step moves to, unless another step is waiting for it.
    pub deferred: Option<Stage>,
    /// The source position of an extension or unmodelled DDL, where the author's order is the only guide to
    /// dependencies.
    written: Option<Origin>,
    /// The source position of a dropped extension or unmodelled DDL. These are dropped in reverse order.
    written_last: Option<Reverse<Origin>>,
    container: Option<QualifiedName>,
    /// The position of a column in its table.
    position: Option<usize>,
    id: ObjectId,
}

impl Rank {
    pub fn defer(self, step: &Step<'_>) -> Self {
        let stage = match step.bundle().and_then(|bundle| bundle.counterpart) {
            Some(_) => Stage::ReplacedConstraints,
            None if step.drops_permanently() => Stage::DroppedConstraints,
            None => Stage::NewConstraints,
        };
        Self { deferred: Some(stage), ..self }
    }
}

/// Returns whether the step belongs to the stages that create and change objects, rather than to the final clean-up.
pub(crate) fn is_constructive(step: &Step<'_>) -> bool {
    stage(step) < Stage::UnusedDrops
}

pub(super) fn of(step: &Step<'_>) -> Rank {
    let (id, item) = (step.target().id, step.item());
    let position = match (&id, item) {
        (_, Some(Item::Attribute(container, attribute))) => {
            container.attributes().and_then(|all| all.element_offset(attribute))
        }
        (
            ObjectId::Part(_, Part::Column | Part::NotNull | Part::Default | Part::Identity, name),
            Some(item),
        ) => item.relation().and_then(|container| container.column_names().position(|column| column == name)),
        (_, Some(Item::Trigger(table, trigger))) if trigger.definition.body().is_some() => {
            table.triggers.element_offset(trigger)
        }
        (ObjectId::Part(..), _) => Some(usize::MAX),
        _ => None,
    };
    let written =
        item.filter(|item| matches!(item, Item::Extension(_) | Item::Verbatim(_))).and_then(Item::origin);
    let is_drop = matches!(step, Step::Drop(_));
    Rank {
        stage: stage(step),
        deferred: None,
        written: written.filter(|_| !is_drop),
        written_last: written.filter(|_| is_drop).map(Reverse),
        container: id.qualified_name().cloned(),
        position,
        id,
    }
}

fn stage(step: &Step<'_>) -> Stage {
    match (step, step.item()) {
        (_, Some(Item::DefaultGrants(_))) => Stage::DefaultGrants,
        (Step::CombinedAlter(combined_alter), _) => match combined_alter.steps.iter().map(stage).max() {
            Some(Stage::DataLoss) => Stage::DataLoss,
            Some(only)
                if combined_alter
                    .steps
                    .iter()
                    .all(|step| matches!(step.item(), Some(Item::ForeignKey(..)))) =>
            {
                only
            }
            _ => Stage::Tables,
        },
        (Step::Drop(bundle), _) => match bundle.head {
            _ if !step.destroyed().is_empty() => Stage::DataLoss,
            Item::Namespace(_) => Stage::DroppedNamespaces,
            Item::Extension(_) => Stage::DroppedExtensions,
            Item::Verbatim(_) => Stage::DroppedUnmodelled,
            Item::Routine(_) | Item::Type(_) if bundle.counterpart.is_none() => Stage::UnusedDrops,
            Item::Column(table, _) if table.table().is_some() && bundle.counterpart.is_none() => {
                Stage::UnusedDrops
            }
            Item::DefaultGrants(_) => Stage::EarlyDrops,
            Item::Relation(_) | Item::Type(_) | Item::Sequence(_) | Item::Routine(_) | Item::Event(_) => {
                Stage::EarlyDrops
            }
            Item::Label(..) | Item::Attribute(..) | Item::DomainDefault(..) | Item::DomainCheck(..) => {
                Stage::EarlyDrops
            }
            Item::Column(..) | Item::NotNull(..) | Item::Default(..) | Item::Identity(..) => {
                Stage::EarlyDrops
            }
            Item::Check(..) | Item::Index(..) | Item::IndexAttachment(..) | Item::ForeignKey(..) => {
                Stage::EarlyDrops
            }
            Item::Trigger(..) | Item::Rule(..) | Item::Policy(..) => Stage::EarlyDrops,
            Item::SequenceOwner(..) | Item::Parents(..) => Stage::EarlyDrops,
        },
        (Step::Comment(_) | Step::Grants(_) | Step::Owner(_), _) => Stage::Annotations,
        (Step::SyncSequence(..) | Step::CopyRows(_), _) => Stage::Tables,
        (_, None) => Stage::EarlyDrops,
        (_, Some(item)) => match item {
            Item::Namespace(_) => Stage::Namespaces,
            Item::Extension(_) => Stage::Extensions,
            Item::Verbatim(verbatim)
                if verbatim.defines.is_some() || verbatim.removal.is_some() || *verbatim.precedes_tables =>
            {
                Stage::UnmodelledDefinitions
            }
            Item::Verbatim(_) => Stage::UnmodelledStatements,
            Item::Type(_) | Item::Attribute(..) | Item::DomainDefault(..) | Item::DomainCheck(..) => {
                Stage::Types
            }
            Item::Sequence(_) => Stage::Sequences,
            Item::Routine(_) => Stage::Routines,
            Item::Relation(relation) if relation.view().is_some() => Stage::Views,
            Item::Relation(_) if matches!(step, Step::Create(_)) => Stage::NewTables,
            Item::ForeignKey(..) => Stage::ForeignKeys,
            Item::Event(_) | Item::Trigger(..) | Item::Rule(..) | Item::Policy(..) => Stage::Behaviour,
            Item::DefaultGrants(_) | Item::Relation(_) | Item::Label(..) => Stage::Tables,
            Item::Column(..) | Item::NotNull(..) | Item::Default(..) | Item::Identity(..) => Stage::Tables,
            Item::Check(..) | Item::Index(..) | Item::IndexAttachment(..) => Stage::Tables,
            Item::SequenceOwner(..) | Item::Parents(..) => Stage::Tables,
        },
    }
}
