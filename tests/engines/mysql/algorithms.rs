//! Checks that each `ALGORITHM` and `LOCK` in an online plan is the best one that the server accepts.

use anyhow::{Result, ensure};

use super::Scratch;
use crate::engine::Engine;
use crate::json_plan::JsonPlan;
use crate::server::Database;

/// Each clause, paired with the next better one. MySQL 5.7 rejects the algorithms that it does not support.
const BETTER: [(&str, &str); 5] = [
    ("ALGORITHM=COPY, LOCK=", "ALGORITHM=INPLACE, LOCK="),
    ("ALGORITHM=INPLACE", "ALGORITHM=NOCOPY"),
    ("ALGORITHM=NOCOPY", "ALGORITHM=INSTANT"),
    ("INPLACE, LOCK=SHARED", "INPLACE, LOCK=NONE"),
    ("NOCOPY, LOCK=SHARED", "NOCOPY, LOCK=NONE"),
];

pub fn observe(database: &Scratch<'_>, plan: &JsonPlan) -> Result<()> {
    let for_client = |statement: &String| Engine::MariaDb.for_client(statement);
    let (opening, mut pending): (String, _) = (plan.before.iter().map(for_client).collect(), String::new());
    for step in &plan.steps {
        let sql: String = step.sql.iter().map(for_client).collect();
        let is_one_alter =
            step.sql.iter().filter(|statement| statement.starts_with("ALTER TABLE")).count() == 1;
        for (clause, better) in BETTER.into_iter().filter(|(clause, _)| is_one_alter && sql.contains(clause))
        {
            if !pending.is_empty() {
                database.run(&(opening.clone() + &std::mem::take(&mut pending)))?;
            }
            let attempt = sql.replace(clause, better);
            ensure!(
                database.query(&(opening.clone() + &attempt)).is_err(),
                "the server takes {better} as well, in\n{sql}"
            );
        }
        pending += &sql;
    }
    database.run(&(opening + &pending)).map(drop)
}
