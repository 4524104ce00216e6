//! The phases in which PostgreSQL can add a key, index or constraint without blocking other sessions.

use ddlplan_model::{Bundle, Index, IndexKind, Item, Pair, Phase, Relation, Schema, Step, Validity};
use ddlplan_plan::StepPhases;

use super::Postgres;

impl Postgres {
    pub(super) fn phases_of<'a>(&self, step: &Step<'a>, schemas: Pair<&Schema>) -> Option<StepPhases<'a>> {
        let main = |phase| StepPhases { before: Vec::new(), main: phase, after: None };
        let add_then_validate = || StepPhases { after: Some(Phase::Validate), ..main(Phase::AddNotValid) };
        let attach_after = |before| StepPhases { before, ..main(Phase::Attach) };
        Some(match (step, step.item()?) {
            (Step::Create(bundle), Item::Index(..)) => {
                concurrent_builds(bundle, schemas).map_or_else(|| main(Phase::Whole), attach_after)
            }
            (Step::Create(_), Item::Check(_, check)) if check.definition.validity == Validity::Valid => {
                add_then_validate()
            }
            (Step::Create(_), Item::ForeignKey(table, key))
                if key.definition.validity == Validity::Valid
                    && (table.partitioning().is_none() || self.since(18)) =>
            {
                add_then_validate()
            }
            (Step::Create(_), Item::NotNull(_, column, not_null)) if not_null.validity == Validity::Valid => {
                // On a row value, `IS NOT NULL` tests every field, so such a check does not prove `NOT NULL`.
                let stored = schemas.new.underlying_type(&column.data_type);
                let is_row = stored.named().is_some_and(|name| {
                    schemas.new.relation(name).is_some()
                        || schemas
                            .new
                            .user_type(name)
                            .is_some_and(|user_type| user_type.attributes().is_some())
                });
                if is_row && !stored.array {
                    main(Phase::Whole)
                } else {
                    attach_after(vec![Phase::AddNotValid, Phase::Validate])
                }
            }
            (Step::Alter(pair), Item::Check(..) | Item::ForeignKey(..)) if only_validates(*pair) => {
                main(Phase::Validate)
            }
            (Step::Drop(_), Item::Index(table, index))
                if step.drops_permanently() && can_drop_concurrently(table, index) =>
            {
                main(Phase::DropConcurrently)
            }
            // The referenced table goes away, and its rows may be about to be copied to another.
            (Step::Drop(_), Item::ForeignKey(_, key))
                if schemas.new.relation(&key.definition.table).is_none() =>
            {
                return None;
            }
            (Step::Create(_) | Step::Drop(_), Item::Index(..) | Item::Check(..) | Item::ForeignKey(..)) => {
                main(Phase::Whole)
            }
            _ => return None,
        })
    }
}

/// Returns the concurrent builds that create an index, or `None` if it cannot be built concurrently. A partitioned
/// table stores no rows, so its index is built on each partition.
pub(super) fn concurrent_builds<'a>(bundle: &Bundle<'a>, schemas: Pair<&Schema>) -> Option<Vec<Phase<'a>>> {
    let Item::Index(_, Index { definition, attached, .. }) = bundle.head else { return None };
    // A concurrent build runs outside a transaction, so it lacks the search path that the plan's transactions set.
    let needs_search_path = !schemas.new.external_namespaces.is_empty()
        && (definition.has_expressions() || definition.keys.iter().any(|key| key.detail.is_some()));
    if definition.kind == IndexKind::Exclusion || definition.temporal || *attached || needs_search_path {
        return None;
    }
    let stored =
        [bundle.head].into_iter().chain(bundle.cascaded.iter().copied()).filter_map(|item| match item {
            Item::Index(table, index) if is_built_concurrently(table, schemas) => {
                Some(Phase::BuildConcurrently(table, index))
            }
            _ => None,
        });
    Some(stored.collect::<Vec<_>>()).filter(|indexes| !indexes.is_empty())
}

pub(super) fn is_built_concurrently(table: &Relation, schemas: Pair<&Schema>) -> bool {
    table.partitioning().is_none() && schemas.old.relation(&table.name).is_some()
}

pub(super) fn only_validates(change: Pair<Item<'_>>) -> bool {
    match change {
        Pair { old: Item::ForeignKey(_, old), new: Item::ForeignKey(_, new) } => {
            old.definition.deferral == new.definition.deferral
        }
        _ => true,
    }
}

fn can_drop_concurrently(table: &Relation, index: &Index) -> bool {
    !index.definition.kind.is_constraint()
        && !index.attached
        && !index.settings.replica_identity
        && table.partitioning().is_none()
}
