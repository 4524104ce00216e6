//! Applies a plan, with the checks before and after it.

use ddlplan_core::{
    DiffOptions, Hazard, HazardExt, Plan, PlanExt, ReviewOptions, ReviewOptionsExt, SchemaExt, Step,
    blocking_hazards,
};
use ddlplan_model::{Error, ErrorExt, ErrorKind, Pair};
use ddlplan_review::Category;

use super::execution::Purpose;
use crate::driver::Row;
use crate::{Database, DatabaseExt};

/// How many violating rows an error shows, and how many characters of each value.
const SHOWN_ROWS: usize = 3;
const SHOWN_CHARACTERS: usize = 40;

impl Database {
    /// Runs the checks that [`Database::apply`] makes before it changes anything. No hazard may block unless it is
    /// `allowed`, and no hazard's query may find rows on which the plan would fail. A `lossy-cast` hazard blocks only
    /// if its query finds rows, or if it has no query.
    ///
    /// # Errors
    ///
    /// Fails with a [finding](Error::is_finding) that has a diagnostic for each failed check, or with an ordinary
    /// error if a query cannot be run.
    pub fn check(&mut self, plan: &Plan, allowed: &ReviewOptions) -> Result<(), Error> {
        let review = plan.review(allowed);
        review.warnings().iter().for_each(|warning| self.warn(&warning.to_string()));
        let blocked = blocking_hazards(&review)
            .filter(|hazard| !(hazard.rule.is_cleared_by_query() && hazard.query.is_some()));
        let blocked = blocked.map(|hazard| {
            let (rule, message) = (hazard.rule.name, &hazard.message);
            let remedy = format!("{} To go ahead anyway, allow it: --allow {rule}", hazard.rule.safer);
            Error::new(ErrorKind::HazardBlocked, format!("blocked {rule}: {message}"), remedy)
        });
        let mut findings: Vec<_> = blocked.collect();
        let mut hazards: Vec<_> = plan.steps().iter().flat_map(Step::hazards).collect();
        hazards.retain(|hazard| match hazard.details().rule {
            _ if !findings.is_empty() => false,
            // `--allow data-loss` is usually meant for a drop, so it does not skip this check.
            rule if rule.is_cleared_by_query() => !allowed.names(rule.name),
            rule => rule.category == Category::MayFail && !allowed.allows(hazard.details()),
        });
        for hazard in hazards {
            findings.extend(self.find_violating_rows(hazard, plan)?);
        }
        findings.into_iter().reduce(Error::and).map_or(Ok(()), |all| Err(all.into_finding()))
    }

    /// Runs `plan` under the deployment lock, and inspects the result. It first runs [`Database::check`], and
    /// confirms that the database has the schema that the plan starts from. Returns whether anything was changed.
    ///
    /// # Errors
    ///
    /// Fails if a check fails, if the schema has changed since the plan was made, or if a statement fails. In the
    /// last case the transaction is rolled back, and committed steps are undone as far as that is safe. The error's
    /// second [diagnostic](Error::diagnostics) then describes the state of the database.
    pub fn apply(&mut self, plan: &Plan, allowed: &ReviewOptions) -> Result<bool, Error> {
        let (Pair { old, new }, options) = (&plan.pipeline().schemas, &plan.pipeline().options);
        self.locked(|database| {
            let dump = database.dump()?;
            let is_as_planned = matches!(old.files(), [file] if file.text.as_bytes() == dump.bytes());
            if !is_as_planned {
                if database.plan(new, options)?.is_empty() {
                    return Ok(false);
                }
                let drift = database.plan(old, &options.clone().skip_drops(false))?;
                if !drift.is_empty() {
                    let message =
                        format!("the schema has changed since the plan was made: {}", drift.summary());
                    return Err(Error::new(
                        ErrorKind::SchemaMismatch,
                        message,
                        "nothing was done; plan again",
                    )
                    .into_finding());
                }
            }
            database.check(plan, allowed)?;
            let invalid_indexes = database.drop_invalid_indexes_for(plan)?;
            if let Err(failure) = database.execute(plan, Purpose::Change(allowed)) {
                return Err(database.after_failure(plan, &failure, &invalid_indexes));
            }
            database.ignoring_cancellation(|database| database.expect_desired_schema(plan, options))?;
            Ok(!plan.is_empty())
        })
    }

    fn find_violating_rows(&mut self, hazard: &Hazard, plan: &Plan) -> Result<Option<Error>, Error> {
        let Some(query) = hazard.query() else { return Ok(None) };
        let evidence = match self.query_for(plan, query, SHOWN_ROWS) {
            Ok(rows) if rows.is_empty() => return Ok(None),
            Ok(rows) => rows.iter().map(|row| format!("\n    {}", shown(row))).collect(),
            // Some queries try the cast, and so stop at the first bad value.
            Err(error) if error.kind() == ErrorKind::InvalidValue => format!("\n    {}", error.message()),
            Err(error) => {
                self.expect_not_cancelled()?;
                let message = format!(
                    "the rows could not be checked for {}: {}, in:\n{query}",
                    hazard.rule(),
                    error.message()
                );
                let remedy = format!(
                    "nothing was done; {}, or skip the check with --allow {}",
                    error.remedy(),
                    hazard.rule()
                );
                return Err(error.with_message(message).with_remedy(remedy));
            }
        };
        let remedy = format!(
            "nothing was done. Correct the rows that this finds, or skip it with --allow {}:\n    {query}",
            hazard.rule()
        );
        Ok(Some(Error::new(
            ErrorKind::InvalidValue,
            format!("rows are at fault: {}{evidence}", hazard.message()),
            remedy,
        )))
    }

    /// Runs one of the plan's queries under the plan's settings, such as its `sql_mode`.
    pub(super) fn query_for(&mut self, plan: &Plan, query: &str, limit: usize) -> crate::Result<Vec<Row>> {
        plan.frame().before.iter().try_for_each(|sql| self.connection.execute(sql))?;
        let rows = self.watch(|connection| connection.query(query, limit));
        let restored = plan.frame().after.iter().try_for_each(|sql| self.connection.execute(sql));
        rows.and_then(|rows| restored.map(|()| rows))
    }

    fn expect_desired_schema(&mut self, plan: &Plan, options: &DiffOptions) -> Result<(), Error> {
        let rest = self.plan(&plan.pipeline().schemas.new, options)?;
        if rest.is_empty() {
            return Ok(());
        }
        let message = format!("the plan has run and is committed, but {} still differs", rest.summary());
        Err(Error::new(ErrorKind::SchemaMismatch, message, "run `diff` to see what the server has stored"))
    }
}

fn shown(row: &[Option<String>]) -> String {
    let value = |value: &Option<String>| -> String {
        let characters = value.as_deref().unwrap_or("NULL").chars().take(SHOWN_CHARACTERS);
        characters.map(|character| if character.is_control() { ' ' } else { character }).collect()
    };
    row.iter().map(value).collect::<Vec<_>>().join(" | ")
}
