//! Removing the invalid indexes that an interrupted build leaves. Only those that are in the way are touched.

use ddlplan_core::{Plan, Step, StepExt};
use ddlplan_model::{Impact, Kind, Target, Work};
use ddlplan_read::mentions;

use crate::driver::InvalidIndex;
use crate::{Database, Result};

impl Database {
    /// Drops those whose name `plan` uses, or that are built on something that it changes. Gives the rest.
    pub(super) fn drop_invalid_indexes_for(&mut self, plan: &Plan) -> Result<Vec<InvalidIndex>> {
        let is_in_the_way = |index: &InvalidIndex, step: &Step| {
            step.sql().iter().any(|sql| mentions(sql, &index.name))
                || is_built_on(index, &step.rendered().target)
                || step.rendered().assessment.impacts.iter().any(|impact| is_rebuilt_by(index, impact))
        };
        self.drop_invalid_indexes(|index| plan.steps().iter().any(|step| is_in_the_way(index, step)))
    }

    /// Drops those that `is_unwanted` picks, and gives the rest.
    pub(super) fn drop_invalid_indexes(
        &mut self,
        is_unwanted: impl Fn(&InvalidIndex) -> bool,
    ) -> Result<Vec<InvalidIndex>> {
        let all = self.watch(|connection| connection.invalid_indexes())?;
        let (unwanted, rest): (Vec<_>, Vec<_>) = all.into_iter().partition(is_unwanted);
        unwanted.iter().try_for_each(|index| self.run_regardless(&index.removal))?;
        Ok(rest)
    }

    /// A sentence about the invalid indexes that are there now and are not among `earlier`. Empty if there is none.
    pub(super) fn describe_new_invalid_indexes(&mut self, earlier: &[InvalidIndex]) -> String {
        let all = self.connection.invalid_indexes().unwrap_or_default();
        let new = all.iter().filter(|index| !earlier.contains(index));
        new.map(|index| format!("\nthe index {} is left invalid", index.name)).collect()
    }
}

/// A change of a column's type would build the index again, and a function or type cannot be dropped under it.
fn is_built_on(index: &InvalidIndex, target: &Target) -> bool {
    let Some(holder) = target.id.holder().own_name() else { return false };
    index.dependencies.iter().any(|(object, column)| {
        holder.name == object.as_str()
            && match column {
                Some(column) => target.id.column_name().is_some_and(|name| name == column.as_str()),
                None => matches!(target.kind, Kind::Function | Kind::Type | Kind::Domain),
            }
    })
}

/// A rewrite of a table builds all of its indexes again, and fails on an invalid one as its first build did.
fn is_rebuilt_by(index: &InvalidIndex, impact: &Impact) -> bool {
    impact.work == Work::Rewrite
        && index.dependencies.iter().any(|(table, _)| impact.table.name == table.as_str())
}
