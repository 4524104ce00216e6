//! Drops the invalid indexes that an interrupted build has left, but only those that would obstruct a change.

use ddlplan_core::{Plan, Step, StepExt};
use ddlplan_model::{Impact, Kind, Target, Work};

use crate::driver::InvalidIndex;
use crate::{Database, Result};

impl Database {
    /// Drops the invalid indexes whose names `plan` uses, or that depend on something that it changes. Returns the rest.
    pub(super) fn drop_invalid_indexes_for(&mut self, plan: &Plan) -> Result<Vec<InvalidIndex>> {
        let is_in_the_way = |index: &InvalidIndex, step: &Step| {
            step.rendered().new_names.iter().any(|name| name == index.name.as_str())
                || is_built_on(index, &step.rendered().target)
                || step.rendered().assessment.impacts.iter().any(|impact| is_rebuilt_by(index, impact))
        };
        self.drop_invalid_indexes(|index| plan.steps().iter().any(|step| is_in_the_way(index, step)))
    }

    /// Drops the invalid indexes that `is_unwanted` selects, and returns the rest.
    pub(super) fn drop_invalid_indexes(
        &mut self,
        is_unwanted: impl Fn(&InvalidIndex) -> bool,
    ) -> Result<Vec<InvalidIndex>> {
        let all = self.watch(|connection| connection.invalid_indexes())?;
        let (unwanted, rest): (Vec<_>, Vec<_>) = all.into_iter().partition(is_unwanted);
        unwanted.iter().try_for_each(|index| self.run_regardless(&index.removal))?;
        Ok(rest)
    }

    /// Returns a line for each invalid index that exists now and is not among `earlier`.
    pub(super) fn describe_new_invalid_indexes(&mut self, earlier: &[InvalidIndex]) -> String {
        let all = self.connection.invalid_indexes().unwrap_or_default();
        let new = all.iter().filter(|index| !earlier.contains(index));
        new.map(|index| format!("\nthe index {} is left invalid", index.name)).collect()
    }
}

/// Returns whether the index depends on `target`. Changing a column's type would rebuild the index, and a function or
/// a type cannot be dropped while the index uses it.
fn is_built_on(index: &InvalidIndex, target: &Target) -> bool {
    let Some(holder) = target.id.top_level().name() else { return false };
    index.dependencies.iter().any(|(object, column)| {
        holder.name == object.as_str()
            && match column {
                Some(column) => target.id.column_name().is_some_and(|name| name == column.as_str()),
                None => matches!(target.kind, Kind::Function | Kind::Type | Kind::Domain),
            }
    })
}

/// Returns whether `impact` rewrites the index's table. That rebuilds an invalid index too, and fails as its first
/// build did.
fn is_rebuilt_by(index: &InvalidIndex, impact: &Impact) -> bool {
    impact.work == Work::Rewrite
        && index.dependencies.iter().any(|(table, _)| impact.table.name == table.as_str())
}
