//! Deploying a plan, with the checks before and after it.

use ddlplan_core::{
    DiffOptions, Hazard, HazardExt, Plan, PlanExt, ReviewOptions, ReviewOptionsExt, SchemaExt, Step,
    blocking_hazards,
};
use ddlplan_model::{Error, ErrorExt, ErrorKind, Pair};
use ddlplan_review::Category;

use super::execution::Purpose;
use crate::driver::Row;
use crate::{Database, DatabaseExt};

/// How many of the rows at fault a refusal shows, and how much of each value.
const SHOWN_ROWS: usize = 3;
const SHOWN_CHARACTERS: usize = 40;

impl Database {
    /// What [`Database::apply`] checks before it changes anything: that no hazard blocks unless `allowed`, and that no
    /// hazard's query finds rows on which the plan would fail. A `lossy-cast` hazard blocks only if its query finds
    /// rows, or if it has none.
    ///
    /// # Errors
    ///
    /// A [finding](Error::is_finding) for each that does.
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
            findings.extend(self.rows_at_fault(hazard, plan)?);
        }
        findings.into_iter().reduce(Error::and).map_or(Ok(()), |all| Err(all.into_finding()))
    }

    /// Runs `plan` under the deployment lock, once it has passed [`Database::check`] and the schema has proved to be the
    /// one that it starts from. Afterwards it inspects again. Tells whether there was anything left to do.
    ///
    /// # Errors
    ///
    /// If a statement fails, the transaction is rolled back, and what was committed is undone as far as that is safe. The
    /// error's second [diagnostic](Error::diagnostics) says what state that has left.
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
            if let Err(stop) = database.execute(plan, Purpose::Change(allowed)) {
                return Err(database.after_failure(plan, &stop, &invalid_indexes));
            }
            database.despite_cancellation(|database| database.expect_arrival(plan, options))?;
            Ok(!plan.is_empty())
        })
    }

    fn rows_at_fault(&mut self, hazard: &Hazard, plan: &Plan) -> Result<Option<Error>, Error> {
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

    fn expect_arrival(&mut self, plan: &Plan, options: &DiffOptions) -> Result<(), Error> {
        let rest = self.plan(&plan.pipeline().schemas.new, options)?;
        if rest.is_empty() {
            return Ok(());
        }
        let message = format!("the plan has run and is committed, but {} still differs", rest.summary());
        Err(Error::new(ErrorKind::SchemaMismatch, message, "see with `diff` what the server has made of it"))
    }
}

fn shown(row: &[Option<String>]) -> String {
    let value = |value: &Option<String>| -> String {
        let characters = value.as_deref().unwrap_or("NULL").chars().take(SHOWN_CHARACTERS);
        characters.map(|own| if own.is_control() { ' ' } else { own }).collect()
    };
    row.iter().map(value).collect::<Vec<_>>().join(" | ")
}
