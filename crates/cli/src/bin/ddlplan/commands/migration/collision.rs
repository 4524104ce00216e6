//! Merged branches collide if it matters which of them runs first.
//!
//! That takes in migrations that cannot both run, and one that was planned against a state of an object which
//! the other changes. It goes by the files as they are, so it holds for SQL written by hand too.

use std::fmt;
use std::path::PathBuf;

use anyhow::Result;
use ddlplan::internal::PlanExt;
use ddlplan::{DiffOptions, Schema};
use ddlplan_project::Fork;

use super::history::History;

/// It displays as the files, what is wrong, and the remedy.
pub struct Collision {
    branches: [String; 2],
    evidence: String,
    /// The files of the second branch, with their records.
    later_files: Vec<PathBuf>,
}

impl History {
    pub fn collisions(&self) -> Result<Vec<Collision>> {
        self.migrations.forks().iter().filter_map(|fork| self.collision(fork).transpose()).collect()
    }

    fn collision(&self, fork: &Fork<'_>) -> Result<Option<Collision>> {
        let Fork { base, branches: [first, second] } = fork;
        let replay = |branches: &[&Vec<_>]| {
            self.replay(base.iter().chain(branches.iter().copied().flatten()).copied())
        };
        let evidence = match (replay(&[first, second]), replay(&[second, first])) {
            (Ok(one_way), Ok(other_way)) => difference(&one_way, &other_way)?,
            (Err(error), _) | (_, Err(error)) => {
                // A branch that is wrong in itself is an error.
                replay(&[first]).and(replay(&[second]))?;
                Some(format!("one cannot run after the other: {}", without_remedy(&error)))
            }
        };
        Ok(evidence.map(|evidence| Collision {
            branches: [first, second]
                .map(|branch| branch.iter().map(|it| it.path()).collect::<Vec<_>>().join(", ")),
            evidence,
            later_files: second.iter().flat_map(|migration| self.migrations.paths_of(migration)).collect(),
        }))
    }
}

fn difference(one_way: &Schema, other_way: &Schema) -> Result<Option<String>> {
    let what = match ddlplan::diff(one_way, other_way, &DiffOptions::default().manage_owners(true)) {
        Ok(plan) if plan.is_empty() => return Ok(None),
        Ok(plan) => plan.summary(),
        Err(refusal) => refusal.diagnostic().message().to_owned(),
    };
    Ok(Some(format!("the result depends on which runs first: {what}")))
}

/// The reader's remedy is for one wrong statement, which neither branch has.
fn without_remedy(error: &anyhow::Error) -> String {
    let Some(diagnostic) = error.downcast_ref().map(ddlplan::Error::diagnostic) else {
        return error.to_string();
    };
    let place = diagnostic.location().map(|place| format!("{}:{}: ", place.file(), place.line()));
    place.unwrap_or_default() + diagnostic.message()
}

impl fmt::Display for Collision {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { branches: [first, second], evidence, later_files } = self;
        writeln!(f, "{second} collides with {first}, from another branch\n    {evidence}")?;
        f.write_str(
            "help: delete the migrations of the branch that no database has run yet, and plan them again with \
             `ddlplan migration new NAME`. If they are right as they are, run `ddlplan migration check --renew`. \
             The files of the later branch are:",
        )?;
        later_files.iter().try_for_each(|path| write!(f, "\n    {}", path.display()))
    }
}
