//! Finds the items that hold results of a routine that the plan changes, and are not recomputed.

use ddlplan_model::{
    Call, GeneratedStorage, Item, ObjectId, Pair, Schema, Step, Validity, Volatility, changed_routines,
};
use rustc_hash::{FxHashMap, FxHashSet};

/// Returns the stale items of the new schema, keyed by the changed routine that they call, directly or indirectly.
pub(crate) fn stale_items<'a>(
    steps: &[Step<'a>],
    schemas: Pair<&'a Schema>,
) -> FxHashMap<ObjectId, Vec<Item<'a>>> {
    let mut stale: FxHashMap<_, Vec<_>> = FxHashMap::default();
    let calls = schemas.new.transitive_calls_to(&changed_routines(schemas));
    if calls.is_empty() {
        return stale;
    }
    let mut handled: FxHashSet<_> = steps.iter().flat_map(Step::members).flat_map(computed).collect();
    for Call { caller, origin, .. } in calls {
        if keeps_results(caller, schemas.new.item(&origin)) && handled.insert(caller.id()) {
            stale.entry(origin).or_default().push(caller);
        }
    }
    stale
}

/// Returns the items that a step computes from the rows.
fn computed(step: &Step<'_>) -> Vec<ObjectId> {
    match step {
        Step::Create(bundle) => bundle.items().chain(bundle.cascaded.iter().copied()).map(Item::id).collect(),
        Step::Alter(Pair { old: Item::Column(_, old), new: item @ Item::Column(_, new) })
            if old.generated != new.generated =>
        {
            vec![item.id()]
        }
        _ => Vec::new(),
    }
}

fn keeps_results(item: Item<'_>, routine: Option<Item<'_>>) -> bool {
    match item {
        Item::Index(..) => true,
        Item::Column(_, column) => {
            *column.local
                && column
                    .generated
                    .as_ref()
                    .is_some_and(|generated| generated.storage == GeneratedStorage::Stored)
        }
        Item::Check(_, check) | Item::DomainCheck(_, check) => check.definition.validity == Validity::Valid,
        // A table can only call a routine in its partition key.
        Item::Relation(relation) => relation.view().is_none_or(|view| view.materialization.is_some()),
        // This may be an operator or a cast, whose dependents are unknown. An index can only use an immutable function.
        Item::Verbatim(_) => matches!(
            routine,
            Some(Item::Routine(routine)) if routine.definition.traits.volatility == Volatility::Immutable
        ),
        _ => false,
    }
}
