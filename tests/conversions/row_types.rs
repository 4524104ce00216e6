//! A function that returns a table's row type puts each value in the right column, whatever the physical order.

use anyhow::{Context, Result, ensure};
use ddlplan::{ConnectOptions, Database, DiffOptions, ReviewOptions, Schema};

use crate::engine::Engine;

const FUNCTIONS: &str = "
CREATE FUNCTION all_jars() RETURNS SETOF jars LANGUAGE sql BEGIN ATOMIC SELECT j.* FROM jars AS j; END;
CREATE FUNCTION touch() RETURNS jars LANGUAGE sql
    BEGIN ATOMIC DELETE FROM jars WHERE id < 0; UPDATE jars SET id = id RETURNING *; END;
CREATE VIEW labels AS SELECT label FROM all_jars();";

const VERSIONS: [&str; 5] = [
    "id int, label text",
    "id int, lid text, label text",
    "id int, size text, lid text, label text",
    "label text, id int, size text, lid text",
    "id int, label text, lid text",
];

/// Migrates through `VERSIONS` twice: with plans between files, which cannot see the physical column order, and
/// then with `apply`.
pub fn functions_follow_their_table(engine: Engine) -> Result<()> {
    for is_live in [false, true] {
        let mut session = engine.connect()?;
        let mut database = Database::connect(&session.url(), &ConnectOptions::default())?;
        let sql = |columns: &str| format!("CREATE TABLE jars ({columns}); {FUNCTIONS}");
        session.execute(&format!("{} INSERT INTO jars VALUES (1, 'honey')", sql(VERSIONS[0])))?;
        for versions in VERSIONS.windows(2) {
            let old = Schema::parse(database.dialect(), &sql(versions[0]))?;
            let new = Schema::parse(database.dialect(), &sql(versions[1]))?;
            if is_live {
                let plan = database.plan(&new, &DiffOptions::default())?;
                let allowed = ReviewOptions::default().allow("drop-column")?;
                database.apply(&plan, &allowed).with_context(|| plan.to_sql())?;
            } else {
                let script = ddlplan::diff(&old, &new, &DiffOptions::default())?.to_sql();
                session.execute(&script).context(script)?;
            }
            for source in ["all_jars()", "touch()", "labels"] {
                let labels = session.first_column(&format!("SELECT label FROM {source}"))?;
                ensure!(labels == ["honey"], "{source} gives {labels:?} for ({})", versions[1]);
            }
        }
    }
    Ok(())
}
