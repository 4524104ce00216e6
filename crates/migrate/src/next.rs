//! Plans the next migration of a history, and reads it back before it is written.

use std::collections::BTreeSet;

use ddlplan_core::{Hazard, Plan, PlanExt, SchemaExt, Stage, Step};
use ddlplan_model::{Diagnostic, DiagnosticExt, Error, ErrorExt, ErrorKind, Provenance, Severity};

use crate::problem::Problem;
use crate::{Change, DesiredSchema, Draft, History, MigrationFiles, MigrationName, Result};

impl History {
    /// Returns the migration from this history to `wanted`, or `None` if they are equivalent.
    ///
    /// With `Provenance::Declared`, a rename hint onto a name that is in use is followed.
    pub fn draft_next(
        &self,
        name: &MigrationName,
        desired: &DesiredSchema<'_>,
        provenance: Provenance,
        diagnostics: &mut Vec<Diagnostic>,
    ) -> Result<Option<Draft<'_>>> {
        self.expect_consistent(diagnostics)?;
        let start = self.schema(diagnostics)?.without_renames().with_provenance(provenance);
        let plan = ddlplan_core::diff(&start, desired.schema, desired.options)?;
        diagnostics.extend(plan.diagnostics());
        if plan.is_empty() {
            return Ok(None);
        }
        let stages = plan.stages()?;
        let changes: Vec<_> = stages.iter().map(Change::of).collect();
        let draft = self.folder.draft(name, &changes, &self.engine())?;
        self.expect_desired_schema(&draft, desired)?;
        diagnostics.extend(advice(&plan, &stages, &draft));
        Ok(Some(draft))
    }

    /// Fails if the folder is inconsistent, since the state of databases is then unknown. An edited migration only
    /// gets a warning, and is read as it is now.
    fn expect_consistent(&self, diagnostics: &mut Vec<Diagnostic>) -> Result<()> {
        let is_edit =
            |problem: &Problem| matches!(problem, Problem::Edited { .. } | Problem::FileAdded { .. });
        let (edits, problems): (Vec<_>, Vec<_>) = self.folder.problems().into_iter().partition(is_edit);
        diagnostics.extend(edits.iter().map(|edit| edit.diagnostic().with_severity(Severity::Warning)));
        expect_none(self.collisions()?.into_iter())?;
        expect_none(problems.iter().map(Problem::diagnostic))
    }

    /// Reads the new files back as their runner would, and fails unless they produce the wanted schema.
    fn expect_desired_schema(&self, draft: &Draft<'_>, desired: &DesiredSchema<'_>) -> Result<()> {
        let remainder = self
            .replay(draft.all())
            .and_then(|result| ddlplan_core::diff(&result, desired.schema, desired.options));
        let error = match remainder {
            Ok(rest) if rest.is_empty() => return Ok(()),
            Ok(rest) => {
                Error::new(ErrorKind::Internal, format!("these would still differ: {}", rest.summary()), "")
            }
            Err(error) => error,
        };
        let repeatable = draft.all().iter().filter(|migration| migration.is_repeatable());
        let repeatable: Vec<_> = repeatable.map(MigrationFiles::path).collect();
        if repeatable.is_empty() {
            let prefix = "the migration failed its own check, which is a bug in ddlplan: ";
            return Err(error.with_kind(ErrorKind::Internal).prefixed(prefix));
        }
        Err(error
            .with_kind(ErrorKind::Unsupported)
            .prefixed("nothing was written, as a repeatable migration would run after the new one and work against it: ")
            .with_remedy(format!("first make that part of the change in {}", repeatable.join(" or "))))
    }
}

fn expect_none(mut findings: impl Iterator<Item = Diagnostic>) -> Result<()> {
    let Some(first) = findings.next() else { return Ok(()) };
    Err(Error::of(ErrorKind::HistoryMismatch, first.prefixed("nothing was written, as "))
        .followed_by(findings))
}

/// Returns what the author should know before running the new migration.
fn advice(plan: &Plan, stages: &[Stage], draft: &Draft<'_>) -> Vec<Diagnostic> {
    let mut advice = Vec::new();
    if stages.len() > 1 {
        let note = format!("the change needs several commits, so it takes {} migrations", stages.len());
        advice.push(Diagnostic::note(note));
    }
    let rules: BTreeSet<_> = plan.steps().iter().flat_map(Step::hazards).map(Hazard::rule).collect();
    if !rules.is_empty() {
        let rules = Vec::from_iter(rules).join(", ");
        advice.push(Diagnostic::warning(
            format!("read the `-- hazard` comments before you run this: {rules}"),
            "",
        ));
    }
    for (stage, migration) in stages.iter().zip(draft.added()) {
        if let Err(error) = stage.down() {
            let (path, reason) = (migration.path(), error.message());
            let message = format!("{path} cannot be undone, so its down script fails on purpose: {reason}");
            advice.push(Diagnostic::warning(message, ""));
        }
    }
    if let Some(migration) = draft.misordered_by_include_all() {
        let message =
            format!("`includeAll` sorts names as text, and would run {} too early", migration.path());
        advice.push(Diagnostic::warning(message, "include it by name"));
    }
    advice
}
