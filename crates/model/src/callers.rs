//! Finds the direct and indirect callers of a routine, including those that the engine does not track.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::{
    GeneratedStorage, Item, ObjectId, Pair, Program, QualifiedName, RoutineBody, RoutineDefinition, Schema,
};

/// One edge of the call graph.
pub struct Call<'s> {
    pub caller: Item<'s>,
    pub callee: ObjectId,
    /// The routine that the search started from. `callee` is that routine, or calls it directly or indirectly.
    pub origin: ObjectId,
}

impl RoutineDefinition {
    /// Returns whether a call may have a different result if the definition is changed to `other`.
    pub fn may_differ_in_result(&self, other: &Self) -> bool {
        Pair::new(self, other).differs(|routine| {
            let Self { parameters, returns, language, body, traits } = routine;
            let defaults: Vec<_> = parameters.iter().map(|parameter| &parameter.default).collect();
            (defaults, returns, language, body, traits.strict, &traits.settings)
        })
    }
}

impl<'s> Item<'s> {
    /// Returns the names that occur in the item's body, where the engine does not track them as dependencies.
    pub fn mentions(self) -> &'s [QualifiedName] {
        match self {
            Self::Verbatim(verbatim) => &verbatim.mentions,
            Self::Routine(routine) => match &routine.definition.body {
                RoutineBody::Source { mentions, .. } | RoutineBody::Program(Program { mentions, .. }) => {
                    mentions
                }
                RoutineBody::Linked { .. } | RoutineBody::Parsed(_) | RoutineBody::Aggregate(_) => &[],
            },
            Self::Trigger(_, trigger) => trigger.definition.body().map_or(&[], |body| &body.mentions),
            Self::Event(event) => &event.body.mentions,
            Self::Namespace(_) | Self::Extension(_) | Self::DefaultGrants(_) => &[],
            Self::Relation(_) | Self::Type(_) | Self::Sequence(_) => &[],
            Self::Label(..) | Self::Attribute(..) | Self::DomainDefault(..) | Self::DomainCheck(..) => &[],
            Self::Column(..) | Self::NotNull(..) | Self::Default(..) | Self::Identity(..) => &[],
            Self::Check(..) | Self::Index(..) | Self::IndexAttachment(..) | Self::ForeignKey(..) => &[],
            Self::Rule(..) | Self::Policy(..) | Self::SequenceOwner(..) | Self::Parents(..) => &[],
        }
    }

    /// Returns whether the item is evaluated on every use, so that a changed result also affects its dependents.
    fn is_evaluated_on_use(self) -> bool {
        match self {
            Self::Routine(_) => true,
            Self::Relation(relation) => relation.view().is_some_and(|view| view.materialization.is_none()),
            Self::Column(_, column) => column
                .generated
                .as_ref()
                .is_some_and(|generated| generated.storage == GeneratedStorage::Virtual),
            Self::Namespace(_) | Self::Extension(_) | Self::DefaultGrants(_) | Self::Verbatim(_) => false,
            Self::Type(_) | Self::Sequence(_) | Self::Event(_) => false,
            Self::Label(..) | Self::Attribute(..) | Self::DomainDefault(..) | Self::DomainCheck(..) => false,
            Self::NotNull(..) | Self::Default(..) | Self::Identity(..) => false,
            Self::Check(..) | Self::Index(..) | Self::IndexAttachment(..) | Self::ForeignKey(..) => false,
            Self::Trigger(..) | Self::Rule(..) | Self::Policy(..) => false,
            Self::SequenceOwner(..) | Self::Parents(..) => false,
        }
    }
}

/// Returns the routines that exist in both schemas and whose results may differ.
pub fn changed_routines(schemas: Pair<&Schema>) -> Vec<ObjectId> {
    let changed = schemas.old.differing_objects(schemas.new).filter_map(|(id, old, new)| {
        let (Item::Routine(old), Item::Routine(new)) = (old.item(), new?.item()) else { return None };
        old.definition.may_differ_in_result(&new.definition).then(|| id.clone())
    });
    changed.collect()
}

impl Schema {
    /// Returns every call of one of `routines`, and every use of a routine, view or virtual column that calls one of
    /// them directly or indirectly.
    pub fn transitive_calls_to(&self, routines: &[ObjectId]) -> Vec<Call<'_>> {
        if routines.is_empty() {
            return Vec::new();
        }
        let mut mentioners: FxHashMap<&QualifiedName, Vec<Item<'_>>> = FxHashMap::default();
        for item in self.objects().map(|(_, object)| object.item()) {
            item.mentions().iter().for_each(|name| mentioners.entry(name).or_default().push(item));
        }
        let mut seen: FxHashSet<_> = routines.iter().cloned().collect();
        let mut pending: Vec<_> = routines.iter().map(|id| (id.clone(), id.clone())).collect();
        let mut calls = Vec::new();
        while let Some((callee, origin)) = pending.pop() {
            let name = callee.qualified_name().filter(|_| callee.column_name().is_none());
            let untracked = name.and_then(|name| mentioners.get(name)).into_iter().flatten().copied();
            for caller in self.dependents(&callee).into_iter().chain(untracked) {
                if caller.is_evaluated_on_use() && seen.insert(caller.id()) {
                    pending.push((caller.id(), origin.clone()));
                }
                calls.push(Call { caller, callee: callee.clone(), origin: origin.clone() });
            }
        }
        calls
    }
}
