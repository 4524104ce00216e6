//! Checks that migrations are as they were recorded, do not collide, and add up to the wanted schema.

use std::path::{Path, PathBuf};

use ddlplan_core::{DiffOptions, PlanExt, Schema};
use ddlplan_model::{Diagnostic, DiagnosticExt, ErrorExt};

use crate::problem::Problem;
use crate::{History, Result};

/// The result of checking a project's migrations.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct MigrationCheck {
    /// A diagnostic for each problem that was found. The check has passed if there is none.
    pub findings: Vec<Diagnostic>,
    /// The checksum records that were written or removed, if the check was asked to renew them.
    pub renewed: Vec<PathBuf>,
}

/// The schema that the migrations should produce, and the options for comparing the two.
pub struct DesiredSchema<'a> {
    pub schema: &'a Schema,
    /// The file or folder that messages name.
    pub path: &'a Path,
    pub options: &'a DiffOptions,
}

impl History {
    /// Checks the migrations. The schemas are compared last, since any other problem would also show as a mismatch,
    /// with the wrong remedy.
    pub fn check(
        &self,
        desired: &DesiredSchema<'_>,
        diagnostics: &mut Vec<Diagnostic>,
    ) -> Result<MigrationCheck> {
        let (clashes, edits) = self.clashes_and_edits();
        if !edits.is_empty() {
            return Ok(found([edits, clashes].concat()));
        }
        // Collisions come first, since planning a branch again also gives it new numbers.
        if let Some(findings) =
            [self.collisions()?, clashes].into_iter().find(|findings| !findings.is_empty())
        {
            return Ok(found(findings));
        }
        let mut unrecorded = self.folder.unrecorded();
        if let Some(first) = unrecorded.next() {
            let others = match unrecorded.count() {
                0 => String::new(),
                count => format!(" or {count} more"),
            };
            let note = format!("no checksum is recorded for {}{others}; --renew records all", first.path());
            diagnostics.push(Diagnostic::note(note));
        }
        Ok(found(self.mismatch(desired, diagnostics)?))
    }

    /// Records the migrations as they are now, unless they clash or collide, and then compares the schemas.
    pub fn renew(
        &self,
        desired: &DesiredSchema<'_>,
        diagnostics: &mut Vec<Diagnostic>,
    ) -> Result<MigrationCheck> {
        let (clashes, _) = self.clashes_and_edits();
        if !clashes.is_empty() && !self.folder.may_share_numbers() {
            diagnostics
                .push(Diagnostic::note("nothing was renewed, as the runner would refuse these migrations"));
            return Ok(found(clashes));
        }
        // A collision is known to be harmless only if the migrations produce the wanted schema.
        let mismatch = self.mismatch(desired, diagnostics);
        if !matches!(mismatch, Ok(None)) {
            let collisions = self.collisions()?;
            if !collisions.is_empty() {
                let note = "nothing was renewed, as the colliding migrations do not add up to the schema";
                diagnostics.push(Diagnostic::note(note));
                return Ok(found(collisions));
            }
        }
        Ok(MigrationCheck { findings: Vec::from_iter(mismatch?), renewed: self.folder.renew()? })
    }

    /// Returns the migrations that share a number, and the differences from what was recorded.
    fn clashes_and_edits(&self) -> (Vec<Diagnostic>, Vec<Diagnostic>) {
        let is_clash = |problem: &Problem| matches!(problem, Problem::SameNumber { .. });
        let (clashes, edits): (Vec<_>, Vec<_>) = self.folder.problems().into_iter().partition(is_clash);
        (clashes.iter().map(Problem::diagnostic).collect(), edits.iter().map(Problem::diagnostic).collect())
    }

    fn mismatch(
        &self,
        desired: &DesiredSchema<'_>,
        diagnostics: &mut Vec<Diagnostic>,
    ) -> Result<Option<Diagnostic>> {
        let (difference, remedy) =
            match ddlplan_core::diff(&self.schema(diagnostics)?, desired.schema, desired.options) {
                Ok(plan) if plan.is_empty() => {
                    diagnostics.extend_from_slice(plan.warnings());
                    return Ok(None);
                }
                Ok(plan) => (plan.summary(), "run `ddlplan migration new NAME`"),
                Err(error) => (error.message().to_owned(), "write that migration by hand"),
            };
        let (folder, schema) = (self.folder.path().display(), desired.path.display());
        Ok(Some(Diagnostic::new(
            format!("the migrations in {folder} do not add up to {schema}: {difference}"),
            format!("{remedy}, or change {schema} if the migrations are right"),
        )))
    }
}

fn found(findings: impl IntoIterator<Item = Diagnostic>) -> MigrationCheck {
    MigrationCheck { findings: findings.into_iter().collect(), renewed: Vec::new() }
}
