//! Runs the hazards' queries on the old database.

use anyhow::{Context, Result, ensure};

use crate::case::Case;
use crate::json_plan::{JsonHazard, JsonPlan};
use crate::server::Database;

/// Text that marks a query that raises the cast's error. It is used when a type cannot test whether a value is valid.
const RAISES: [&str; 2] = [" IS NOT NULL AND CAST(", " WHERE CAST("];

pub fn check(case: &Case, plan: &JsonPlan, database: &dyn Database) -> Result<()> {
    let mut found = 0;
    for JsonHazard { message, query, .. } in plan.hazards() {
        let Some(query) = query else { continue };
        let rows = match database.count(query) {
            Err(_) if case.fails_with.is_some() && RAISES.iter().any(|cast| query.contains(cast)) => 1,
            other => other.with_context(|| format!("the server refuses {query}"))?,
        };
        let would_fail = rows > 0 && message.starts_with("this fails if");
        ensure!(
            !would_fail || case.fails_with.is_some(),
            "the plan does not fail, but rows are found by {query}"
        );
        found += rows;
    }
    let queries: Vec<_> = plan.hazards().map(|hazard| (&hazard.rule, &hazard.query)).collect();
    match case.finds {
        Some(expected) => {
            ensure!(found == expected, "expected {expected} rows, but {found} are found by {queries:#?}")
        }
        None => ensure!(
            found > 0 || case.fails_with.is_none(),
            "the plan fails, but no row is found by {queries:#?}"
        ),
    }
    Ok(())
}
