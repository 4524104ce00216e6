//! Detects merged branches that collide, which means that the result depends on which runs first.
//!
//! That covers migrations that cannot both run, and a migration that was planned against an object which the other
//! branch changes. The check reads the files as they are, so it also works for SQL written by hand.

use ddlplan_core::{DiffOptions, PlanExt, Schema};
use ddlplan_model::{Diagnostic, Error, ErrorExt};

use crate::lineage::Fork;
use crate::{History, Result};

const REMEDY: &str = "delete the migrations of the branch that no database has run yet, and plan them again with \
    `ddlplan migration new NAME`. If they are right as they are, run `ddlplan migration check --renew`. \
    The files of the later branch are:";

impl History {
    /// Returns a diagnostic for each pair of merged branches that collide.
    pub(crate) fn collisions(&self) -> Result<Vec<Diagnostic>> {
        self.folder.forks().iter().filter_map(|fork| self.collision(fork).transpose()).collect()
    }

    fn collision(&self, fork: &Fork<'_>) -> Result<Option<Diagnostic>> {
        let Fork { base, branches: [first, second] } = fork;
        let replay = |branches: &[&Vec<_>]| {
            self.replay(base.iter().chain(branches.iter().copied().flatten()).copied())
        };
        let evidence = match (replay(&[first, second]), replay(&[second, first])) {
            (Ok(one_order), Ok(other_order)) => difference(&one_order, &other_order),
            (Err(error), _) | (_, Err(error)) => {
                // A branch that fails by itself is an error, not a collision.
                replay(&[first]).and(replay(&[second]))?;
                Some(format!("one cannot run after the other: {}", without_remedy(&error)))
            }
        };
        Ok(evidence.map(|evidence| {
            let later_files = second.iter().flat_map(|migration| self.folder.paths_of(migration));
            let remedy =
                later_files.fold(REMEDY.to_owned(), |text, path| format!("{text}\n    {}", path.display()));
            let [first, second] = [first, second]
                .map(|branch| branch.iter().map(|migration| migration.path()).collect::<Vec<_>>().join(", "));
            Diagnostic::new(
                format!("{second} collides with {first}, from another branch\n    {evidence}"),
                remedy,
            )
        }))
    }
}

fn difference(one_order: &Schema, other_order: &Schema) -> Option<String> {
    let what = match ddlplan_core::diff(one_order, other_order, &DiffOptions::default().manage_owners(true)) {
        Ok(plan) if plan.is_empty() => return None,
        Ok(plan) => plan.summary(),
        Err(error) => error.message().to_owned(),
    };
    Some(format!("the result depends on which runs first: {what}"))
}

/// Returns the error's location and message. Its remedy would be about one wrong statement, which neither branch has.
fn without_remedy(error: &Error) -> String {
    let place = error.diagnostic().location().map(|place| format!("{}:{}: ", place.file(), place.line()));
    place.unwrap_or_default() + error.message()
}
